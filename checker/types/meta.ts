/** From instances to their classes and back, and metaclasses. */
import { classFact } from "./class-cache.js";
import { isProtocol } from "./class-facts.js";
import {
  classObject,
  instance,
  instancesOfClass,
  intern,
  isInstanceOf,
  isObject,
  stdlibClassObject,
  objectType,
  typeType,
} from "./construct.js";
import type { ClassInfo } from "./declarations.js";
import { fallbackOf, nominal, upperBound } from "./fallback.js";
import { intersect } from "./intersections.js";
import { specialName } from "./known-objects.js";
import {
  type ClassType,
  type IntersectionType,
  type SubclassOfType,
  type Type,
  UNKNOWN,
} from "./model.js";
import {
  asAncestor,
  classOf,
  inheritsFrom,
  isFinalClass,
  isLibraryStub,
  isSubclass,
  linearisation,
} from "./mro.js";
import { expandAlias } from "./substitute.js";
import { filterUnion, mapUnion, union } from "./unions.js";

/** What is left of the bounds of the type variables in `type` once its negations are applied. */
function narrowedBounds({ positive, negative }: IntersectionType): Type[] {
  return positive.flatMap((part) => {
    const bound = part.kind === "typevar" && negative.length ? upperBound(part) : undefined;
    const left =
      bound?.kind === "union"
        ? filterUnion(bound, (member) => intersect([member], negative).kind !== "never")
        : bound;
    return left && left !== bound ? [left] : [];
  });
}

/** `type[object]`. Unlike plain `type`, which is `type[Any]`, it has no attributes but its own. */
function anyClass(): Type {
  const plain = typeType();
  return plain.kind === "instance" ? instance(plain.cls, [], "top") : plain;
}

/** `type[instances]`: the type of the class of any object of that type. */
export function subclassOf(instances: Type): Type {
  return mapUnion(expandAlias(instances), (of) => {
    switch (of.kind) {
      case "instance":
        if (isObject(of)) return anyClass();
        if (isFinalClass(of.cls)) return classOf(of);
        break;
      case "dynamic":
      case "tuple":
      case "typevar":
        break;
      case "intersection":
        return of.positive.length
          ? intersect([...of.positive, ...narrowedBounds(of)].map(subclassOf))
          : typeType();
      case "literal":
      case "literalString":
      case "class": {
        if (of.kind === "class" && metaclassOf(of.cls).undetermined) return subclassOf(UNKNOWN);
        const exact = nominal(of);
        return exact.kind === "instance" ? classOf(exact) : subclassOf(exact);
      }
      default:
        // The stubs call these two special forms, but at run time they are classes.
        if (specialName(of) === "Protocol") return stdlibClassObject("typing._ProtocolMeta");
        return specialName(of) === "Generic"
          ? stdlibClassObject("builtins.type")
          : subclassOf(fallbackOf(of) ?? UNKNOWN);
    }
    return intern<SubclassOfType>(`S${of.id}`, (id) => ({
      kind: "subclassOf",
      id,
      contains: of.contains,
      of,
    }));
  });
}

/** The type of the instances of any class object of type `classes`, if it is one of classes. */
export function instancesOf(classes: Type): Type | undefined {
  switch (classes.kind) {
    case "dynamic":
    case "never":
      return classes;
    case "class":
      return instancesOfClass(classes);
    case "subclassOf":
      return classes.of;
    case "instance":
      return inheritsFrom(classes.cls, "builtins.type") ? objectType() : undefined;
    case "union": {
      const members = classes.members.map(instancesOf);
      return members.every((member) => member !== undefined) ? union(members) : undefined;
    }
    case "intersection": {
      const parts = classes.positive.map(instancesOf).filter((part) => part !== undefined);
      return parts.length ? intersect(parts) : undefined;
    }
    case "typevar":
    case "alias":
    case "newType":
      return instancesOf(fallbackOf(classes) ?? UNKNOWN);
    default:
      return undefined;
  }
}

export interface Metaclass {
  /** A class object, or `Unknown`. */
  readonly type: Type;
  /** Two metaclasses that are needed, neither of which is a subclass of the other. */
  readonly conflict?: readonly [ClassInfo, ClassInfo];
  /** Set where the class statement itself, and not just an unknown base, leaves it unknown. */
  readonly undetermined?: boolean;
  /** Set for the `ABCMeta` that a protocol base in a stub implies. Any other metaclass wins. */
  readonly presumed?: boolean;
}

function findMetaclass(cls: ClassInfo): Metaclass {
  const explicit = cls.keyword("metaclass");
  if ((explicit && explicit.kind !== "class") || linearisation(cls).reachesCycle)
    return { type: UNKNOWN, undetermined: true };
  const inherited = cls
    .bases()
    .filter((base) => specialName(base) !== "NamedTuple")
    .map(asAncestor)
    .flatMap((base): Metaclass[] =>
      base?.kind === "known"
        ? []
        : [base?.kind === "class" ? metaclassOf(base.cls) : { type: UNKNOWN }],
    );
  const implied =
    isProtocol(cls) && !isLibraryStub(cls) ? stdlibClassObject("typing._ProtocolMeta") : undefined;
  let winner: ClassType | undefined;
  for (const candidate of [
    explicit,
    ...inherited.map(({ type, presumed }) => (presumed ? undefined : type)),
    implied,
  ]) {
    if (
      candidate?.kind !== "class" ||
      candidate.cls.qualified === "builtins.type" ||
      (winner && isSubclass(winner.cls, candidate.cls))
    )
      continue;
    if (winner && !isSubclass(candidate.cls, winner.cls))
      return { type: UNKNOWN, conflict: [winner.cls, candidate.cls], undetermined: true };
    winner = candidate;
  }
  if (winner) return { type: winner };
  if (inherited.some(({ type }) => type === UNKNOWN)) return { type: UNKNOWN };
  return !cls.qualified.startsWith("builtins.") &&
    (isProtocol(cls) || inherited.some(({ presumed }) => presumed))
    ? { type: stdlibClassObject("abc.ABCMeta"), presumed: true }
    : { type: stdlibClassObject("builtins.type") };
}

export const metaclassOf: (cls: ClassInfo) => Metaclass = classFact(
  "metaclass",
  findMetaclass,
  () => ({ seed: (): Metaclass => ({ type: UNKNOWN }), same: (a, b) => a.type === b.type }),
);

/** A class object seen as an instance of its metaclass. */
export function metaclassInstance(type: ClassType | SubclassOfType): Type {
  const instances = type.kind === "class" ? undefined : nominal(type.of);
  const cls =
    type.kind === "class" ? type.cls : instances?.kind === "instance" ? instances.cls : undefined;
  const metaclass = cls && metaclassOf(cls).type;
  return metaclass?.kind === "class" ? instancesOfClass(metaclass) : typeType();
}

/** The class object that the instance type `type`, or a `type[...]` of one, names. */
export function namedClass(type: Type): ClassType | undefined {
  if (type.kind === "class") return type;
  const instances =
    type.kind === "subclassOf"
      ? nominal(type.of)
      : isInstanceOf(type, "builtins.type")
        ? objectType()
        : undefined;
  if (instances?.kind === "tuple") return classOf(instances);
  return instances?.kind === "instance" ? classObject(instances.cls, instances.args) : undefined;
}
