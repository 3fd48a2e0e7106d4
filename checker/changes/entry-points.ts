/** The entry points of a pyproject.toml that a change leaves without their function. */
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { type FileSystem, isWithin, parentPath } from "../modules/file-system.js";
import {
  at,
  entriesOf,
  readText,
  readToml,
  stringsOf,
  unlessDamaged,
} from "../project/documents.js";
import type { Inspector } from "../check/inspector.js";
import { missingInDottedName } from "../rules/dotted-names.js";
import { LineIndex } from "../syntax/lines.js";

export interface RevisionFiles extends Pick<Inspector, "inspect"> {
  readonly fs: FileSystem;
  readonly files: readonly string[];
}

/** Such as `shop.cli:main`. */
function entryPointsIn(fs: FileSystem, path: string): string[] {
  const document = unlessDamaged([], () => readToml(fs, path));
  const groups = ["project.entry-points", "tool.poetry.plugins"].flatMap((key) =>
    entriesOf(at(document, key)).map(([, group]) => group),
  );
  const scripts = ["project.scripts", "project.gui-scripts", "tool.poetry.scripts"];
  return [...scripts.map((key) => at(document, key)), ...groups].flatMap((table) =>
    entriesOf(table).flatMap(([, target]) => stringsOf(target)),
  );
}

const partsOf = (target: string): string[] =>
  target
    .replace(/\[.*/, "")
    .trim()
    .split(/\s*[.:]\s*/);

/** Why `target` cannot be loaded; `null` if its first module is not there. */
function faultIn(tree: RevisionFiles, project: string, target: string): string | undefined | null {
  const importer = tree.files.find((path) => isWithin(path, parentPath(project)));
  const dotted = partsOf(target).join(".");
  const missing =
    importer === undefined
      ? null
      : tree.inspect(importer, (file) => missingInDottedName(file, dotted));
  return missing && `\`${missing.owner}\` has no \`${missing.name}\``;
}

/** `words` are the names of what the change removes, and of the Python files that it touches. */
export function brokenEntryPoints(
  path: string,
  base: RevisionFiles,
  head: RevisionFiles,
  words: ReadonlySet<string>,
): Omit<Diagnostic, "severity">[] {
  const before = entryPointsIn(base.fs, path);
  return [...new Set(entryPointsIn(head.fs, path))].flatMap((target) => {
    const isOld = before.includes(target);
    if (isOld && !partsOf(target).some((part) => words.has(part))) return [];
    const fault = faultIn(head, path, target);
    if (fault === undefined || (isOld ? faultIn(base, path, target) !== undefined : !fault))
      return [];
    const text = readText(head.fs, path) ?? "";
    const start = Math.max(...['"', "'"].map((quote) => text.indexOf(quote + target + quote)), 0);
    const { line, column } = new LineIndex(text).position(start);
    return {
      path,
      line,
      column,
      endLine: line,
      endColumn: column + target.length + 2,
      rule: "unresolved-entry-point",
      message: `The entry point \`${target}\` cannot be loaded: ${fault ?? "its module is gone"}`,
      basis: "certain",
      about: { name: target },
    };
  });
}
