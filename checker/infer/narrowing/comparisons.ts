/** Narrowing by `is`, `==` and `in`. */
import { readAttribute } from "../../classes/attributes.js";
import { anyInstanceOf } from "../../calls/known-results.js";
import { compare, comparesByIdentity, isSingleton } from "../../operations/comparisons.js";
import { elementOf } from "../../operations/iteration.js";
import { IGNORE } from "../../operations/outcome.js";
import { getItem } from "../../operations/subscripts.js";
import { truthiness } from "../../operations/truthiness.js";
import { positional } from "../../calls/model.js";
import type * as ast from "../../syntax/ast.js";
import { decoratorName } from "../../types/class-facts.js";
import { isNone, withoutDeclaredness } from "../../types/construct.js";
import { literalClass } from "../../types/fallback.js";
import { intersect, literalExpansion, subtract } from "../../types/intersections.js";
import { NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { isFinalClass } from "../../types/mro.js";
import { filterUnion, mapUnion, union, unionMembers } from "../../types/unions.js";
import { typeOf } from "../expressions/expression.js";
import type { Frame } from "../frame.js";
import { refersTo } from "./conditions.js";

const NEGATIONS: Readonly<Record<ast.CompareOperator, ast.CompareOperator>> = {
  "==": "!=",
  "!=": "==",
  is: "is not",
  "is not": "is",
  in: "not in",
  "not in": "in",
  "<": ">=",
  ">=": "<",
  ">": "<=",
  "<=": ">",
};

const isSingleValued = (type: Type): boolean =>
  (type.kind === "literal" && !type.enumClass) || isSingleton(type);

export function narrowByIdentity(type: Type, other: Type, same: boolean): Type {
  if (same) return other.kind === "dynamic" ? type : intersect([type, other]);
  return isSingleton(other) ? subtract(type, other) : type;
}

export function narrowByEquality(type: Type, other: Type, equal: boolean): Type {
  const values = unionMembers(other).flatMap((member) => literalExpansion(member) ?? [member]);
  if (!equal && (values.length !== 1 || !isSingleValued(other))) return type;
  return mapUnion(type, (member) =>
    union(
      (literalExpansion(member) ?? [member]).map((part) => {
        const truths = values.map((value) =>
          isNone(part) &&
          !isNone(value) &&
          value.kind !== "dynamic" &&
          (value.kind === "literal" || !comparesByIdentity(value))
            ? false
            : truthiness(compare(part, "==", value) ?? UNKNOWN),
        );
        if (truths.every((truth) => truth === !equal)) return NEVER;
        if (!equal) return isSingleValued(part) ? part : subtract(part, other);
        // A `str` that equals "a" is taken to be "a", though a subclass could say otherwise.
        const literals = values.every((value) => value.kind === "literal" && !value.enumClass)
          ? values.filter(
              (value) =>
                value.kind === "literal" &&
                (part === literalClass(value) ||
                  (part.kind === "literalString" && value.family === "str")),
            )
          : [];
        return literals.length ? union(literals.map(withoutDeclaredness)) : part;
      }),
    ),
  );
}

function narrowByMembership(frame: Frame, type: Type, container: ast.Expr, present: boolean): Type {
  const whole = typeOf(frame, container);
  const written =
    container.kind === "List" || container.kind === "Set"
      ? container.elements.map((element) =>
          element.kind === "Starred" ? UNKNOWN : typeOf(frame, element),
        )
      : undefined;
  const elements = written ?? (whole.kind === "tuple" && !whole.rest ? whole.prefix : undefined);
  if (!present)
    return (
      elements?.reduce((rest, element) => narrowByEquality(rest, element, false), type) ?? type
    );
  const isText = unionMembers(whole).some(
    (member) =>
      member.kind === "literal" ||
      member.kind === "literalString" ||
      (member.kind === "instance" &&
        /^builtins\.(str|bytes|bytearray)$/.test(member.cls.qualified)),
  );
  return isText
    ? type
    : narrowByEquality(type, elements ? union(elements) : elementOf(whole), true);
}

function narrowByOperator(type: Type, op: ast.CompareOperator, other: Type): Type {
  if (op === "is" || op === "is not") return narrowByIdentity(type, other, op === "is");
  return op === "==" || op === "!=" ? narrowByEquality(type, other, op === "==") : type;
}

/** Narrows by one side of a comparison: the place itself, its tag, its element or its class. */
function narrowBySide(
  frame: Frame,
  side: ast.Expr,
  op: ast.CompareOperator,
  otherSide: ast.Expr,
  key: string,
  type: Type,
): Type {
  const other = (): Type => typeOf(frame, otherSide);
  if (refersTo(side, key)) return narrowByOperator(type, op, other());
  if (
    (side.kind === "Attribute" || side.kind === "Subscript") &&
    refersTo(side.value, key) &&
    type.kind === "union"
  ) {
    const tagOf = (member: Type): Type =>
      side.kind === "Attribute"
        ? (readAttribute(member, side.attr.id)?.type ?? UNKNOWN)
        : getItem(member, positional(typeOf(frame, side.index)), IGNORE);
    return filterUnion(
      type,
      (member) => narrowByOperator(tagOf(member), op, other()).kind !== "never",
    );
  }
  const [argument, more] = side.kind === "Call" ? side.args : [];
  if (
    side.kind !== "Call" ||
    !argument ||
    more ||
    !refersTo(argument, key) ||
    decoratorName(typeOf(frame, side.func)) !== "builtins.type"
  )
    return type;
  const cls = other();
  if (cls.kind !== "class" || cls.args) return type;
  if (op === "is" || op === "==") return intersect([type, anyInstanceOf(cls.cls)]);
  return (op === "is not" || op === "!=") && isFinalClass(cls.cls)
    ? subtract(type, anyInstanceOf(cls.cls))
    : type;
}

export function narrowByComparison(
  frame: Frame,
  { left, comparisons }: ast.Compare,
  positive: boolean,
  key: string,
  type: Type,
): Type {
  if (!positive && comparisons.length > 1) return type;
  return comparisons.reduce((narrowed, { op: written, right }, i) => {
    const op = positive ? written : NEGATIONS[written];
    const before = comparisons[i - 1]?.right ?? left;
    if (op === "in" || op === "not in")
      return refersTo(before, key)
        ? narrowByMembership(frame, narrowed, right, op === "in")
        : narrowed;
    return narrowBySide(
      frame,
      right,
      op,
      before,
      key,
      narrowBySide(frame, before, op, right, key, narrowed),
    );
  }, type);
}
