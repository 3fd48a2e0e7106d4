/** Follows the symbolic links of a git tree, as long as they stay inside it. */
import { type FileSystem, joinPath, listingOf } from "../../checker/modules/file-system.js";
import { isReadByChecker } from "../../checker/project/paths.js";

export const LINK_MODE = "120000";
export const MAX_PATH_DEPTH = 200;
export const MAX_PATH_LENGTH = 4096;
/** As on Linux. */
const MAX_HOPS = 40;
/** A few links to folders can multiply each other into billions of paths. */
const MAX_ENTRIES = 100_000;

export interface Followed {
  /** The real path of each file that is reached through a link. */
  readonly links: Map<string, string>;
  readonly notices: string[];
}

/** `path` without links in it, or `undefined` if it leads out of the tree or in a circle. */
function realPathOf(path: string, targets: ReadonlyMap<string, string>): string | undefined {
  const real: string[] = [];
  const left = path.split("/").reverse();
  for (let hops = 0, part; (part = left.pop()) !== undefined;) {
    if (part === "..") {
      if (real.pop() === undefined) return undefined;
    } else if (part && part !== ".") {
      const target = targets.get([...real, part].join("/"));
      if (target === undefined) real.push(part);
      else if (++hops > MAX_HOPS || /^([/\\]|[a-z]:|$)/i.test(target)) return undefined;
      else left.push(...target.split("/").reverse());
    }
    if (real.length + left.length > MAX_PATH_DEPTH) return undefined;
  }
  return real.join("/");
}

/** `files` has the regular files as its keys, and `targets` the text of each link. */
export function followLinks(
  files: ReadonlyMap<string, unknown>,
  targets: ReadonlyMap<string, string>,
): Followed {
  const links = new Map<string, string>();
  const notices: string[] = [];
  let list: FileSystem["list"] | undefined;
  let room = MAX_ENTRIES;
  const add = (path: string, real: string | undefined, open: readonly string[]): void => {
    if (real === undefined || --room < 0 || path.length > MAX_PATH_LENGTH) return;
    if (files.has(real)) links.set(path, real);
    if (files.has(real) || open.includes(real) || open.length > MAX_PATH_DEPTH) return;
    list ??= listingOf(
      [...files.keys(), ...targets.keys()].filter(({ length }) => length <= MAX_PATH_LENGTH),
    );
    for (const name of list(real)?.keys() ?? []) {
      if (room < 0) return;
      const inner = joinPath(real, name);
      const target = targets.has(inner) ? realPathOf(inner, targets) : inner;
      add(joinPath(path, name), target, [...open, real]);
    }
  };
  for (const path of [...targets.keys()].sort()) {
    add(path, realPathOf(path, targets), []);
    if (room < 0) {
      notices.push(`Links lead to over ${MAX_ENTRIES} paths. Those from ${path} on were left out.`);
      break;
    }
    if (isReadByChecker(path) && !links.has(path))
      notices.push(`${path} is a link to no file of the repository, and was left out.`);
  }
  return { links, notices };
}

/** The text of a link whose blob has `content`. One that no system would accept is empty. */
export const targetIn = (content: Uint8Array | undefined): string =>
  content && content.length <= MAX_PATH_LENGTH ? Buffer.from(content).toString() : "";
