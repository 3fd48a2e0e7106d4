export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(values.length * share) - 1)] ?? NaN;
}

/** Prints records as a Markdown table. */
export function printRecords(records: readonly Record<string, string | number>[]): void {
  const header = Object.keys(records[0] ?? {});
  for (const row of [
    header,
    header.map(() => "---"),
    ...records.map((record) => Object.values(record)),
  ])
    console.log(`| ${row.join(" | ")} |`);
  console.log();
}
