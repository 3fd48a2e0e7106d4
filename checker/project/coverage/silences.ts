/** What the readers of mypy's and Pyright's settings share. */
import type { Diagnostic } from "../../diagnostics/diagnostic.js";

/** Whether a checker's settings would hide `diagnostic`. Its path is from the top of the tree. */
export type SilencePredicate = (diagnostic: Diagnostic) => boolean;

/** The settings in the comments of a file that start a line with `# TOOL:`, as `name=value`. */
export function settingsInComments(text: string, tool: "mypy" | "pyright"): [string, string][] {
  if (!text.includes(`${tool}:`)) return [];
  return [...text.matchAll(new RegExp(`^[ \\t]*#[ \\t]*${tool}:(.*)`, "gm"))].flatMap(
    ([, line = ""]) =>
      [...line.matchAll(/([\w-]+)(?:\s*=\s*(?:"([^"]*)"|([^,\s]*)))?/g)].map(
        ([, name = "", quoted, bare]): [string, string] => [name, quoted ?? bare ?? "true"],
      ),
  );
}
