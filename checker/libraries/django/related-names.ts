/** The one place that reads modules which the checked file does not import. */
import { classSource } from "../../infer/definitions/classes.js";
import { accessorPattern, addedAccessors, modelModules } from "../../modules/django-accessors.js";
import { type FileSystem, joinPath } from "../../modules/file-system.js";
import {
  type ImportResolver,
  loadIndex,
  Resolver,
  type SearchPath,
} from "../../modules/resolver.js";
import type { ClassInfo } from "../../types/declarations.js";
import { cached } from "../../types/query.js";
import { perUniverse } from "../../types/universe.js";

const patterns = perUniverse<ImportResolver, RegExp>();

/** How far below an import root the models of an installed application are looked for. */
const MAX_DEPTH = 3;

/** The model modules of the Django applications in `folder`. Other packages have `models` too. */
function installedModels(fs: FileSystem, folder: string, depth: number): string[] {
  const entries = fs.list(folder);
  if (!entries || (depth > 0 && !entries.has("__init__.py"))) return [];
  const isApplication = entries.has("migrations") || entries.has("apps.py");
  const own = !isApplication
    ? []
    : entries.has("models.py")
      ? [joinPath(folder, "models.py")]
      : modelModules(fs, joinPath(folder, "models"));
  const inner = [...entries].flatMap(([name, kind]) =>
    kind === "directory" &&
    depth < MAX_DEPTH &&
    /^[a-z]\w*$/i.test(name) &&
    !/^(tests?|migrations)$/.test(name)
      ? installedModels(fs, joinPath(folder, name), depth + 1)
      : [],
  );
  return [...own, ...inner];
}

const installedPatterns = perUniverse<Resolver, RegExp>();

/** Whether a model of an installed application adds the attribute `name` to another model. */
export function isAddedByInstalledModels(root: ClassInfo, name: string): boolean {
  const resolver = classSource(root)?.frame.file.program.resolver;
  if (!resolver) return false;
  const namesIn = ({ kind, fs, root: folder, sources }: SearchPath): string[] =>
    kind === "installed"
      ? installedModels(fs, folder, 0).flatMap((path) =>
          addedAccessors(sources.load(fs, path).syntax),
        )
      : [];
  return cached(installedPatterns(), resolver, () =>
    accessorPattern(resolver.searchPaths.flatMap(namesIn)),
  ).test(name);
}

/** Whether some model of the project adds the attribute `name` to another model. */
export function isAddedToModels(root: ClassInfo, name: string): boolean {
  const resolver = classSource(root)?.frame.file.program.resolver;
  if (!resolver) return false;
  return cached(patterns(), resolver, () =>
    accessorPattern(
      modelModules(resolver.moduleAt("manage.py").origin.fs).flatMap((path) => {
        const index = loadIndex(resolver.moduleAt(path));
        return index ? addedAccessors(index.syntax) : [];
      }),
    ),
  ).test(name);
}
