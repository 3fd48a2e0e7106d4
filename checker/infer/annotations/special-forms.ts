/** Subscripted special forms: `Optional[...]`, `Callable[...]`, `Literal[...]` and the rest. */
import { asCallable } from "../../calls/callables.js";
import type * as ast from "../../syntax/ast.js";
import { indexItems, walkExpression } from "../../syntax/walk.js";
import {
  ALIAS_BINDER,
  declaredLiteral,
  guardType,
  instanceOf,
  isNone,
  noneType,
  objectType,
  typeForm,
} from "../../types/construct.js";
import type { Binder, ClassInfo } from "../../types/declarations.js";
import { intersect, literalExpansion, negate } from "../../types/intersections.js";
import { CLASS_ALIASES, type SpecialForm } from "../../types/known-objects.js";
import { materializeFully } from "../../types/materialize.js";
import { subclassOf } from "../../types/meta.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { callableType, gradualSignature, parameterLists } from "../../types/signatures.js";
import { freeTypeVars } from "../../types/traverse.js";
import { homogeneousTuple } from "../../types/tuples.js";
import { mapUnion, union, unionMembers } from "../../types/unions.js";
import { semantics } from "../../types/type-store.js";
import { unionKeepingVariables } from "./alias-variables.js";
import { invalidType, type TypeContext } from "./context.js";
import {
  checkOperands,
  checkNamesInInvalidType,
  inferOperand,
  isDottedName,
  namedVariable,
  subscriptedForm,
} from "./operands.js";
import { enclosingBinding } from "./scoping.js";
import { evaluateTypeArguments } from "./type-arguments.js";
import { evaluateType } from "./type-expressions.js";
import { spelledType } from "./values.js";
import { evaluateParameters, evaluateTypeList, isUnpacked, PARAMETER_FORMS } from "./variadics.js";

const ANNOTATION_ONLY = "can be used only as the outermost part of a variable's annotation";
const MISPLACED: Partial<Record<SpecialForm, string>> = {
  Final: ANNOTATION_ONLY,
  ClassVar: ANNOTATION_ONLY,
  Required: ANNOTATION_ONLY,
  NotRequired: ANNOTATION_ONLY,
  ReadOnly: ANNOTATION_ONLY,
  Unpack: "can be used only for `*args`, for `**kwargs`, or in a list of types",
  Concatenate: "can be used only as the parameters of a callable",
  Generic: "can be used only as a base class",
  Protocol: "can be used only as a base class",
};

export function evaluateSpecialForm(cx: TypeContext, name: SpecialForm, node: ast.Subscript): Type {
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
      return evaluateUnion(cx, node, items);
    case "Optional":
      return wrapping((type) => union([type, noneType()]));
    case "Literal":
      return node.index.kind === "Tuple" && (node.index.parenthesized || !items.length)
        ? invalidType(cx, node.index, "A `Literal` holds one or more values, and no tuple")
        : union(items.map((item) => evaluateLiteral(cx, item)));
    case "Annotated": {
      const [first, ...metadata] = items;
      if (!metadata.length)
        invalidType(cx, node, "`Annotated` takes a type and at least one annotation");
      checkOperands(cx, metadata);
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
      return wrapping((type) => materializeFully(type, name === "Top" ? "top" : "bottom"));
    case "TypeOf":
      return withOne((item) => inferOperand(cx, item));
    case "CallableTypeOf":
    case "RegularCallableTypeOf":
      return withOne((item) => {
        const callable =
          asCallable(inferOperand(cx, item)) ??
          invalidType(cx, item, `The argument of \`${name}\` must be callable`);
        return name === "CallableTypeOf"
          ? callable
          : mapUnion(callable, (type) =>
              type.kind === "callable" ? callableType(type.signatures) : type,
            );
      });
    default: {
      const aliased = CLASS_ALIASES[name];
      const cls = aliased === undefined ? undefined : semantics().stdlibClass(aliased);
      if (cls) return evaluateClassAlias(cx, name, node, cls);
      if (MISPLACED[name]) checkNamesInInvalidType(cx, node.index);
      else checkOperands(cx, items);
      return invalidType(cx, node, `\`${name}\` ${MISPLACED[name] ?? "takes no type arguments"}`);
    }
  }
}

function evaluateClassAlias(
  cx: TypeContext,
  name: SpecialForm,
  node: ast.Subscript,
  cls: ClassInfo,
): Type {
  const parameters = cls.typeParameters();
  const items = indexItems(node.index);
  if (items.length === parameters.length || items.some((item) => isUnpacked(cx, item)))
    return instanceOf(cls, evaluateTypeArguments(cx, node, parameters));
  invalidType(
    cx,
    node,
    `Wrong number of type arguments for \`${name}\`: ` +
      `expected ${parameters.length}, found ${items.length}`,
  );
  return instanceOf(cls);
}

function evaluateUnion(cx: TypeContext, node: ast.Subscript, items: readonly ast.Expr[]): Type {
  // `Union[()]` fails only as a run-time value: as an annotation, it is `Never`.
  if (!items.length && cx.binder === ALIAS_BINDER)
    invalidType(cx, node, "`Union` needs at least one type");
  return unionKeepingVariables(
    items.map((item) => {
      const type = evaluateType(cx, item);
      return type === UNKNOWN && isUnpacked(cx, item) ? objectType() : type;
    }),
  );
}

function evaluateLiteral(cx: TypeContext, item: ast.Expr): Type {
  if (item.kind === "Subscript" && subscriptedForm(cx, item) === "Literal")
    return evaluateSpecialForm(cx, "Literal", item);
  const isNamed = isDottedName(item);
  const isWritten =
    ["Int", "Str", "Bytes", "Bool", "None"].includes(item.kind) ||
    (item.kind === "UnaryOp" &&
      (item.op === "-" || item.op === "+") &&
      item.operand.kind === "Int");
  const value = isNamed || isWritten ? inferOperand(cx, item) : undefined;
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

const CALLABLE_BINDER: Binder = { id: 9, name: "" };

/**
 * A `Callable` is itself generic if nothing else can bind the type variables of its parameters, as
 * in `f: Callable[[T], T]` at module level.
 */
function bindsOwnVariables(cx: TypeContext, parameters: ast.Expr): boolean {
  if (cx.binder || cx.inAlias) return false;
  let found = false;
  walkExpression(parameters, (expr) => {
    const info = namedVariable(cx, expr);
    found ||= info?.legacy === true && !enclosingBinding(cx.inference, info);
  });
  return found;
}

function evaluateCallable(
  outer: TypeContext,
  node: ast.Subscript,
  items: readonly ast.Expr[],
): Type {
  const [parameters, result] = items;
  const isGeneric = parameters !== undefined && bindsOwnVariables(outer, parameters);
  const cx = isGeneric ? { ...outer, binder: CALLABLE_BINDER } : outer;
  const value = parameters && evaluateParameters(cx, parameters);
  if (parameters && !value)
    invalidType(cx, parameters, `The first argument of \`Callable\` must be ${PARAMETER_FORMS}`);
  const returns = result && evaluateType(cx, result);
  if (items.length !== 2)
    invalidType(cx, node, "`Callable` takes the parameters and the return type");
  if (!value || !returns || items.length > 2)
    return callableType([gradualSignature(UNKNOWN, UNKNOWN)]);
  // `[...]` has been reported, and can only have meant `...`.
  const meansAny =
    parameters.kind === "List" &&
    parameters.elements.length === 1 &&
    parameters.elements[0]?.kind === "Ellipsis";
  const lists = meansAny ? [gradualSignature(returns, UNKNOWN)] : parameterLists(value);
  const own = isGeneric
    ? [...freeTypeVars([value, returns])].filter(({ binder }) => binder === CALLABLE_BINDER)
    : [];
  return callableType(lists.map((list) => ({ ...list, typeParameters: own, returns })));
}

function evaluateTuple(cx: TypeContext, items: readonly ast.Expr[]): Type {
  const [first, second] = items;
  if (first && first.kind !== "Ellipsis" && second?.kind === "Ellipsis" && items.length === 2)
    return homogeneousTuple(evaluateType(cx, first));
  return evaluateTypeList(cx, items);
}
