/** Classes that are written to be combined with others, and use the members that those supply. */
import { readAttribute } from "../../classes/attributes.js";
import { instanceOf } from "../../types/construct.js";
import type { ClassInfo, Member } from "../../types/declarations.js";
import { intersect } from "../../types/intersections.js";
import { detailOf } from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { isSubclass } from "../../types/mro.js";
import { classInfo } from "../definitions/classes.js";
import { classSource } from "../definitions/sources.js";
import { underlyingClass, isLikelyTypo } from "./holders.js";

/** The subclasses that are written beside `cls`, or at the top of its module. */
function subclassesNear(cls: ClassInfo): ClassInfo[] {
  const inference = classSource(cls)?.inference;
  const scopes = inference ? new Set([inference, inference.file.top]) : [];
  return [...scopes].flatMap((enclosing) =>
    [...enclosing.scope.places.values()]
      .flatMap(({ definitions }) => definitions)
      .flatMap(({ source }) =>
        source.kind === "class" && source.node.bases.length
          ? [classInfo(enclosing, source.node)]
          : [],
      )
      .filter((other) => other !== cls && isSubclass(other, cls)),
  );
}

/** Whether its name, its module's or its docstring says so. */
function isCalledMixin(cls: ClassInfo): boolean {
  const source = classSource(cls);
  if (/mix_?in/i.test(cls.name)) return true;
  if (!source || cls.isStub || source.node.bases.length > 1) return false;
  const [first] = source.node.body;
  const summary = first?.kind === "Expr" && first.value.kind === "Str" ? first.value.value : "";
  return /\bmixins?$/.test(source.inference.file.module.name) || /^\s*.*\bmix-?in\b/i.test(summary);
}

/** Whether instances of `cls` are meant to have other bases, which it does not know. */
export const isMixin = (cls: ClassInfo): boolean =>
  !cls.isStub &&
  (isCalledMixin(cls) ||
    (!cls.bases().length && subclassesNear(cls).some((other) => other.bases().length > 1)));

const isAbstractByName = ({ name }: ClassInfo): boolean => /mix_?in|base|abstract/i.test(name);

/**
 * Whether a subclass of `cls` supplies `name`. Subclasses in the same file are searched. If those
 * are all abstract, the concrete ones are elsewhere, and a class that is called a mixin is trusted.
 */
export function isSuppliedToMixin(cls: ClassInfo, name: string): boolean {
  const subclasses = subclassesNear(cls);
  if (subclasses.some((subclass) => readAttribute(instanceOf(subclass), name))) return true;
  return (
    isCalledMixin(cls) &&
    subclasses.every(isAbstractByName) &&
    !isLikelyTypo(name, [cls, ...subclasses])
  );
}

/** The class in which `type` is `self`, `cls`, `type(self)` or `super()`. */
export function receivingClass(type: Type): ClassInfo | undefined {
  const pivot = detailOf(type, "super")?.pivot;
  if (pivot) return pivot.kind === "class" ? pivot.cls : undefined;
  if (type.kind === "subclassOf") return receivingClass(type.of);
  if (type.kind === "intersection") return type.positive.map(receivingClass).find((cls) => cls);
  return type.kind === "typevar" && type.info.category === "Self"
    ? underlyingClass(type)
    : undefined;
}

/**
 * Whether this is `super().name` in a mixin, where a subclass's MRO may supply `name` from a class
 * that comes before `object`.
 */
export function isMixinSuperLookup(owner: Type, member: Member | undefined): boolean {
  const cls = detailOf(owner, "super") && receivingClass(owner);
  return (
    cls !== undefined && (!member || member.owner?.qualified === "builtins.object") && isMixin(cls)
  );
}

/** The `self` of a mixin as `Self & Unknown`: it is also an instance of the unknown other bases. */
export function widenMixinSelf(type: Type): Type {
  const cls = type.kind === "typevar" ? receivingClass(type) : undefined;
  return cls && !cls.isStub && isCalledMixin(cls) ? intersect([type, UNKNOWN]) : type;
}
