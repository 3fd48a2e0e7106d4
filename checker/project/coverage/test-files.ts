/** Which files are tests, or are there to serve tests. */
import { baseName, parentPath } from "../../modules/file-system.js";

const TEST_FILE = /^(tests?(_.*)?|.*_(tests?|spec)|conftest)\.pyi?$/;
const TEST_FOLDER =
  /^(\w+[_-])?(unit|integration|functional)?tests?([_-]\w+|suite|data)?$|^testing$/i;
/** A folder of any name is for tests if this share of its modules are tests. */
const SHARE_OF_TESTS = 2 / 3;

const foldersOf = (path: string): string[] =>
  parentPath(path) ? [parentPath(path), ...foldersOf(parentPath(path))] : [];

/**
 * `paths` are all the Python files of a tree. A folder that is named for tests must hold some,
 * unless it is called `tests`: `test` and `testing` are also names of libraries.
 */
export function testFiles(paths: readonly string[]): (path: string) => boolean {
  const isTest = (path: string): boolean => TEST_FILE.test(baseName(path));
  const named = new Set(
    paths.flatMap((path) =>
      foldersOf(path).filter((folder) =>
        isTest(path) ? TEST_FOLDER.test(baseName(folder)) : baseName(folder) === "tests",
      ),
    ),
  );
  const counts = new Map<string, { tests: number; all: number }>();
  for (const path of paths) {
    const folders = foldersOf(path);
    if (baseName(path) === "__init__.py" || folders.some((folder) => named.has(folder))) continue;
    for (const folder of folders) {
      const { tests = 0, all = 0 } = counts.get(folder) ?? {};
      counts.set(folder, { tests: tests + Number(isTest(path)), all: all + 1 });
    }
  }
  const isForTests = (folder: string): boolean => {
    const { tests = 0, all = 0 } = counts.get(folder) ?? {};
    return named.has(folder) || (tests > 2 && tests >= all * SHARE_OF_TESTS);
  };
  const answers = new Map<string, boolean>();
  return (path) => {
    let answer = answers.get(path);
    if (answer === undefined)
      answers.set(path, (answer = isTest(path) || foldersOf(path).some(isForTests)));
    return answer;
  };
}
