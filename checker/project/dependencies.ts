/** The third-party packages that a project declares. */
import { entryKind, type FileSystem, joinPath } from "../modules/file-system.js";
import {
  at,
  entriesOf,
  isTable,
  itemsOf,
  readIni,
  readText,
  readToml,
  stringsOf,
  type Table,
  unlessDamaged,
} from "./documents.js";
import { isLockFile, isRequirementsFile } from "./paths.js";
import {
  type Dependency,
  dependency,
  normalizeName,
  parseRequirement,
  readRequirements,
} from "./requirements.js";

export type { Dependency } from "./requirements.js";

/** uv, Poetry and PDM call the list `package`, and pylock.toml calls it `packages`. */
function fromLock(lock: Table | undefined): Dependency[] {
  return itemsOf(lock?.["package"] ?? lock?.["packages"]).flatMap((entry) => {
    const has = (key: string): boolean => at(entry, key) !== undefined;
    const elsewhere =
      [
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
      ].some(has) ||
      (has("source.url") && at(entry, "source.type") !== "legacy");
    return dependency(
      at(entry, "name"),
      stringsOf(at(entry, "version"))
        .map((version) => `==${version}`)
        .join(""),
      { locked: true, indexed: !elsewhere },
    );
  });
}

/** Poetry's `^1.2`, `~1.2` and bare `1.2`, in the standard spelling. */
function standardSpecifier(constraint: string): string {
  const [, operator, version = ""] = /^\s*([\^~]?)\s*(\d+(?:\.\d+)*)\s*$/.exec(constraint) ?? [];
  if (operator === undefined) return constraint.replace(/^\s*(?=\d)/, "==");
  if (!operator) return `==${version}`;
  const parts = version.split(".").map(Number);
  const significant = parts.findIndex((part) => part > 0);
  const raised =
    operator === "~"
      ? Math.min(1, parts.length - 1)
      : significant < 0
        ? parts.length - 1
        : significant;
  return `>=${version},<${[...parts.slice(0, raised), (parts[raised] ?? 0) + 1].join(".")}`;
}

/** A table of names and constraints, as in Poetry and Pipenv. */
function fromTable(table: unknown): Dependency[] {
  return entriesOf(table).flatMap(([name, value]) => {
    const [first] = itemsOf(value);
    const constraint = stringsOf(isTable(first) ? first["version"] : first).join("");
    const indexed = ["git", "path", "url", "file"].every((key) => at(first, key) === undefined);
    return name === "python"
      ? []
      : dependency(name, standardSpecifier(constraint), {
          extras: stringsOf(at(first, "extras")),
          indexed,
        });
  });
}

function fromPyproject(pyproject: Table | undefined): Dependency[] {
  const valuesOf = (key: string): unknown[] =>
    entriesOf(at(pyproject, key)).map(([, value]) => value);
  const lists = [
    at(pyproject, "project.dependencies"),
    ...["project.optional-dependencies", "dependency-groups", "tool.pdm.dev-dependencies"].flatMap(
      valuesOf,
    ),
    at(pyproject, "tool.uv.dev-dependencies"),
    ...valuesOf("tool.hatch.envs").flatMap((env) => [
      at(env, "dependencies"),
      at(env, "extra-dependencies"),
    ]),
  ];
  const tables = [
    at(pyproject, "tool.poetry.dependencies"),
    at(pyproject, "tool.poetry.dev-dependencies"),
    ...valuesOf("tool.poetry.group").map((group) => at(group, "dependencies")),
  ];
  const elsewhere = entriesOf(at(pyproject, "tool.uv.sources"))
    .filter(([, source]) => itemsOf(source).some((one) => at(one, "index") === undefined))
    .map(([name]) => normalizeName(name));
  return [...lists.flatMap(stringsOf).flatMap(parseRequirement), ...tables.flatMap(fromTable)].map(
    (found) => (elsewhere.includes(found.name) ? { ...found, indexed: false } : found),
  );
}

/** setup.cfg, and the literal lists of a setup.py, which is never run. */
function fromSetuptools(fs: FileSystem, folder: string): Dependency[] {
  const cfg = readIni(fs, joinPath(folder, "setup.cfg"));
  const lines = [
    cfg["options"]?.["install_requires"] ?? "",
    ...Object.values(cfg["options.extras_require"] ?? {}),
  ].flatMap((list) => list.replace(/#.*/g, "").split("\n"));
  const script = (readText(fs, joinPath(folder, "setup.py")) ?? "").replace(/(^|\s)#.*/g, "");
  for (const [, list = ""] of script.matchAll(
    /(?:install_requires|tests_require)\s*=\s*\[((?:"[^"\n]*"|'[^'\n]*'|[\s,])*)\]/gi,
  ))
    lines.push(
      ...[...list.matchAll(/"([^"]*)"|'([^']*)'/g)].map(
        ([, double, single]) => double ?? single ?? "",
      ),
    );
  return lines.flatMap((line) => parseRequirement(line.trim()));
}

function declaredIn(
  fs: FileSystem,
  folder: string,
  notices: string[],
  seen: Set<string>,
): Dependency[] {
  const filesIn = (directory: string): string[] =>
    [...(fs.list(directory) ?? [])]
      .filter(([, kind]) => kind === "file")
      .map(([name]) => name)
      .sort();
  const toml = (name: string): Table | undefined =>
    unlessDamaged(notices, () => readToml(fs, joinPath(folder, name)));
  const listed = joinPath(folder, "requirements");
  const requirements = [
    ...filesIn(folder),
    ...(entryKind(fs, listed) ? filesIn(listed).map((name) => `requirements/${name}`) : []),
  ]
    .filter((name) => isRequirementsFile(name) && !name.includes("constraints"))
    .sort((a, b) => a.length - b.length);
  const pipfile = toml("Pipfile");
  return [
    ...filesIn(folder)
      .filter(isLockFile)
      .flatMap((name) => fromLock(toml(name))),
    ...fromPyproject(toml("pyproject.toml")),
    ...requirements.flatMap(
      (name) =>
        unlessDamaged(notices, () => readRequirements(fs, joinPath(folder, name), seen)) ?? [],
    ),
    ...fromTable(pipfile?.["packages"]),
    ...fromTable(pipfile?.["dev-packages"]),
    ...(unlessDamaged(notices, () => fromSetuptools(fs, folder)) ?? []),
  ];
}

const firmness = ({ locked, specifier }: Dependency): number =>
  locked ? 3 : /^===?[^,*]+$/.test(specifier) ? 2 : specifier ? 1 : 0;

/**
 * What the projects in `folders` depend on, by name, without each other. A lock file wins over a
 * pin and a pin over a range; among equals, the first.
 */
export function declaredDependencies(
  fs: FileSystem,
  folders: readonly string[],
  notices: string[],
): Dependency[] {
  const byName = new Map<string, Dependency>();
  const seen = new Set<string>();
  for (const found of folders.flatMap((folder) => declaredIn(fs, folder, notices, seen))) {
    const known = byName.get(found.name) ?? found;
    byName.set(found.name, {
      ...(firmness(found) > firmness(known) ? found : known),
      extras: [...new Set([...known.extras, ...found.extras])].sort(),
      indexed: known.indexed && found.indexed,
    });
  }
  for (const folder of folders) {
    const pyproject = unlessDamaged(notices, () =>
      readToml(fs, joinPath(folder, "pyproject.toml")),
    );
    for (const name of stringsOf(
      at(pyproject, "project.name") ?? at(pyproject, "tool.poetry.name"),
    ))
      byName.delete(normalizeName(name));
  }
  return [...byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}
