/** Private names: in the body of `class C`, Python reads `__name` as `_C__name`. */
import { nominal } from "../types/fallback.js";
import type { Type } from "../types/model.js";
import { ancestorClasses } from "../types/mro.js";
import { unionMembers } from "../types/unions.js";

export const isPrivateName = (name: string): boolean =>
  name.startsWith("__") && !name.endsWith("__");

/** What Python puts before a private name in the body of a class. */
export const privatePrefix = (className: string): string => `_${className.replace(/^_+/, "")}`;

/** The name under which a class of `type` has `name`: `__x` for `_C__x`, and otherwise itself. */
export function writtenName(type: Type, name: string): string {
  if (!/^_[^_].*__/.test(name) || name.endsWith("__")) return name;
  const classes = unionMembers(nominal(type.kind === "subclassOf" ? type.of : type))
    .flatMap((member) => (member.kind === "intersection" ? member.positive.map(nominal) : [member]))
    .flatMap((part) => (part.kind === "instance" ? [part.cls] : []));
  for (const cls of (type.kind === "class" ? [type.cls] : classes).flatMap(ancestorClasses)) {
    const prefix = privatePrefix(cls.name);
    const written = name.slice(prefix.length);
    if (
      name.startsWith(prefix) &&
      isPrivateName(written) &&
      (cls.body.member(written) ?? cls.body.assignedAttributeNames().includes(written))
    )
      return written;
  }
  return name;
}
