/** Adds to diagnostics what a report needs from the source, so that reports need no files. */
import { createHash } from "node:crypto";
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { AnchoredFile } from "./anchors.js";
import type { Excerpt, Excerpted, Reported, GateDecision } from "./comparison.js";
import type { RevisionDiagnostics } from "./match.js";
import { groupBy } from "./pairing.js";

const MAX_LINES = 4;
const MAX_WIDTH = 400;

export function excerptOf(
  lines: readonly string[],
  { line, endLine }: Pick<Diagnostic, "line" | "endLine">,
): Excerpt {
  const shown = lines
    .slice(line - 1, Math.min(endLine, line - 1 + MAX_LINES))
    .map((text) =>
      text.length > MAX_WIDTH
        ? `${text.slice(0, MAX_WIDTH).replace(/[\ud800-\udbff]$/, "")}…`
        : text,
    );
  return { firstLine: line, lines: shown };
}

export function withExcerpts<T extends Diagnostic>({
  diagnostics,
  ...side
}: RevisionDiagnostics & { readonly diagnostics: readonly T[] }): (T & Excerpted)[] {
  return [...groupBy<T, string>(diagnostics, ({ path }) => path)].flatMap(([path, inFile]) => {
    const lines = (side.text(path) ?? "").split(/\r\n?|\n/);
    return inFile.map((diagnostic) => ({ ...diagnostic, excerpt: excerptOf(lines, diagnostic) }));
  });
}

/** Identical diagnostics in one symbol are told apart by their order. */
export function fingerprintsOf(
  diagnostics: readonly Diagnostic[],
  text: RevisionDiagnostics["text"],
): string[] {
  const seen = new Map<string, number>();
  let file: AnchoredFile | undefined;
  return diagnostics.map((diagnostic) => {
    const { path, rule } = diagnostic;
    if (file?.outline.path !== path) file = new AnchoredFile(path, text(path) ?? "");
    const { statement, token, code } = file.anchor(diagnostic);
    const identity = JSON.stringify([
      path,
      rule,
      statement?.symbol.name,
      statement?.code.slice(0, 200),
      token,
      code,
    ]);
    seen.set(identity, (seen.get(identity) ?? 0) + 1);
    return createHash("sha256")
      .update(`${identity}${seen.get(identity)}`)
      .digest("hex")
      .slice(0, 20);
  });
}

export function describeNew(
  added: RevisionDiagnostics,
  touched: ReadonlySet<string>,
  decide: (diagnostic: Diagnostic) => GateDecision,
): Reported[] {
  const decided = added.diagnostics.map((diagnostic) => ({ ...diagnostic, ...decide(diagnostic) }));
  const excerpted = withExcerpts({ ...added, diagnostics: decided });
  const fingerprints = fingerprintsOf(excerpted, (path) => added.text(path));
  return excerpted.map((diagnostic, i) => {
    const { path, declaration } = diagnostic;
    return {
      ...diagnostic,
      touched: touched.has(path),
      fingerprint: fingerprints[i] ?? "",
      ...(declaration && touched.has(declaration.path) && { cause: declaration }),
    };
  });
}
