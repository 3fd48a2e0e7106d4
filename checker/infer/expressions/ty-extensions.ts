/** The functions of `ty_extensions`, through which tests ask the checker about types. */
import { asCallable } from "../../calls/callables.js";
import { enumMembersOf } from "../../classes/enums.js";
import { isSingleton } from "../../operations/comparisons.js";
import { isDisjoint } from "../../relations/disjoint.js";
import { isAssignable, isEquivalent, isSubtype } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import {
  boolLiteral,
  classObject,
  noneType,
  objectType,
  strLiteral,
} from "../../types/construct.js";
import { display } from "../../types/display.js";
import { known, specialName } from "../../types/known.js";
import { type Type, type TypeVarType, UNKNOWN } from "../../types/model.js";
import { mroOf } from "../../types/mro.js";
import { callableType } from "../../types/signatures.js";
import { defaultArguments } from "../../types/substitute.js";
import { tupleType } from "../../types/tuples.js";
import { mapUnion, unionMembers } from "../../types/unions.js";
import { evaluateType } from "../annotations/type-expressions.js";
import type { Context } from "../context.js";
import { dunderAll } from "../names/dunder-all.js";
import { inferExpression, inferTest } from "./expression.js";

const PREDICATES: ReadonlyMap<string, (a: Type, b: Type) => boolean> = new Map([
  ["is_subtype_of", isSubtype],
  ["is_assignable_to", isAssignable],
  ["is_equivalent_to", isEquivalent],
  ["is_disjoint_from", isDisjoint],
]);

function spellMro(type: Type): string {
  if (type.kind !== "class") return "Unknown";
  const order = mroOf(
    type.args ? type : classObject(type.cls, defaultArguments(type.cls.typeParameters())),
  );
  return `(${order.map((ancestor) => (ancestor.kind === "known" ? `typing.${specialName(ancestor) ?? ""}` : display(ancestor, ...order))).join(", ")}${order.length === 1 ? "," : ""})`;
}

function genericContext(type: Type): Type {
  const callable = type.kind === "class" || type.kind === "known" ? undefined : asCallable(type);
  const variables: readonly TypeVarType[] =
    type.kind === "class"
      ? type.args
        ? []
        : type.cls.typeParameters()
      : type.kind === "known" && type.detail.tag === "alias"
        ? type.detail.alias.typeParameters()
        : type.kind === "boundMethod"
          ? type.fn.info.signature().typeParameters
          : callable?.kind === "callable"
            ? (callable.signatures[0]?.typeParameters ?? [])
            : [];
  const label = `ty_extensions._internal.GenericContext[${variables.map((variable) => display(variable)).join(", ")}]`;
  return variables.length
    ? known(
        { tag: "opaque", feature: "genericContext", label, parts: [], payload: undefined },
        objectType(),
      )
    : noneType();
}

export function inferExtensionCall(cx: Context, node: ast.Call, name: string): Type | undefined {
  const [first, second] = node.args;
  if (!first) return undefined;
  const predicate = PREDICATES.get(name);
  if (predicate)
    return second && node.args.length === 2
      ? boolLiteral(predicate(evaluateType(cx, first), evaluateType(cx, second)))
      : undefined;
  const value = (): Type => inferExpression(cx, first);
  switch (name) {
    case "static_assert": {
      const truth = inferTest(cx, first);
      if (!truth)
        cx.report(
          node,
          "static-assert-error",
          truth === false
            ? "This static assertion is false"
            : "This static assertion cannot be decided",
        );
      return noneType();
    }
    case "is_singleton":
      return boolLiteral(isSingleton(evaluateType(cx, first)));
    case "reveal_mro":
      cx.report(
        first,
        "revealed-type",
        `Revealed type: \`${unionMembers(value()).map(spellMro).join(" | ")}\``,
      );
      return noneType();
    case "generic_context":
      return mapUnion(value(), genericContext);
    case "into_regular_callable":
      return mapUnion(asCallable(value()) ?? UNKNOWN, (type) =>
        type.kind === "callable" ? callableType(type.signatures) : type,
      );
    case "enum_members": {
      const cls = value();
      const names = cls.kind === "class" ? [...enumMembersOf(cls.cls).values.keys()] : [];
      return names.length ? tupleType(names.map(strLiteral)) : UNKNOWN;
    }
    case "dunder_all_names": {
      const module = value();
      const names =
        module.kind === "module" ? dunderAll(cx.frame.file.program.open(module.module)) : undefined;
      return names ? tupleType([...names].sort().map(strLiteral)) : noneType();
    }
    default:
      return undefined;
  }
}
