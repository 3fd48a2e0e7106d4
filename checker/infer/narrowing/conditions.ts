/** What the outcome of a test says about one place. */
import { readAttribute } from "../../classes/attributes.js";
import { truthiness } from "../../operations/truthiness.js";
import { placeKey } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { decoratorName } from "../../types/class-facts.js";
import { hasAttribute, objectType, stringValue } from "../../types/construct.js";
import { intersect, subtract } from "../../types/intersections.js";
import { materialize } from "../../types/materialize.js";
import {
  ALWAYS_FALSY,
  ALWAYS_TRUTHY,
  type GuardType,
  type Type,
  UNKNOWN,
} from "../../types/model.js";
import { callableType, gradualSignature } from "../../types/signatures.js";
import { filterUnion, union, unionMembers } from "../../types/unions.js";
import { typeOf } from "../expressions/expression.js";
import type { Frame } from "../frame.js";
import { narrowByClassTest } from "./class-tests.js";
import { narrowByComparison } from "./comparisons.js";

export const narrowByTruth = (type: Type, truthy: boolean): Type =>
  subtract(type, truthy ? ALWAYS_FALSY : ALWAYS_TRUTHY);

/** Keeps the part of `type` that is `tested`, or the part that is not. */
export const narrowTo = (type: Type, tested: Type, positive: boolean): Type =>
  positive ? intersect([type, tested]) : subtract(type, tested);

/** Whether `expr` is the place `key`, or assigns it from or to another. */
export const refersTo = (expr: ast.Expr, key: string): boolean =>
  placeKey(expr) === key || (expr.kind === "NamedExpr" && refersTo(expr.value, key));

/** `type` is that of the place `key` before `test` was found truthy (`positive`) or falsy. */
export function narrowByCondition(
  frame: Frame,
  test: ast.Expr,
  positive: boolean,
  key: string,
  type: Type,
): Type {
  switch (test.kind) {
    case "Name":
    case "Subscript":
      return placeKey(test) === key ? narrowByTruth(type, positive) : type;
    case "Attribute":
      if (placeKey(test) === key) return narrowByTruth(type, positive);
      return refersTo(test.value, key) && type.kind === "union"
        ? filterUnion(
            type,
            (member) =>
              truthiness(readAttribute(member, test.attr.id)?.type ?? UNKNOWN) !== !positive,
          )
        : type;
    case "NamedExpr":
      return test.target.id === key
        ? narrowByTruth(type, positive)
        : narrowByCondition(frame, test.value, positive, key, type);
    case "UnaryOp":
      return test.op === "not"
        ? narrowByCondition(frame, test.operand, !positive, key, type)
        : type;
    case "BoolOp": {
      if ((test.op === "and") === positive)
        return test.values.reduce(
          (narrowed, value) => narrowByCondition(frame, value, positive, key, narrowed),
          type,
        );
      return union(
        test.values.map((value) => narrowByCondition(frame, value, positive, key, type)),
      );
    }
    case "Compare":
      return narrowByComparison(frame, test, positive, key, type);
    case "Call":
      return narrowByCall(frame, test, positive, key, type);
    default:
      return type;
  }
}

function narrowByCall(
  frame: Frame,
  test: ast.Call,
  positive: boolean,
  key: string,
  type: Type,
): Type {
  const name = decoratorName(typeOf(frame, test.func));
  const [first, second] = test.keywords.length ? [] : test.args;
  if (name === "builtins.bool")
    return first && !second ? narrowByCondition(frame, first, positive, key, type) : type;
  if (name?.startsWith("builtins.")) {
    if (!first || !refersTo(first, key)) return type;
    const argument = second && typeOf(frame, second);
    if (argument && (name === "builtins.isinstance" || name === "builtins.issubclass"))
      return narrowByClassTest(type, argument, name === "builtins.issubclass", positive);
    const attribute = name === "builtins.hasattr" ? stringValue(argument) : undefined;
    if (attribute !== undefined) return narrowTo(type, hasAttribute(attribute), positive);
    return name === "builtins.callable"
      ? narrowTo(
          type,
          positive ? callableType([gradualSignature(UNKNOWN, UNKNOWN)]) : topCallable(),
          positive,
        )
      : type;
  }
  const guards = unionMembers(typeOf(frame, test));
  return guards.length &&
    guards.every((guard): guard is GuardType => guard.kind === "guard" && guard.place === key)
    ? union(guards.map((guard) => narrowByGuard(type, guard, positive)))
    : type;
}

export const topCallable = (): Type =>
  materialize(callableType([gradualSignature(objectType(), UNKNOWN)]), "top");

function narrowByGuard(type: Type, guard: GuardType, positive: boolean): Type {
  if (guard.form === "TypeGuard") return positive ? guard.type : type;
  return narrowTo(type, materialize(guard.type, "top"), positive);
}
