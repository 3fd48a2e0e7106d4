/** What a function returns, explicitly or by reaching its end, against its annotation. */
import type { InferenceContext } from "../../infer/context.js";
import { functionInfo, isEmptyBody } from "../../infer/definitions/functions.js";
import { returnAnnotation } from "../../infer/definitions/signatures.js";
import { inferExpression } from "../../infer/expressions/expression.js";
import { anyGenerator, declaredGenerator } from "../../infer/expressions/generators.js";
import { isReachable } from "../../infer/flow/reachability.js";
import { ScopeInference } from "../../infer/scope-inference.js";
import { explainMismatch } from "../../relations/explain.js";
import { mismatchFailure } from "../../relations/failure.js";
import { isAssignable } from "../../relations/relation.js";
import { fitsUnsoundly } from "../../relations/soundness.js";
import type * as ast from "../../syntax/ast.js";
import { isOnlyForCheckers } from "../../syntax/checking-blocks.js";
import { isProtocol } from "../../types/class-facts.js";
import { boolType, isInstanceOf, noneType } from "../../types/construct.js";
import { FunctionTrait } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import type { Type } from "../../types/model.js";
import { expandAlias } from "../../types/substitute.js";
import { filterUnion, mapUnion } from "../../types/unions.js";
import { libraries } from "../../types/type-store.js";

/** What `return` must give in the function whose body is `inference`. */
function expectedReturn(inference: ScopeInference): Type | undefined {
  const { scope } = inference;
  if (scope.kind !== "function" || !scope.node.returns) return undefined;
  if (scope.isGenerator)
    return scope.node.isAsync ? undefined : declaredGenerator(inference).returns;
  return mapUnion(expandAlias(returnAnnotation(inference, scope.node).value), (type) =>
    type.kind === "guard" ? boolType() : type,
  );
}

export function checkReturn(cx: InferenceContext, statement: ast.Return): void {
  const expected = expectedReturn(cx.inference);
  const found = statement.value ? inferExpression(cx, statement.value, expected) : noneType();
  if (!expected) return;
  // `NotImplemented` is a signal to the interpreter, which callers never see.
  const returned = filterUnion(found, (type) => !isInstanceOf(type, "types.NotImplementedType"));
  const at = statement.value ?? statement;
  if (!isAssignable(returned, expected))
    cx.report(
      at,
      "invalid-return-type",
      `Wrong return value: expected ${quoted(expected, found)}, ` +
        `found ${quoted(found, expected)}${explainMismatch(returned, expected)}`,
      { failure: () => mismatchFailure(returned, expected) },
    );
  else if (fitsUnsoundly(returned, expected))
    cx.report(
      at,
      "unsound-return-statement",
      `Nothing ensures that this ${quoted(found, expected)} ` +
        `is the declared ${quoted(expected, found)}`,
    );
}

/** Whether the `def` only declares a signature, so that its body and defaults may be `...`. */
export function isDeclarationOnly(inference: ScopeInference, node: ast.FunctionDef): boolean {
  const info = functionInfo(inference, node);
  return (
    inference.file.isStub ||
    (info.traits() & (FunctionTrait.Abstract | FunctionTrait.Overload)) !== 0 ||
    (info.owner !== undefined &&
      (isProtocol(info.owner) || libraries().isInterface(info.owner) === true)) ||
    isOnlyForCheckers(inference.file.index.syntax.body, node)
  );
}

export function checkImplicitReturn(
  { inference, report }: InferenceContext,
  node: ast.FunctionDef,
): void {
  if (!node.returns) return;
  const body = inference.inside(node);
  const declared = returnAnnotation(body, node).value;
  if (body.scope.isGenerator) {
    if (libraries().mayAnnotateYield(functionInfo(inference, node))) return;
    if (!isAssignable(anyGenerator(node.isAsync), declared))
      report(
        node.returns,
        "invalid-return-type",
        `This function is ${node.isAsync ? "an asynchronous" : "a"} generator, ` +
          `which is not assignable to ${quoted(declared)}`,
      );
  }
  const expected = expectedReturn(body);
  if (!expected || isAssignable(noneType(), expected) || !isReachable(body, body.scope.end)) return;
  if (!isEmptyBody(node.body))
    report(
      node.returns,
      "invalid-return-type",
      "This function can reach its end and return `None`, " +
        `which is not assignable to ${quoted(expected)}`,
    );
  else if (!isDeclarationOnly(inference, node))
    report(
      node.returns,
      "empty-body",
      "This function has an empty body and returns `None`, " +
        `which is not assignable to ${quoted(declared)}`,
    );
}
