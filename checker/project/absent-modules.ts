/** Modules that exist when the code runs, and are not in the tree: generated, or in a submodule. */
import ignore, { type Ignore } from "ignore";
import {
  baseName,
  entryKind,
  type FileSystem,
  isWithin,
  joinPath,
  parentPath,
} from "../modules/file-system.js";
import { isPackage } from "./discovery.js";
import { at, itemsOf, readText, readToml, stringsOf, unlessDamaged } from "./documents.js";
import { pathFrom, resolvePath } from "./paths.js";
import { isTooComplex } from "./settings/globs.js";
import { textCache } from "./text-cache.js";

/** What the tree says about such modules. Plain data. */
export interface AbsentModuleHints {
  /** The folders of the submodules that are not checked out. */
  readonly submodules: readonly string[];
  /** The Python files that a build is told to write. */
  readonly generated: readonly string[];
  /** Patterns of the names of the extension modules that a build compiles. */
  readonly compiled: readonly string[];
  /** The text of each folder's `.gitignore`. */
  readonly ignoreFiles: readonly (readonly [folder: string, text: string])[];
}

/** The keys of setuptools-scm, Hatch, PDM, Versioneer and versioningit. */
const WRITTEN_FILE =
  /\b(?:write[_-]to|version[_-]file|versionfile_source|file)["']?\s*[=:]\s*["']?([\w./-]+\.py)\b/g;
const EXTENSION = /Extension\(\s*(?:name\s*=\s*|target\s*=\s*)?["']([\w.]+)["']/g;

function compiledModules(pyproject: unknown, script: string): string[] {
  const backend = String(stringsOf(at(pyproject, "build-system.build-backend")));
  const name = String(stringsOf(at(pyproject, "project.name"))).replace(/[-.]/g, "_");
  const byMaturin = stringsOf(at(pyproject, "tool.maturin.module-name"));
  return [
    ...[...script.matchAll(EXTENSION)].map(([, module = ""]) => module),
    ...["setuptools", "setuptools-rust"]
      .flatMap((tool) => itemsOf(at(pyproject, `tool.${tool}.ext-modules`)))
      .flatMap((module) => stringsOf(at(module, "name") ?? at(module, "target"))),
    ...(backend === "maturin" && !byMaturin.length ? [name, `${name}.${name}`] : byMaturin),
    // CMake's and Meson's files are not read. By convention, what they compile is private.
    ...(/^(scikit_build|mesonpy)/.test(backend) ? [`${name}.**._*`] : []),
  ].filter((pattern) => /^\w[\w.*]*$/.test(pattern) && !isTooComplex(pattern));
}

/** `ignoreFiles` are the paths of the tree's `.gitignore` files. */
export function readAbsentModuleHints(
  fs: FileSystem,
  folders: readonly string[],
  ignoreFiles: readonly string[],
  notices: string[],
): AbsentModuleHints {
  const text = (path: string): string => unlessDamaged(notices, () => readText(fs, path)) ?? "";
  const listed = [...text(".gitmodules").matchAll(/^[ \t]*path[ \t]*=[ \t]*"?([^"\n]+)/gm)].flatMap(
    ([, path = ""]) => resolvePath("", path.trim()) || [],
  );
  // Only a git tree knows its submodules. On disk, one that is not checked out is an empty folder.
  const empty = listed.filter((path) => !fs.list(path)?.size);
  const submodules = [...new Set([...(fs.submodules ?? []), ...empty])];
  const generated = folders.flatMap((folder) =>
    ["pyproject.toml", "setup.cfg", "setup.py"]
      .flatMap((name) => [...text(joinPath(folder, name)).matchAll(WRITTEN_FILE)])
      .flatMap(([, path = ""]) => resolvePath(folder, path) ?? []),
  );
  return {
    submodules,
    generated: [...new Set(generated)].filter((path) => !entryKind(fs, path)),
    compiled: folders.flatMap((folder) =>
      compiledModules(
        unlessDamaged(notices, () => readToml(fs, joinPath(folder, "pyproject.toml"))),
        text(joinPath(folder, "setup.py")),
      ),
    ),
    ignoreFiles: ignoreFiles.map((path) => [parentPath(path), text(path)]),
  };
}

/** A file with one of these endings is built into a module of the same name. */
const SOURCE_ENDINGS = [".py.in", ".py.j2", ".pyx.in", ".pyx.tp", ".c", ".cc", ".cpp", ".f90"];
const GENERATED_NAME = /^_[a-z]|(^|_)(gen|generated|autogen|protos?|pb2?|grpc)(_|$)/;
/** An ignore pattern that also matches this name is too general to single out a module. */
const ANY_NAME = "any-name";

/** Each also remembers its answers, which take a regular expression for every line. */
const ruleCache = textCache<Ignore>(100_000);

/** Decides whether a module that was not found in a folder will be there when the code runs. */
export class AbsentModules {
  private readonly texts: ReadonlyMap<string, string>;
  private readonly rules = new Map<string, Ignore>();

  constructor(
    private readonly fs: FileSystem,
    private readonly hints: AbsentModuleHints,
  ) {
    this.texts = new Map(hints.ignoreFiles);
  }

  /** `parts` is what is left of its dotted name. `isTopLevel` says that this is all of it. */
  has(folder: string, parts: readonly string[], isTopLevel: boolean): boolean {
    const { submodules, generated } = this.hints;
    const path = joinPath(folder, parts.join("/"));
    const stems = parts.map((_, i) => joinPath(folder, parts.slice(0, i + 1).join("/")));
    const [first = ""] = parts;
    return (
      submodules.some((one) => isWithin(path, one) || isWithin(one, path)) ||
      stems.some((stem) => generated.includes(`${stem}.py`)) ||
      ((!isTopLevel || first.startsWith("_")) &&
        SOURCE_ENDINGS.some((ending) => this.fs.list(folder)?.has(first + ending))) ||
      stems.some((stem, i) => this.isIgnored(stem, isTopLevel && !i))
    );
  }

  private isIgnored(stem: string, isTopLevel: boolean): boolean {
    const isSingledOut = (ending: string): boolean =>
      this.ruleFor(joinPath(parentPath(stem), ANY_NAME + ending)) === undefined;
    const isForFiles = (ending: string): boolean =>
      /(\.py|\.so|\*)$/.test(this.ruleFor(stem + ending)?.pattern ?? "");
    if (isForFiles(".py") && (!isTopLevel || isSingledOut(".py"))) return true;
    if ([".so", ".cpython-312.so"].some((ending) => isForFiles(ending) && isSingledOut(ending)))
      return true;
    // Most projects ignore `build` and `lib`, which must not excuse a deleted module of that name.
    const rule = this.ruleFor(`${stem}/__init__.py`);
    return (
      rule !== undefined &&
      (!isTopLevel || isSingledOut("/__init__.py")) &&
      (/\w\/\w/.test(rule.pattern) ||
        GENERATED_NAME.test(baseName(stem)) ||
        (rule.folder !== "" && isPackage(this.fs, rule.folder)))
    );
  }

  /** The rule by which git ignores `path`. The nearest file that has one for it decides. */
  private ruleFor(path: string): { pattern: string; folder: string } | undefined {
    for (let folder = parentPath(path); ; folder = parentPath(folder)) {
      const relative = pathFrom(folder, path);
      const result = ignore.isPathValid(relative)
        ? this.rulesOf(folder)?.test(relative)
        : undefined;
      if (result?.ignored) return { pattern: result.rule?.pattern.trim() ?? "", folder };
      if (result?.unignored || !folder) return undefined;
    }
  }

  private rulesOf(folder: string): Ignore | undefined {
    const text = this.texts.get(folder);
    if (text === undefined) return undefined;
    let rules = this.rules.get(folder);
    if (rules) return rules;
    rules = ruleCache(text, () =>
      ignore({ ignorecase: false }).add(text.split("\n").filter((line) => !isTooComplex(line))),
    );
    this.rules.set(folder, rules);
    return rules;
  }
}
