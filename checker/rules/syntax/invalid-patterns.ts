/** Patterns that parse, but that Python refuses. */
import type * as ast from "../../syntax/ast.js";
import { capturedName, isIrrefutable, subpatterns } from "../../syntax/walk.js";
import { type Compilation, reportDuplicates } from "./syntax-context.js";

function literalKey(key: ast.Expr): string | undefined {
  switch (key.kind) {
    case "Str":
    case "Bytes":
      return (key.kind === "Bytes" ? "b" : "") + JSON.stringify(key.value);
    case "Int":
    case "Bool":
      return String(BigInt(key.value));
    case "None":
      return "None";
    default:
      return undefined;
  }
}

/** Checks `pattern`, and gives the names that it binds. */
function boundNames(at: Compilation, pattern: ast.Pattern): ast.Identifier[] {
  const parts = subpatterns(pattern).map((inner) => boundNames(at, inner));
  if (pattern.kind === "MatchOr") {
    const nameLists = parts.map((names) =>
      names
        .map(({ id }) => id)
        .sort()
        .join(),
    );
    if (new Set(nameLists).size > 1)
      at.reportError(pattern, "The alternatives of a pattern must bind the same names");
    for (const option of pattern.patterns.slice(0, -1).filter(isIrrefutable))
      at.reportError(option, "This alternative matches everything, so it must be the last");
    return parts[0] ?? [];
  }
  if (pattern.kind === "MatchMapping")
    reportDuplicates(
      at,
      pattern.items.map(({ key }) => key),
      literalKey,
      (key) => `Key ${key} is matched twice`,
    );
  if (pattern.kind === "MatchClass")
    reportDuplicates(
      at,
      pattern.keywords.map(({ name }) => name),
      ({ id }) => id,
      (name) => `Attribute \`${name}\` is matched twice`,
    );
  const own = capturedName(pattern);
  return own ? [...parts.flat(), own] : parts.flat();
}

export function checkCases(at: Compilation, { cases }: ast.Match): void {
  cases.forEach(({ pattern, guard }, i) => {
    reportDuplicates(
      at,
      boundNames(at, pattern),
      ({ id }) => id,
      (name) => `The pattern binds \`${name}\` twice`,
    );
    if (!guard && i < cases.length - 1 && isIrrefutable(pattern))
      at.reportError(pattern, "This pattern matches everything, so its case must be the last");
  });
}
