/** What mypy's settings leave out or silence. */
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { type FileSystem, joinPath, parentPath } from "../../modules/file-system.js";
import { isPackage } from "../discovery.js";
import {
  at,
  isTable,
  itemsOf,
  readIni,
  readToml,
  SettingsError,
  stringsOf,
  type Table,
} from "../documents.js";
import { pathFrom } from "../paths.js";
import { isTooComplex, pathPatterns } from "../settings/globs.js";
import { otherCheckerNamesOf } from "./rule-names.js";
import { settingsInComments, type SilencePredicate } from "./silences.js";

interface MypySettings {
  readonly path: string;
  readonly global: Table;
  /** With one pattern of modules each, in the order of the file. */
  readonly overrides: readonly (readonly [pattern: string, options: Table])[];
}

/** A list, or one string with commas. */
const listOf = (value: unknown): string[] =>
  stringsOf(value)
    .flatMap((text) => text.split(/[,\n]/))
    .map((item) => item.trim())
    .filter(Boolean);

function flagOf(value: unknown): boolean | undefined {
  if (typeof value === "string") return /^(1|yes|true|on)\b/i.test(value);
  return typeof value === "boolean" ? value : undefined;
}

function fromIni(fs: FileSystem, path: string): MypySettings | undefined {
  const sections = Object.entries(readIni(fs, path)).filter(([name]) => /^mypy(-|$)/.test(name));
  if (!sections.length) return undefined;
  return {
    path,
    global: sections.find(([name]) => name === "mypy")?.[1] ?? {},
    overrides: sections.flatMap(([name, options]) =>
      listOf(name.slice("mypy-".length)).map((pattern) => [pattern, options] as const),
    ),
  };
}

function fromPyproject(fs: FileSystem, path: string): MypySettings | undefined {
  const global = at(readToml(fs, path), "tool.mypy");
  if (!isTable(global)) return undefined;
  const overrides = itemsOf(global["overrides"])
    .filter(isTable)
    .flatMap((options) => listOf(options["module"]).map((pattern) => [pattern, options] as const));
  return { path, global, overrides };
}

/** A regular expression of Python's, which settings often write in the verbose form. */
function compileExclusion(path: string, source: string): RegExp {
  const compact = source.trimStart().startsWith("(?x)")
    ? source
        .replace("(?x)", "")
        .replace(/(\\.|\[(?:\\.|[^\]\\])*\])|#.*|\s/g, (_, kept?: string) => kept ?? "")
    : source;
  try {
    return new RegExp(
      compact.replaceAll("(?P<", "(?<").replace(/\\./g, (escape) => ANCHORS[escape] ?? escape),
    );
  } catch {
    throw new SettingsError(path, `mypy's \`exclude\` is no regular expression: ${source}`);
  }
}

const ANCHORS: Readonly<Record<string, string>> = { "\\A": "^", "\\Z": "$" };

/** `*` stands for any number of parts of a dotted name, or none. */
function matchesModule(pattern: readonly string[], name: readonly string[]): boolean {
  let rests = new Set([0]);
  for (const part of pattern) {
    const first = Math.min(...rests);
    rests = new Set(
      part === "*"
        ? [...name.keys(), name.length].filter((i) => i >= first)
        : [...rests].filter((i) => name[i] === part).map((i) => i + 1),
    );
  }
  return rests.has(name.length);
}

/** Later options win: `a.*`, then `a.b.*`, then `a.*.c`, then `a.b.c`. */
function optionsFor({ global, overrides }: MypySettings, modules: readonly string[]): Table[] {
  const rank = (pattern: string): number =>
    !pattern.includes("*")
      ? Number.MAX_SAFE_INTEGER
      : pattern.indexOf("*") < pattern.length - 1
        ? Number.MAX_SAFE_INTEGER - 1
        : pattern.length;
  const applying = overrides
    .filter(([pattern]) =>
      modules.some((name) => matchesModule(pattern.split("."), name.split("."))),
    )
    .sort(([a], [b]) => rank(a) - rank(b));
  return [global, ...applying.map(([, options]) => options)];
}

const lastFlag = (layers: readonly Table[], name: string): boolean | undefined =>
  layers.map((options) => flagOf(options[name])).findLast((flag) => flag !== undefined);

function optionsSilence(layers: readonly Table[], diagnostic: Diagnostic): boolean {
  if (lastFlag(layers, "ignore_errors")) return true;
  const ignoresNone =
    lastFlag(layers, "strict_optional") === false || lastFlag(layers, "no_strict_optional");
  if (ignoresNone && diagnostic.about?.optional) return true;
  const code = otherCheckerNamesOf(diagnostic)?.mypy;
  const lists = (options: Table, name: string): boolean =>
    listOf(options[name]).some(
      (item) => item === code || (item === "import" && code === "import-not-found"),
    );
  const last = layers.findLast(
    (options) => lists(options, "disable_error_code") || lists(options, "enable_error_code"),
  );
  return last !== undefined && !lists(last, "enable_error_code");
}

/** The names that a file may have: from the settings' folder, and from above its top package. */
function moduleNames(fs: FileSystem, folder: string, path: string): string[] {
  let root = parentPath(path);
  while (root && !fs.list(root)) root = parentPath(root);
  while (root && isPackage(fs, root)) root = parentPath(root);
  return [folder, joinPath(folder, "src"), root]
    .filter((start) => !start || path.startsWith(`${start}/`))
    .map((start) =>
      pathFrom(start, path)
        .replace(/(\/__init__)?\.\w+$/, "")
        .replaceAll("/", "."),
    );
}

export function readMypySettings(fs: FileSystem, folder: string): SilencePredicate | undefined {
  const settings =
    fromIni(fs, joinPath(folder, "mypy.ini")) ??
    fromIni(fs, joinPath(folder, ".mypy.ini")) ??
    fromPyproject(fs, joinPath(folder, "pyproject.toml")) ??
    fromIni(fs, joinPath(folder, "setup.cfg"));
  if (!settings) return undefined;
  const { global } = settings;
  const exclusions = stringsOf(global["exclude"])
    .filter((source) => source.trim())
    .map((source) => compileExclusion(settings.path, source));
  const files = listOf(global["files"]).map((file) => file.replace("$MYPY_CONFIG_FILE_DIR", "."));
  const isInFiles = pathPatterns(files.filter((file) => !isTooComplex(file)));
  const targets = [
    ...listOf(global["modules"]),
    ...listOf(global["packages"]).map((name) => `${name}.*`),
  ];
  return (diagnostic) => {
    const { path, rule, about } = diagnostic;
    const relative = pathFrom(folder, path);
    const modules = moduleNames(fs, folder, path);
    const isListed =
      isInFiles(relative) ||
      targets.some((target) =>
        modules.some((name) => matchesModule(target.split("."), name.split("."))),
      );
    if (files.length + targets.length > 0 && !isListed) return true;
    // mypy tries each folder on its way down, with a slash at the end.
    const prefixes = [...relative.matchAll(/\/|$/g)].map(({ index }) =>
      relative.slice(0, index + 1),
    );
    if (exclusions.some((regex) => prefixes.some((prefix) => regex.test(prefix)))) return true;
    // This option is looked up under the name of what is imported.
    const isMissingModule = rule === "unresolved-import" && about && !about.owner;
    if (isMissingModule && lastFlag(optionsFor(settings, [about.name]), "ignore_missing_imports"))
      return true;
    return optionsSilence(optionsFor(settings, modules), diagnostic);
  };
}

/** Comments such as `# mypy: ignore-errors` and `# mypy: disable-error-code="arg-type"`. */
export const mypyCommentsSilence = (text: string, diagnostic: Diagnostic): boolean =>
  optionsSilence(
    settingsInComments(text, "mypy").map(([name, value]) => ({
      [name.replaceAll("-", "_")]: value,
    })),
    diagnostic,
  );
