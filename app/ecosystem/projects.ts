/** The list of projects that two builds are compared on, and how each gets onto the disk. */
import { existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { memoryFileSystem } from "../../checker/modules/file-system.js";
import { NEWEST_STABLE_PYTHON } from "../../checker/modules/python-version.js";
import { readText } from "../../checker/project/documents.js";
import { resolvePath } from "../../checker/project/paths.js";
import { parseRequirement } from "../../checker/project/dependencies/requirements.js";
import { git } from "../git/git.js";
import { chooseTool, indexFromEnvironment, unpackWheel } from "../packages/installer.js";

export type ProjectSource = { readonly name: string } & (
  | { readonly kind: "folder"; readonly path: string }
  | {
      readonly kind: "git";
      readonly url: string;
      readonly ref: string;
      readonly subdirectory: string;
    }
  | { readonly kind: "package"; readonly requirement: string }
);

/** With a scheme, or in the form `user@host:path`. */
const GIT_URL = /(?:(?:https?|ssh|file):\/\/[^/]*\/|[\w.-]+@[\w.-]+:)[^@#]+/.source;
/** As pip has it: `git+URL@REF#subdirectory=PATH`, where all but the URL is optional. */
const GIT = new RegExp(
  String.raw`^(?:git\+)?(${GIT_URL})(?:@([^-#][^#]*))?(?:#subdirectory=(.+))?$`,
);

function sourceOf(line: string, directory: string): ProjectSource | undefined {
  const [, url, ref = "HEAD", inside = ""] = GIT.exec(line) ?? [];
  const subdirectory = resolvePath("", inside);
  // The name goes into the report, and a URL may hold a password.
  if (url)
    return subdirectory === undefined
      ? undefined
      : { kind: "git", name: line.replace(/\/\/[^/]*@/, "//"), url, ref, subdirectory };
  const path = resolve(directory, line);
  if (existsSync(path) && statSync(path).isDirectory()) return { kind: "folder", name: line, path };
  const [wanted] = parseRequirement(line);
  return wanted?.indexed
    ? { kind: "package", name: line, requirement: wanted.name + wanted.specifier }
    : undefined;
}

export function readProjectList(file: string): ProjectSource[] {
  if (!existsSync(file)) throw new Error(`${file} does not exist`);
  const text = readText(memoryFileSystem(new Map([["list", readFileSync(file)]])), "list") ?? "";
  const sources = text.split("\n").flatMap((raw, i) => {
    const line = raw.replace(/(^|\s)#.*/, "").trim();
    const source = line ? sourceOf(line, dirname(file)) : [];
    if (!source)
      throw new Error(
        `${file}:${i + 1}: \`${line}\` is not an existing folder, a git URL or a package`,
      );
    return source;
  });
  if (!sources.length) throw new Error(`${file} lists no project`);
  return sources;
}

const DOWNLOAD_MS = 10 * 60_000;

/** The folder to check. Nothing of a project is run or built: a package must have a wheel. */
export async function obtain(source: ProjectSource, scratch: string): Promise<string> {
  if (source.kind === "folder") return source.path;
  mkdirSync(scratch, { recursive: true });
  if (source.kind === "git") {
    await git(scratch, "init", "--quiet");
    await git(scratch, "fetch", "--quiet", "--depth=1", "--", source.url, source.ref);
    await git(scratch, "checkout", "--quiet", "FETCH_HEAD");
    const folder = join(scratch, source.subdirectory);
    if (!existsSync(folder)) throw new Error(`the repository has no folder ${source.subdirectory}`);
    return folder;
  }
  const result = await unpackWheel(
    { tool: chooseTool(), indexUrl: indexFromEnvironment() },
    source.requirement,
    NEWEST_STABLE_PYTHON,
    scratch,
    AbortSignal.timeout(DOWNLOAD_MS),
  );
  if (result !== "unpacked")
    throw new Error(result === "no-wheel" ? "the index has no wheel of it" : result.failed);
  return join(scratch, "site");
}
