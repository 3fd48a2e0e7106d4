/** Chooses real methods to break, and breaks them. Their callers stay as they are. */
import { createHash } from "node:crypto";
import { outlineMembers, type Supplier } from "../../checker/changes/outline.js";
import { testFiles } from "../../checker/project/coverage/test-files.js";
import type { Parameter } from "../../checker/syntax/ast.js";
import { LineIndex } from "../../checker/syntax/lines.js";
import { groupBy } from "../../app/verdict/pairing.js";

export interface Break {
  readonly method: Supplier;
  readonly kind: "rename" | "parameter";
  /** The lines of the calls in other files, as `path:line`. */
  readonly callers: readonly string[];
}

/** Methods outside tests that have the only `def` of their name, and a caller in another file. */
export function chooseBreaks(
  files: ReadonlyMap<string, string>,
  seed: string,
  count: number,
): Break[] {
  const isTest = testFiles([...files.keys()]);
  const outlines = [...files].map(([path, text]) => ({
    path,
    lines: new LineIndex(text),
    modules: [...text.matchAll(/^\s*import (\w+)$/gm)].map(([, name]) => name),
    ...outlineMembers(path, text),
  }));
  const definitions = groupBy(
    outlines.flatMap(({ suppliers }) => suppliers.filter(({ kind }) => kind === "def")),
    ({ name }) => name,
  );
  const calls = groupBy(
    outlines.flatMap(({ path, lines, modules, uses }) =>
      // `warnings.warn()` is no call of a method `warn`.
      uses.flatMap(({ node: { value, attr }, call }) =>
        call && !(value.kind === "Name" && modules.includes(value.id))
          ? [{ name: attr.id, path, lines, call }]
          : [],
      ),
    ),
    ({ name }) => name,
  );
  const seededHash = (name: string): string =>
    createHash("sha256")
      .update(seed + name)
      .digest("hex");
  return [...definitions]
    .flatMap(([name, [method, another]]) => {
      if (!method?.owner || another || isTest(method.path) || name.startsWith("__")) return [];
      if (method.decorators?.includes("property")) return [];
      const callers = (calls.get(name) ?? [])
        .filter(({ path }) => path !== method.path)
        .flatMap(({ path, lines, call }) => {
          const [first, last] = [lines.position(call.start).line, lines.position(call.end).line];
          return Array.from({ length: last - first + 1 }, (_, i) => `${path}:${first + i}`);
        });
      return callers.length ? [{ method, callers, order: seededHash(name) }] : [];
    })
    .sort((a, b) => (a.order < b.order ? -1 : 1))
    .slice(0, count)
    .map(({ method, callers }, i) => ({ method, callers, kind: i % 2 ? "parameter" : "rename" }));
}

/** Where a parameter ends, with its default and any parentheses around that. */
function endOf({ end, default: value }: Parameter, text: string): number {
  let at = value?.end ?? end;
  for (const character of value ? text.slice(end, value.start) : "")
    if (character === "(") at = text.indexOf(")", at) + 1;
  return at;
}

/** Where to insert what. No line changes its number. */
function editOf({ method, kind }: Break, text: string): [offset: number, text: string] {
  if (kind === "rename") return [method.end, "_renamed"];
  const parameters = method.node?.parameters ?? [];
  const star = parameters.find(({ category }) => ["variadic", "keywordOnly"].includes(category));
  const optional = parameters.findLast(
    ({ category, default: value }) => value && category === "standard",
  );
  // Among optional parameters it is keyword-only, or a call could fill it by position.
  if (star) return [endOf(star, text), ", added_parameter"];
  if (optional) return [endOf(optional, text), ", *, added_parameter"];
  // Otherwise it goes after the required positional ones.
  const last = parameters.findLast(
    ({ category, default: value }) => !value && ["positionalOnly", "standard"].includes(category),
  );
  return last ? [last.end, ", added_parameter"] : [method.end + 1, "added_parameter, "];
}

/** The new text of each file that `breaks` edit. */
export function applyBreaks(
  files: ReadonlyMap<string, string>,
  breaks: readonly Break[],
): Map<string, string> {
  const edited = new Map<string, string>();
  for (const one of breaks.toSorted((a, b) => b.method.start - a.method.start)) {
    const { path } = one.method;
    const text = edited.get(path) ?? files.get(path) ?? "";
    const [offset, inserted] = editOf(one, text);
    edited.set(path, text.slice(0, offset) + inserted + text.slice(offset));
  }
  return edited;
}
