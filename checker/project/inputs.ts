/**
 * The files that the checker reads although their names do not say so: scripts, and the files that
 * lists of dependencies name. Fetching a tree and reading it both go by this module.
 */
import { baseName, parentPath } from "../modules/file-system.js";
import { decodeText } from "../modules/text.js";
import { isCondaFile, isRequirementsFile, mayBeScript, resolvePath } from "./paths.js";

const MAX_SCRIPTS = 2000;
/** A folder with more files than this that have no extension holds data. */
const MAX_SCRIPTS_IN_A_FOLDER = 300;
const MAX_INCLUDE_DEPTH = 8;
const MAX_NAMED_FILES = 1000;
/** A larger file is not searched for the names of others. */
const MAX_BYTES = 4_000_000;

/** Those of `paths` whose first line is read, the least deep first. */
export function possibleScripts(paths: Iterable<string>): string[] {
  const all = [...paths].filter((path) => mayBeScript(path) && !path.includes("node_modules/"));
  const counts = new Map<string, number>();
  for (const folder of all.map(parentPath)) counts.set(folder, (counts.get(folder) ?? 0) + 1);
  return all
    .filter((path) => (counts.get(parentPath(path)) ?? 0) <= MAX_SCRIPTS_IN_A_FOLDER)
    .sort()
    .sort((a, b) => a.split("/").length - b.split("/").length)
    .slice(0, MAX_SCRIPTS);
}

const NAMING_FILES = new Set(["pyproject.toml", "setup.cfg", "tox.ini", "tox.toml", "noxfile.py"]);

/** Whether the file may name files of requirements. */
export const mayNameFiles = (path: string): boolean =>
  NAMING_FILES.has(baseName(path)) || isCondaFile(baseName(path)) || isRequirementsFile(path);

/** A path as pip is given it, without a leading `file:` or `{toxinidir}/`. */
export const plainPath = (path: string): string =>
  path.replace(/^(file:(?!\/))?(\{tox(inidir|_root)\}(\/|\{\/\})?)?/, "");

/** All that the readers of these files could take for a path, found without parsing them. */
function pathsIn(text: string): string[] {
  const included = text.matchAll(
    /(?<![\w-])(?:-r|-c|--requirement|--constraint)[\s\\="',]*(([^\s"',]+)[^\n"',#]*)/g,
  );
  const dynamic = [...text.matchAll(/\bfile[ \t]*[=:]\s*(\[[^[\]]*\]|.*)/g)]
    .flatMap(([, list = ""]) => list.split(/[\s"',[\]{}]+/))
    .filter((path) => !/readme|licen[cs]e|\.(md|rst)$/i.test(path));
  const words = [...included].flatMap(([, whole = "", first = ""]) => [first, whole.trim()]);
  return [...words, ...dynamic].map(plainPath);
}

/**
 * Finds the files that lists of dependencies name, in rounds, since a named file may name more.
 * The caller reads each of `pending`, and hands the contents to `advance`.
 */
export class NamedFiles {
  readonly found = new Set<string>();
  pending: readonly string[];
  private depth = 0;

  constructor(private readonly files: ReadonlyMap<string, unknown>) {
    this.pending = [...files.keys()].filter(mayNameFiles).sort();
  }

  advance(contentOf: (path: string) => Uint8Array | string | undefined): void {
    const next: string[] = [];
    for (const path of this.pending) {
      const content = contentOf(path) ?? "";
      for (const relative of content.length > MAX_BYTES ? [] : pathsIn(decodeText(content))) {
        const named = resolvePath(parentPath(path), relative) ?? "";
        const isNew = this.files.has(named) && !mayNameFiles(named) && !this.found.has(named);
        if (!isNew || this.found.size >= MAX_NAMED_FILES) continue;
        this.found.add(named);
        next.push(named);
      }
    }
    this.pending = ++this.depth < MAX_INCLUDE_DEPTH ? next : [];
  }
}

/** `files` has the paths of a tree as its keys. */
export function namedFiles(
  files: ReadonlyMap<string, unknown>,
  contentOf: (path: string) => Uint8Array | string | undefined,
): Set<string> {
  const search = new NamedFiles(files);
  while (search.pending.length) search.advance(contentOf);
  return search.found;
}
