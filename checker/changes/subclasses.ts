/** Whether a value may have a member that its declared class lacks. */
import type { About } from "../diagnostics/diagnostic.js";
import { exportedMember } from "../infer/names/module-members.js";
import type { Inspector } from "../check/inspector.js";
import { ancestorClasses } from "../types/mro.js";
import { outlineMembers, type Supplier } from "./outline.js";

export interface Sources extends Pick<Inspector, "inspect"> {
  readonly files: readonly string[];
  text(path: string): string | undefined;
}

/** A subclass in the repository defines it, or some code assigns it from outside. */
export function isSuppliedElsewhere({ name, owner }: About, sources: Sources): boolean {
  const supplies = ({ kind, path, owner: cls }: Supplier): boolean => {
    if (kind === "assignment") return true;
    if (kind === "mention" || !cls) return false;
    // The class of `self` is not recorded, and one inside a function cannot be looked up.
    if (owner === "self" || cls.includes(".")) return true;
    const isSubclass = sources.inspect(path, (file) => {
      const type = exportedMember(file, cls)?.type;
      return (
        type?.kind === "class" &&
        ancestorClasses(type.cls).some(({ qualified }) => qualified === owner)
      );
    });
    return isSubclass === true;
  };
  return sources.files.some((path) => {
    const text = sources.text(path);
    return (
      text?.includes(name) && outlineMembers(path, text, new Set([name])).suppliers.some(supplies)
    );
  });
}
