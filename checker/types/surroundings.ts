/** What libraries that inspect a class at run time can see, beyond its members. `infer/` supplies it. */
import type { ClassInfo } from "./declarations.js";
import type { Type } from "./model.js";

export interface Surroundings {
  /** A class of an installed library, by its qualified name. */
  libraryClass(qualified: string): ClassInfo | undefined;
  /** What `name` means in the module that defines `cls`. */
  globalNear(cls: ClassInfo, name: string): Type | undefined;
  /** The classes at the top of the module that defines `cls`. */
  classesNear(cls: ClassInfo): readonly ClassInfo[];
  /** The decorators of all the methods in the body. */
  methodDecorators(cls: ClassInfo): readonly Type[];
  /** The settings that the body writes under `name`, as keywords, a dict display or a nested class. */
  settingsIn(cls: ClassInfo, name: string): ReadonlyMap<string, Type> | undefined;
  /** Whether some Django model in the project adds the attribute `name` to another. */
  isAddedToModels(name: string): boolean;
}
