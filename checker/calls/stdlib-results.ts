/** Calls to the standard library whose results are more precise than their stubs can say. */
import { readDunder } from "../classes/attributes.js";
import { PROPERTY_CLASSES, runtimeClass } from "../classes/intrinsics.js";
import { isAssignable } from "../relations/relation.js";
import {
  boolFromTruth,
  gradualInstance,
  intLiteral,
  intValue,
  isInstanceOf,
  isNone,
  stringValue,
  strLiteral,
  typeType,
} from "../types/construct.js";
import type { ClassInfo } from "../types/declarations.js";
import { nominal } from "../types/fallback.js";
import { CLASS_ALIASES, knownObject, specialName } from "../types/known-objects.js";
import { materialize } from "../types/materialize.js";
import { type ClassType, type FunctionType, LITERAL_STRING, type Type } from "../types/model.js";
import { asTuple, inheritsFrom } from "../types/mro.js";
import { tupleElements, tupleType } from "../types/tuples.js";
import { mapUnion, union, unionMembers } from "../types/unions.js";
import { semantics } from "../types/type-store.js";
import type { Argument, CallResult } from "./model.js";
import { unpackedFields } from "./struct-formats.js";

const plainTypes = (args: readonly Argument[]): Type[] | undefined =>
  args.every(({ kind }) => kind === "positional")
    ? args.map((argument) => argument.type())
    : undefined;

/** Every instance of `cls`, whatever its type arguments: what `isinstance` tests for. */
export const anyInstanceOf = (cls: ClassInfo): Type => materialize(gradualInstance(cls), "top");

/** `isinstance` also takes `typing.List`, `Callable` and their like, which its stub leaves out. */
function isClassInfo(type: Type, allowsAny: boolean): boolean {
  if (type.kind === "union") return type.members.every((member) => isClassInfo(member, allowsAny));
  if (type.kind === "tuple")
    return tupleElements(type).every((element) => isClassInfo(element, allowsAny));
  const name = specialName(type);
  if (name)
    return (
      name in CLASS_ALIASES ||
      ["Callable", "Generic", "Protocol"].includes(name) ||
      (allowsAny && name === "Any")
    );
  return isAssignable(type, typeType()) || isInstanceOf(nominal(type), "types.UnionType");
}

function lengthOf(type: Type): Type | undefined {
  if (type.kind === "union") {
    const each = type.members.map(lengthOf);
    return each.every((length) => length !== undefined) ? union(each) : undefined;
  }
  if (type.kind === "literal" && typeof type.value === "string" && !type.enumClass)
    return intLiteral(Array.from(type.value).length);
  const method = readDunder(type, "__len__");
  const lengths = method
    ? unionMembers(semantics().call(method.type, []).returns).map(intValue)
    : [];
  return lengths.length && lengths.every((length) => length !== undefined && length >= 0)
    ? union(lengths.map((length) => intLiteral(length ?? 0)))
    : undefined;
}

function reprOf(type: Type): Type | undefined {
  if (type.kind !== "literal") return type === LITERAL_STRING ? type : undefined;
  if (type.family === "int") return strLiteral(String(type.value));
  if (type.family === "bool") return strLiteral(type.value ? "True" : "False");
  const text = stringValue(type);
  return text === undefined
    ? undefined
    : /^[ -~]*$/.test(text) && !/['\\]/.test(text)
      ? strLiteral(`'${text}'`)
      : LITERAL_STRING;
}

type Refinement = (first: Type) => Type | undefined;

const unpackResult: Refinement = (format) => {
  const text = stringValue(format);
  return text === undefined ? undefined : unpackedFields(text);
};

const REFINEMENTS: ReadonlyMap<string, Refinement> = new Map<string, Refinement>([
  ["builtins.len", lengthOf],
  ["builtins.repr", reprOf],

  ["_struct.unpack", unpackResult],
  ["_struct.unpack_from", unpackResult],
]);

export function refineFunctionCall(
  { info }: FunctionType,
  args: readonly Argument[],
  given: CallResult,
): CallResult {
  const { qualified } = info;
  const classes = args[1];
  const isClassTest = qualified === "builtins.isinstance" || qualified === "builtins.issubclass";
  const result =
    given.errors.length &&
    isClassTest &&
    classes &&
    isClassInfo(classes.type(), qualified === "builtins.issubclass")
      ? { ...given, errors: given.errors.filter(({ argument }) => argument !== classes) }
      : given;
  const refine = result.errors.length ? undefined : REFINEMENTS.get(qualified);
  const [first] = (refine && plainTypes(args)) ?? [];
  const returns = first && refine?.(first);
  return returns ? { ...result, returns } : result;
}

function propertyFrom(args: readonly Argument[], fallback: Type): Type {
  const [getter, setter, deleter] = ["fget", "fset", "fdel"].map((name, i) => {
    const type = (
      args.find((argument) => argument.name === name) ??
      args.filter(({ kind }) => kind === "positional")[i]
    )?.type();
    return type && !isNone(type) ? type : undefined;
  });
  return knownObject({ tag: "property", getter, setter, deleter }, fallback);
}

/** A subclass that keeps the descriptor methods of `property` behaves as one. */
function actsAsProperty(cls: ClassInfo, made: Type): boolean {
  const isStandard = (owner: ClassInfo | undefined): boolean =>
    owner !== undefined && PROPERTY_CLASSES.has(owner.qualified);
  return (
    isStandard(cls) ||
    (inheritsFrom(cls, "builtins.property") &&
      ["__get__", "__init__"].every((name) => isStandard(readDunder(made, name)?.owner)))
  );
}

function constructionResult(
  { cls, args: given }: ClassType,
  args: readonly Argument[],
  made: Type,
): Type | undefined {
  if (actsAsProperty(cls, made)) return propertyFrom(args, made);
  const types =
    cls.qualified.startsWith("builtins.") && !given && args.length < 2
      ? plainTypes(args)
      : undefined;
  if (!types) return undefined;
  const [first] = types;
  switch (cls.name) {
    case "bool":
      return boolFromTruth(first ? semantics().truthiness(first) : false);
    case "type":
      return first && runtimeClass(first);
    case "tuple":
      if (!first) return tupleType([]);
      return first.kind !== "never" && unionMembers(first).every(asTuple)
        ? mapUnion(first, (member) => asTuple(member) ?? member)
        : undefined;
    case "str":
      return first ? undefined : strLiteral("");
    default:
      return undefined;
  }
}

export function refineConstruction(
  type: ClassType,
  args: readonly Argument[],
  result: CallResult,
): CallResult {
  const returns = result.errors.length ? undefined : constructionResult(type, args, result.returns);
  return returns ? { ...result, returns } : result;
}
