/**
 * Whether any model, of the project or installed, adds an attribute to other models. This is the
 * one place that reads modules which the checked file does not import.
 */
import { classSource } from "../../infer/definitions/sources.js";
import { accessorPattern, addedAccessors, modelModules } from "./added-names.js";
import { baseName, type FileSystem, joinPath } from "../../modules/file-system.js";
import { type ImportResolver, loadIndex } from "../../modules/resolver.js";
import { sourceFacts } from "../../scopes/source-facts.js";
import type { ClassInfo } from "../../types/declarations.js";
import { cached } from "../../types/query.js";
import { memoTable } from "../../types/type-store.js";

/** How far below an import root the models of an installed application are looked for. */
const MAX_DEPTH = 3;
const HOLDS_NO_APPLICATION = /\W|^(_.*|tests?|migrations|management|locale|conf|static|templates)$/;

/** The model modules of the Django applications in `folder`. Other packages have `models` too. */
function installedModels(fs: FileSystem, folder: string, depth: number): string[] {
  const entries = fs.list(folder);
  if (!entries || (depth > 0 && !entries.has("__init__.py"))) return [];
  const isApplication = entries.has("migrations") || entries.has("apps.py");
  const mayHoldApplications =
    depth !== 1 || isApplication || entries.has("models.py") || /django/.test(baseName(folder));
  const inner = [...entries].flatMap(([name, kind]) =>
    kind === "directory" &&
    mayHoldApplications &&
    depth < MAX_DEPTH &&
    !HOLDS_NO_APPLICATION.test(name)
      ? installedModels(fs, joinPath(folder, name), depth + 1)
      : [],
  );
  if (!isApplication) return inner;
  return entries.has("models.py")
    ? [joinPath(folder, "models.py"), ...inner]
    : [...modelModules(fs, joinPath(folder, "models")), ...inner];
}

/** Makes the test of whether `name` is among some names, which are read only once. */
function nameTest(
  read: (resolver: ImportResolver) => string[],
): (root: ClassInfo, name: string) => boolean {
  const patterns = memoTable<undefined, RegExp>();
  return (root, name) => {
    const resolver = classSource(root)?.inference.file.program.resolver;
    return (
      resolver !== undefined &&
      cached(patterns(), undefined, () => accessorPattern(read(resolver))).test(name)
    );
  };
}

/**
 * The names that a module adds, stored under the key "". An edit that leaves them unchanged then
 * causes no other model to be checked again.
 */
const accessorsOf = sourceFacts(
  "django accessors",
  ({ syntax }) => new Map([["", addedAccessors(syntax)]]),
);

/** Whether some model of the project adds the attribute `name` to another model. */
export const isAddedToModels = nameTest((resolver) =>
  modelModules(resolver.moduleAt("manage.py").origin.fs).flatMap((path) => {
    const index = loadIndex(resolver.moduleAt(path));
    return (index && accessorsOf(index, "")) ?? [];
  }),
);

/** Whether a model of an installed application does. */
export const isAddedByInstalledModels = nameTest((resolver) =>
  resolver
    .installed()
    .flatMap(({ fs, root, sources }) =>
      installedModels(fs, root, 0).flatMap((path) => addedAccessors(sources.load(fs, path).syntax)),
    ),
);
