/** Resolves a name such as `shop.cart.Cart.total` as Python does, importing modules on the way. */
import { readAttribute } from "../classes/attributes.js";
import type { SourceFile } from "../infer/scope-inference.js";
import { builtin } from "../infer/names/implicit.js";
import { moduleType } from "../types/construct.js";
import { instancesOf } from "../types/meta.js";
import type { Type } from "../types/model.js";

export interface MissingPart {
  readonly name: string;
  readonly owner: string;
}

/** Code that writes to its own namespace can define any name. */
export const WRITES_NAMESPACE = /\b(globals|locals|vars)\(\)|\bsys\.modules\b|\bexec\(|global_enum/;

function isMissing(file: SourceFile, owner: Type, name: string): boolean {
  if (owner.kind === "class") {
    const instance = instancesOf(owner);
    return owner.cls.site !== undefined && !(instance && readAttribute(instance, name));
  }
  if (owner.kind !== "module" || owner.module.origin.kind !== "project") return false;
  const { program } = file;
  return (
    !owner.module.isStub &&
    // `mock.patch` puts a builtin into a module that does not have it.
    !builtin(file, name) &&
    !program.resolver.isOpaque(`${owner.module.name}.${name}`, file.module) &&
    !WRITES_NAMESPACE.test(program.open(owner.module)?.index.syntax.text ?? "")
  );
}

/**
 * The first of `parts` that a module or class of the project certainly lacks, starting at `from`.
 */
export function missingPart(
  file: SourceFile,
  from: Type,
  parts: readonly string[],
): MissingPart | undefined {
  let owner = from;
  for (const name of parts) {
    if (owner.kind !== "module" && owner.kind !== "class") return undefined;
    const submodule =
      owner.kind === "module" && file.program.resolver.submodule(owner.module, name);
    const next: Type | undefined = submodule
      ? moduleType(submodule)
      : readAttribute(owner, name)?.type;
    if (!next) {
      const described = owner.kind === "module" ? owner.module.name : owner.cls.qualified;
      return isMissing(file, owner, name) ? { name, owner: described } : undefined;
    }
    // A package's own name may hide its submodule, and then either can be meant.
    if (submodule && readAttribute(owner, name)?.type.kind === "class") return undefined;
    owner = next;
  }
  return undefined;
}

/** The same for a name that starts with a module. `null` if that module is not found. */
export function missingInDottedName(
  file: SourceFile,
  dotted: string,
): MissingPart | undefined | null {
  const [first = "", ...rest] = dotted.split(".");
  const module = file.program.resolver.resolve(first, file.module);
  return module ? missingPart(file, moduleType(module), rest) : null;
}
