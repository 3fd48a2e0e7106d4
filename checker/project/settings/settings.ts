/**
 * This folder reads Typegate's settings and applies them to files.
 *
 * `readSettings`, here, finds and validates the `Settings` of one folder, whose shape is in
 * `settings-schema.ts`. `Policy` (`policy.ts`) combines those of all folders, and says which files
 * are checked and with which rule levels.
 */
import * as z from "zod/mini";
import { isConfigurableRule, RULES } from "../../diagnostics/registry.js";
import { didYouMean } from "../../diagnostics/spelling.js";
import { type FileSystem, joinPath } from "../../modules/file-system.js";
import { parsePythonVersion } from "../../modules/python-version.js";
import {
  at,
  entriesOf,
  hasGuessedEncoding,
  isTable,
  readText,
  readToml,
  SettingsError,
  stringsOf,
} from "../documents.js";
import { isTooComplex, PATTERN_LIMITS } from "./globs.js";
import { SETTINGS_SCHEMA, type SettingsTables } from "./settings-schema.js";

/** The contents of one settings file. */
export interface Settings {
  /** The file that they are in, and its folder, which their paths start from. */
  readonly path: string;
  readonly directory: string;
  readonly tables: SettingsTables;
}

/** Where settings may be, in order of precedence: the tool, the file and the table in it. */
const SOURCES = [
  ["typegate", "typegate.toml", undefined],
  ["typegate", "pyproject.toml", "tool.typegate"],
  ["ty", "ty.toml", undefined],
  ["ty", "pyproject.toml", "tool.ty"],
] as const;

type Key = readonly PropertyKey[];
interface Mistake {
  readonly key: Key;
  readonly problem: string;
}

function namesAt(key: Key): string[] {
  let schema: unknown = z.toJSONSchema(SETTINGS_SCHEMA);
  for (const part of key)
    schema = at(schema, typeof part === "number" ? "items" : `properties.${String(part)}`);
  return Object.keys(at(schema, "properties") ?? {});
}

const valueAt = (tables: unknown, key: Key): unknown =>
  key.reduce((value, part) => (value as Record<PropertyKey, unknown> | undefined)?.[part], tables);
const SHAPES: Readonly<Record<string, string>> = {
  string: "a string in quotes",
  boolean: "true or false",
  array: "a list",
  object: "a table",
  record: "a table",
};

function mistakesOf(issue: z.core.$ZodIssue, tables: unknown): Mistake[] {
  const { path: key } = issue;
  const value = valueAt(tables, key);
  const found = isTable(value)
    ? "a table"
    : Array.isArray(value)
      ? "a list"
      : typeof value === "string"
        ? `"${value}"`
        : String(value);
  if (issue.code === "unrecognized_keys")
    return issue.keys.map((name) => ({
      key: [...key, name],
      problem: `is not a setting${didYouMean(name, namesAt(key))}`,
    }));
  if (issue.code === "invalid_value") {
    const allowed = issue.values.map(String);
    const choices = allowed.map((word) => `"${word}"`).join(" or ");
    const hint = didYouMean(String(value), allowed);
    return [{ key, problem: `must be ${choices}, not ${found}${hint}` }];
  }
  return [
    {
      key,
      problem:
        issue.code === "invalid_type"
          ? `must be ${SHAPES[issue.expected] ?? issue.expected}, not ${found}`
          : "is not valid",
    },
  ];
}

/** What the shape alone does not catch. */
function semanticMistakes({
  rules,
  overrides = [],
  environment,
  src,
  analysis,
}: SettingsTables): Mistake[] {
  const withPatterns: [Key, object | undefined][] = [
    [["src"], src],
    [["analysis"], analysis],
    ...overrides.flatMap((override, i): [Key, object | undefined][] => [
      [["overrides", i], override],
      [["overrides", i, "analysis"], override.analysis],
    ]),
  ];
  const tables = [
    { key: ["rules"], rules },
    ...overrides.map((override, i) => ({ key: ["overrides", i, "rules"], rules: override.rules })),
  ];
  const mistakes: Mistake[] = tables.flatMap(({ key, rules }) =>
    Object.keys(rules ?? {})
      .filter((name) => name !== "all" && !isConfigurableRule(name))
      .map((name) => ({
        key: [...key, name],
        problem: `is not a rule${didYouMean(name, Object.keys(RULES))}`,
      })),
  );
  for (const [key, table] of withPatterns)
    for (const [name, value] of entriesOf(table))
      if (stringsOf(value).some(isTooComplex))
        mistakes.push({
          key: [...key, name],
          problem: `has a pattern that is too complex: one may have ${PATTERN_LIMITS}`,
        });
  try {
    if (environment?.["python-version"] !== undefined)
      parsePythonVersion(environment["python-version"]);
  } catch (error) {
    mistakes.push({
      key: ["environment", "python-version"],
      problem: `is not valid: ${(error as RangeError).message}`,
    });
  }
  return mistakes;
}

/** The settings without their mistakes, and the mistakes. */
function validate(raw: unknown): { tables: SettingsTables; mistakes: Mistake[] } {
  const tables = structuredClone(raw);
  const all: Mistake[] = [];
  for (;;) {
    const result = SETTINGS_SCHEMA.safeParse(tables);
    const mistakes = result.success
      ? semanticMistakes(result.data)
      : result.error.issues.flatMap((issue) => mistakesOf(issue, tables));
    if (result.success && !mistakes.length) return { tables: result.data, mistakes: all };
    all.push(...mistakes);
    for (const { key } of mistakes) {
      // A list with one wrong item goes as a whole.
      const kept = key.slice(0, key.findLastIndex((part) => typeof part !== "number") + 1);
      const owner = valueAt(tables, kept.slice(0, -1));
      if (!kept.length) return { tables: {}, mistakes: all };
      if (isTable(owner)) Reflect.deleteProperty(owner, kept.at(-1) ?? "");
    }
  }
}

/** The raw settings that are in force in `directory`, and where they are. */
export function locateSettings(
  fs: FileSystem,
  directory: string,
): { tool: string; path: string; table: string | undefined; raw: unknown } | undefined {
  for (const [tool, name, table] of SOURCES) {
    const path = joinPath(directory, name);
    // Someone else's broken pyproject.toml, such as a template, is no mistake in our settings.
    if (table && !new RegExp(`\\b${tool}\\b`).test(readText(fs, path) ?? "")) continue;
    const document = readToml(fs, path);
    const raw = table ? at(document, table) : document;
    if (raw !== undefined) return { tool, path, table, raw };
  }
  return undefined;
}

/**
 * A mistake in our own settings goes to `onMistake`, which may throw; otherwise the rest of them
 * still applies. ty has settings that we lack, so what we cannot use of its own is a notice.
 */
export function readSettings(
  fs: FileSystem,
  directory: string,
  notices: string[],
  onMistake: (error: SettingsError) => void,
): Settings | undefined {
  let source;
  try {
    source = locateSettings(fs, directory);
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    onMistake(error);
  }
  if (!source) return undefined;
  const { tool, path, table, raw } = source;
  const { tables, mistakes } = validate(raw);
  const problems = mistakes.map(({ key, problem }) => {
    const name = [...(table ? [table] : []), ...key].map((part) =>
      typeof part === "number" ? `[${part}]` : `.${String(part)}`,
    );
    return `\`${name.join("").slice(1)}\` ${problem}`;
  });
  const [nonAscii] = /"[^"]*[^\p{ASCII}][^"]*"/u.exec(JSON.stringify(tables)) ?? [];
  if (nonAscii && hasGuessedEncoding(fs, path))
    notices.push(
      `${path} is not UTF-8, and was read as Windows-1252, ` +
        `which gives ${nonAscii}. Save it as UTF-8.`,
    );
  if (tool === "ty")
    notices.push(...problems.map((problem) => `${path}: ignored by Typegate: ${problem}`));
  else if (problems.length) onMistake(new SettingsError(path, problems.join(`\n${path}: `)));
  return { path, directory, tables };
}
