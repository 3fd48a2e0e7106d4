/** The facts in a source file's text that bear on imports and dependencies. */
import { baseName, type FileSystem } from "../modules/file-system.js";
import { isNotebook, notebookSource, readNotebook } from "../modules/notebooks.js";
import { extendsItsPath } from "../modules/shared-packages.js";
import { decodeSource } from "../syntax/decode.js";
import { type Insertion, pathInsertions } from "./path-insertions.js";
import { isPython } from "./paths.js";

/** Plain data, and empty for most files. */
export interface Traits {
  /** Set for a possible script or a notebook that turns out not to be Python. */
  readonly isOther?: true;
  /** Why a notebook cannot be read. */
  readonly problem?: string;
  /** The TOML of a PEP 723 header. */
  readonly header?: string;
  /** What a notebook installs with pip. */
  readonly installs?: readonly string[];
  readonly insertions?: readonly Insertion[];
  /** Set for an `__init__.py` that uses `extend_path` or `declare_namespace`. */
  readonly extendsPath?: true;
}

/** Gives what `read` gave before for the same content at `path`, so that the file is not read. */
export type TraitCache = (path: string, read: () => Traits) => Traits;

const SHEBANG = /^(\xef\xbb\xbf)?#!.*(\b(python|pypy)(3[\d.]*t?)?(\s|$)|\buv run\b.*--script)/;
/** A file with none of these has no facts, and need not be decoded. */
const KEYWORDS = ["# /// script", "sys.path", "extend_path", "declare_namespace"];

function headerOf(text: string): Traits {
  const lines = text.split(/\r\n?|\n/).map((line) => line.trimEnd());
  const start = lines.indexOf("# /// script") + 1;
  if (!start) return {};
  const rest = lines.slice(start);
  const length = rest.findIndex((line) => !/^#( |$)/.test(line));
  const end = rest.slice(0, length < 0 ? undefined : length).lastIndexOf("# ///");
  // A header does not count if it is not closed, or if it is an example inside a string.
  const quotes =
    lines
      .slice(0, start)
      .join("\n")
      .match(/"""|'''/g)?.length ?? 0;
  if (end < 0 || quotes % 2) return {};
  // Leading empty lines make the line numbers in TOML errors those of the script.
  const toml = rest.slice(0, end).map((line) => line.slice(2));
  return { header: "\n".repeat(start) + toml.join("\n") };
}

function insertionsOf(path: string, text: string): Traits {
  const insertions = /sys\.path\s*(\.(insert|append|extend)|\+=)/.test(text)
    ? pathInsertions(path, text)
    : [];
  return insertions.length ? { insertions } : {};
}

function factsOfNotebook(path: string, content: Buffer): Traits {
  const { cells, problem } = readNotebook(content);
  if (problem) return { problem };
  if (!cells.length) return { isOther: true };
  const installs = cells
    .flatMap(({ lines }) => lines)
    .flatMap((line) => /^\s*[%!].*?\b(?:pip3?|conda) install ([^#&|>]*)/.exec(line)?.[1] ?? [])
    .flatMap((words) => words.replace(/["']/g, "").split(/\s+/));
  return { ...(installs.length && { installs }), ...insertionsOf(path, notebookSource(content)) };
}

/** `path` is a Python file, a notebook, or a file that may be a script. */
export function readSourceFacts(fs: FileSystem, path: string): Traits {
  const content = fs.read(path) ?? "";
  const bytes =
    typeof content === "string"
      ? Buffer.from(content)
      : Buffer.from(content.buffer, content.byteOffset, content.length);
  if (isNotebook(path)) return factsOfNotebook(path, bytes);
  if (!isPython(path) && !SHEBANG.test(bytes.toString("latin1", 0, 256))) return { isOther: true };
  if (!KEYWORDS.some((keyword) => bytes.includes(keyword))) return {};
  const { text } = decodeSource(bytes);
  return {
    ...headerOf(text),
    ...insertionsOf(path, text),
    ...(baseName(path) === "__init__.py" && extendsItsPath(text) && { extendsPath: true }),
  };
}
