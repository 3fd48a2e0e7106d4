/**
 * The checks of a `def` statement. The entry point is `checkFunction`, which checks the header and
 * then the body. `check-block.ts` also calls `checkReturn` (`returns.ts`) and
 * `checkUnusedAwaitable` (`awaitables.ts`) for the statements that they concern.
 */
import { type InferenceContext, contextIn, reportCaptured } from "../../infer/context.js";
import { functionInfo } from "../../infer/definitions/functions.js";
import { parameterAnnotation, returnAnnotation } from "../../infer/definitions/signatures.js";
import { inferExpression, valueOf } from "../../infer/expressions/expression.js";
import { explainMismatch } from "../../relations/explain.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { isNone } from "../../types/construct.js";
import { FunctionTrait } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { erase } from "../../types/substitute.js";
import { checkBlock, checkDefinition } from "../check-block.js";
import { checkFunctionGenerics, checkTypeParameters } from "../type-variables.js";
import { checkForEachConstraint } from "./constraints.js";
import { checkHeader } from "./header.js";
import { checkOverloads } from "./overloads.js";
import { checkImplicitReturn, isDeclarationOnly } from "./returns.js";

export function checkFunction(cx: InferenceContext, node: ast.FunctionDef): void {
  const { inference, report } = cx;
  const info = functionInfo(inference, node);
  if (info.traits() & FunctionTrait.NoTypeCheck) return;
  const body = inference.inside(node);
  for (const decorator of node.decorators) reportCaptured(report, valueOf(inference, decorator));
  checkDefinition(cx, node.name);
  checkTypeParameters(cx, node);
  for (const parameter of node.parameters) {
    const annotated =
      parameter.annotation && reportCaptured(report, parameterAnnotation(body, parameter));
    if (
      !parameter.default ||
      (parameter.default.kind === "Ellipsis" && isDeclarationOnly(inference, node))
    )
      continue;
    // A default need only fit one solution of the function's own type variables.
    const declared = annotated && erase(annotated, info.signature().typeParameters);
    const value = inferExpression(cx, parameter.default, declared);
    if (declared && !isAssignable(value, declared))
      report(
        parameter.default,
        "invalid-parameter-default",
        `Wrong default for parameter \`${parameter.name.id}\`: ` +
          `expected ${quoted(annotated, value)}, ` +
          `found ${quoted(value, annotated)}${explainMismatch(value, declared)}`,
        // `limit: int = None` is the old way to write an optional parameter.
        { basis: isNone(value) ? "inferred" : undefined },
      );
  }
  reportCaptured(report, returnAnnotation(body, node));
  checkFunctionGenerics(cx, node);
  checkHeader(cx, node, info);
  checkOverloads(cx, node);
  checkForEachConstraint(body, info, report, (inner, collect) => {
    checkBlock(inner, node.body, collect);
    checkImplicitReturn(contextIn(inner, collect), node);
  });
}
