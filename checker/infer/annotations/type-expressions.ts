/**
 * This folder evaluates annotations and other type expressions.
 *
 * Enter by `evaluateType`, here, for a type expression; by `annotationOf` (`qualifiers.ts`) for the
 * annotation of a variable, which may have qualifiers; and by `evaluateVariadicAnnotation`
 * (`variadics.ts`) for that of `*args` or `**kwargs`. `values.ts` converts between a type and the
 * run-time object that denotes it, such as the instance type `int` and the class object `int`.
 */
import { readAttribute, readDunder } from "../../classes/attributes.js";
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import {
  aliasReference,
  classObject,
  instanceOf,
  instancesOfClass,
  isNone,
  isTupleClass,
  noneType,
} from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { intersect, negate } from "../../types/intersections.js";
import { detailOf } from "../../types/known-objects.js";
import { type ClassType, type Type, UNKNOWN } from "../../types/model.js";
import { inheritsUnknown } from "../../types/mro.js";
import { isSentinel } from "../../types/sentinels.js";
import { defaultArguments, substitute, substitution } from "../../types/substitute.js";
import { filterUnion, mapUnion, union } from "../../types/unions.js";
import { recursiveAssignedAlias } from "../definitions/alias-graph.js";
import { inferExpression } from "../expressions/expression.js";
import { libraryTypeCall } from "../expressions/library-uses.js";
import { checkAliasUse, explicitAliasBase } from "./alias-uses.js";
import { aliasParameters, unionKeepingVariables } from "./alias-variables.js";
import { invalidType, type TypeContext } from "./context.js";
import { checkNamesInInvalidType, isDottedName, namedVariable, peek } from "./operands.js";
import { insideQuotes, unquote } from "./quotes.js";
import { evaluateSpecialForm } from "./special-forms.js";
import { evaluateTypeArguments } from "./type-arguments.js";
import { checkUnionOperands, reportAtRunTime } from "./union-objects.js";
import { unknownGeneric, withoutUnknownGenerics } from "./unknown-generics.js";
import { applyAlias, isInitVar, spelledType, valueAsType } from "./values.js";

/** The operands of `a | b | ...`. A long chain leans left, and is walked without recursion. */
function unionOperands(expr: ast.Expr): ast.Expr[] {
  const operands: ast.Expr[] = [];
  let left = expr;
  for (; left.kind === "BinOp" && left.op === "|"; left = left.left) operands.push(left.right);
  operands.push(left);
  return operands.reverse();
}

const HINTS: Partial<Record<ast.Expr["kind"], string>> = {
  List: "A list cannot be used as a type here: `list[int]` is a list of integers",
  Tuple: "A tuple cannot be used as a type: `tuple[int, str]` is a pair",
  Dict: "A dictionary cannot be used as a type: write `dict[str, int]`, or define a `TypedDict`",
  Set: "A set cannot be used as a type: `set[int]` is a set of integers",
  Call: "A call cannot be used as a type",
  BoolOp: "`and` and `or` cannot be used in a type: a union is written with `|`",
  Int: "A number cannot be used as a type, except inside `Literal[...]`",
  Bool: "`True` and `False` cannot be used as types, except inside `Literal[...]`",
  Bytes: "Bytes cannot be used as a type, except inside `Literal[...]`",
  Ellipsis: "`...` cannot be used as a type here",
  Starred: "An unpacked type cannot be used here",
  Subscript: "Only a plain or dotted name can take type arguments",
};

export function evaluateType(cx: TypeContext, expr: ast.Expr): Type {
  switch (expr.kind) {
    case "None":
      return noneType();
    case "Invalid":
      return UNKNOWN;
    case "Name":
    case "Attribute":
      if (isDottedName(expr)) return evaluateReference(cx, expr);
      break;
    case "Str": {
      const inner = unquote(cx, expr);
      return inner ? evaluateType(insideQuotes(cx), inner) : UNKNOWN;
    }
    case "Subscript": {
      if (!isDottedName(expr.value)) break;
      const recursive = recursiveAssignedAlias(cx, expr.value);
      if (recursive)
        return aliasReference(
          recursive,
          evaluateTypeArguments(cx, expr, recursive.typeParameters()),
        );
      const value = inferExpression(cx, expr.value);
      if (value.kind === "never") return UNKNOWN;
      // After `except ImportError: Name = None`, the name's type includes `None`, which is ignored.
      const imported =
        value.kind === "union" ? filterUnion(value, (member) => !isNone(member)) : value;
      return mapUnion(explicitAliasBase(cx, expr.value, imported), (base) =>
        evaluateSubscript(cx, expr, base),
      );
    }
    case "BinOp": {
      if (expr.op === "&") return evaluateExtension(cx, expr, [expr.left, expr.right], intersect);
      if (expr.op !== "|") break;
      const operands = unionOperands(expr);
      checkUnionOperands(cx, expr, operands);
      return unionKeepingVariables(operands.map((operand) => evaluateType(cx, operand)));
    }
    case "Call": {
      const made = libraryTypeCall(cx, expr);
      if (made) return made;
      break;
    }
    case "UnaryOp":
      if (expr.op === "~")
        return evaluateExtension(cx, expr, [expr.operand], (types) => negate(union(types)));
      break;
    default:
      break;
  }
  checkNamesInInvalidType(cx, expr);
  return invalidType(
    cx,
    expr,
    HINTS[expr.kind] ?? "This kind of expression cannot be used as a type",
  );
}

function evaluateReference(cx: TypeContext, expr: ast.Name | ast.Attribute): Type {
  const recursive = recursiveAssignedAlias(cx, expr);
  if (recursive) return aliasReference(recursive, defaultArguments(recursive.typeParameters()));
  if (
    expr.kind === "Attribute" &&
    ["args", "kwargs"].includes(expr.attr.id) &&
    namedVariable(cx, expr.value)?.category === "ParamSpec"
  ) {
    const stars = expr.attr.id === "args" ? "*" : "**";
    cx.report(
      expr,
      "invalid-paramspec",
      `\`.${expr.attr.id}\` of a \`ParamSpec\` can annotate only \`${stars}${expr.attr.id}\``,
    );
    return UNKNOWN;
  }
  const value = inferExpression(cx, expr);
  return checkAliasUse(cx, expr, value) ? valueAsType(cx, value, expr) : UNKNOWN;
}

/** `A & B` and `~A`, which no specification has yet, and which classes do not support. */
function evaluateExtension(
  cx: TypeContext,
  node: ast.BinOp | ast.UnaryOp,
  operands: readonly ast.Expr[],
  combine: (types: readonly Type[]) => Type,
): Type {
  const types = operands.map((operand) => evaluateType(cx, operand));
  if (operands.every(({ kind }) => kind === "Int")) return UNKNOWN;
  cx.report(
    node,
    "experimental-syntax",
    `\`${node.op}\` in a type is not part of the typing specification`,
  );
  const isClass = (operand: ast.Expr): boolean =>
    peek(cx, operand.kind === "Subscript" ? operand.value : operand)?.kind === "class";
  if (cx.evaluated && operands.every(isClass))
    reportAtRunTime(
      cx,
      node,
      `Operator \`${node.op}\` fails on a class at run time: quote the whole type`,
    );
  return combine(types);
}

/** `base[...]` as a type, where `base` is the value of what is subscripted. */
export function evaluateSubscript(cx: TypeContext, node: ast.Subscript, base: Type): Type {
  const detail = base.kind === "known" ? base.detail : undefined;
  if (detail?.tag === "special") return evaluateSpecialForm(cx, detail.name, node);
  if (detail?.tag === "alias" && !detail.args && detail.alias.typeParameters().length)
    return applyAlias(detail.alias, evaluateTypeArguments(cx, node, detail.alias.typeParameters()));
  if (base.kind === "class" && !base.args && !isInitVar(base))
    return evaluateClassSubscript(cx, node, base);
  if (base.kind === "dynamic") return unknownGeneric(cx, node, base);
  if (detail?.tag === "typevar" || isSentinel(base))
    return invalidType(
      cx,
      node,
      `A ${detail?.tag === "typevar" ? "type variable" : "sentinel"} takes no type arguments`,
    );
  const denoted = isInitVar(base) ? undefined : spelledType(base);
  if (!denoted) {
    valueAsType(cx, base, node.value);
    return UNKNOWN;
  }
  const open = aliasParameters(denoted);
  if (open.length)
    return withoutUnknownGenerics(
      substitute(denoted, substitution(open, evaluateTypeArguments(cx, node, open))),
    );
  cx.report(
    node,
    "not-subscriptable",
    `${quoted(denoted)} is not generic, and takes no type arguments`,
  );
  return UNKNOWN;
}

/** In `class C(Base[Unresolved])`, the argument may be a type variable that makes `C` generic. */
const hasUnknownParameters = (cls: ClassInfo): boolean =>
  !cls.typeParameters().some(({ info }) => !info.legacy || info.category !== "TypeVar") &&
  cls
    .bases()
    .some((base) =>
      (base.kind === "class" ? base.args : detailOf(base, "genericBase")?.args)?.includes(UNKNOWN),
    );

function evaluateClassSubscript(cx: TypeContext, node: ast.Subscript, base: ClassType): Type {
  const { cls } = base;
  if (isTupleClass(cls)) return evaluateSpecialForm(cx, "Tuple", node);
  if (cls.qualified === "builtins.type") return evaluateSpecialForm(cx, "Type", node);
  if (indexItems(node.index).length > cls.typeParameters().length && hasUnknownParameters(cls))
    return instanceOf(cls);
  if (cls.typeParameters().length)
    return instancesOfClass(
      classObject(cls, evaluateTypeArguments(cx, node, cls.typeParameters())),
    );
  // A class may be generic through an unknown base, or may implement subscripting itself.
  const mayBeGeneric =
    inheritsUnknown(cls) ||
    readAttribute(base, "__class_getitem__") !== undefined ||
    readDunder(base, "__getitem__")?.owner?.qualified.startsWith("enum.") === false;
  if (mayBeGeneric && node.index.kind !== "Int") return unknownGeneric(cx, node, UNKNOWN);
  checkNamesInInvalidType(cx, node.index);
  return invalidType(cx, node, `Class \`${cls.name}\` is not generic, and takes no type arguments`);
}
