/** What tox and nox install, as far as their files say so literally. */
import { type FileSystem, joinPath } from "../../modules/file-system.js";
import { at, readIni, readText, readToml, stringsOf, valuesAt } from "../documents.js";
import type { Dependency } from "./requirements.js";
import type { RequirementsReader } from "./requirements-files.js";

/** A line for some environments only, such as `py38,old: django==3.2`, gives only a name. */
const withoutCondition = (line: string): string =>
  line.replace(/^\s*[\w!{}][\w.,!{} -]*:\s+([^<>=~!;]*).*/, "$1");

/** tox fills in what stands between braces. */
const isLiteral = (line: string): boolean => !/\{(?!tox(inidir|_root)\}|\/\})/.test(line);

export function fromToxIni(fs: FileSystem, path: string, reader: RequirementsReader): Dependency[] {
  const lines = Object.values(readIni(fs, path)).flatMap(({ deps = "" }) => deps.split("\n"));
  return reader.lines(path, lines.map(withoutCondition).filter(isLiteral));
}

export function fromToxToml(
  fs: FileSystem,
  path: string,
  reader: RequirementsReader,
): Dependency[] {
  const document = readToml(fs, path);
  const tox = path.endsWith("tox.toml") ? document : at(document, "tool.tox");
  const lines = ["env_run_base.deps", "env.*.deps"].flatMap((key) =>
    valuesAt(tox, key).flatMap(stringsOf),
  );
  return reader.lines(path, lines.filter(isLiteral));
}

const STRING = /(?<!\w)(?:"([^"\n]*)"|'([^'\n]*)')/g;
/** The plain string literals in a piece of Python. */
export const literalsIn = (code: string): string[] =>
  [...code.matchAll(STRING)].map(([, double, single]) => double ?? single ?? "");

export const withoutComments = (code: string): string => code.replace(/(^|\s)#.*/g, "");

/** The keyword arguments of a call, which come last, and formatted strings. */
const NOT_LITERAL = /,\s*\w+=[^]*|\bf(["']).*?\1/g;

/** The literal arguments of `session.install`, and the lists that it unpacks. */
export function fromNox(fs: FileSystem, folder: string, reader: RequirementsReader): Dependency[] {
  const path = joinPath(folder, "noxfile.py");
  const script = withoutComments(readText(fs, path) ?? "");
  const listed = (_: string, name: string): string =>
    new RegExp(`^[ \\t]*${name}\\b[^=\\n]*=\\s*[[(]((?:"[^"\\n]*"|'[^'\\n]*'|[\\s,])*)`, "m").exec(
      script,
    )?.[1] ?? "";
  const calls = script.matchAll(/\.install\(((?:"[^"\n]*"|'[^'\n]*'|[^()"'])*)\)/g);
  const lines = [...calls].flatMap(([, args = ""]) =>
    literalsIn(args.replace(NOT_LITERAL, "").replace(/(?<=^|[\s,])\*(\w+)/g, listed))
      .join("\n")
      // These options take the next argument.
      .replace(
        /^(-[rcef]|--(requirement|constraint|editable|no-binary|only-binary|group))\n/gm,
        "$1 ",
      )
      .split("\n"),
  );
  return reader.lines(
    path,
    lines.filter((line) => !/^--?[\w-]+ ?$/.test(line)),
  );
}
