/** pip's requirements files, and lists in their syntax inside other files. */
import { entryKind, type FileSystem, parentPath } from "../../modules/file-system.js";
import { addNotice, readText, unlessDamaged } from "../documents.js";
import { plainPath } from "../inputs.js";
import { resolvePath } from "../paths.js";
import { type Dependency, privateIndexOf, readRequirement } from "./requirements.js";

const INCLUDE = /^(-r|-c|--requirement|--constraint)[\s=]*["']?([^"']+)/;
const INDEX = /^(?:-i|--index-url)[\s=]*["']?([^\s"']+)/;
const BEFORE_FOLDER = /^((-e|--editable)[\s=]*|[\w.-]+(\[[^\]]*\])?\s*@\s*)/;

/** Reads the files of one project, each of them once. */
export class RequirementsReader {
  /** The folders of the tree that are required by their paths. */
  readonly folders: string[] = [];
  private readonly seen = new Set<string>();

  constructor(
    private readonly fs: FileSystem,
    private readonly project: string,
    private readonly notices: string[],
  ) {}

  file(path: string, areConstraints = false, index?: string): Dependency[] {
    const key = `${areConstraints} ${path}`;
    if (this.seen.has(key)) return [];
    this.seen.add(key);
    const text = unlessDamaged(this.notices, () => readText(this.fs, path)) ?? "";
    const found = this.lines(path, text.replaceAll("\\\n", " ").split("\n"), index);
    return areConstraints ? found.map((one) => ({ ...one, isConstraint: true })) : found;
  }

  /** The file that `source` names as `relative`. */
  named(source: string, relative: string, areConstraints = false, index?: string): Dependency[] {
    const isUrl = /^[a-z]+:\/\//i.test(relative);
    const path = isUrl ? undefined : resolvePath(parentPath(source), plainPath(relative));
    if (path !== undefined && entryKind(this.fs, path) === "file")
      return this.file(path, areConstraints, index);
    const problem = path === undefined ? "is outside the repository" : "does not exist";
    // A URL can hold a password.
    const shown = isUrl ? "a URL" : relative;
    addNotice(this.notices, `${source} names ${shown}, which ${problem} and was left out.`);
    return [];
  }

  /** `outerIndex` is the private index that the including file names. */
  lines(source: string, lines: readonly string[], outerIndex?: string): Dependency[] {
    const code = lines.map((line) => line.replace(/(^|\s)#.*/, "").trim());
    const [url] = code.flatMap((line) => INDEX.exec(line)?.[1] ?? []);
    // With a second index, nothing says which of the two has a package.
    const hasSecond = code.some((line) => line.startsWith("--extra-index-url"));
    const privateIndex = hasSecond ? undefined : url ? privateIndexOf(url) : outerIndex;
    const mistakes: string[] = [];
    const all = code.flatMap((line) => {
      const [, option, included] = INCLUDE.exec(line) ?? [];
      if (option && included)
        return this.named(source, included.trim(), /^--?c/.test(option), privateIndex);
      const [folder = ""] = line.replace(BEFORE_FOLDER, "").split(/[\s;#[]/, 1);
      if (folder.includes("/") || /^--?e/.test(line))
        this.addFolder(parentPath(source), plainPath(folder));
      const found = readRequirement(line.replace(/\s--.*/, ""), () => {
        mistakes.push(line.replace(/\w+:\/\/\S*/g, "URL").slice(0, 60));
      });
      return privateIndex ? found.map((one) => ({ ...one, privateIndex })) : found;
    });
    const more = mistakes.length > 1 ? `, nor are ${mistakes.length - 1} more lines` : "";
    if (mistakes.length)
      addNotice(this.notices, `${source}: "${mistakes[0]}" is not a valid requirement${more}.`);
    return all;
  }

  /** pip starts such a path from where it is run, which is one of these three. */
  addFolder(start: string, relative: string): void {
    const found = [start, this.project, ""]
      .map((folder) => resolvePath(folder, relative))
      .find((path) => path && entryKind(this.fs, path) === "directory");
    if (found) this.folders.push(found);
  }
}
