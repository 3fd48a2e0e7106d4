/**
 * What is checked and how strictly. A comparison reads it from the base branch and applies it to
 * both sides. A file follows the settings of the nearest folder above it that has any.
 */
import type { RuleLevels } from "../../diagnostics/levels.js";
import { type FileSystem, isWithin } from "../../modules/file-system.js";
import { toolFilePredicate } from "../discovery.js";
import { pathFrom } from "../paths.js";
import { modulePatterns, pathPatterns } from "./globs.js";
import type { SettingsTables } from "./settings-schema.js";
import type { Settings } from "./settings.js";

/** The settings in force for one file, after overrides. */
export interface FilePolicy {
  readonly levels: RuleLevels;
  readonly respectTypeIgnoreComments: boolean;
  mayBeMissing(module: string): boolean;
  isReplaced(module: string): boolean;
}

type Selection = Pick<NonNullable<SettingsTables["src"]>, "include" | "exclude">;
type Layer = Pick<SettingsTables, "rules" | "analysis">;

function selector({
  include,
  exclude = [],
}: Selection): (path: string, isToolFile?: boolean) => boolean {
  const included = include && pathPatterns(include);
  const excluded = pathPatterns(exclude);
  return (path, isToolFile = false) =>
    (!included || included(path) === true) && !(excluded(path) ?? isToolFile);
}

function merge(layers: readonly Layer[]): FilePolicy {
  // A later `all` replaces the earlier named levels too.
  const levels = layers.reduce<RuleLevels>(
    (earlier, { rules }) => (rules?.["all"] ? rules : { ...earlier, ...rules }),
    {},
  );
  const analysis = layers.reduce<NonNullable<Layer["analysis"]>>(
    (earlier, layer) => ({ ...earlier, ...layer.analysis }),
    {},
  );
  const allowed = modulePatterns(analysis["allowed-unresolved-imports"] ?? []);
  const replaced = modulePatterns(analysis["replace-imports-with-any"] ?? []);
  return {
    levels,
    respectTypeIgnoreComments: analysis["respect-type-ignore-comments"] ?? true,
    mayBeMissing: (module) => allowed(module) === true,
    isReplaced: (module) => replaced(module) === true,
  };
}

/** The `Settings` of all folders of a tree, resolved for each file. */
export class Policy {
  private readonly scopes;
  private readonly byPath = new Map<string, FilePolicy>();
  private readonly byLayers = new Map<string, FilePolicy>();

  constructor(readonly settings: readonly Settings[]) {
    this.scopes = settings
      .map(({ directory, tables }) => ({
        directory,
        tables,
        selects: selector(tables.src ?? {}),
        excludes: pathPatterns(tables.src?.exclude ?? []),
        overrides: (tables.overrides ?? []).map((layer) => ({ layer, applies: selector(layer) })),
        relative: (path: string) => pathFrom(directory, path),
      }))
      .sort((a, b) => b.directory.length - a.directory.length);
  }

  /** An outer folder's settings can leave out a whole nested project. */
  includes(path: string, isToolFile = false): boolean {
    const scopes = this.scopes.filter(({ directory }) => isWithin(path, directory));
    return scopes.length
      ? scopes.every(({ selects, relative }) => selects(relative(path), isToolFile))
      : !isToolFile;
  }

  /** Those of the `sources` in `fs` that are checked. One that has two paths is checked once. */
  select(fs: FileSystem, sources: readonly string[]): string[] {
    const isToolFile = toolFilePredicate(fs);
    const included = sources.filter((path) => this.includes(path, isToolFile(path)));
    const { links } = fs;
    if (!links?.size) return included;
    const taken = new Set(included.filter((path) => !links.has(path)));
    return included.filter((path) => {
      const target = links.get(path);
      return target === undefined || (!taken.has(target) && taken.add(target));
    });
  }

  /** A notice for each pattern of `include` that matches none of `sources`. */
  unmatchedIncludes(sources: readonly string[]): string[] {
    return this.settings.flatMap(({ path: file, directory, tables }) => {
      const { include } = tables.src ?? {};
      if (!include) return [];
      if (!include.length) return [`${file}: \`src.include\` is empty, so nothing is checked.`];
      const paths = sources
        .filter((path) => isWithin(path, directory))
        .map((path) => pathFrom(directory, path));
      return include
        .filter((pattern) => !pattern.startsWith("!") && !paths.some(pathPatterns([pattern])))
        .map((pattern) => `${file}: "${pattern}" in \`src.include\` matches no Python file.`);
    });
  }

  excludesFolder(folder: string): boolean {
    return this.scopes.some(
      ({ directory, excludes, relative }) =>
        isWithin(folder, directory) && excludes(`${relative(folder)}/pyproject.toml`),
    );
  }

  of(path: string): FilePolicy {
    let policy = this.byPath.get(path);
    if (policy) return policy;
    const scope = this.scopes.find(({ directory }) => isWithin(path, directory));
    const applying = scope?.overrides.map(({ applies }) => applies(scope.relative(path))) ?? [];
    const key = JSON.stringify([scope?.directory, applying]);
    policy =
      this.byLayers.get(key) ??
      merge(
        scope
          ? [
              scope.tables,
              ...scope.overrides.filter((_, i) => applying[i]).map(({ layer }) => layer),
            ]
          : [],
      );
    this.byLayers.set(key, policy);
    this.byPath.set(path, policy);
    return policy;
  }

  /** A table that applies to the whole repository: that of the outermost folder that has one. */
  top<K extends keyof SettingsTables>(table: K): SettingsTables[K] {
    return this.scopes.findLast(({ tables }) => tables[table])?.tables[table];
  }
}
