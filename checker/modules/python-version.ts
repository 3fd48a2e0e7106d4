/** Supported Python versions, and the target that code is checked for. */

/** A Python version is its minor number: every supported version is a 3.x. */
export type PythonVersion = number;

export const OLDEST_PYTHON = 8;
export const NEWEST_PYTHON = 15;
export const NEWEST_STABLE_PYTHON = 15;

/** The Python that code is checked for. `platform` is a value of `sys.platform`, or "all". */
export interface PythonTarget {
  readonly version: PythonVersion;
  readonly platform: string;
}

/** Reads "3.12". Versions before the oldest supported one are checked as that one. */
export function parsePythonVersion(text: string): PythonVersion {
  const minor = Number(/^3\.(\d+)(\.\d+)?$/.exec(text.trim())?.[1] ?? NaN);
  if (minor <= NEWEST_PYTHON) return Math.max(minor, OLDEST_PYTHON);
  throw new RangeError(
    `Python version "${text}" is not supported: ` +
      `give one from 3.${OLDEST_PYTHON} to 3.${NEWEST_PYTHON}`,
  );
}
