/** The ignore comments that a change adds, which a reviewer should know of. */
import type { Location } from "../../checker/diagnostics/diagnostic.js";
import { readDirectives } from "../../checker/rules/ignore-comments.js";
import { LineIndex } from "../../checker/syntax/lines.js";
import { tokenize } from "../../checker/syntax/tokenizer.js";
import type { RevisionDiagnostics } from "./match.js";
import { Pairing } from "./pairing.js";

interface Comment {
  readonly location: Location;
  readonly directive: string;
  readonly line: string;
}

function commentsIn(path: string, text = ""): Comment[] {
  if (!/:\s*ignore/.test(text)) return [];
  const index = new LineIndex(text);
  const lines = text.split(/\r\n?|\n/);
  return readDirectives({ text, comments: tokenize(text).comments }).map(({ start, end }) => {
    const { line, column } = index.position(start);
    const location = { path, line, column, endLine: line, endColumn: index.position(end).column };
    return {
      location,
      directive: text.slice(start, end).replace(/\s/g, ""),
      line: (lines[line - 1] ?? "").replace(/\s/g, ""),
    };
  });
}

/**
 * A comment that moves with its line, or stays in its file while the line is edited, is not added.
 */
export function addedSuppressions(
  paths: readonly string[],
  base: Pick<RevisionDiagnostics, "text">,
  head: Pick<RevisionDiagnostics, "text">,
): Location[] {
  const after = paths.flatMap((path) => commentsIn(path, head.text(path)));
  const before = after.length ? paths.flatMap((path) => commentsIn(path, base.text(path))) : [];
  return new Pairing(before, after)
    .byKey(({ location, directive, line }) => `${location.path}\0${directive}\0${line}`)
    .byKey(({ directive, line }) => `${directive}\0${line}`)
    .byKey(({ location, directive }) => `${location.path}\0${directive}`)
    .head.map(({ location }) => location);
}
