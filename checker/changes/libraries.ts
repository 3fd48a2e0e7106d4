/** Whether the standard library or a dependency has a member that would suit a use. */
import { diskFileSystem, type FileSystem, joinPath } from "../modules/file-system.js";
import { bundledStubs } from "../modules/typeshed.js";
import { decodeSource } from "../syntax/decode.js";
import { faultOf } from "./fit.js";
import { outlineMembers, type Use } from "./outline.js";

/** A library's own tests supply nothing to its users. */
const SKIPPED = /^(@?tests|__pycache__)$|\.dist-info$/;

function* sourcesIn(
  fs: FileSystem,
  folder: string,
  skipped?: ReadonlySet<string>,
): Generator<Buffer> {
  for (const [name, kind] of fs.list(folder) ?? []) {
    if (skipped?.has(name.replace(/-stubs$/, ""))) continue;
    const path = joinPath(folder, name);
    if (kind === "directory" && !SKIPPED.test(name)) yield* sourcesIn(fs, path);
    const content = kind === "file" && /\.pyi?$/.test(name) ? fs.read(path) : undefined;
    if (content !== undefined) yield Buffer.from(content);
  }
}

export interface Libraries {
  /** Folders like site-packages. */
  readonly installed: readonly string[];
  /** The distributions that are declared, for which typeshed may have stubs. */
  readonly declared: readonly string[];
  /** The repository's own top-level packages. An installed copy of one is the code of yesterday. */
  readonly own: ReadonlySet<string>;
}

function* allSources({ installed, declared, own }: Libraries): Generator<Buffer> {
  const { fs } = bundledStubs();
  yield* sourcesIn(fs, "stdlib");
  for (const name of fs.list("stubs")?.keys() ?? [])
    if (declared.includes(name.toLowerCase().replace(/[_.]/g, "-")))
      yield* sourcesIn(fs, `stubs/${name}`);
  for (const folder of installed) yield* sourcesIn(diskFileSystem(folder), "", own);
}

/** Those of `uses` that no library suits. Each file of the libraries is read at most once. */
export function unsupplied<T extends Use>(uses: readonly T[], libraries: Libraries): T[] {
  let left = [...uses];
  if (!left.length) return left;
  for (const content of allSources(libraries)) {
    const names = new Set(left.map(({ node }) => node.attr.id));
    const found = [...names].filter((name) => content.includes(name));
    if (!found.length) continue;
    const { text } = decodeSource(content);
    const defined = new RegExp(
      `(def|class|as) (${found.join("|")})\\b|\\b(${found.join("|")}) *[:=,]`,
    );
    if (!defined.test(text)) continue;
    const { suppliers } = outlineMembers("", text, names);
    left = left.filter(
      (use) =>
        !suppliers.some(
          (one) => one.name === use.node.attr.id && one.kind !== "mention" && !faultOf(one, use),
        ),
    );
    if (!left.length) break;
  }
  return left;
}

/** Whether some class of the installed package `name` has the member `member`. */
export function isMemberInPackage(
  installed: readonly string[],
  name: string,
  member: string,
): boolean {
  for (const folder of installed)
    for (const top of [`${name}-stubs`, name])
      for (const content of sourcesIn(diskFileSystem(folder), top)) {
        if (!content.includes(member)) continue;
        const { suppliers } = outlineMembers("", decodeSource(content).text, new Set([member]));
        if (suppliers.some(({ kind, owner }) => kind === "assignment" || owner)) return true;
      }
  return false;
}
