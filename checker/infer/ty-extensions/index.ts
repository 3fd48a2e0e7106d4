/**
 * `ty_extensions` is an interface for tests only: through it they ask the checker about types and
 * constraint sets. No check of ordinary code depends on this folder. Its stubs are in
 * `modules/stubs/ty_extensions/`, and docs/testing.md lists what it has.
 *
 * Enter at `inferExtensionCall`. The operators of constraint sets come in through `Semantics`.
 */
import { asCallable } from "../../calls/callables.js";
import { listedMembers } from "../../classes/special-classes/enums.js";
import { isSingleton } from "../../operations/runtime-types.js";
import { whenAssignable } from "./decide.js";
import { constantSet, constraintSet, formulaOf } from "./constraint-sets.js";
import { displayInterface } from "./protocol-display.js";
import { replay } from "../../diagnostics/diagnostic.js";
import { semantics } from "../../types/type-store.js";
import { isDisjoint } from "../../relations/disjoint.js";
import { isAssignable, isEquivalent, isSubtype } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import {
  boolLiteral,
  classObject,
  instancesOfClass,
  stringValue,
  noneType,
  objectType,
  strLiteral,
} from "../../types/construct.js";
import { isProtocol } from "../../types/class-facts.js";
import { display, quoted } from "../../types/display.js";
import { knownObject, specialName } from "../../types/known-objects.js";
import { type Type, type TypeVarType, UNKNOWN } from "../../types/model.js";
import { mroOf } from "../../types/mro.js";
import { callableType } from "../../types/signatures.js";
import { defaultArguments } from "../../types/substitute.js";
import { tupleType } from "../../types/tuples.js";
import { mapUnion, unionMembers } from "../../types/unions.js";
import { evaluateType } from "../annotations/type-expressions.js";
import { capture, type InferenceContext } from "../context.js";
import { inferConstraintCall } from "./constraint-calls.js";
import { dunderAll } from "../names/dunder-all.js";
import { inferExpression, inferTest } from "../expressions/expression.js";

const PREDICATES: ReadonlyMap<string, (a: Type, b: Type) => boolean> = new Map([
  ["is_subtype_of", isSubtype],
  ["is_assignable_to", isAssignable],
  ["is_equivalent_to", isEquivalent],
  ["is_disjoint_from", isDisjoint],
]);

function displayMro(type: Type): string {
  if (type.kind !== "class") return "Unknown";
  const order = mroOf(
    type.args ? type : classObject(type.cls, defaultArguments(type.cls.typeParameters())),
  );
  const names = order.map((ancestor) =>
    ancestor.kind === "known"
      ? `typing.${specialName(ancestor) ?? ""}`
      : display(ancestor, ...order),
  );
  return `(${names.join(", ")}${order.length === 1 ? "," : ""})`;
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
  const names = variables.map((variable) => display(variable));
  const label = `ty_extensions._internal.GenericContext[${names.join(", ")}]`;
  return variables.length
    ? knownObject(
        { tag: "opaque", feature: "genericContext", label, parts: [], payload: undefined },
        objectType(),
      )
    : noneType();
}

/** A constrained variable is one of its constraints; a `NewType` adds no objects to its base. */
function alwaysOneObject(type: Type): boolean {
  const constraints = type.kind === "typevar" ? type.info.constraints() : [];
  if (constraints.length) return constraints.every(alwaysOneObject);
  return type.kind === "newType" ? alwaysOneObject(type.info.base()) : isSingleton(type);
}

function checkStaticAssertion(
  cx: InferenceContext,
  node: ast.Call,
  test: ast.Expr,
  note: ast.Expr | undefined,
): void {
  const { value: truth, findings } = capture(cx, (inner) => inferTest(inner, test));
  replay(findings, cx.report);
  const reason = note && stringValue(inferExpression(cx, note));
  if (truth || findings.some(({ rule }) => rule === "unsupported-bool-conversion")) return;
  const verdict =
    truth === false ? "This static assertion is false" : "This static assertion cannot be decided";
  cx.report(node, "static-assert-error", reason ? `${verdict}: ${reason}` : verdict);
}

function revealInterface({ report }: InferenceContext, node: ast.Expr, type: Type): void {
  const protocol =
    type.kind === "class" && isProtocol(type.cls) ? instancesOfClass(type) : undefined;
  if (protocol?.kind === "instance")
    report(node, "revealed-type", `Revealed type: \`${displayInterface(protocol)}\``);
  else report(node, "invalid-argument-type", `Expected a protocol class, found ${quoted(type)}`);
}

/** `receiver` is the object whose method `name` is, if it is one. */
export function inferExtensionCall(
  cx: InferenceContext,
  node: ast.Call,
  name: string,
  receiver?: Type,
): Type | undefined {
  const constraints = inferConstraintCall(cx, node, name, formulaOf(receiver));
  if (constraints) return constraints;
  const [first, second, third] = [...node.args, ...node.keywords.map(({ value }) => value)];
  if (!first) return undefined;
  const predicate = PREDICATES.get(name);
  if (predicate)
    return second && !third
      ? constantSet(predicate(evaluateType(cx, first), evaluateType(cx, second)))
      : undefined;
  const value = (): Type => inferExpression(cx, first);
  switch (name) {
    case "static_assert":
      if (third) return undefined;
      checkStaticAssertion(cx, node, first, second);
      return noneType();
    case "is_constraint_set_assignable_to":
      return (
        second && constraintSet(whenAssignable(evaluateType(cx, first), evaluateType(cx, second)))
      );
    case "has_member": {
      const member = second && stringValue(inferExpression(cx, second));
      return member === undefined
        ? undefined
        : boolLiteral(semantics().readAttribute(value(), member) !== undefined);
    }
    case "reveal_protocol_interface":
      revealInterface(cx, first, value());
      return noneType();
    case "into_callable":
      return asCallable(value()) ?? UNKNOWN;
    case "is_singleton":
      return boolLiteral(alwaysOneObject(evaluateType(cx, first)));
    case "reveal_mro":
      cx.report(
        first,
        "revealed-type",
        `Revealed type: \`${unionMembers(value()).map(displayMro).join(" | ")}\``,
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
      const names = cls.kind === "class" ? listedMembers(cls.cls) : undefined;
      return names ? tupleType(names.map(strLiteral)) : UNKNOWN;
    }
    case "dunder_all_names": {
      const module = value();
      const names =
        module.kind === "module"
          ? dunderAll(cx.inference.file.program.open(module.module))
          : undefined;
      return names ? tupleType([...names].sort().map(strLiteral)) : noneType();
    }
    default:
      return undefined;
  }
}
