/** `|` between objects that denote types: its result, and where it fails at run time. */
import { readDunder } from "../../classes/attributes.js";
import type * as ast from "../../syntax/ast.js";
import { isOnlyForCheckers } from "../../syntax/checking-blocks.js";
import { ALIAS_BINDER, isNone } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { formValue } from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { inheritsFrom, inheritsUnknown } from "../../types/mro.js";
import { isSentinel } from "../../types/sentinels.js";
import { semantics, typeStore } from "../../types/type-store.js";
import { type InferenceContext, silenced } from "../context.js";
import { unionKeepingVariables } from "./alias-variables.js";
import { isChecked, type TypeContext } from "./context.js";
import { peek } from "./operands.js";
import { evaluateType } from "./type-expressions.js";
import { spelledType, valueAsType } from "./values.js";

/**
 * What an operand of `|` accepts at run time. A "class" accepts only classes and `None`. A
 * "lenient" one, such as an object of `typing`, accepts strings too.
 */
type OperandKind = "string" | "none" | "class" | "lenient";

const hasOwnOperator = (value: Type): boolean =>
  ["__or__", "__ror__"].some(
    (name) => (readDunder(value, name)?.owner?.qualified ?? "builtins.type") !== "builtins.type",
  );

/** Whether the metaclass makes an ordinary object of `|`, as that of a permission class may. */
function overridesUnion(value: Type): boolean {
  const method =
    value.kind === "class" && hasOwnOperator(value) ? readDunder(value, "__or__") : undefined;
  return method !== undefined && isOrdinaryValue(semantics().call(method.type, [UNKNOWN]).returns);
}

function operandKindOf(value: Type | undefined, isSubscripted = false): OperandKind {
  if (value && isNone(value)) return "none";
  if (value?.kind !== "class" || value.args) return "lenient";
  const { cls } = value;
  // The stubs show the aliases in `typing` as the classes behind them.
  const isPlain = isSubscripted
    ? /^(builtins|collections)\./.test(cls.qualified)
    : !cls.qualified.startsWith("typing.");
  return isPlain && !inheritsUnknown(cls) && !hasOwnOperator(value) ? "class" : "lenient";
}

const isString = ({ kind }: ast.Expr): boolean =>
  kind === "Str" || kind === "Bytes" || kind === "FString";

function writtenOperandKind(cx: InferenceContext, expr: ast.Expr): OperandKind {
  if (isString(expr)) return "string";
  if (expr.kind === "None") return "none";
  return expr.kind === "Subscript"
    ? operandKindOf(peek(cx, expr.value), true)
    : operandKindOf(peek(cx, expr));
}

function runTimeError(left: OperandKind, right: OperandKind): string | undefined {
  if (left === "lenient" || right === "lenient") return undefined;
  if (left === "string" || right === "string")
    return "Operator `|` fails on a string at run time: quote the whole type instead";
  if (left === "none" && right === "none")
    return "Operator `|` is not supported between `None` and `None`";
  return typeStore().target.version < 10
    ? "Operator `|` joins classes only from Python 3.10 on: use `Union`, or quote the whole type"
    : undefined;
}

/** Reports an operator that is valid for a checker but fails at run time, if Python runs it. */
export function reportAtRunTime(
  { inference, report }: InferenceContext,
  node: ast.Span,
  message: string,
): void {
  const { isStub, index } = inference.file;
  if (!isStub && !isOnlyForCheckers(index.syntax.body, node))
    report(node, "unsupported-operator", message);
}

/** Checks `a | b | ...` in a type expression that Python evaluates. */
export function checkUnionOperands(
  cx: TypeContext,
  node: ast.BinOp,
  operands: readonly ast.Expr[],
): void {
  if (!cx.evaluated || !isChecked(cx.inference)) return;
  const canFail =
    typeStore().target.version < 10 || operands.some(isString) || operands[1]?.kind === "None";
  if (!canFail) return;
  operands
    .map((operand) => writtenOperandKind(cx, operand))
    .reduce((left, right) => {
      const problem = runTimeError(left, right);
      if (problem) reportAtRunTime(cx, node, problem);
      return problem || left === "lenient" || right === "lenient" ? "lenient" : "class";
    });
}

export const isTypeObject = (type: Type): boolean =>
  type.kind === "class" ||
  isNone(type) ||
  isSentinel(type) ||
  (type.kind === "known" &&
    ["special", "form", "typevar", "alias", "newType"].includes(type.detail.tag));

const isOrdinaryValue = (type: Type): boolean =>
  type.kind === "literal" ||
  (type.kind === "instance" &&
    !/^(typing\.|types\.|builtins\.object$)/.test(type.cls.qualified) &&
    !inheritsFrom(type.cls, "builtins.type") &&
    !inheritsUnknown(type.cls));

/**
 * `SomeClass | value`, in either order, where `value` is not a type. The stub of `type` accepts any
 * operand, but at run time the operator of `value` decides.
 */
function unionWithNonType(
  cx: InferenceContext,
  node: ast.BinOp,
  left: Type,
  right: Type,
): Type | undefined {
  const [cls, value] = left.kind === "class" ? [left, right] : [right, left];
  if (
    cls.kind !== "class" ||
    !isOrdinaryValue(value) ||
    hasOwnOperator(cls) ||
    inheritsUnknown(cls.cls)
  )
    return undefined;
  const method = readDunder(value, value === left ? "__or__" : "__ror__");
  const result = method && semantics().call(method.type, [cls]);
  if (result?.ok) return result.returns;
  reportAtRunTime(
    cx,
    node,
    `Operator \`|\` is not supported between ${quoted(left, right)} and ${quoted(right, left)}`,
  );
  return UNKNOWN;
}

/** The value of `left | right` if an operand denotes a type; otherwise `undefined`. */
export function unionObject(
  cx: InferenceContext,
  node: ast.BinOp,
  left: Type,
  right: Type,
): Type | undefined {
  if (!isTypeObject(left) && !isTypeObject(right)) return undefined;
  const inAlias = { ...silenced(cx), binder: cx.binder ?? ALIAS_BINDER };
  const operandType = (value: Type, expr: ast.Expr): Type =>
    expr.kind === "Str"
      ? evaluateType({ ...inAlias, report: cx.report }, expr)
      : (spelledType(value) ?? valueAsType(inAlias, value, node));
  const joinsString = (value: Type, expr: ast.Expr, other: ast.Expr): boolean =>
    other.kind === "Str" &&
    value.kind !== "instance" &&
    (value.kind !== "class" || !hasOwnOperator(value)) &&
    writtenOperandKind(cx, expr) === "lenient";
  if (!joinsString(left, node.left, node.right) && !joinsString(right, node.right, node.left)) {
    if (!isTypeObject(left) || !isTypeObject(right)) return unionWithNonType(cx, node, left, right);
    if (isNone(left) && isNone(right)) return undefined;
    if (right.kind === "class" && overridesUnion(left)) return undefined;
    const problem =
      typeStore().target.version < 10 &&
      runTimeError(writtenOperandKind(cx, node.left), writtenOperandKind(cx, node.right));
    if (problem) reportAtRunTime(cx, node, problem);
    if (left === right) return left;
  }
  return formValue(
    "Union",
    unionKeepingVariables([operandType(left, node.left), operandType(right, node.right)]),
  );
}
