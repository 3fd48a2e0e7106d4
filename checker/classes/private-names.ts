/** Private names: in the body of `class C`, Python reads `__name` as `_C__name`. */
import type { ClassInfo } from "../types/declarations.js";
import { nominal } from "../types/fallback.js";
import type { Type } from "../types/model.js";
import { ancestorClasses, inheritsUnknown } from "../types/mro.js";
import { unionMembers } from "../types/unions.js";

export const isPrivateName = (name: string): boolean =>
  name.startsWith("__") && !name.endsWith("__");

/** What Python puts before a private name in the body of a class. */
export const privatePrefix = (className: string): string => `_${className.replace(/^_+/, "")}`;

const definesName = ({ body }: ClassInfo, name: string): boolean =>
  body.member(name) !== undefined || body.assignedAttributeNames().includes(name);

/** The name under which a class of `type` has `name`: `__x` for `_C__x`, and otherwise itself. */
export function writtenName(type: Type, name: string): string {
  if (!/^_[^_].*__/.test(name) || name.endsWith("__")) return name;
  const classes = unionMembers(nominal(type.kind === "subclassOf" ? type.of : type))
    .flatMap((member) => (member.kind === "intersection" ? member.positive.map(nominal) : [member]))
    .flatMap((part) => (part.kind === "instance" ? [part.cls] : []));
  for (const cls of (type.kind === "class" ? [type.cls] : classes).flatMap(ancestorClasses)) {
    const prefix = privatePrefix(cls.name);
    const written = name.slice(prefix.length);
    if (name.startsWith(prefix) && isPrivateName(written) && definesName(cls, written))
      return written;
  }
  return name;
}

/**
 * The class that has `owner.name` as a private attribute, if code in the class called `from`, or in
 * none, would look for it under another name and find nothing.
 */
export function privateOwner(
  owner: Type,
  name: string,
  from: string | undefined,
): ClassInfo | undefined {
  const plain =
    owner.kind === "class" ? owner : nominal(owner.kind === "subclassOf" ? owner.of : owner);
  if ((plain.kind !== "instance" && plain.kind !== "class") || inheritsUnknown(plain.cls))
    return undefined;
  const ancestors = ancestorClasses(plain.cls);
  if (ancestors.some(({ body }) => body.declares("__getattr__"))) return undefined;
  const owners = ancestors.filter((cls) => definesName(cls, name));
  const isAccessible = (cls: ClassInfo): boolean =>
    cls.isStub ||
    "isOpen" in cls ||
    (from !== undefined && privatePrefix(cls.name) === privatePrefix(from));
  return owners.some(isAccessible) ? undefined : owners[0];
}
