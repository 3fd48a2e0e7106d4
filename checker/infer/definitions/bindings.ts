/** The type that a definition gives its place, checked against what the place is declared to hold. */
import { isAssignable } from "../../relations/relation.js";
import type { Definition } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { classObject } from "../../types/construct.js";
import { Qualifier } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { Contains, NEVER, type Type, UNKNOWN } from "../../types/model.js";
import type { Recursion } from "../../types/query.js";
import { isSettled, widenType } from "../../types/widen.js";
import { annotationOf } from "../annotations/qualifiers.js";
import { type Context, type Inferred, region } from "../context.js";
import { inferExpression, typeOf } from "../expressions/expression.js";
import { inferAugmented } from "../expressions/operators.js";
import type { Frame } from "../frame.js";
import { inferImport, inferImportFrom } from "../names/imports.js";
import { capturedType } from "../narrowing/patterns.js";
import { explicitAliasValue, typeStatementValue } from "./aliases.js";
import { classInfo } from "./classes.js";
import { declaredTypeAt, specialFormAt } from "./declarations.js";
import { caughtType } from "./exceptions.js";
import { decoratedFunction } from "./functions.js";
import { assignToMember } from "./member-targets.js";
import { parameterType } from "./signatures.js";
import { typeParameterObject } from "./typevars.js";
import { unpackedType } from "./unpacking.js";

/** `undefined` where the place is left without a known value: deleted, or behind a descriptor. */
type Bound = Type | undefined;

const GROWING_BOUND: Recursion<Bound> = {
  seed: () => NEVER,
  same: (a, b) => (a && b ? isSettled(a, b) : a === b),
  widen: (previous, next, round) => (previous && next ? widenType(previous, next, round) : next),
};

const bindingRegion = region<Definition, Bound>(
  "binding",
  ({ target }) => target,
  inferBinding,
  GROWING_BOUND,
);

export const bindingOf = (frame: Frame, definition: Definition): Inferred<Bound> =>
  bindingRegion(frame.at(definition.scope), definition);

function inferBinding(cx: Context, definition: Definition): Bound {
  const { frame } = cx;
  const { source, target } = definition;
  const form = specialFormAt(frame, definition);
  if (form) return form;
  if ("kind" in target && target.kind !== "Name") return assignToMember(cx, definition, target);
  switch (source.kind) {
    case "delete":
      return undefined;
    case "invalid":
      return UNKNOWN;
    case "class":
      return classObject(classInfo(frame, source.node));
    case "function":
      return decoratedFunction(cx, source.node);
    case "typeAlias":
      return typeStatementValue(frame, source.node);
    case "typeParameter":
      return typeParameterObject(frame, source.node);
    case "parameter":
      return parameterType(frame, source.node);
    case "annotated":
      return annotatedBinding(cx, source.statement);
    default:
      return checkedAgainstDeclaration(cx, definition, sourceValue(cx, definition));
  }
}

/** The value that an assignment of any kind produces, before the target has a say. */
export function sourceValue(cx: Context, definition: Definition): Type {
  const { frame } = cx;
  const { source, target } = definition;
  switch (source.kind) {
    case "import":
      return inferImport(cx, source.alias);
    case "importFrom":
      return inferImportFrom(cx, source.statement, source.alias);
    case "assignment":
    case "for":
    case "with":
      return unpackedType(frame, source, target);
    case "augmented":
      return inferAugmented(cx, source.statement);
    case "named":
      return inferExpression(cx, source.node.value, declaredTypeAt(frame, definition)?.type);
    case "except":
      return caughtType(cx, source.handler);
    case "capture":
      return capturedType(frame, source.statement, source.matchCase, target);
    case "annotated":
      return source.statement.value ? typeOf(frame, source.statement.value) : UNKNOWN;
    default:
      return UNKNOWN;
  }
}

/** What a place declared as `declared` holds once `value` has been assigned to it. */
export function narrowOnAssignment(declared: Type, value: Type): Type {
  const saysNoMore =
    (declared.contains | value.contains) & Contains.Dynamic &&
    value.kind !== "dynamic" &&
    declared.kind !== "dynamic" &&
    isAssignable(declared, value);
  return saysNoMore ? declared : value;
}

export function reportWrongValue(
  cx: Context,
  node: ast.Span,
  what: string,
  declared: Type,
  value: Type,
): void {
  cx.report(
    node,
    "invalid-assignment",
    `Wrong value for ${what}: expected ${quoted(declared, value)}, found ${quoted(value, declared)}`,
  );
}

function checkedAgainstDeclaration(cx: Context, definition: Definition, value: Type): Type {
  const declared = declaredTypeAt(cx.frame, definition);
  const { source, target, place } = definition;
  if (
    declared &&
    declared.qualifiers & Qualifier.Final &&
    declared.declarations.some(({ binds }) => binds)
  )
    cx.report(
      target,
      "invalid-assignment",
      `\`${place.key}\` is \`Final\`, and cannot be assigned again`,
    );
  if (!declared?.type) return value;
  if (isAssignable(value, declared.type)) return narrowOnAssignment(declared.type, value);
  // An import may stand in for a definition, as where a faster implementation is tried.
  if (
    (source.kind === "import" || source.kind === "importFrom") &&
    declared.declarations.every((other) => other.source.kind !== "annotated")
  )
    return value;
  reportWrongValue(
    cx,
    source.kind === "assignment" && source.target === target ? source.statement.value : target,
    `\`${place.key}\``,
    declared.type,
    value,
  );
  return declared.type;
}

export function annotatedBinding(cx: Context, statement: ast.AnnAssign): Type {
  const { frame } = cx;
  const { value: expr, target } = statement;
  const { type: declared, isTypeAlias } = annotationOf(frame, statement).value;
  if (isTypeAlias && expr) return explicitAliasValue(cx, expr);
  if (!expr || (expr.kind === "Ellipsis" && frame.file.isStub)) return declared ?? UNKNOWN;
  const value = inferExpression(cx, expr, declared);
  if (!declared) return value;
  if (isAssignable(value, declared))
    return declared.kind === "dynamic" && declared.name === "Any"
      ? declared
      : value.kind === "dynamic" && declared.kind !== "dynamic"
        ? declared
        : narrowOnAssignment(declared, value);
  reportWrongValue(
    cx,
    expr,
    `\`${frame.file.index.syntax.text.slice(target.start, target.end)}\``,
    declared,
    value,
  );
  return declared;
}
