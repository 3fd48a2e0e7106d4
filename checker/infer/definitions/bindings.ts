/**
 * This folder infers the type of each kind of definition: assignments, parameters, `def`, `class`,
 * aliases and type variables.
 *
 * Enter by `bindingOf`, here, for the type that a definition binds to its place, checked against
 * the declared type; by `declarationOf` (`declarations.ts`) for the type that it declares; by
 * `functionInfo` (`functions.ts`) and `classInfo` (`classes.ts`) for the lazy description of a
 * `def` or `class`; and by `checkTargets` (`targets.ts`) to report the findings of an assignment.
 */
import { dataclassOptions } from "../../classes/special-classes/dataclasses.js";
import type { Basis } from "../../diagnostics/rule.js";
import { isProtocolForConcrete } from "../../relations/class-objects.js";
import { explainMismatch } from "../../relations/explain.js";
import { mismatchFailure } from "../../relations/failure.js";
import { isAssignable } from "../../relations/relation.js";
import { fitsUnsoundly } from "../../relations/soundness.js";
import type { Definition } from "../../scopes/model.js";
import { storedValue } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { walkExpression } from "../../syntax/walk.js";
import { instanceOf, isNone } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { ANY, Contains, NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { asPlaceholder, isPlaceholder } from "../../types/placeholder.js";
import type { Recursion } from "../../types/query.js";
import { filterUnion, isLenientUnion, unionMembers } from "../../types/unions.js";
import { libraries } from "../../types/type-store.js";
import { hasConverged, widenType } from "../../types/widen.js";
import { boundToAlias } from "../annotations/alias-variables.js";
import { isChecked } from "../annotations/context.js";
import { annotationOf } from "../annotations/qualifiers.js";
import { decoratedClass } from "../classes/decorated.js";
import { type InferenceContext, contextIn, type Inferred, regionQuery } from "../context.js";
import { inferExpression, typeOf } from "../expressions/expression.js";
import { inferAugmented } from "../expressions/operators.js";
import type { ScopeInference } from "../scope-inference.js";
import { inferImport, inferImportFrom } from "../names/imports.js";
import { capturedType } from "../narrowing/match-cases.js";
import { explicitAliasValue, typeStatementValue } from "./aliases.js";
import { classInfo } from "./classes.js";
import { type DeclaredType, declaredTypeAt, specialFormAt } from "./declarations.js";
import { caughtType } from "./exceptions.js";
import { decoratedFunction, isEmptyBody } from "./functions.js";
import { isDescriptor } from "./inherited.js";
import { assignToMember } from "./member-targets.js";
import { checkReassignment } from "./reassignments.js";
import { parameterType } from "./signatures.js";
import { typeParameterObject } from "./typevars.js";
import { unpackedType } from "./unpacking.js";

/** `undefined` where the place is left without a known value: deleted, or behind a descriptor. */
type BindingType = Type | undefined;

const BINDING_RECURSION: Recursion<BindingType> = {
  seed: () => NEVER,
  same: (a, b) => (a && b ? hasConverged(a, b) : a === b),
  widen: (previous, next, round) => (previous && next ? widenType(previous, next, round) : next),
};

const bindingRegion = regionQuery<Definition, BindingType>(
  "binding",
  ({ target }) => target,
  inferBinding,
  BINDING_RECURSION,
);

export const bindingOf = (
  inference: ScopeInference,
  definition: Definition,
): Inferred<BindingType> => bindingRegion(inference.at(definition.scope), definition);

function inferBinding(cx: InferenceContext, definition: Definition): BindingType {
  const { inference } = cx;
  const { source, target } = definition;
  const form = specialFormAt(inference, definition);
  if (form) return form;
  if ("kind" in target && target.kind !== "Name") return assignToMember(cx, definition, target);
  switch (source.kind) {
    case "delete":
      return undefined;
    case "invalid":
      return UNKNOWN;
    case "class":
      if (isAlsoImported(definition) && !source.node.bases.length && isEmptyBody(source.node.body))
        return UNKNOWN;
      return decoratedClass(contextIn(inference), source.node);
    case "function":
      return decoratedFunction(cx, source.node);
    case "typeAlias":
      return typeStatementValue(inference, source.node);
    case "typeParameter":
      return typeParameterObject(inference, source.node);
    case "parameter":
      return parameterType(inference, source.node);
    case "annotated":
      return annotatedBinding(cx, source.statement);
    default:
      return checkedAgainstDeclaration(cx, definition, sourceValue(cx, definition));
  }
}

/** The value that an assignment of any kind produces, before it is checked against the target. */
export function sourceValue(cx: InferenceContext, definition: Definition): Type {
  const { inference } = cx;
  const { source, target } = definition;
  switch (source.kind) {
    case "import":
      return inferImport(cx, source.alias);
    case "importFrom":
      return inferImportFrom(cx, source.statement, source.alias);
    case "assignment":
    case "for":
    case "with":
      return unpackedType(inference, source, target);
    case "augmented":
      return inferAugmented(cx, source.statement);
    case "named":
      return inferExpression(cx, source.node.value, declaredTypeAt(inference, definition)?.type);
    case "except":
      return caughtType(cx, source.handler);
    case "capture":
      return capturedType(inference, source.statement, source.matchCase, target);
    case "annotated":
      return source.statement.value ? typeOf(inference, source.statement.value) : UNKNOWN;
    default:
      return UNKNOWN;
  }
}

/** What a place declared as `declared` holds once `value` has been assigned to it. */
export function narrowOnAssignment(declared: Type, value: Type): Type {
  if (!((declared.contains | value.contains) & Contains.Dynamic) || declared.kind === "dynamic")
    return value;
  if (unionMembers(declared).some(isPlaceholder)) return value;
  const members = unionMembers(value);
  if (members.some(({ kind }) => kind === "dynamic") || !isAssignable(declared, value))
    return value;
  const possible = filterUnion(declared, (part) =>
    members.some((member) => isAssignable(member, part)),
  );
  return possible.kind === "never" ? declared : possible;
}

const fits = (value: Type, declared: Type): boolean =>
  isAssignable(value, declared) && !isProtocolForConcrete(value, declared);

function libraryAccepts({ inference }: InferenceContext, value: Type, declared: Type): boolean {
  if (inference.scope.kind !== "class") return false;
  return (
    libraries().acceptsValue(classInfo(inference, inference.scope.node), value, declared) === true
  );
}

export function reportWrongValue(
  cx: InferenceContext,
  node: ast.Span,
  what: string,
  declared: Type,
  value: Type,
  basis?: Basis,
): void {
  cx.report(
    node,
    "invalid-assignment",
    `Wrong value for ${what}: expected ${quoted(declared, value)}, ` +
      `found ${quoted(value, declared)}${explainMismatch(value, declared)}`,
    { basis, failure: () => mismatchFailure(value, declared) },
  );
}

/** The value of a statement with the parentheses around it, where a suppression is written. */
function withParentheses(
  { inference }: InferenceContext,
  after: ast.Span,
  value: ast.Expr,
): ast.Span {
  const opening = /^\s*=\s*(?=\()/.exec(inference.file.index.syntax.textBefore(value, after));
  return opening ? { start: after.end + opening[0].length, end: value.end } : value;
}

function checkSoundness(
  cx: InferenceContext,
  node: ast.Span,
  name: string,
  declared: Type,
  value: Type,
): void {
  const { inference } = cx;
  if (!isChecked(inference) || inference.file.isStub || !fitsUnsoundly(value, declared)) return;
  // The value of a dataclass field may be a field specifier, which is declared to return `Any`.
  if (
    inference.scope.kind === "class" &&
    dataclassOptions(classInfo(inference, inference.scope.node))
  )
    return;
  cx.report(
    node,
    "unsound-assignment",
    `Nothing ensures that this ${quoted(value, declared)} is the ${quoted(declared, value)} ` +
      `that \`${name}\` is declared to hold`,
  );
}

const isFunctionLike = ({ kind }: Type): boolean =>
  kind === "function" || kind === "boundMethod" || kind === "callable";

/**
 * Whether the binding replaces a `def` or a `class` with an import, another function, or a wrapper
 * such as `f = decorate(f)`.
 */
function replacesDefinition(
  { source, place }: Definition,
  { declarations }: DeclaredType,
  value: Type,
): boolean {
  const kinds = declarations.map((other) => other.source.kind);
  if (kinds.includes("annotated")) return false;
  if (source.kind === "import" || source.kind === "importFrom") return true;
  if (kinds.includes("parameter")) return false;
  const expr = source.kind === "assignment" ? source.statement.value : undefined;
  const wraps =
    expr?.kind === "Call" &&
    expr.args.some((argument) => argument.kind === "Name" && argument.id === place.key);
  return wraps || (!kinds.includes("class") && unionMembers(value).every(isFunctionLike));
}

/** If the name is also imported, a dummy value or an empty class is the import's fallback. */
const isAlsoImported = ({ place }: Definition): boolean =>
  place.definitions.some(({ source }) => source.kind === "import" || source.kind === "importFrom");

/** Whether the binding is a fallback for a failed import: `None`, `False` or `object`. */
function isImportFallback(definition: Definition): boolean {
  const { source } = definition;
  const value = source.kind === "assignment" ? source.statement.value : undefined;
  return (
    (value?.kind === "None" ||
      value?.kind === "Bool" ||
      (value?.kind === "Name" && value.id === "object")) &&
    isAlsoImported(definition)
  );
}

/** Whether the new value is computed from the old one, as in `port = int(port)`. */
function isConversion(definition: Definition): boolean {
  const value = storedValue(definition);
  let found = false;
  if (value)
    walkExpression(value, (part) => {
      found ||= part.kind === "Name" && part.id === definition.place.key;
    });
  return found;
}

/** Whether no alternative of `value` would fit, whatever its type arguments. */
const isOfOtherClass = (value: Type, declared: Type): boolean =>
  !unionMembers(value).some((part) =>
    isAssignable(part.kind === "instance" ? instanceOf(part.cls) : part, declared),
  );

function checkedAgainstDeclaration(
  cx: InferenceContext,
  definition: Definition,
  value: Type,
): Type {
  const declared = declaredTypeAt(cx.inference, definition);
  const { source, target, place } = definition;
  if (isChecked(cx.inference)) checkReassignment(cx, definition, declared);
  if (!declared && isImportFallback(definition))
    return isNone(value) ? asPlaceholder(value) : UNKNOWN;
  if (!declared?.type) return source.kind === "assignment" ? boundToAlias(value, place.key) : value;
  if (!declared.declarations.length && isDescriptor(value)) return value;
  const node =
    source.kind === "assignment" && source.target === target
      ? withParentheses(cx, target, source.statement.value)
      : target;
  if (isLenientUnion(value)) return declared.type;
  if (fits(value, declared.type)) {
    checkSoundness(cx, node, place.key, declared.type, value);
    return narrowOnAssignment(declared.type, value);
  }
  if (replacesDefinition(definition, declared, value)) return value;
  if (libraryAccepts(cx, value, declared.type)) return UNKNOWN;
  // The annotation of a parameter is a promise to callers, which reusing the name cannot break.
  const isReused =
    declared.declarations.length > 0 &&
    declared.declarations.every((other) => other.source.kind === "parameter");
  reportWrongValue(
    cx,
    node,
    `\`${place.key}\``,
    declared.type,
    value,
    isReused ? "inferred" : undefined,
  );
  const isReplaced = isReused && isConversion(definition) && isOfOtherClass(value, declared.type);
  return isReplaced ? value : declared.type;
}

export function annotatedBinding(cx: InferenceContext, statement: ast.AnnAssign): Type {
  const { inference } = cx;
  const { value: expr, target, annotation } = statement;
  const { type: declared, isTypeAlias } = annotationOf(inference, statement).value;
  if (isTypeAlias && expr)
    return boundToAlias(
      explicitAliasValue(cx, target, expr),
      target.kind === "Name" ? target.id : "",
    );
  if (!expr || (expr.kind === "Ellipsis" && inference.file.isStub)) return declared ?? UNKNOWN;
  const value = inferExpression(cx, expr, declared);
  if (!declared) return value;
  const name = inference.file.index.syntax.textOf(target);
  if (fits(value, declared)) {
    if (target.kind === "Name") checkSoundness(cx, expr, name, declared, value);
    const keepsDeclared =
      declared === ANY || (value.kind === "dynamic" && declared.kind !== "dynamic");
    return keepsDeclared ? declared : narrowOnAssignment(declared, value);
  }
  if (libraryAccepts(cx, value, declared)) return UNKNOWN;
  // What `TYPE_CHECKING` may be declared as has a rule of its own.
  if (name === "TYPE_CHECKING") return declared;
  // An attribute that starts as `None` is meant to be set before it is read.
  const isSetLater =
    expr.kind === "None" && (inference.scope.kind === "class" || target.kind === "Attribute");
  const at = withParentheses(cx, annotation, expr);
  reportWrongValue(cx, at, `\`${name}\``, declared, value, isSetLater ? "inferred" : undefined);
  return declared;
}
