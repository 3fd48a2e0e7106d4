/** Applies the rules for third-party libraries (`libraries/`) to calls and attributes. */
import { call } from "../../calls/call.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { intType, isNone, noneType, strType } from "../../types/construct.js";
import type { Member } from "../../types/declarations.js";
import { detailOf } from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { filterUnion, union } from "../../types/unions.js";
import { libraries } from "../../types/type-store.js";
import { capture, type InferenceContext, reportCaptured, silenced } from "../context.js";
import { ScopeInference } from "../scope-inference.js";
import { narrowReference } from "../names/lookup.js";
import { argumentsOf, reportArgumentFindings } from "./arguments.js";
import { inferOrdinaryCall, reportCallErrors } from "./calls.js";
import { inferExpression, typeOf } from "./expression.js";

/** Checks the call as if nothing were known of the values that it passes with `**`. */
function checkWithoutUnpackedKeywords(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
  expected: Type | undefined,
): Type {
  const args = argumentsOf(cx, node.args, node.keywords).map((argument) =>
    argument.kind === "doubleStar" ? { ...argument, type: () => UNKNOWN } : argument,
  );
  const result = call(callee, args, expected);
  reportArgumentFindings(args, result);
  reportCallErrors(cx, result, node);
  return result.returns;
}

export function inferLibraryCall(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
  expected: Type | undefined,
): Type | undefined {
  return libraries().call({
    node,
    callee,
    report: cx.report,
    typeOf: (argument) => inferExpression(silenced(cx), argument),
    check: (options) =>
      options?.skipsUnpackedKeywords
        ? checkWithoutUnpackedKeywords(cx, node, callee, expected)
        : inferOrdinaryCall(cx, node, callee, expected),
  });
}

/** The type that a call in an annotation stands for, if a library makes types with such calls. */
export function libraryTypeCall(cx: InferenceContext, node: ast.Call): Type | undefined {
  const inferred = capture(cx, (inner) =>
    inferLibraryCall(inner, node, inferExpression(inner, node.func), undefined),
  );
  const form = detailOf(inferred.value, "form");
  if (form) reportCaptured(cx.report, inferred);
  return form?.type;
}

/** While the body of a class runs, a field is not yet a value of its declared type. */
export function libraryFieldAttribute(
  inference: ScopeInference,
  { value, attr }: ast.Attribute,
): Type | undefined {
  if (inference.scope.kind !== "class" || value.kind !== "Name") return undefined;
  const source = inference.scope.places.get(value.id)?.definitions[0]?.source;
  const given =
    source?.kind === "annotated" || source?.kind === "assignment"
      ? source.statement.value
      : undefined;
  return given?.kind === "Call" && given.end <= value.start
    ? libraries().fieldAttribute(typeOf(inference, given.func), value.id, attr.id)
    : undefined;
}

/** The type of `member`, without `None` if a test of another attribute has ruled that out. */
export function narrowedByCompanion(
  cx: InferenceContext,
  node: ast.Attribute,
  { type, owner }: Member,
): Type {
  const isOptional = owner && type.kind === "union" && type.members.some(isNone);
  const id = isOptional && libraries().noneTogetherWith(owner, node.attr.id);
  if (!id) return type;
  const companion = { ...node, attr: { ...node.attr, id } };
  const tested = narrowReference(cx, companion, union([intType(), strType(), noneType()])).type;
  return isAssignable(noneType(), tested) ? type : filterUnion(type, (part) => !isNone(part));
}
