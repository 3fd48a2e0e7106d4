/** Narrowing by `in`: of the item by its container, and of a union of TypedDicts by a key. */
import { readDunder } from "../../classes/attributes.js";
import { argumentsAs, elementOf } from "../../operations/iteration.js";
import { runtimeType } from "../../operations/runtime-types.js";
import { hasKey } from "../../operations/comparisons.js";
import { schemaOf } from "../../operations/typed-dicts/items.js";
import type * as ast from "../../syntax/ast.js";
import { strType } from "../../types/construct.js";
import { NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { asTuple, isFinalClass } from "../../types/mro.js";
import { tupleElement } from "../../types/tuples.js";
import { filterUnion, mapUnion, union, unionMembers } from "../../types/unions.js";
import { typeOf } from "../expressions/expression.js";
import type { ScopeInference } from "../scope-inference.js";
import { narrowByEquality } from "./values.js";
import { withPresentKey } from "../../operations/typed-dicts/present-keys.js";

/** The standard containers that hold an item exactly if one of their elements equals it. */
const SEARCHES_ELEMENTS =
  /^(builtins\.(list|set|frozenset|dict|tuple|range)|(collections|typing|_collections_abc)\.\w+)$/;

/** The type of the elements that `in` compares with, or `undefined` if it does something else. */
function searchedElements(container: Type): Type | undefined {
  if (container.kind === "intersection") {
    const searched = container.positive
      .filter((part) => readDunder(part, "__contains__"))
      .map(searchedElements);
    return searched.includes(undefined) ? undefined : searched[0];
  }
  if (container.kind === "tuple") return tupleElement(container);
  if (container.kind !== "instance") return undefined;
  if (schemaOf(container)) return strType();
  const method = readDunder(container, "__contains__");
  if (!method) return isFinalClass(container.cls) ? elementOf(container) : undefined;
  return SEARCHES_ELEMENTS.test(method.owner?.qualified ?? "") &&
    method.owner?.name !== "UserString"
    ? (argumentsAs(container, "typing.Iterable") ?? argumentsAs(container, "typing.Container"))?.[0]
    : undefined;
}

/** The type of each element, where all are known to be there. */
function fixedElements(
  inference: ScopeInference,
  expr: ast.Expr,
  container: Type,
): readonly Type[] | undefined {
  if (
    expr.kind === "List" ||
    expr.kind === "Set" ||
    (expr.kind === "Tuple" && expr.elements.every(({ kind }) => kind !== "Starred"))
  )
    return expr.elements.map((element) =>
      element.kind === "Starred" ? UNKNOWN : typeOf(inference, element),
    );
  const tuple = asTuple(container);
  return tuple && !tuple.rest && searchedElements(container) ? tuple.prefix : undefined;
}

/** `type` is that of the item, which was found in `expr` (`present`) or not. */
export function narrowByMembership(
  inference: ScopeInference,
  type: Type,
  expr: ast.Expr,
  present: boolean,
): Type {
  const container = runtimeType(typeOf(inference, expr));
  if (container.kind === "literal" && !container.enumClass && typeof container.value === "string") {
    const { family, value: text } = container;
    return filterUnion(
      type,
      (member) =>
        member.kind !== "literal" ||
        member.family !== family ||
        text.includes(String(member.value)) === present,
    );
  }
  const elements = fixedElements(inference, expr, container);
  if (!present)
    return [...new Set(elements)].reduce(
      (rest, element) => narrowByEquality(rest, element, false, "in"),
      type,
    );
  if (elements && !elements.length) return NEVER;
  const searched = elements ?? unionMembers(container).map(searchedElements);
  return searched.every((element) => element !== undefined)
    ? narrowByEquality(type, union(searched), true, "in")
    : type;
}

/**
 * Narrows a mapping by `key in mapping`. Unless it is closed or final, a TypedDict may have more
 * keys than it declares.
 */
export function narrowByKey(type: Type, key: string, present: boolean): Type {
  return mapUnion(type, (member) => {
    if (hasKey(member, key) === !present) return NEVER;
    const schema = schemaOf(member);
    if (!present || !schema || schema.items.has(key) || schema.extra) return member;
    return type.kind === "union" && member.kind === "instance" && isFinalClass(member.cls)
      ? NEVER
      : withPresentKey(member, key);
  });
}
