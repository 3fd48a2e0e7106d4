/** A tree in memory, read and checked as the commands do it. */
import { memoryFileSystem } from "../../checker/modules/file-system.js";
import { SourceCache } from "../../checker/modules/sources.js";
import { openChecker } from "../../checker/check/checker.js";
import { planOf, targetOf } from "../../checker/project/plan.js";
import { Policy } from "../../checker/project/settings/policy.js";
import { readProject } from "../../checker/project/project.js";

export const KIT = "def take(n: int) -> None: ...\n";
export const USE = 'from kit import take\ntake("")\n';
export const WRONG = 'x: int = ""\n';

export const treeOf = (files) => memoryFileSystem(new Map(Object.entries(files)));
export const projectOf = (files) => readProject(treeOf(files), { name: "my-repo" });

const sources = new SourceCache();

export function check(files, installed = []) {
  const fs = treeOf(files);
  const project = projectOf(files);
  const plan = planOf(project, project.settings, targetOf(project), installed);
  const checker = openChecker(fs, plan, sources);
  return new Policy(project.settings)
    .select(fs, project.sources)
    .flatMap((path) => checker.check(path));
}

/** The top folder's dependencies, each spelt as a requirement. */
export const declared = (files) =>
  projectOf(files).dependencies.map(
    ({ name, extras, specifier, indexed, privateIndex, isConstraint }) =>
      `${name}${extras.length ? `[${extras}]` : ""}${specifier}` +
      (indexed ? "" : " elsewhere") +
      (privateIndex ? " private" : "") +
      (isConstraint ? " constraint" : ""),
  );

/** A pyproject.toml. */
export const named = (name, python = "", dependencies = []) =>
  `[project]\nname = "${name}"\ndependencies = ${JSON.stringify(dependencies)}\n` +
  (python && `requires-python = "${python}"\n`);

/** A notebook as Jupyter saves it. A cell that starts with `# ` is Markdown. */
export const notebook = (cells, language = "python") =>
  JSON.stringify(
    {
      cells: cells.map((text) => ({
        cell_type: text.startsWith("# ") ? "markdown" : "code",
        source: text.split(/(?<=\n)/),
      })),
      metadata: { kernelspec: { language } },
      nbformat: 4,
    },
    null,
    1,
  );

/** The ways in which editors and shells save a file. */
export const SAVED_AS = {
  "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "UTF-16": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "Windows-1252": (text) => Buffer.from(text, "latin1"),
};
