/** Hides an installed copy of the repository's own code: it still has what a change deletes. */
import { type FileSystem, joinPath, listingOf } from "../../modules/file-system.js";
import { readText, unlessDamaged } from "../documents.js";
import { distributionOf } from "./site-packages.js";

/** The paths that the distribution with the metadata in `folder` has put in place. */
function installedBy(fs: FileSystem, folder: string): string[] {
  const lines = (name: string): string[] =>
    (unlessDamaged([], () => readText(fs, joinPath(folder, name))) ?? "")
      .split("\n")
      .filter(Boolean);
  const recorded = lines("RECORD").map((line) => line.replace(/^"|"?,[^,]*,[^,]*$/g, ""));
  return recorded.length ? recorded : lines("top_level.txt").flatMap((top) => [top, `${top}.py`]);
}

/** `site`, a folder like site-packages, without the files of the distributions in `names`. */
export function withoutDistributions(site: FileSystem, names: readonly string[]): FileSystem {
  let hidden: FileSystem["list"] | undefined;
  const findHidden = (): FileSystem["list"] =>
    listingOf(
      [...(site.list("")?.keys() ?? [])]
        .filter((folder) => names.includes(distributionOf(folder) ?? ""))
        .flatMap((folder) => installedBy(site, folder))
        .filter((path) => !/^[./]/.test(path)),
    );
  const listings = new Map<string, ReturnType<FileSystem["list"]>>();
  const list: FileSystem["list"] = (directory) => {
    const own = (hidden ??= findHidden())(directory);
    if (!own?.size) return site.list(directory);
    if (listings.has(directory)) return listings.get(directory);
    // A folder stays if another distribution has files in it.
    const kept = [...(site.list(directory) ?? [])].filter(([name]) =>
      own.has(name)
        ? own.get(name) === "directory" && list(joinPath(directory, name))?.size
        : name !== "__pycache__",
    );
    return listings.set(directory, new Map(kept)).get(directory);
  };
  return names.length ? { ...site, list } : site;
}
