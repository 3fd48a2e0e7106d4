/** Reads settings and requirements files, however an editor or a shell has saved them. */
import { createRequire } from "node:module";
import { parse as parseJson, type ParseError, printParseErrorCode } from "jsonc-parser";
import { parse, TomlError } from "smol-toml";
import type * as Yaml from "yaml";
import { entryKind, type FileSystem } from "../modules/file-system.js";
import { decodeText, encodingOf, GUESSED_ENCODING } from "../modules/text.js";
import { textCache } from "./text-cache.js";

export type Table = Readonly<Record<string, unknown>>;

/** A mistake in a file that describes the project. The message names the file. */
export class SettingsError extends Error {
  constructor(
    readonly path: string,
    problem: string,
  ) {
    super(`${path}: ${problem}`);
  }
}

/** Whether nothing in the file says how its non-ASCII characters are to be read. */
export function hasGuessedEncoding(fs: FileSystem, path: string): boolean {
  const content = fs.read(path);
  return typeof content === "object" && encodingOf(content) === GUESSED_ENCODING;
}

function readContent(fs: FileSystem, path: string): Uint8Array | string {
  let content;
  try {
    content = fs.read(path);
  } catch (error) {
    const isOwnFault =
      error instanceof RangeError || (error as NodeJS.ErrnoException).code === "EACCES";
    throw isOwnFault
      ? new SettingsError(path, (error as Error).message.replace(path, "the file"))
      : error;
  }
  if (content === undefined) throw new SettingsError(path, "the file is not one that is read");
  return content;
}

export function readText(fs: FileSystem, path: string): string | undefined {
  if (entryKind(fs, path) !== "file") return undefined;
  const text = decodeText(readContent(fs, path));
  if (text.includes("\0"))
    throw new SettingsError(path, "the file is not text in UTF-8 or UTF-16; save it as UTF-8");
  return text;
}

/** A lock file may have a million characters. */
const tomlCache = textCache<Table>(3_000_000);

/** `text` is from the file at `path`. */
export function parseToml(path: string, text: string): Table {
  try {
    return tomlCache(text, () => parse(text, { integersAsBigInt: "asNeeded" }));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const problem = (error.message.split("\n", 1)[0] ?? "").replace(/^Invalid TOML document: /, "");
    throw new SettingsError(path, `line ${error.line} is not valid TOML (${problem})`);
  }
}

const parsed = new WeakMap<FileSystem, Map<string, Table | undefined>>();

export function readToml(fs: FileSystem, path: string): Table | undefined {
  let tables = parsed.get(fs);
  if (!tables) parsed.set(fs, (tables = new Map<string, Table | undefined>()));
  if (tables.has(path)) return tables.get(path);
  const text = readText(fs, path);
  return tables.set(path, text === undefined ? undefined : parseToml(path, text)).get(path);
}

/** Every scalar is a string, so that `3.10` stays as it is written. */
export function readYaml(fs: FileSystem, path: string): unknown {
  const text = readText(fs, path);
  if (text === undefined) return undefined;
  // Few projects have YAML, so the others do not wait for its parser to load.
  const yaml = createRequire(import.meta.url)("yaml") as typeof Yaml;
  try {
    return yaml.parse(text, { schema: "failsafe", uniqueKeys: false, logLevel: "error" });
  } catch (error) {
    const problem = (error as Error).message.replace(/:?\n[^]*/, "");
    throw new SettingsError(path, `the file is not valid YAML (${problem})`);
  }
}

/** JSON that may have comments and trailing commas. */
export function readJson(fs: FileSystem, path: string): unknown {
  const text = readText(fs, path);
  if (!text?.trim()) return undefined;
  const errors: ParseError[] = [];
  const value: unknown = parseJson(text, errors, { allowTrailingComma: true });
  const [first] = errors;
  if (!first) return value;
  const line = text.slice(0, first.offset).split("\n").length;
  const problem = printParseErrorCode(first.error)
    .replace(/\B[A-Z]/g, " $&")
    .toLowerCase();
  throw new SettingsError(path, `line ${line} is not valid JSON (${problem})`);
}

export function addNotice(notices: string[], notice: string): void {
  if (!notices.includes(notice)) notices.push(notice);
}

/** What `read` gives, or nothing and a notice if the file that it reads is damaged. */
export function unlessDamaged<T>(
  notices: string[],
  read: () => T,
  part = "The file",
): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    addNotice(notices, `${error.message}. ${part} was left out.`);
    return undefined;
  }
}

/** The `key = value` lines of an INI file, by section. Keys are in lower case. */
export function readIni(fs: FileSystem, path: string): Record<string, Record<string, string>> {
  const sections = new Map<string, Record<string, string>>();
  let section: Record<string, string> = {};
  for (const [, name, key, value = ""] of (readText(fs, path) ?? "").matchAll(
    /^\[(.+)\]|^([\w.-]+)[ \t]*[=:](.*(?:\n+[ \t]+.*)*)/gm,
  )) {
    if (name !== undefined) sections.set(name, (section = {}));
    else if (key !== undefined) section[key.toLowerCase()] = value.trim();
  }
  return Object.fromEntries(sections);
}

export const isTable = (value: unknown): value is Table =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** The value under a dotted `key`. Other tools' tables may hold anything, so nothing is assumed. */
export const at = (value: unknown, key: string): unknown =>
  key.split(".").reduce((table, part) => (isTable(table) ? table[part] : undefined), value);
/** The values under a dotted `key` in which `*` stands for every name. */
export const valuesAt = (value: unknown, key: string): unknown[] =>
  key
    .split(".")
    .reduce<unknown[]>(
      (tables, part) =>
        tables
          .filter(isTable)
          .flatMap((table) => (part === "*" ? Object.values(table) : [table[part]])),
      [value],
    );
export const itemsOf = (value: unknown): readonly unknown[] =>
  Array.isArray(value) ? value : value === undefined ? [] : [value];
export const stringsOf = (value: unknown): string[] =>
  itemsOf(value).filter((item) => typeof item === "string");
export const entriesOf = (value: unknown): [string, unknown][] =>
  isTable(value) ? Object.entries(value) : [];
