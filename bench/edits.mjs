/** The changes that the benchmark of the App makes. */

/** In each large package, a function that a few other files call. */
export const EDITED = {
  sympy: ["sympy/utilities/iterables.py", "topological_sort"],
  django: ["django/utils/text.py", "capfirst"],
  pandas: ["pandas/core/common.py", "convert_to_list_like"],
};
export const EDITS = {
  "a body": (text, name, run) =>
    text.replace(new RegExp(`(def ${name}\\([^]*?\\n)( +)(return )`), `$1$2print(${run})\n$2$3`),
  "a signature": (text, name, run) => text.replace(`def ${name}(`, `def ${name}(extra${run}, `),
};
