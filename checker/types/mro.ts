/** The method resolution order, by C3 linearisation. Entries carry their type arguments. */
import { classFact, classFlag } from "./class-cache.js";
import { isDeclaredFinal } from "./class-facts.js";
import { classObject, stdlibClassObject, tupleClass } from "./construct.js";
import type { ClassInfo } from "./declarations.js";
import { CLASS_ALIASES, detailOf, special, specialName } from "./known-objects.js";
import {
  ANY,
  type ClassType,
  type DynamicType,
  type InstanceType,
  type KnownType,
  type TupleType,
  type Type,
  UNKNOWN,
} from "./model.js";
import { cached, sameItems } from "./query.js";
import { defaultArguments, substitute, substitution } from "./substitute.js";
import { tupleType } from "./tuples.js";
import { memoTable, semantics } from "./type-store.js";

/** A class, an unknown base, or one of `Generic`, `Protocol` and `TypedDict`. */
export type Ancestor = ClassType | DynamicType | KnownType;

export type MroFault =
  | { readonly kind: "cyclic" | "inconsistent" }
  /** Positions in `cls.bases()`. */
  | { readonly kind: "invalidBases" | "duplicateBases"; readonly positions: readonly number[] };

export interface Linearisation {
  readonly order: readonly Ancestor[];
  readonly fault?: MroFault;
  /** Whether it inherits from itself, or from a class that does. */
  readonly reachesCycle?: boolean;
}

const withArguments = (type: ClassType): ClassType =>
  type.args ? type : classObject(type.cls, defaultArguments(type.cls.typeParameters()));

/** What inheriting from the value `base` puts in the MRO, or `undefined` if it cannot be done. */
export function asAncestor(base: Type): Ancestor | undefined {
  switch (base.kind) {
    case "dynamic":
      return base;
    case "never":
      return UNKNOWN;
    case "class":
      return withArguments(base);
    case "subclassOf":
      return base.of.kind === "dynamic" ? base.of : undefined;
    case "union":
      return base.members.find((member) => member.kind === "dynamic");
    case "intersection":
      return base.negative.some(
        (part) => part.kind === "instance" && part.cls.qualified === "builtins.type",
      )
        ? undefined
        : base.positive.map(asAncestor).find((ancestor) => ancestor);
    case "known":
      return formAncestor(base);
    case "instance":
      return inheritsUnknown(base.cls) ? UNKNOWN : undefined;
    default:
      return undefined;
  }
}

function formAncestor(base: KnownType): Ancestor | undefined {
  const form = detailOf(base, "form");
  if (form?.form === "Annotated")
    return form.type.kind === "instance" || form.type.kind === "tuple"
      ? classOf(form.type)
      : UNKNOWN;
  const name =
    specialName(base) ??
    detailOf(base, "genericBase")?.form ??
    (form?.form === "Callable" || form?.form === "Type" ? form.form : undefined);
  if (name === "Generic" || name === "Protocol" || name === "TypedDict") return special(name);
  if (name === "Any") return ANY;
  if (name === "Unknown" || name === "Callable") return UNKNOWN;
  const aliased = name && CLASS_ALIASES[name];
  return aliased ? asAncestor(stdlibClassObject(aliased)) : undefined;
}

/** The class of a plain instance, with its type arguments. */
export function classOf(type: InstanceType | TupleType): ClassType {
  if (type.kind === "instance") return classObject(type.cls, type.args);
  const cls = semantics().stdlibClass("builtins.tuple");
  if (!cls) throw new Error("typeshed has no `tuple`");
  return tupleClass(cls, type);
}

const identityOf = (ancestor: Ancestor): unknown =>
  ancestor.kind === "class" ? ancestor.cls : ancestor;
const objectAncestor = (): Ancestor => asAncestor(stdlibClassObject("builtins.object")) ?? UNKNOWN;
const ownClass = (cls: ClassInfo): ClassType => classObject(cls, cls.typeParameters());
const unknownOrder = (cls: ClassInfo): Ancestor[] => [ownClass(cls), UNKNOWN, objectAncestor()];
const invalidMro = (cls: ClassInfo, fault: MroFault): Linearisation => ({
  order: unknownOrder(cls),
  fault,
});

function inheritsFromItself(cls: ClassInfo): boolean {
  const seen = new Set<ClassInfo>();
  const reaches = (from: ClassInfo): boolean =>
    from
      .bases()
      .some(
        (base) =>
          base.kind === "class" &&
          (base.cls === cls || (!seen.has(base.cls) && seen.add(base.cls) && reaches(base.cls))),
      );
  return reaches(cls);
}

function orderOf(ancestor: Ancestor): readonly Ancestor[] {
  if (ancestor.kind === "class") return mroOf(ancestor);
  return specialName(ancestor) === "Protocol"
    ? [ancestor, special("Generic"), objectAncestor()]
    : [ancestor, objectAncestor()];
}

/** A `NamedTuple` class inherits from the tuple of its fields. */
function fieldTuple(cls: ClassInfo): TupleType {
  return tupleType(
    cls.body
      .entries()
      .flatMap((entry) =>
        entry.form === "annotated" ? [entry.annotation()?.type ?? UNKNOWN] : [],
      ),
  );
}

function linearise(cls: ClassInfo): Linearisation {
  if (cls.qualified === "builtins.object") return { order: [ownClass(cls)] };
  if (inheritsFromItself(cls))
    return { ...invalidMro(cls, { kind: "cyclic" }), reachesCycle: true };
  if (cls.bases().some((base) => base.kind === "class" && linearisation(base.cls).reachesCycle))
    return { order: unknownOrder(cls), reachesCycle: true };
  const given = cls
    .bases()
    .map((base) =>
      specialName(base) === "NamedTuple"
        ? classOf(fieldTuple(cls))
        : specialName(base) === "Generic"
          ? undefined
          : asAncestor(base),
    );
  const positionsWhere = (test: (base: Ancestor | undefined, i: number) => boolean): number[] =>
    given.flatMap((base, i) => (test(base, i) ? [i] : []));
  const invalid = positionsWhere((base) => !base);
  if (invalid.length) return invalidMro(cls, { kind: "invalidBases", positions: invalid });
  const repeated = positionsWhere(
    (base, i) =>
      base !== undefined &&
      base.kind !== "dynamic" &&
      given.slice(0, i).some((other) => other && identityOf(other) === identityOf(base)),
  );
  if (repeated.length) return invalidMro(cls, { kind: "duplicateBases", positions: repeated });

  const bases = effectiveBases(
    cls,
    given.filter((base) => base !== undefined),
  );
  const orders = [...(bases.length ? bases : [objectAncestor()]).map(orderOf), bases];
  const merged = merge(orders);
  if (merged) return { order: [ownClass(cls), ...merged] };
  // Unknown bases compare equal here but may differ, so a conflict they cause is no error.
  const withoutUnknownBases = merge(
    orders.map((order) => order.filter(({ kind }) => kind !== "dynamic")),
  );
  return withoutUnknownBases
    ? { order: unknownOrder(cls) }
    : invalidMro(cls, { kind: "inconsistent" });
}

/**
 * The bases, with `Generic` where Python has it. It is dropped where `Protocol` or a later base
 * brings it in anyway: one that is subscripted, or generic only in a library's stub.
 */
function effectiveBases(cls: ClassInfo, given: readonly Ancestor[]): Ancestor[] {
  const generic = special("Generic");
  const listed = [...new Set(given)];
  if (cls.typeParameters().some(({ info }) => !info.legacy) && !listed.includes(generic))
    listed.push(generic);
  if (!listed.includes(generic)) return listed;
  const subscripted = new Set(
    cls.bases().flatMap((base) => (base.kind === "class" && base.args ? [base.cls] : [])),
  );
  const bringsGeneric = (other: Ancestor): boolean =>
    other.kind === "class" &&
    (subscripted.has(other.cls) ||
      (ownMro(other.cls).includes(generic) &&
        ancestorClasses(other.cls).every(
          (ancestor) => isLibraryStub(ancestor) || !ancestor.typeParameters().length,
        )));
  return listed.filter(
    (base, i) =>
      base !== generic ||
      !listed.some(
        (other, j) => specialName(other) === "Protocol" || (j > i && bringsGeneric(other)),
      ),
  );
}

/** Such a stub lists protocols and `Generic` as bases of classes that do not inherit from them. */
export const isLibraryStub = ({ isStub, site }: ClassInfo): boolean => isStub && !site;

function merge(orders: readonly (readonly Ancestor[])[]): Ancestor[] | undefined {
  const merged: Ancestor[] = [];
  for (
    let lists = orders.filter((list) => list.length);
    lists.length;
    lists = lists.filter((list) => list.length)
  ) {
    const isBlocked = (head: Ancestor): boolean =>
      lists.some((list) =>
        list.some((other, i) => i > 0 && identityOf(other) === identityOf(head)),
      );
    const next = lists.map((list) => list[0]).find((head) => head && !isBlocked(head));
    if (!next) return undefined;
    merged.push(next);
    lists = lists.map((list) =>
      list[0] && identityOf(list[0]) === identityOf(next) ? list.slice(1) : list,
    );
  }
  return merged;
}

export const linearisation = classFact("mro", linearise, (cls) => ({
  seed: (): Linearisation => ({ order: [classObject(cls), UNKNOWN] }),
  same: (a, b) => sameItems(a.order, b.order),
}));

/** The MRO in terms of the class's own type parameters. */
export const ownMro = (cls: ClassInfo): readonly Ancestor[] => linearisation(cls).order;

const specialised = memoTable<ClassType, readonly Ancestor[]>();

/** The MRO with the type arguments of `type` carried to every ancestor. */
export function mroOf(type: ClassType): readonly Ancestor[] {
  const { cls, args } = type;
  if (!args) return ownMro(cls);
  return cached(specialised(), type, () => {
    const mapping = substitution(cls.typeParameters(), args);
    return [
      type,
      ...ownMro(cls)
        .slice(1)
        .map((ancestor) => substitute(ancestor, mapping) as Ancestor),
    ];
  });
}

/** The classes in the MRO, without their arguments. */
export const ancestorClasses = (cls: ClassInfo): ClassInfo[] =>
  ownMro(cls).flatMap((ancestor) => (ancestor.kind === "class" ? [ancestor.cls] : []));

/** How `type` specialises its ancestor `cls`. */
export function findAncestor(type: ClassType, cls: ClassInfo): ClassType | undefined {
  if (type.cls === cls) return type;
  const position = ownMro(type.cls).findIndex(
    (ancestor) => ancestor.kind === "class" && ancestor.cls === cls,
  );
  return position < 0 ? undefined : (mroOf(type)[position] as ClassType);
}

export const isSubclass = (cls: ClassInfo, base: ClassInfo): boolean =>
  cls === base ||
  ownMro(cls).some((ancestor) => ancestor.kind === "class" && ancestor.cls === base);
export const inheritsFrom = (cls: ClassInfo, qualified: string): boolean =>
  ownMro(cls).some((ancestor) => ancestor.kind === "class" && ancestor.cls.qualified === qualified);
export const inheritsUnknown = (cls: ClassInfo): boolean =>
  ownMro(cls).some((ancestor) => ancestor.kind === "dynamic");

/** Whether no class can inherit from it: `@final`, or an enum that has members. */
export const isFinalClass = classFlag(
  "sealed",
  (cls) => isDeclaredFinal(cls) || semantics().enumMembers(cls) !== undefined,
);

/** The elements of a tuple, or of an instance of a subclass of `tuple`. */
export function asTuple(type: Type): TupleType | undefined {
  if (type.kind === "tuple") return type;
  if (type.kind === "newType") return asTuple(type.info.base());
  if (type.kind !== "instance" || !inheritsFrom(type.cls, "builtins.tuple")) return undefined;
  return mroOf(classOf(type)).find(
    (ancestor): ancestor is ClassType => ancestor.kind === "class" && ancestor.tuple !== undefined,
  )?.tuple;
}
