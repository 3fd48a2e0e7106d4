/** Reads the lock files of uv, Poetry, PDM and Pipenv, and pylock.toml. */
import { baseName, type FileSystem } from "../../modules/file-system.js";
import { at, entriesOf, isTable, itemsOf, readJson, readToml, stringsOf } from "../documents.js";
import { type Dependency, dependency, privateIndexOf } from "./requirements.js";
import { fromTable, indexesOf } from "./tables.js";

const NOT_FROM_AN_INDEX = [
  "source.git",
  "source.path",
  "source.directory",
  "source.editable",
  "source.virtual",
  "vcs",
  "directory",
  "archive",
  "git",
  "path",
  "url",
];

/** uv has a list of markers, Poetry one or one for each group, and PDM and pylock.toml one. */
function markerOf(entry: unknown): string {
  const value = at(entry, "resolution-markers") ?? at(entry, "markers") ?? at(entry, "marker");
  return stringsOf(isTable(value) ? Object.values(value) : value)
    .map((marker) => `(${marker})`)
    .join(" or ");
}

function fromEntry(entry: unknown): Dependency[] {
  const has = (key: string): boolean => at(entry, key) !== undefined;
  const isLegacy = at(entry, "source.type") === "legacy";
  const index = at(entry, isLegacy ? "source.url" : "source.registry") ?? at(entry, "index");
  const [version] = stringsOf(at(entry, "version"));
  return dependency(at(entry, "name"), version ? `==${version}` : "", {
    locked: true,
    indexed: !NOT_FROM_AN_INDEX.some(has) && (isLegacy || !has("source.url")),
    privateIndex: privateIndexOf(index),
    marker: markerOf(entry),
  });
}

/** Pipenv has a table for each category of packages, beside `_meta`. */
function fromPipfileLock(lock: unknown): Dependency[] {
  const sources = at(lock, "_meta.sources");
  return entriesOf(lock)
    .flatMap(([name, table]) => (name === "_meta" ? [] : fromTable(table, indexesOf(sources))))
    .map((found) => ({ ...found, locked: true }));
}

export function fromLock(fs: FileSystem, path: string): Dependency[] {
  if (baseName(path) === "Pipfile.lock") return fromPipfileLock(readJson(fs, path));
  const lock = readToml(fs, path);
  // uv, Poetry and PDM call the list `package`, and pylock.toml calls it `packages`.
  return itemsOf(lock?.["package"] ?? lock?.["packages"]).flatMap(fromEntry);
}
