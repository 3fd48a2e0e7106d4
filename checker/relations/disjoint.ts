/** Disjointness: whether no object can have both types. When in doubt, two types overlap. */
import { classFact, hasDecorator, isProtocol, isTypedDict } from "../types/class-facts.js";
import {
  classObject,
  stdlibInstance,
  instancesOfClass,
  isObject,
  strType,
  normalizeLiteral,
} from "../types/construct.js";
import { type ClassInfo, FunctionTrait, Qualifier } from "../types/declarations.js";
import { fallbackOf, nominal, upperBound } from "../types/fallback.js";
import { CLASS_ALIASES, specialName } from "../types/known-objects.js";
import {
  instancesOf,
  metaclassInstance,
  metaclassOf,
  namedClass,
  subclassOf,
} from "../types/meta.js";
import {
  type ClassType,
  Contains,
  type InstanceType,
  type TupleType,
  type Type,
  type UnionType,
  type BoundMethodType,
  UNKNOWN,
} from "../types/model.js";
import {
  ancestorClasses,
  asTuple,
  classOf,
  findAncestor,
  inheritsUnknown,
  isFinalClass,
  isSubclass,
} from "../types/mro.js";
import { bounded, cached, startingFrom } from "../types/query.js";
import { isSentinel } from "../types/sentinels.js";
import { expandAlias } from "../types/substitute.js";
import { somePart } from "../types/traverse.js";
import { minimumLength, resizeTuple } from "../types/tuples.js";
import { hasMember, nonLiterals } from "../types/unions.js";
import { memoTable, semantics } from "../types/type-store.js";
import { isMethod, protocolMembers } from "./protocol-members.js";
import { pairKey } from "../types/intern-table.js";
import { isAssignable, isConsistent, isRedundant, isSubtype } from "./relation.js";
import { areSchemasDisjoint } from "./typed-dicts.js";

const answers = memoTable<number, boolean>();

export function isDisjoint(a: Type, b: Type): boolean {
  if (a.kind === "never" || b.kind === "never") return true;
  if (a === b || a.kind === "dynamic" || b.kind === "dynamic") return false;
  if (a.kind === "literal" && b.kind === "union") return isDisjointFromUnion(a, b);
  if (b.kind === "literal" && a.kind === "union") return isDisjointFromUnion(b, a);
  if (a.kind === "literal" && b.kind === "literal")
    return normalizeLiteral(a) !== normalizeLiteral(b);
  return cached(answers(), pairKey(a, b), () =>
    bounded(
      false,
      () => {
        const [left, right] = [expandAlias(a), expandAlias(b)];
        // The type with the lower rank decides, which makes the answer symmetric.
        const order = rank(left) - rank(right);
        return (
          (order <= 0 && isDisjointByKind(left, right)) ||
          (order >= 0 && isDisjointByKind(right, left))
        );
      },
      6,
    ),
  );
}

const isDisjointFromUnion = (literal: Type, type: UnionType): boolean =>
  !hasMember(type, literal) && nonLiterals(type).every((member) => isDisjoint(literal, member));

const RANKS: readonly Type["kind"][] = [
  "dynamic",
  "union",
  "intersection",
  "typevar",
  "truthiness",
  "hasAttribute",
  "callable",
  "typeForm",
  "newType",
  "guard",
  "literal",
  "known",
  "function",
  "module",
  "boundMethod",
  "literalString",
  "class",
  "subclassOf",
];

function rank(type: Type): number {
  if (type.kind === "instance" && isProtocol(type.cls)) return RANKS.indexOf("hasAttribute");
  const position = RANKS.indexOf(type.kind);
  return position < 0 ? RANKS.length : position;
}

/** Whether the class of every object of `type` is known exactly, so that it has no more members. */
export function hasExactClass(type: Type): boolean {
  switch (type.kind) {
    case "literal":
    case "literalString":
    case "function":
    case "boundMethod":
    case "class":
    case "guard":
      return true;
    case "instance":
      return isFinalClass(type.cls) || isTypedDict(type.cls);
    case "newType":
      return hasExactClass(type.info.base());
    default:
      return false;
  }
}

function isDisjointByKind(a: Type, b: Type): boolean {
  switch (a.kind) {
    case "union":
      return a.members.every((member) => isDisjoint(member, b));
    case "intersection":
      return (
        a.positive.some((part) => isDisjoint(part, b)) ||
        a.negative.some(
          (part) =>
            isSubtype(b, part) || (!(part.contains & Contains.Dynamic) && isRedundant(b, part)),
        )
      );
    case "newType":
      // An object is made by one `NewType`, and belongs only to that one and to its bases.
      if (b.kind === "newType") return !isRedundant(a, b) && !isRedundant(b, a);
      return isDisjoint(a.info.base(), b);
    case "typevar":
    case "guard":
      return isDisjoint(fallbackOf(a) ?? UNKNOWN, b);
    case "truthiness":
      return semantics().truthiness(b) === !a.truthy;
    case "hasAttribute":
      return hasExactClass(b) && !semantics().readAttribute(b, a.name);
    case "callable":
      return isNeverCallable(b);
    case "literal":
    case "function":
      return b.kind === "known" ? isDisjoint(a, b.fallback) : !isAssignable(a, b);
    case "module":
      // A module can be given a subclass of `ModuleType` as its class.
      return b.kind === "module" ? a.module !== b.module : isDisjoint(nominal(a), b);
    case "known":
      if (isSentinel(a) && b.kind !== "known") return !isAssignable(a, b);
      return b.kind === "known"
        ? a.detail.tag !== "call" && b.detail.tag !== "call"
        : isDisjoint(a.fallback, b);
    case "boundMethod":
      return b.kind === "boundMethod" ? areMethodsDisjoint(a, b) : isDisjoint(nominal(a), b);
    case "literalString":
      return !isAssignable(strType(), b);
    case "typeForm": {
      const instances = b.kind === "class" || b.kind === "subclassOf" ? instancesOf(b) : undefined;
      return instances !== undefined && isDisjoint(a.type, instances);
    }
    case "class":
      if (b.kind === "subclassOf" && b.of.kind === "typevar")
        return isDisjoint(a, subclassOf(upperBound(b.of)));
      if (b.kind === "subclassOf" && b.of.kind === "instance" && isProtocol(b.of.cls))
        return isDisjoint(instancesOfClass(a), b.of);
      return b.kind === "class" || b.kind === "subclassOf"
        ? !isAssignable(a, b) && !isAssignable(b, a)
        : !isAssignable(a, b) && !hasUnknownMetaclass(a);
    case "subclassOf":
      return b.kind === "subclassOf"
        ? areClassesDisjoint(namedClass(a), namedClass(b))
        : isDisjoint(metaclassInstance(a), b);
    case "instance":
    case "tuple":
      if (a.kind === "instance" && isProtocol(a.cls)) return isProtocolDisjoint(a, b);
      return (b.kind === "instance" || b.kind === "tuple") && areInstancesDisjoint(a, b);
    default:
      return false;
  }
}

function isNeverCallable(type: Type): boolean {
  const form = specialName(type);
  if (form)
    return (
      form === "Type" ||
      form === "Tuple" ||
      !(CLASS_ALIASES[form] ?? (form === "TypedDict" || form === "NamedTuple"))
    );
  if (!hasExactClass(type) || semantics().asCallable(type)) return false;
  const method = semantics().readDunder(type, "__call__");
  return !method || !semantics().asCallable(method.type);
}

/** One object may be bound through two classes, unless both forbid overriding the method. */
function areMethodsDisjoint(a: BoundMethodType, b: BoundMethodType): boolean {
  const [ours, theirs] = [a.fn.info, b.fn.info];
  return (
    ours.name !== theirs.name ||
    (ours !== theirs && (ours.traits() & theirs.traits() & FunctionTrait.Final) !== 0) ||
    isDisjoint(a.receiver, b.receiver)
  );
}

const hasUnknownMetaclass = ({ cls }: ClassType): boolean =>
  metaclassOf(cls).type.kind === "dynamic";

function isProtocolDisjoint(protocol: InstanceType, other: Type): boolean {
  if (isObject(other) || other.kind === "callable") return false;
  const inherits = (a: Type, b: Type): boolean =>
    a.kind === "instance" && b.kind === "instance" && isSubclass(a.cls, b.cls);
  if (inherits(protocol, other)) return false;
  const names = [...protocolMembers(protocol.cls).keys()];
  if (other.kind === "class" || other.kind === "module" || specialName(other)) {
    if (names.some((name) => name !== "__call__" && !semantics().readAttribute(other, name)))
      return true;
  } else if (hasExactClass(other)) {
    if (isAssignable(other, protocol)) return false;
    if (names.every((name) => semantics().readAttribute(other, name)?.definite !== false))
      return true;
  }
  return (
    !inherits(other, protocol) &&
    names.some(
      (name) =>
        name !== "__hash__" && name !== "__call__" && areMembersDisjoint(protocol, other, name),
    )
  );
}

function areMembersDisjoint(protocol: InstanceType, other: Type, name: string): boolean {
  const isClass = other.kind === "class" || other.kind === "subclassOf";
  const theirs =
    isClass && name.startsWith("__")
      ? semantics().readDunder(other, name)
      : semantics().readAttribute(other, name);
  const ours =
    theirs?.definite && (theirs.declared || theirs.qualifiers & Qualifier.Final)
      ? semantics().readAttribute(protocol, name)
      : undefined;
  if (!theirs || !ours || theirs.type.kind === "never" || ours.type.kind === "never") return false;
  if (ours.type.kind !== "boundMethod" && !isMethod(ours.type))
    return theirs.type.kind === "boundMethod"
      ? isNeverCallable(ours.type)
      : isPlainlyDisjoint(ours.type, theirs.type);
  if (
    theirs.type.kind !== "boundMethod" &&
    theirs.type.kind !== "callable" &&
    theirs.type.kind !== "function"
  )
    return isNeverCallable(theirs.type);
  // Only a method that never returns could do for both, and nobody writes a class for that.
  const [wanted, given] = [returnTypes(ours.type), returnTypes(theirs.type)];
  return (
    wanted.length > 0 &&
    given.length > 0 &&
    wanted.every((a) =>
      given.every((b) => a.kind !== "never" && b.kind !== "never" && isPlainlyDisjoint(a, b)),
    )
  );
}

/**
 * Members are compared one level deep: following protocols in them would branch at every member.
 */
const isPlainlyDisjoint = (a: Type, b: Type): boolean =>
  !somePart(a, mayBeStructural) && !somePart(b, mayBeStructural) && isDisjoint(a, b);

const mayBeStructural = (type: Type): boolean =>
  type.kind === "typevar" ||
  type.kind === "alias" ||
  (type.kind === "instance" && (isProtocol(type.cls) || isTypedDict(type.cls)));

function returnTypes(method: Type): Type[] {
  const callable = semantics().asCallable(method);
  return callable?.kind === "callable"
    ? callable.signatures.map(({ returns }) => expandAlias(returns))
    : [];
}

function areInstancesDisjoint(a: InstanceType | TupleType, b: InstanceType | TupleType): boolean {
  if (a.kind === "instance" && isTypedDict(a.cls)) return isTypedDictDisjoint(a, b);
  if (b.kind === "instance" && isTypedDict(b.cls)) return false;
  const [left, right] = [asTuple(a), asTuple(b)];
  if (left && right && areTuplesDisjoint(left, right)) return true;
  return areClassesDisjoint(classOf(a), classOf(b));
}

function isTypedDictDisjoint(a: InstanceType, b: Type): boolean {
  const [ours, theirs] = [semantics().typedDictSchema(a), semantics().typedDictSchema(b)];
  if (!ours || !theirs)
    return (
      !isAssignable(a, b) && !isAssignable(stdlibInstance("builtins.dict", [strType(), UNKNOWN]), b)
    );
  return areSchemasDisjoint(ours, theirs);
}

function areTuplesDisjoint(a: TupleType, b: TupleType): boolean {
  const pairwise = (left: readonly Type[], right: readonly Type[]): boolean =>
    left.some(
      (element, i) =>
        right[i] !== undefined && element.kind !== "never" && isDisjoint(element, right[i]),
    );
  if (a.rest && b.rest)
    return pairwise(a.prefix, b.prefix) || pairwise(a.suffix.toReversed(), b.suffix.toReversed());
  const length = minimumLength(a.rest ? b : a);
  const [left, right] = [resizeTuple(a, length), resizeTuple(b, length)];
  return !left || !right || pairwise(left, right);
}

/** Whether the class itself fixes the layout of its instances (PEP 800). */
export function isDisjointBase(cls: ClassInfo): boolean {
  if (hasDecorator(cls, "typing.disjoint_base")) return true;
  const written = cls.body.entries().find(({ name }) => name === "__slots__");
  const generated =
    written || cls.isStub || !cls.decorators().length
      ? undefined
      : semantics().readAttribute(classObject(cls), "__slots__");
  const slots = written?.value() ?? (generated?.owner === cls ? generated.type : undefined);
  return slots?.kind === "literal" || (slots?.kind === "tuple" && minimumLength(slots) > 0);
}

export const nearestDisjointBase = classFact<ClassInfo | undefined>(
  "disjointBase",
  (cls) => ancestorClasses(cls).find(isDisjointBase),
  () => startingFrom<ClassInfo | undefined>(undefined),
);

/** Whether no class can inherit from both. */
function areClassesDisjoint(a: ClassType | undefined, b: ClassType | undefined): boolean {
  if (!a || !b) return false;
  if (areArgumentsDisjoint(a, b)) return true;
  if (isSubclass(a.cls, b.cls) || isSubclass(b.cls, a.cls)) return false;
  if (isFinalClass(a.cls)) return !inheritsUnknown(a.cls);
  if (isFinalClass(b.cls)) return !inheritsUnknown(b.cls);
  const [left, right] = [nearestDisjointBase(a.cls), nearestDisjointBase(b.cls)];
  if (left && right && !isSubclass(left, right) && !isSubclass(right, left)) return true;
  const [leftMeta, rightMeta] = [metaclassOf(a.cls).type, metaclassOf(b.cls).type];
  if (
    leftMeta === rightMeta ||
    [leftMeta, rightMeta].some(
      (meta) => meta.kind !== "class" || meta.cls.qualified === "builtins.type",
    )
  )
    return false;
  return isDisjoint(instancesOf(leftMeta) ?? UNKNOWN, instancesOf(rightMeta) ?? UNKNOWN);
}

/** `list[int]` and `list[str]` share no object, because the parameter is invariant. */
function areArgumentsDisjoint(a: ClassType, b: ClassType): boolean {
  const [ancestor, other] = isSubclass(a.cls, b.cls)
    ? [findAncestor(a, b.cls), b]
    : [findAncestor(b, a.cls), a];
  if (!ancestor?.args || !other.args) return false;
  const variances = semantics().variances(other.cls);
  return other.args.some((argument, i) => {
    const ours = ancestor.args?.[i];
    if (
      !ours ||
      variances[i] !== "invariant" ||
      (ours.contains | argument.contains) & Contains.TypeVar
    )
      return false;
    return !isConsistent(ours, argument);
  });
}
