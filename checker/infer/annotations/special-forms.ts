/** Subscripted special forms: `Optional[...]`, `Callable[...]`, `Literal[...]` and the rest. */
import { asCallable } from "../../calls/callables.js";
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import {
  declaredLiteral,
  guardType,
  instanceOf,
  isNone,
  noneType,
  typeForm,
} from "../../types/construct.js";
import { intersect, literalExpansion, negate } from "../../types/intersections.js";
import { CLASS_ALIASES, type SpecialForm, specialName } from "../../types/known.js";
import { materialize } from "../../types/materialize.js";
import { subclassOf } from "../../types/meta.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { callableType, gradualSignature, parameterLists } from "../../types/signatures.js";
import { homogeneousTuple } from "../../types/tuples.js";
import { mapUnion, union, unionMembers } from "../../types/unions.js";
import { semantics } from "../../types/universe.js";
import type { Context } from "../context.js";
import { inferExpression } from "../expressions/expression.js";
import { evaluateTypeArguments } from "./type-arguments.js";
import { evaluateType, invalidType } from "./type-expressions.js";
import { spelledType } from "./values.js";
import { evaluateParameters, evaluateTypeList, peek } from "./variadics.js";

export function evaluateSpecialForm(cx: Context, name: SpecialForm, node: ast.Subscript): Type {
  const items = indexItems(node.index);
  const all = (): Type[] => items.map((item) => evaluateType(cx, item));
  const withOne = (build: (item: ast.Expr) => Type): Type =>
    items[0] && items.length === 1
      ? build(items[0])
      : invalidType(cx, node, `\`${name}\` takes exactly one argument`);
  const wrapping = (wrap: (type: Type) => Type): Type =>
    withOne((item) => wrap(evaluateType(cx, item)));
  switch (name) {
    case "Union":
      return union(all());
    case "Optional":
      return wrapping((type) => union([type, noneType()]));
    case "Literal":
      return items.length
        ? union(items.map((item) => evaluateLiteral(cx, item)))
        : invalidType(cx, node, "`Literal` needs at least one value");
    case "Annotated": {
      const [first, ...metadata] = items;
      if (!metadata.length)
        invalidType(cx, node, "`Annotated` takes a type and at least one annotation");
      for (const item of metadata) inferExpression(cx, item);
      return first ? evaluateType(cx, first) : UNKNOWN;
    }
    case "Callable":
      return evaluateCallable(cx, node, items);
    case "Tuple":
      return evaluateTuple(cx, items);
    case "Type":
      return wrapping((type) =>
        mapUnion(type, (member) =>
          member.kind === "callable" || member.kind === "literal"
            ? subclassOf(
                invalidType(
                  cx,
                  node.index,
                  "The argument of `type` must be a class or a union of classes",
                ),
              )
            : subclassOf(member),
        ),
      );
    case "TypeGuard":
    case "TypeIs":
      return wrapping((type) => guardType(name, type));
    case "TypeForm":
      return wrapping(typeForm);
    case "Not":
      return wrapping(negate);
    case "Intersection":
      return intersect(all());
    case "Top":
    case "Bottom":
      return wrapping((type) => materialize(type, name === "Top" ? "top" : "bottom"));
    case "TypeOf":
      return withOne((item) => inferExpression(cx, item));
    case "CallableTypeOf":
    case "RegularCallableTypeOf":
      return withOne((item) => {
        const callable =
          asCallable(inferExpression(cx, item)) ??
          invalidType(cx, item, `The argument of \`${name}\` must be callable`);
        return name === "CallableTypeOf"
          ? callable
          : mapUnion(callable, (type) =>
              type.kind === "callable" ? callableType(type.signatures) : type,
            );
      });
    default: {
      const aliased = CLASS_ALIASES[name];
      const cls = aliased === undefined ? undefined : semantics().knownClass(aliased);
      return cls
        ? instanceOf(cls, evaluateTypeArguments(cx, node, cls.typeParameters()))
        : invalidType(cx, node, `\`${name}[...]\` cannot be used as a type here`);
    }
  }
}

function evaluateLiteral(cx: Context, item: ast.Expr): Type {
  if (item.kind === "Subscript" && specialName(peek(cx, item.value)) === "Literal")
    return evaluateSpecialForm(cx, "Literal", item);
  const isNamed = item.kind === "Name" || item.kind === "Attribute";
  const isWritten =
    ["Int", "Str", "Bytes", "Bool", "None"].includes(item.kind) ||
    (item.kind === "UnaryOp" &&
      (item.op === "-" || item.op === "+") &&
      item.operand.kind === "Int");
  const value = isNamed || isWritten ? inferExpression(cx, item) : undefined;
  if (value && isWritten) return value.kind === "literal" ? declaredLiteral(value) : value;
  if (value?.kind === "literal" && value.enumClass) return declaredLiteral(value);
  if (value?.kind === "dynamic" || value?.kind === "never") return UNKNOWN;
  // An alias of literals may stand for them.
  const aliased = value?.kind === "known" ? spelledType(value) : undefined;
  if (
    aliased &&
    unionMembers(aliased).every(
      (member) => member.kind === "literal" || isNone(member) || literalExpansion(member),
    )
  )
    return aliased;
  return invalidType(
    cx,
    item,
    "A `Literal` holds integers, strings, bytes, booleans, `None` and enum members",
  );
}

function evaluateCallable(cx: Context, node: ast.Subscript, items: readonly ast.Expr[]): Type {
  const [parameters, result] = items;
  if (!parameters || !result || items.length > 2)
    return callableType([
      gradualSignature(
        invalidType(cx, node, "`Callable` takes the parameters and the return type"),
        UNKNOWN,
      ),
    ]);
  const lists = parameterLists(evaluateParameters(cx, parameters));
  const returns = evaluateType(cx, result);
  return callableType(lists.map((list) => ({ ...list, returns })));
}

function evaluateTuple(cx: Context, items: readonly ast.Expr[]): Type {
  const [first, second] = items;
  if (first && first.kind !== "Ellipsis" && second?.kind === "Ellipsis" && items.length === 2)
    return homogeneousTuple(evaluateType(cx, first));
  return evaluateTypeList(cx, items);
}
