/** The places within the subject of a `match` that a pattern tests: `p.x` for `Point(x=0)`. */
import type * as ast from "../syntax/ast.js";
import { isIrrefutable } from "../syntax/walk.js";
import { indexKey, placeKey } from "./places.js";

/** Each subpattern with its accessor, such as `.x` or `[0]`, where the syntax alone gives it. */
function stepsOf(pattern: ast.Pattern): (readonly [string, ast.Pattern])[] {
  switch (pattern.kind) {
    case "MatchAs":
      return pattern.pattern ? stepsOf(pattern.pattern) : [];
    case "MatchClass":
      return pattern.keywords.map(({ name, pattern: inner }) => [`.${name.id}`, inner]);
    case "MatchMapping":
      return pattern.items.flatMap(({ key, pattern: inner }) => {
        const index = indexKey(key);
        return index === undefined ? [] : [[`[${index}]`, inner]];
      });
    case "MatchSequence": {
      const { patterns } = pattern;
      const star = patterns.findIndex(({ kind }) => kind === "MatchStar");
      return patterns.flatMap((inner, i) =>
        i === star ? [] : [[`[${star < 0 || i < star ? i : i - patterns.length}]`, inner]],
      );
    }
    default:
      return [];
  }
}

/** The subpattern that each part of `subject` matches if `pattern` does, by place key. */
export function partsTested(subject: ast.Expr, pattern: ast.Pattern): Map<string, ast.Pattern> {
  const parts = new Map<string, ast.Pattern>();
  const visit = (key: string, outer: ast.Pattern): void => {
    for (const [step, inner] of stepsOf(outer)) {
      if (isIrrefutable(inner)) continue;
      parts.set(key + step, inner);
      visit(key + step, inner);
    }
  };
  const key = placeKey(subject);
  if (key !== undefined) visit(key, pattern);
  return parts;
}
