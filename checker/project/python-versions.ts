/** The Python version that a project states. */
import { type FileSystem, joinPath } from "../modules/file-system.js";
import {
  NEWEST_PYTHON,
  OLDEST_PYTHON,
  parsePythonVersion,
  type PythonVersion,
} from "../modules/python-version.js";
import { at, readIni, readText, readToml, stringsOf, unlessDamaged } from "./documents.js";
import type { Settings } from "./settings/settings.js";

export const clampVersion = (minor: number): PythonVersion =>
  Math.min(Math.max(minor, OLDEST_PYTHON), NEWEST_PYTHON);

/** The oldest Python that a specifier such as ">=3.10,<4" or "^3.9" allows. */
export function lowerBound(specifier: unknown): PythonVersion | undefined {
  const choices = stringsOf(specifier)
    .flatMap((text) => text.split("||"))
    .flatMap((choice) => {
      const bounds = [...choice.matchAll(/(?:^|,)\s*(>=?|===?|~=?|\^|)\s*([23])(?:\.(\d+))?/g)].map(
        ([, , major, minor]) => (major === "3" ? Number(minor ?? 0) : 0),
      );
      return bounds.length ? [clampVersion(Math.max(...bounds))] : [];
    });
  return choices.length ? Math.min(...choices) : undefined;
}

/** `condaPython` is the specifier that conda or pixi is given. */
export function statedVersion(
  fs: FileSystem,
  folder: string,
  settings: Settings | undefined,
  condaPython: string | undefined,
  notices: string[],
): PythonVersion | undefined {
  const chosen = settings?.tables.environment?.["python-version"];
  if (chosen !== undefined) return parsePythonVersion(chosen);
  const text = (name: string): string => readText(fs, joinPath(folder, name)) ?? "";
  const toml = (name: string, key: string): unknown =>
    at(readToml(fs, joinPath(folder, name)), key);
  const specifiers = [
    () => toml("pyproject.toml", "project.requires-python"),
    () => toml("pyproject.toml", "tool.poetry.dependencies.python"),
    () => readIni(fs, joinPath(folder, "setup.cfg"))["options"]?.["python_requires"],
    () => /python_requires\s*=\s*["']([^"']+)/.exec(text("setup.py"))?.[1],
    () => /^[^#\n\d]*(3\.\d+)/m.exec(text(".python-version"))?.[1],
    () => toml("Pipfile", "requires.python_version"),
    () => condaPython,
  ];
  for (const read of specifiers) {
    const version = lowerBound(unlessDamaged(notices, read));
    if (version !== undefined) return version;
  }
  return undefined;
}
