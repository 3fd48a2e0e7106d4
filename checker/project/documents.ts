/** Reads settings and requirements files, however an editor or a shell has saved them. */
import { isUtf8 } from "node:buffer";
import { parse as parseJson, type ParseError, printParseErrorCode } from "jsonc-parser";
import { parse, TomlError } from "smol-toml";
import { entryKind, type FileSystem } from "../modules/file-system.js";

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

const GUESS = "windows-1252";

/** These files start with an ASCII character, so the place of a zero byte shows the byte order. */
function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return isUtf8(bytes) ? "utf-8" : GUESS;
}

/** Whether nothing in the file says how its non-ASCII characters are to be read. */
export function hasGuessedEncoding(fs: FileSystem, path: string): boolean {
  const content = fs.read(path);
  return typeof content === "object" && encodingOf(content) === GUESS;
}

export function readText(fs: FileSystem, path: string): string | undefined {
  const content = entryKind(fs, path) === "file" ? fs.read(path) : undefined;
  if (content === undefined) return undefined;
  const text =
    typeof content === "string" ? content : new TextDecoder(encodingOf(content)).decode(content);
  if (text.includes("\0"))
    throw new SettingsError(path, "the file is not text in UTF-8 or UTF-16; save it as UTF-8");
  return text.replace(/^\ufeff+/, "").replace(/\r+\n?/g, "\n");
}

const parsed = new WeakMap<FileSystem, Map<string, Table | undefined>>();

export function readToml(fs: FileSystem, path: string): Table | undefined {
  let tables = parsed.get(fs);
  if (!tables) parsed.set(fs, (tables = new Map<string, Table | undefined>()));
  if (tables.has(path)) return tables.get(path);
  const text = readText(fs, path);
  try {
    tables.set(
      path,
      text === undefined ? undefined : parse(text, { integersAsBigInt: "asNeeded" }),
    );
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const problem = (error.message.split("\n", 1)[0] ?? "").replace(/^Invalid TOML document: /, "");
    throw new SettingsError(path, `line ${error.line} is not valid TOML (${problem})`);
  }
  return tables.get(path);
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

/** What `read` gives, or nothing and a notice if the file that it reads is damaged. */
export function unlessDamaged<T>(notices: string[], read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    const notice = `${error.message}. The file was left out.`;
    if (!notices.includes(notice)) notices.push(notice);
    return undefined;
  }
}

/** The `key = value` lines of an INI file, by section. A value goes on over indented lines. */
export function readIni(fs: FileSystem, path: string): Record<string, Record<string, string>> {
  const sections = new Map<string, Record<string, string>>();
  let section: Record<string, string> = {};
  for (const [, name, key, value = ""] of (readText(fs, path) ?? "").matchAll(
    /^\[(.+)\]|^([\w.-]+)[ \t]*[=:](.*(?:\n+[ \t]+.*)*)/gm,
  )) {
    if (name !== undefined) sections.set(name, (section = {}));
    else if (key !== undefined) section[key] = value.trim();
  }
  return Object.fromEntries(sections);
}

export const isTable = (value: unknown): value is Table =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** The value under a dotted `key`. Other tools' tables may hold anything, so nothing is assumed. */
export const at = (value: unknown, key: string): unknown =>
  key.split(".").reduce((table, part) => (isTable(table) ? table[part] : undefined), value);
export const itemsOf = (value: unknown): readonly unknown[] =>
  Array.isArray(value) ? value : value === undefined ? [] : [value];
export const stringsOf = (value: unknown): string[] =>
  itemsOf(value).filter((item) => typeof item === "string");
export const entriesOf = (value: unknown): [string, unknown][] =>
  isTable(value) ? Object.entries(value) : [];
