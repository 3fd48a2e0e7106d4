/** Statistics and Markdown tables for the benchmarks' reports. */

export type Cell = string | number;

export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(values.length * share) - 1)] ?? NaN;
}

export function printTable(header: readonly string[], rows: readonly (readonly Cell[])[]): void {
  for (const row of [header, header.map(() => "---"), ...rows])
    console.log(`| ${row.join(" | ")} |`);
  console.log();
}

/** The keys of the first record are the header. */
export function printRecords(records: readonly Record<string, Cell>[]): void {
  printTable(
    Object.keys(records[0] ?? {}),
    records.map((record) => Object.values(record)),
  );
}
