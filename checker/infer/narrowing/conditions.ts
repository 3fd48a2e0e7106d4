/**
 * `narrowing/` says what the outcome of one test does to the type of one place. `flow/` calls it
 * for each test between a definition and a use. Enter at:
 * - `narrowByCondition`, here, for a condition, which it dispatches by kind;
 * - `narrowByPattern` (match-cases.ts) for a case of a `match` statement;
 * - `narrowLookup` (lookups.ts) for `d[key]` and `d.get(key)`.
 */
import { exclude } from "../../operations/runtime-types.js";
import { truthiness } from "../../operations/truthiness.js";
import type * as ast from "../../syntax/ast.js";
import { hasAttribute, stringValue } from "../../types/construct.js";
import { intersect, subtract } from "../../types/intersections.js";
import { ALWAYS_FALSY, ALWAYS_TRUTHY, type GuardType, type Type } from "../../types/model.js";
import { union, unionMembers } from "../../types/unions.js";
import { typeOf } from "../expressions/expression.js";
import { conditionTruth } from "../flow/reachability.js";
import type { ScopeInference } from "../scope-inference.js";
import { narrowByCallable, narrowByClassTest, narrowByTypeIs } from "./class-tests.js";
import { narrowByComparison } from "./comparisons.js";
import { narrowByEmptiness } from "./lengths.js";
import { aliasedCondition, narrowByTag, refersTo, type NarrowedPlace } from "./subject.js";

export const narrowByTruth = (type: Type, truthy: boolean): Type =>
  subtract(type, truthy ? ALWAYS_FALSY : ALWAYS_TRUTHY);

/** The name of the built-in function or class that `call` calls. */
export function builtinCalled(inference: ScopeInference, call: ast.Call): string | undefined {
  const callee = typeOf(inference, call.func);
  const declaration =
    callee.kind === "function" ? callee.info : callee.kind === "class" ? callee.cls : undefined;
  return declaration?.qualified === `builtins.${declaration?.name ?? ""}` && !call.keywords.length
    ? declaration.name
    : undefined;
}

/** `type` is that of the place before `test` was found truthy (`positive`) or falsy. */
export function narrowByCondition(
  place: NarrowedPlace,
  test: ast.Expr,
  positive: boolean,
  type: Type,
): Type {
  switch (test.kind) {
    case "Name": {
      if (refersTo(place, test)) return narrowByTruth(type, positive);
      const stored = aliasedCondition(place, test);
      // The variable's type is the call's type guard, so the call need not be inferred again.
      if (stored?.kind === "Call" && !builtinCalled(place.inference, stored))
        return narrowByGuards(place, test, positive, type);
      return stored ? narrowByCondition(place, stored, positive, type) : type;
    }
    case "Attribute":
    case "Subscript":
      return refersTo(place, test)
        ? narrowByTruth(type, positive)
        : narrowByTag(place, test, type, (tag) => truthiness(tag) !== !positive);
    case "NamedExpr":
      if (test.target.id === place.key) return narrowByTruth(type, positive);
      return test === place.rebound ? type : narrowByCondition(place, test.value, positive, type);
    case "UnaryOp":
      return test.op === "not" ? narrowByCondition(place, test.operand, !positive, type) : type;
    case "BoolOp":
      if ((test.op === "and") === positive)
        return test.values.reduce(
          (narrowed, value) => narrowByCondition(place, value, positive, narrowed),
          type,
        );
      return union(test.values.map((value) => narrowByCondition(place, value, positive, type)));
    case "IfExp": {
      const truth = conditionTruth(place.inference, test.test);
      const taken = [true, false].filter(
        (outcome) => outcome !== (truth === undefined ? undefined : !truth),
      );
      return union(
        taken.map((outcome) =>
          narrowByCondition(
            place,
            outcome ? test.body : test.orelse,
            positive,
            narrowByCondition(place, test.test, outcome, type),
          ),
        ),
      );
    }
    case "Compare":
      return narrowByComparison(place, test, positive, type);
    case "Call":
      if (refersTo(place, test)) return narrowByTruth(type, positive);
      return narrowByCall(place, test, positive, type);
    case "Await":
      return narrowByGuards(place, test, positive, type);
    default:
      return type;
  }
}

const IDENTIFIER = /^[\p{ID_Start}_]\p{ID_Continue}*$/u;

function narrowByCall(place: NarrowedPlace, test: ast.Call, positive: boolean, type: Type): Type {
  const name = builtinCalled(place.inference, test);
  if (!name) return narrowByGuards(place, test, positive, type);
  const [first, second] = test.args;
  if (name === "bool" && first && !second) return narrowByCondition(place, first, positive, type);
  if (!first) return type;
  const argument = second && typeOf(place.inference, second);
  if (!refersTo(place, first))
    return name === "isinstance" && argument
      ? narrowByTag(
          place,
          first,
          type,
          (tag) => narrowByClassTest(tag, argument, false, positive).kind !== "never",
        )
      : type;
  switch (name) {
    case "isinstance":
    case "issubclass":
      return argument ? narrowByClassTest(type, argument, name === "issubclass", positive) : type;
    case "hasattr": {
      const attribute = stringValue(argument);
      if (attribute === undefined || !IDENTIFIER.test(attribute)) return type;
      return positive
        ? intersect([type, hasAttribute(attribute)])
        : exclude(type, hasAttribute(attribute));
    }
    case "callable":
      return narrowByCallable(type, positive);
    case "len":
      return narrowByEmptiness(type, !positive);
    default:
      return type;
  }
}

function narrowByGuards(
  { inference, key, rebound }: NarrowedPlace,
  test: ast.Expr,
  positive: boolean,
  type: Type,
): Type {
  const guards = unionMembers(typeOf(inference, test)).map((member) =>
    member.kind === "intersection" ? (member.positive[0] ?? member) : member,
  );
  if (
    !guards.length ||
    (rebound && test.end < rebound.end) ||
    !guards.every((guard): guard is GuardType => guard.kind === "guard" && guard.place === key)
  )
    return type;
  return union(
    guards.map((guard) =>
      guard.form === "TypeIs"
        ? narrowByTypeIs(type, guard.type, positive)
        : positive
          ? guard.type
          : type,
    ),
  );
}
