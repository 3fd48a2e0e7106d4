/** What Pyright's settings leave out or silence. */
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { type FileSystem, isWithin, joinPath, parentPath } from "../../modules/file-system.js";
import { at, isTable, itemsOf, readJson, readToml, stringsOf, type Table } from "../documents.js";
import { resolvePath } from "../paths.js";
import { isTooComplex, pathPatterns } from "../settings/globs.js";
import { otherCheckerNamesOf } from "./rule-names.js";
import { settingsInComments, type SilencePredicate } from "./silences.js";

/** One file of settings. The paths in it start from its own folder. */
interface Layer {
  readonly folder: string;
  readonly options: Table;
}

const MAX_EXTENDED = 8;

/** The file at `path`, after those that it extends. */
function readLayers(fs: FileSystem, path: string | undefined, depth = 0): Layer[] {
  if (path === undefined || depth > MAX_EXTENDED) return [];
  const tool = path.endsWith(".toml") ? at(readToml(fs, path), "tool") : undefined;
  const options = path.endsWith(".toml")
    ? (at(tool, "pyright") ?? at(tool, "basedpyright"))
    : readJson(fs, path);
  if (!isTable(options)) return [];
  const folder = parentPath(path);
  const extended = stringsOf(options["extends"]).flatMap((other) =>
    readLayers(fs, resolvePath(folder, other), depth + 1),
  );
  return [...extended, { folder, options }];
}

/** Only an error makes Pyright fail. */
const isBelowError = (level: unknown): boolean =>
  level === false || (typeof level === "string" && level !== "error" && level !== "true");

function optionsSilence(options: Table, diagnostic: Diagnostic): boolean {
  const level = options[otherCheckerNamesOf(diagnostic)?.pyright ?? ""];
  return level === undefined ? options["typeCheckingMode"] === "off" : isBelowError(level);
}

export function readPyrightSettings(fs: FileSystem, folder: string): SilencePredicate | undefined {
  const own = readLayers(fs, joinPath(folder, "pyrightconfig.json"));
  const layers = own.length ? own : readLayers(fs, joinPath(folder, "pyproject.toml"));
  if (!layers.length) return undefined;
  const lastWith = (name: string): Layer | undefined =>
    layers.findLast(({ options }) => name in options);
  const pathsOf = (layer: Layer | undefined, value: unknown): string[] =>
    stringsOf(value).flatMap((path) => resolvePath(layer?.folder ?? "", path) ?? []);
  const patternsOf = (name: string): string[] =>
    pathsOf(lastWith(name), lastWith(name)?.options[name]).filter((path) => !isTooComplex(path));
  const included = patternsOf("include");
  const isIncluded = pathPatterns(included.length ? included : [""]);
  const isLeftOut = pathPatterns([...patternsOf("exclude"), ...patternsOf("ignore")]);
  const merged = layers.reduce<Table>((all, { options }) => ({ ...all, ...options }), {});
  const environments = itemsOf(merged["executionEnvironments"]).filter(isTable);
  return (diagnostic) => {
    const { path } = diagnostic;
    if (!isIncluded(path) || isLeftOut(path)) return true;
    const environment = environments.find(({ root }) =>
      pathsOf(lastWith("executionEnvironments"), root).some((start) => isWithin(path, start)),
    );
    return optionsSilence({ ...merged, ...environment }, diagnostic);
  };
}

/** Comments such as `# pyright: reportArgumentType=false`. */
export const pyrightCommentsSilence = (text: string, diagnostic: Diagnostic): boolean =>
  optionsSilence(Object.fromEntries(settingsInComments(text, "pyright")), diagnostic);
