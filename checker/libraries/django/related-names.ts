/** The one place that reads modules which the checked file does not import. */
import { classSource } from "../../infer/definitions/classes.js";
import { accessorPattern, addedAccessors, modelModules } from "../../modules/django-accessors.js";
import { type ImportResolver, loadIndex } from "../../modules/resolver.js";
import type { ClassInfo } from "../../types/declarations.js";
import { cached } from "../../types/query.js";
import { perUniverse } from "../../types/universe.js";

const patterns = perUniverse<ImportResolver, RegExp>();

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
