/** Evaluating an expression as a type. */
import type * as ast from "../../syntax/ast.js";
import { parseQuoted } from "../../syntax/parser.js";
import { indexItems } from "../../syntax/walk.js";
import {
  aliasReference,
  classObject,
  instancesOfClass,
  isTupleClass,
  noneType,
} from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { substitute, substitution } from "../../types/substitute.js";
import { mapUnion, union } from "../../types/unions.js";
import { universe } from "../../types/universe.js";
import { inheritsUnknown } from "../../types/mro.js";
import { readAttribute, readDunder } from "../../classes/attributes.js";
import type { Context } from "../context.js";
import { recursiveAssignedAlias } from "../definitions/aliases.js";
import { inferExpression } from "../expressions/expression.js";
import { evaluateSpecialForm } from "./special-forms.js";
import { evaluateTypeArguments } from "./type-arguments.js";
import { aliasParameters, applyAlias, spelledType, valueAsType } from "./values.js";

/** The context for an annotation, which Python may evaluate at once, later, or never. */
export function annotationContext(cx: Context): Context {
  const { file } = cx.frame;
  return {
    ...cx,
    deferred: file.isStub || file.index.defersAnnotations || universe().target.version >= 14,
  };
}

export function invalidType(cx: Context, node: ast.Span, message: string): Type {
  cx.report(node, "invalid-type-form", message);
  return UNKNOWN;
}

const QUOTING_FAULTS = {
  concatenated: [
    "implicit-concatenated-string-type-annotation",
    "A quoted type must be one string literal",
  ],
  raw: ["raw-string-type-annotation", "A quoted type cannot be a raw string"],
  escaped: ["escape-character-in-forward-annotation", "A quoted type cannot contain escapes"],
} as const;

/** The expression inside a quoted annotation, or `undefined` after reporting why there is none. */
export function unquote(cx: Context, node: ast.Str): ast.Expr | undefined {
  const inner = parseQuoted(cx.frame.file.index.syntax.text, node);
  if (inner.kind === "parsed") return inner.expr;
  if (inner.kind === "invalid")
    cx.report(
      node,
      "invalid-syntax-in-forward-annotation",
      `This quoted type does not parse: ${inner.fault.message}`,
    );
  else cx.report(node, QUOTING_FAULTS[inner.kind][0], QUOTING_FAULTS[inner.kind][1]);
  return undefined;
}

export const deferring = (cx: Context): Context => (cx.deferred ? cx : { ...cx, deferred: true });

function unionOperands(expr: ast.Expr, operands: ast.Expr[] = []): ast.Expr[] {
  let left = expr;
  for (; left.kind === "BinOp" && left.op === "|"; left = left.left) operands.push(left.right);
  operands.push(left);
  return operands.reverse();
}

export function evaluateType(cx: Context, expr: ast.Expr): Type {
  switch (expr.kind) {
    case "None":
      return noneType();
    case "Invalid":
      return UNKNOWN;
    case "Name":
    case "Attribute": {
      const recursive = recursiveAssignedAlias(cx, expr);
      return recursive
        ? aliasReference(recursive, [])
        : valueAsType(cx, inferExpression(cx, expr), expr);
    }
    case "Str": {
      const inner = unquote(cx, expr);
      return inner ? evaluateType(deferring(cx), inner) : UNKNOWN;
    }
    case "Subscript": {
      const recursive = recursiveAssignedAlias(cx, expr.value);
      if (recursive)
        return aliasReference(
          recursive,
          indexItems(expr.index).map((item) => evaluateType(cx, item)),
        );
      if (
        expr.value.kind === "Name" ||
        expr.value.kind === "Attribute" ||
        expr.value.kind === "Subscript"
      )
        return mapUnion(inferExpression(cx, expr.value), (base) =>
          evaluateSubscript(cx, expr, base),
        );
      break;
    }
    case "BinOp":
      if (expr.op === "|")
        return union(unionOperands(expr).map((operand) => evaluateType(cx, operand)));
      break;
    default:
      break;
  }
  return invalidType(cx, expr, "This kind of expression cannot be used as a type");
}

/** `base[...]` as a type, where `base` is the value of what is subscripted. */
export function evaluateSubscript(cx: Context, node: ast.Subscript, base: Type): Type {
  const detail = base.kind === "known" ? base.detail : undefined;
  if (detail?.tag === "special") return evaluateSpecialForm(cx, detail.name, node);
  if (detail?.tag === "alias" && !detail.args && detail.alias.typeParameters().length)
    return applyAlias(detail.alias, evaluateTypeArguments(cx, node, detail.alias.typeParameters()));
  if (base.kind === "class" && !base.args) {
    const { cls } = base;
    if (isTupleClass(cls) || cls.qualified === "builtins.type")
      return evaluateSpecialForm(cx, isTupleClass(cls) ? "Tuple" : "Type", node);
    if (cls.typeParameters().length)
      return instancesOfClass(
        classObject(cls, evaluateTypeArguments(cx, node, cls.typeParameters())),
      );
  }
  const spelt = base.kind === "dynamic" ? undefined : spelledType(base);
  const open = spelt ? aliasParameters(spelt) : [];
  if (spelt && open.length)
    return substitute(spelt, substitution(open, evaluateTypeArguments(cx, node, open)));
  if (!spelt) {
    valueAsType(cx, base, node.value);
    return base.kind === "dynamic" ? base : UNKNOWN;
  }
  if (!takesUnknownArguments(base))
    cx.report(
      node,
      "not-subscriptable",
      `${quoted(spelt)} is not generic, and takes no type arguments`,
    );
  return UNKNOWN;
}

/** A class may be generic through a base that we cannot see, or in a way of its own. */
function takesUnknownArguments(base: Type): boolean {
  return (
    base.kind === "class" &&
    !base.args &&
    (inheritsUnknown(base.cls) ||
      readAttribute(base, "__class_getitem__") !== undefined ||
      readDunder(base, "__getitem__")?.owner?.qualified.startsWith("enum.") === false)
  );
}
