/** A notebook is checked and matched as a module. Reports have places in its file and cells. */
import type { Diagnostic, Location } from "../../checker/diagnostics/diagnostic.js";
import type { FileSystem } from "../../checker/modules/file-system.js";
import { NotebookPositions } from "../../checker/modules/notebook-positions.js";
import { isNotebook } from "../../checker/modules/notebooks.js";
import type { Reported } from "../verdict/comparison.js";
import { excerptOf } from "../verdict/describe.js";

type Placed = Location & Partial<Diagnostic & Reported>;

/** `items`, with those in the notebooks of `fs` moved to where they are in the file. */
export function placedInNotebooks<T extends Placed>(items: readonly T[], fs: FileSystem): T[] {
  const notebooks = new Map<string, NotebookPositions>();
  const locate = (location: Location): ReturnType<NotebookPositions["locate"]> => {
    const { path } = location;
    const positions = notebooks.get(path) ?? new NotebookPositions(fs.read(path) ?? "");
    notebooks.set(path, positions);
    return positions.locate(location);
  };
  const moved = (other: Location): Location =>
    (isNotebook(other.path) && locate(other)?.location) || other;
  return items.map((item) => {
    const found = isNotebook(item.path) ? locate(item) : undefined;
    if (!found) return item;
    const { location, lines } = found;
    const { declaration, cause, excerpt } = item;
    return {
      ...item,
      ...location,
      ...(declaration && { declaration: moved(declaration) }),
      ...(cause && { cause: moved(cause) }),
      ...(excerpt && { excerpt: excerptOf(lines, location.cell ?? location) }),
      // Its text is Python, and the file is JSON.
      suggestion: undefined,
    };
  });
}
