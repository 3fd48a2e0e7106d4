/** Seeded edits of Python source, of the kinds that reach other files. */
import type { Sources } from "../programs.js";
import type { Random } from "../random.js";

/** The files that change. `null` deletes one. */
export type Edited = Record<string, string | null>;
export type Edit = (files: Sources, random: Random) => Edited;

interface Site {
  readonly path: string;
  readonly text: string;
  readonly match: RegExpExecArray;
}

const sitesOf = (files: Sources, pattern: RegExp): Site[] =>
  Object.entries(files).flatMap(([path, text]) =>
    [...text.matchAll(pattern)].map((match) => ({ path, text, match })),
  );

const replaced = (
  { path, text, match }: Site,
  inserted: string,
  length = match[0].length,
): Edited => ({
  [path]: text.slice(0, match.index) + inserted + text.slice(match.index + length),
});

/** Replaces one match of `pattern`, in one of the files that have any. */
const rewrite =
  (pattern: RegExp, replacement: string): Edit =>
  (files, { pick }) => {
    const sites = sitesOf(files, pattern);
    if (!sites.length) return {};
    const site = pick(sites);
    return replaced(
      site,
      replacement.replace(/\$(\d)/g, (_, group: string) => site.match[Number(group)] ?? ""),
    );
  };

/** Matches at the start of a statement. Captures it, its indent, and the next statement. */
const STATEMENT =
  /^(?=(( {0,8})[\w@].*\n(?:\2[ )\]}].*\n|\n)*)((?:\2[\w@].*\n(?:\2[ )\]}].*\n|\n)*)?))/gm;

const indentOf = (statement: string): string => /^ */.exec(statement)?.[0] ?? "";

const onStatement =
  (edit: (text: string, next: string) => string, withNext = false): Edit =>
  (files, { pick }) => {
    const sites = sitesOf(files, STATEMENT);
    if (!sites.length) return {};
    const site = pick(sites);
    const [, text = "", , next = ""] = site.match;
    return replaced(site, edit(text, next), text.length + (withNext ? next.length : 0));
  };

const copyStatement: Edit = (files, random) =>
  onStatement((text) => {
    const alike = sitesOf(files, STATEMENT).filter(({ match }) => match[2] === indentOf(text));
    return (random.pick(alike).match[1] ?? "") + text;
  })(files, random);

const replaceName: Edit = (files, { pick }) => {
  const sites = sitesOf(files, /(?<=[.([]|= |: |def |class |import )[A-Za-z_]\w*/g);
  return sites.length ? replaced(pick(sites), pick(sites).match[0]) : {};
};

const onFile =
  (edit: (path: string, text: string) => Edited): Edit =>
  (files, { pick }) => {
    const entries = Object.entries(files);
    return entries.length ? edit(...pick(entries)) : {};
  };

export const EDITS: Readonly<Record<string, Edit>> = {
  "a function gains a parameter": rewrite(/^((?:async )?def \w+\()/gm, "$1added: bytes, "),
  "a method gains a parameter": rewrite(/^( +def \w+\(\s*(?:self|cls))\b/gm, "$1, added: bytes"),
  "a return type changes": rewrite(/\) -> [^:\n]+:/g, ") -> bytes | None:"),
  "a parameter's type changes": rewrite(/([(,]\s*\w+): [\w.]+(?=[,)])/g, "$1: bytearray"),
  "a function or class is renamed": rewrite(/^(def|class) (\w+)/gm, "$1 $2_renamed"),
  "a method is renamed": rewrite(/^( +def) (\w+)/gm, "$1 renamed_$2"),
  "an attribute gets another value": rewrite(
    /^( +)(self\.\w+)(?:: [^=\n]+)? = /gm,
    "$1$2 = None\n$1_ = ",
  ),
  "an attribute is no longer set": rewrite(/^( +)self\.(\w+(?:: [^=\n]+)? = )/gm, "$1_$2"),
  "a declaration changes": rewrite(/^( {0,4}\w+): [\w.]+$/gm, "$1: bytearray"),
  "a constant changes": rewrite(/^(\w+) = /gm, "$1 = None\n_ = "),
  "a class loses its bases": rewrite(/^class (\w+)\(.*\):/gm, "class $1:"),
  "a decorator is removed": rewrite(/^ *@[\w.]+\n/gm, ""),
  "an import is removed": rewrite(/^( *)from \S+ import [^(\n]+$/gm, "$1pass"),
  "a name leaves a list": rewrite(/^ {4}"?\w+"?(?: as \w+)?,\n/gm, ""),
  "a body gets an error": rewrite(/^( +)(return\b)/gm, '$1len(1, "")\n$1$2'),
  "a module ends early": rewrite(/^\n(?=\n(?:def|class) )/gm, "\nraise SystemExit\n"),
  "a statement is removed": onStatement(() => ""),
  "a statement is repeated": onStatement((text) => text + text),
  "a statement is moved down": onStatement((text, next) => next + text, true),
  "a statement moves under a condition": onStatement(
    (text) => `${indentOf(text)}if len(""):\n${text.replace(/^(?=.)/gm, "    ")}`,
  ),
  "a statement is left to checkers": onStatement(
    (text) => `${indentOf(text)}if TYPE_CHECKING:\n${text.replace(/^(?=.)/gm, "    ")}`,
  ),
  "an import gains a name": rewrite(/^( *from \S+ import )(?=\w)/gm, "$1added, "),
  "an import loses a name": rewrite(/(?<=^ *from \S+ import .*)\w+, /gm, ""),
  "an import takes another's name": rewrite(/^( *from \S+ import \w+), (\w+)/gm, "$1 as $2"),
  "a comment is added": onStatement((text) => `${indentOf(text)}# note\n\n${text}`),
  "a statement is copied from elsewhere": copyStatement,
  "a name is replaced by another": replaceName,
  "a body writes a global": rewrite(/^( +)(return\b)/gm, '$1global added\n$1added = b""\n$1$2'),
  "a method sets an attribute": rewrite(/^( {8})(return\b)/gm, '$1self.added = b""\n$1$2'),
  "a function becomes a generator": rewrite(/^( +)(return\b)/gm, "$1yield\n$1$2"),
  "a class gains a member": rewrite(/^(class .*:\n)( +)/gm, "$1$2added: bytes\n$2"),
  "a class gains a hook": rewrite(
    /^(class .*:\n)( +)/gm,
    "$1$2def __getattr__(self, name) -> bytes: ...\n$2",
  ),
  "an import takes every name": rewrite(/^(from \S+ import) [^(\n]+$/gm, "$1 *"),
  "a module lists its names": rewrite(/^(class (\w+))/gm, '__all__ = ["$2"]\n$1'),
  "a line is broken": rewrite(/\):$/gm, ":"),
  "a file is deleted": onFile((path) => ({ [path]: null })),
  "a file becomes a package": onFile((path, text) => ({
    [path]: null,
    [path.replace(/(\.pyi?)$/, "/__init__$1")]: text,
  })),
  "a stub is added": onFile((path) => ({ [path.replace(/\.pyi?$/, ".pyi")]: "VERSION: int\n" })),
};
