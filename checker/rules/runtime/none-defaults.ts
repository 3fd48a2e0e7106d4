/**
 * An unannotated parameter that defaults to `None` is `Unknown | None`, and a use that fails for
 * `None` only advises. If every call gets to that use, the default is plainly wrong, and it blocks.
 */
import type { Finding } from "../../diagnostics/diagnostic.js";
import type { RuleName } from "../../diagnostics/registry.js";
import { typeOf } from "../../infer/expressions/expression.js";
import type { ScopeInference } from "../../infer/scope-inference.js";
import type { FlowNode } from "../../scopes/model.js";
import { flowAt } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";

import { encloses } from "../basis/enclosing-syntax.js";
import { classOrFunctionOf } from "../basis/subjects.js";
import type { ExecutedCode, EvaluatedExpr } from "./executed-code.js";
const FAIL_FOR_NONE: ReadonlySet<RuleName> = new Set([
  "call-non-callable",
  "invalid-argument-type",
  "invalid-await",
  "invalid-context-manager",
  "no-matching-overload",
  "not-iterable",
  "not-subscriptable",
  "unresolved-attribute",
  "unsupported-operator",
]);

/** Whether no condition, loop or handler decides if control gets to `use`. */
function isUnconditional({ inference, statements }: ExecutedCode, use: ast.Name): boolean {
  let node: FlowNode = flowAt(inference.file.index, use);
  while (node.kind !== "start") {
    if (node.kind === "join") node = node.fork;
    else if (node.kind === "definition" || node.kind === "call") node = node.antecedent;
    else if (node.kind === "loop" && !encloses(node.node, use)) node = node.antecedent;
    else return false;
  }
  return !statements.some(
    (statement) =>
      (statement.kind === "Try" && encloses(statement, use)) ||
      (["Return", "Raise"].includes(statement.kind) && statement.end <= use.start),
  );
}

/** Whether the parameter still holds its argument at `use`, and nothing has tested it. */
function isUntouched({ scope, file }: ScopeInference, use: ast.Name): boolean {
  const place = scope.places.get(use.id);
  const { id } = flowAt(file.index, use);
  return (
    place !== undefined &&
    !place.nested.length &&
    place.conditions.every((condition) => condition > id) &&
    place.definitions.every(
      ({ source, target }) => source.kind === "parameter" || target.start >= use.start,
    )
  );
}

/** Only what is built in is sure to reject the `None` that its annotations exclude. */
function isPassedOn(
  inference: ScopeInference,
  use: ast.Name,
  outer: ast.Expr | undefined,
): boolean {
  if (outer?.kind !== "Call" || outer.func === use) return false;
  const isSpread = outer.keywords.some(({ name, value }) => !name && value === use);
  return (
    !isSpread &&
    !classOrFunctionOf(typeOf(inference, outer.func))?.qualified.startsWith("builtins.")
  );
}

/** `finding`, with the basis that it has if it is about such a use. */
export function withNoneDefaultBasis(code: ExecutedCode, finding: Finding): Finding {
  const { inference, expressions } = code;
  if (inference.scope.kind !== "function" || !FAIL_FOR_NONE.has(finding.rule)) return finding;
  const { parameters, decorators } = inference.scope.node;
  // A decorator or a framework supplies the arguments, or a base class dictates the default.
  if (decorators.length || inference.parent?.scope.kind === "class") return finding;
  const names = parameters.flatMap(({ name, annotation, default: value }) =>
    !annotation && value?.kind === "None" ? name.id : [],
  );
  const isFlagged = (span: ast.Span | undefined): boolean =>
    span?.start === finding.start && span.end === finding.end;
  const isBroken = ({ node, parent, inference: inner }: EvaluatedExpr): boolean =>
    node.kind === "Name" &&
    inner === inference &&
    names.includes(node.id) &&
    (isFlagged(node) || isFlagged(parent?.node)) &&
    !isPassedOn(inference, node, parent?.node) &&
    isUntouched(inference, node) &&
    isUnconditional(code, node);
  return names.length && expressions.some(isBroken)
    ? { ...finding, details: { ...finding.details, basis: "declared" } }
    : finding;
}
