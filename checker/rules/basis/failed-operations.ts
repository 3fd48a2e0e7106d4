/** The basis of a failed operation, given the values that it fails for. */
import type { Basis, RuleName } from "../../diagnostics/registry.js";
import { typeOf } from "../../infer/expressions/expression.js";
import type { ScopeInference } from "../../infer/scope-inference.js";
import type * as ast from "../../syntax/ast.js";
import { isNone, isObject } from "../../types/construct.js";
import type { Type } from "../../types/model.js";
import { inheritsFrom, isFinalClass } from "../../types/mro.js";
import { unionMembers } from "../../types/unions.js";
import type { Operands } from "./operands.js";
import type { EnclosingSyntax } from "./enclosing-syntax.js";
import { Provenance, provenanceOf } from "./provenance.js";
import { classOrFunctionOf, firstNonNoneMember } from "./subjects.js";

/** A value of the wrong type raises nothing where it is passed on. */
const MISMATCHES: readonly RuleName[] = [
  "invalid-argument-type",
  "invalid-assignment",
  "invalid-return-type",
  "invalid-yield",
  "no-matching-overload",
];

function isStore({ statements: [statement], expressions: [node] }: EnclosingSyntax): boolean {
  return statement?.kind === "Assign" && statement.targets.some((target) => target === node);
}

/** A library's function often returns a subclass of what it declares, with more attributes. */
function mayBeLibrarySubclass(
  inference: ScopeInference,
  value: ast.Expr,
  type: Type | undefined,
): boolean {
  if (type?.kind !== "instance" || type.cls.site || isNone(type)) return false;
  if (
    type.cls.qualified.startsWith("builtins.") &&
    !inheritsFrom(type.cls, "builtins.BaseException")
  )
    return false;
  return value.kind !== "Call" || typeOf(inference, value.func).kind !== "class";
}

const PROTOCOL_OPERATIONS: readonly RuleName[] = ["not-iterable", "not-subscriptable"];

const mayBeDependencyBase = (inference: ScopeInference, value: ast.Expr): boolean =>
  unionMembers(typeOf(inference, value)).some(
    (type) =>
      type.kind === "instance" &&
      type.cls.origin.file.startsWith("installed:") &&
      !isFinalClass(type.cls) &&
      mayBeLibrarySubclass(inference, value, type),
  );

function mayHaveAnyAttribute(type: Type): boolean {
  // A stub may give a value a special form, such as `Any`. In a mixin, `super()` depends on the
  // class that it is mixed into.
  if (type.kind === "known")
    return (
      type.detail.tag === "special" || (type.detail.tag === "super" && isMixin(type.detail.pivot))
    );
  // A decorator that is declared to return its argument often adds to it.
  const fn = type.kind === "boundMethod" ? type.fn : type;
  return fn.kind === "function" && fn.info.decorators().length > 0;
}

const isMixin = (type: Type): boolean => type.kind === "class" && !type.cls.bases().length;

/** Whether the expression itself shows the type, so that no wrong annotation can be the cause. */
const hasEvidentType = (inference: ScopeInference, value: ast.Expr): boolean =>
  value.kind === "Call"
    ? typeOf(inference, value.func).kind === "class"
    : !["Name", "Attribute", "Subscript", "Await"].includes(value.kind) ||
      ["literal", "module", "class", "function", "boundMethod"].includes(
        typeOf(inference, value).kind,
      );

export function basisOfOperands(
  rule: RuleName,
  enclosing: EnclosingSyntax,
  { values, failure }: Operands,
): Basis {
  const { inference } = enclosing;
  const provenances = values.map((value) => provenanceOf(inference, value));
  if (failure === "never") return "inferred";
  if (provenances.includes(Provenance.Guessed)) {
    // Whatever else a collection may hold, it does hold this class of the project's.
    const isOwn = values.every((value) => classOrFunctionOf(typeOf(inference, value))?.site);
    return rule === "unresolved-attribute" && isOwn ? "declared" : "inferred";
  }
  const types = values.map((value) => firstNonNoneMember(typeOf(inference, value)));
  // A dependency's base class often lacks the special methods that all of its subclasses have.
  if (
    PROTOCOL_OPERATIONS.includes(rule) &&
    failure !== "ifNone" &&
    values.some((value) => mayBeDependencyBase(inference, value))
  )
    return "inferred";
  const assigned = values.filter((_, i) => provenances[i] === Provenance.Assigned);
  if (failure !== "always") return assigned.length ? "inferred" : "declared";
  if (assigned.some((value) => isNone(typeOf(inference, value)))) return "inferred";
  if (rule === "unresolved-attribute" && types.some(mayHaveAnyAttribute)) return "inferred";
  if (MISMATCHES.includes(rule) || isStore(enclosing) || types.some(isObject)) return "declared";
  if (rule !== "unresolved-attribute")
    return values.every((value) => hasEvidentType(inference, value)) ? "certain" : "declared";
  return values.some((value, i) => mayBeLibrarySubclass(inference, value, types[i]))
    ? "declared"
    : "certain";
}
