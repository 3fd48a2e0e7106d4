/** Packages whose modules are spread over several search paths. */
import { type FileSystem, joinPath } from "./file-system.js";

/** Whether an `__init__.py` with this text adds same-named folders to its `__path__`. */
export const extendsItsPath = (text: string): boolean =>
  /^[^#\n]*\b(extend_path\(\s*__path__|declare_namespace\(\s*__name__)/m.test(text);

/** The folder at `parts` under `root`, if there is one. It never lists one that is missing. */
export function folderUnder(
  fs: FileSystem,
  root: string,
  parts: readonly string[],
): string | undefined {
  let path = root;
  for (const part of parts) {
    if (fs.list(path)?.get(part) !== "directory") return undefined;
    path = joinPath(path, part);
  }
  return path;
}
