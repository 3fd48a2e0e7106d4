/** Calls to the standard library whose results are more precise than their stubs can say. */
import { readDunder } from "../classes/attributes.js";
import { isSubtype } from "../relations/relation.js";
import {
  boolFromTruth,
  boolLiteral,
  instanceOf,
  intLiteral,
  intValue,
  isNone,
  strLiteral,
  stringValue,
} from "../types/construct.js";
import type { ClassInfo } from "../types/declarations.js";
import { known } from "../types/known.js";
import { materialize } from "../types/materialize.js";
import { subclassOf } from "../types/meta.js";
import { type ClassType, type FunctionType, LITERAL_STRING, type Type } from "../types/model.js";
import { asTuple, inheritsFrom } from "../types/mro.js";
import { dynamicArgument } from "../types/substitute.js";
import { tupleType } from "../types/tuples.js";
import { unionMembers } from "../types/unions.js";
import { semantics } from "../types/universe.js";
import { isProtocol } from "../types/class-facts.js";
import type { Argument, CallResult } from "./model.js";

const plainTypes = (args: readonly Argument[]): Type[] | undefined =>
  args.every(({ kind }) => kind === "positional")
    ? args.map((argument) => argument.type())
    : undefined;

/** Every instance of `cls`, whatever its type arguments: what `isinstance` tests for. */
export const anyInstanceOf = (cls: ClassInfo): Type =>
  materialize(
    instanceOf(
      cls,
      cls.typeParameters().map((variable) => dynamicArgument(variable)),
    ),
    "top",
  );

function isInstanceResult(value: Type, classes: Type): Type | undefined {
  const tested = (classes.kind === "tuple" && !classes.rest ? classes.prefix : [classes]).flatMap(
    (part) =>
      part.kind === "class" && !part.args && !isProtocol(part.cls) ? [anyInstanceOf(part.cls)] : [],
  );
  return value.kind !== "never" &&
    unionMembers(value).every((member) => tested.some((type) => isSubtype(member, type)))
    ? boolLiteral(true)
    : undefined;
}

function lengthOf(type: Type): Type | undefined {
  if (type.kind === "literal" && typeof type.value === "string" && !type.enumClass)
    return intLiteral(Array.from(type.value).length);
  const method = readDunder(type, "__len__");
  const length = method && intValue(semantics().call(method.type, []).returns);
  return length !== undefined && length >= 0 ? intLiteral(length) : undefined;
}

function functionResult(qualified: string, [first, second]: readonly Type[]): Type | undefined {
  if (!first) return undefined;
  switch (qualified) {
    case "builtins.len":
      return lengthOf(first);
    case "builtins.isinstance":
      return second && isInstanceResult(first, second);
    case "builtins.repr":
      return first.kind === "literal" && first.family === "int"
        ? strLiteral(String(first.value))
        : undefined;
    default:
      return undefined;
  }
}

export function refineFunctionCall(
  { info }: FunctionType,
  args: readonly Argument[],
  result: CallResult,
): CallResult {
  const types =
    info.qualified.startsWith("builtins.") && !result.errors.length ? plainTypes(args) : undefined;
  const returns = types && functionResult(info.qualified, types);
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
  return known({ tag: "property", getter, setter, deleter }, fallback);
}

/** A subclass that keeps the descriptor methods of `property` behaves as one. */
function actsAsProperty(cls: ClassInfo, made: Type): boolean {
  return (
    cls.qualified === "builtins.property" ||
    (inheritsFrom(cls, "builtins.property") &&
      (cls.qualified === "enum.property" ||
        ["__get__", "__init__"].every(
          (name) => readDunder(made, name)?.owner?.qualified === "builtins.property",
        )))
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
      return first && subclassOf(first);
    case "tuple":
      return first ? asTuple(first) : tupleType([]);
    case "str":
      if (!first || first === LITERAL_STRING || stringValue(first) !== undefined)
        return first ?? strLiteral("");
      return first.kind === "literal" && first.family === "int"
        ? strLiteral(String(first.value))
        : undefined;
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
