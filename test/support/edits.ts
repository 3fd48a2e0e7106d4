/** Seeded edits of Python source, of the kinds that reach other files. */
import type { Files } from "./sandbox.js";

export type Pick = (below: number) => number;
type Sources = Record<string, string>;

/** Replaces one match of `pattern`, in one of the files that have any. */
const rewrite =
  (pattern: RegExp, replacement: string) =>
  (files: Sources, pick: Pick): Files => {
    const sites = Object.entries(files).flatMap(([path, text]) =>
      [...text.matchAll(pattern)].map((match) => ({ path, text, match })),
    );
    if (!sites.length) return {};
    const { path, text, match } = sites[pick(sites.length)];
    const inserted = replacement.replace(/\$(\d)/g, (_, group) => match[group] ?? "");
    return {
      [path]: text.slice(0, match.index) + inserted + text.slice(match.index + match[0].length),
    };
  };

const onFile = (edit: (path: string, text: string) => Files) => (files: Sources, pick: Pick) =>
  edit(...Object.entries(files)[pick(Object.keys(files).length)]);

export const EDITS = {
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
  "a file is deleted": onFile((path) => ({ [path]: null })),
  "a file becomes a package": onFile((path, text) => ({
    [path]: null,
    [path.replace(/(\.pyi?)$/, "/__init__$1")]: text,
  })),
  "a stub is added": onFile((path) => ({ [path.replace(/\.pyi?$/, ".pyi")]: "VERSION: int\n" })),
};
