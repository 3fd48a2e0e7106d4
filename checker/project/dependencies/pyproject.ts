/** What a pyproject.toml, or a script's header, depends on. */
import { parentPath } from "../../modules/file-system.js";
import { at, entriesOf, itemsOf, stringsOf, type Table, valuesAt } from "../documents.js";
import {
  type Dependency,
  normalizeName,
  parseRequirement,
  privateIndexOf,
} from "./requirements.js";
import type { RequirementsReader } from "./requirements-files.js";
import { fromTable, indexesOf } from "./tables.js";

/** `found`, with what uv's tables say of where each package comes from. */
function withUvSources(found: readonly Dependency[], uv: unknown): Dependency[] {
  const indexes = indexesOf(at(uv, "index"));
  const replacement = itemsOf(at(uv, "index")).find((index) => at(index, "default") === true);
  const defaultIndex = privateIndexOf(at(replacement, "url") ?? at(uv, "index-url"));
  const sources = new Map(
    entriesOf(at(uv, "sources")).map(([name, source]) => [normalizeName(name), itemsOf(source)]),
  );
  return found.map((one) => {
    const own = sources.get(one.name) ?? [];
    const names = own.flatMap((source) => stringsOf(at(source, "index")));
    const privateIndex = names.length ? names.map(indexes).find(Boolean) : defaultIndex;
    return {
      ...one,
      indexed: one.indexed && names.length === own.length,
      ...(privateIndex && { privateIndex }),
    };
  });
}

export function fromPyproject(
  path: string,
  pyproject: Table | undefined,
  reader: RequirementsReader,
): Dependency[] {
  const uv = at(pyproject, "tool.uv");
  const lists = [
    "project.dependencies",
    "project.optional-dependencies.*",
    "dependency-groups.*",
    "tool.pdm.dev-dependencies.*",
    "tool.uv.dev-dependencies",
    "tool.hatch.envs.*.dependencies",
    "tool.hatch.envs.*.extra-dependencies",
  ].flatMap((key) => valuesAt(pyproject, key).flatMap(stringsOf));
  const files = ["dependencies.file", "optional-dependencies.*.file"]
    .flatMap((key) => valuesAt(pyproject, `tool.setuptools.dynamic.${key}`).flatMap(stringsOf))
    .flatMap((file) => reader.named(path, file));
  const constraints = stringsOf(at(uv, "constraint-dependencies"))
    .flatMap(parseRequirement)
    .map((one) => ({ ...one, isConstraint: true }));
  const poetry = ["dependencies", "dev-dependencies", "group.*.dependencies"].flatMap((key) =>
    valuesAt(pyproject, `tool.poetry.${key}`),
  );
  for (const table of [...poetry, at(uv, "sources")])
    for (const folder of valuesAt(table, "*.path").flatMap(stringsOf))
      reader.addFolder(parentPath(path), folder);
  const indexes = indexesOf(at(pyproject, "tool.poetry.source"));
  return [
    ...withUvSources([...reader.lines(path, lists), ...files, ...constraints], uv),
    ...poetry.flatMap((table) => fromTable(table, indexes)),
  ];
}
