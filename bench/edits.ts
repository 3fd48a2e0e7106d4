/** The changes that the benchmark of the App makes. */

/** In each large package, a function that a few other files call. */
export const EDITED: Readonly<Record<string, readonly [path: string, name: string]>> = {
  sympy: ["sympy/utilities/iterables.py", "topological_sort"],
  django: ["django/utils/text.py", "capfirst"],
  pandas: ["pandas/core/common.py", "convert_to_list_like"],
};

/** Edits the function `name` in `text`, in another way for each `run`. */
type Edit = (text: string, name: string, run: number) => string;

export const EDITS: Readonly<Record<string, Edit>> = {
  "a body": (text, name, run) =>
    text.replace(new RegExp(`(def ${name}\\([^]*?\\n)( +)(return )`), `$1$2print(${run})\n$2$3`),
  "a signature": (text, name, run) => text.replace(`def ${name}(`, `def ${name}(extra${run}, `),
};
