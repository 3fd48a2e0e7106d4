/** Narrowing by a comparison, one side of which is the place, its tag, its length or its class. */
import { anyInstanceOf } from "../../calls/stdlib-results.js";
import { exclude, runtimeType } from "../../operations/runtime-types.js";
import { lookupIn } from "../../scopes/lookups.js";
import type * as ast from "../../syntax/ast.js";
import { intValue, stringValue, isObject } from "../../types/construct.js";
import { NEVER, type Type } from "../../types/model.js";
import { isFinalClass } from "../../types/mro.js";
import { mapUnion } from "../../types/unions.js";
import { typeOf } from "../expressions/expression.js";
import { instancesWithin, isParameterised } from "./class-tests.js";
import { builtinCalled } from "./conditions.js";
import { narrowByLength } from "./lengths.js";
import { narrowByKey, narrowByMembership } from "./membership.js";
import { narrowByTag, refersTo, type NarrowedPlace } from "./subject.js";
import { narrowByEquality, narrowByIdentity } from "./values.js";

const NEGATIONS = { "==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">" } as const;
const MIRRORS = { "==": "==", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<=" } as const;

/** One comparison as seen from one of its operands, and what it gave. */
interface ComparedOperand {
  readonly operand: ast.Expr;
  readonly op: Exclude<ast.CompareOperator, "in" | "not in">;
  readonly other: ast.Expr;
  readonly holds: boolean;
}

/** Whether the operands were found the same or equal, if that is what was asked. */
const foundAlike = ({ op, holds }: ComparedOperand): boolean | undefined =>
  op === "is" || op === "==" ? holds : op === "is not" || op === "!=" ? !holds : undefined;

/** After `type(x) is cls`. A failure says something only if there are no subclasses. */
function narrowByExactClass(type: Type, cls: Type, same: boolean): Type {
  const named = runtimeType(cls);
  const instances =
    named.kind === "subclassOf"
      ? named.of
      : named.kind === "class" && !named.args
        ? anyInstanceOf(named.cls)
        : undefined;
  // Equal classes may differ in type arguments, so only `object` is narrowed to `list[int]`.
  if (!instances || (named.kind === "subclassOf" && isParameterised(instances) && !isObject(type)))
    return type;
  if (same) return mapUnion(type, (member) => instancesWithin(member, instances));
  return named.kind === "class" && isFinalClass(named.cls) ? exclude(type, instances) : type;
}

/** A sentinel such as `MISSING: Any` stands in for any type, so `is` does not narrow it. */
const isSentinel = ({ key }: NarrowedPlace, { op }: ComparedOperand, type: Type): boolean =>
  type.kind === "dynamic" && (op === "is" || op === "is not") && /(^|\.)_*[A-Z][A-Z_]+$/.test(key);

function narrowByOperand(place: NarrowedPlace, compared: ComparedOperand, type: Type): Type {
  const { inference } = place;
  const { op, holds } = compared;
  const other = (): Type => typeOf(inference, compared.other);
  const alike = foundAlike(compared);
  const narrow = (value: Type): Type =>
    alike === undefined
      ? value
      : op === "==" || op === "!="
        ? narrowByEquality(value, other(), alike, op)
        : narrowByIdentity(value, other(), alike);
  if (refersTo(place, compared.operand))
    return isSentinel(place, compared, type) ? type : narrow(type);
  const operand = compared.operand.kind === "NamedExpr" ? compared.operand.value : compared.operand;
  if (operand.kind === "Attribute" && operand.attr.id === "__class__")
    return alike !== undefined && refersTo(place, operand.value)
      ? narrowByExactClass(type, other(), alike)
      : type;
  if (operand.kind !== "Call")
    return alike === undefined
      ? type
      : narrowByTag(place, operand, type, (tag) => narrow(tag).kind !== "never");
  const [argument, more] = operand.args;
  const callee =
    argument && !more && refersTo(place, argument) ? builtinCalled(inference, operand) : undefined;
  if (callee === "type" && alike !== undefined) return narrowByExactClass(type, other(), alike);
  const length = callee === "len" ? intValue(other()) : undefined;
  return length === undefined || op === "is" || op === "is not"
    ? type
    : narrowByLength(type, holds ? op : NEGATIONS[op], length);
}

function narrowByContainment(
  place: NarrowedPlace,
  item: ast.Expr,
  container: ast.Expr,
  present: boolean,
  type: Type,
): Type {
  const { inference } = place;
  if (present && lookupIn(container, item)?.presence === place.key) return NEVER;
  if (refersTo(place, item)) return narrowByMembership(inference, type, container, present);
  if (!refersTo(place, container))
    return narrowByTag(
      place,
      item,
      type,
      (tag) => narrowByMembership(inference, tag, container, present).kind !== "never",
    );
  const key = stringValue(typeOf(inference, item));
  return key === undefined ? type : narrowByKey(type, key, present);
}

export function narrowByComparison(
  place: NarrowedPlace,
  { left, comparisons }: ast.Compare,
  holds: boolean,
  type: Type,
): Type {
  if (!holds && comparisons.length > 1) return type;
  return comparisons.reduce((narrowed, { op, right }, i) => {
    const before = comparisons[i - 1]?.right ?? left;
    if (op === "in" || op === "not in")
      return narrowByContainment(place, before, right, (op === "in") === holds, narrowed);
    const mirrored = op === "is" || op === "is not" ? op : MIRRORS[op];
    const byLeft = narrowByOperand(place, { operand: before, op, other: right, holds }, narrowed);
    return narrowByOperand(place, { operand: right, op: mirrored, other: before, holds }, byLeft);
  }, type);
}
