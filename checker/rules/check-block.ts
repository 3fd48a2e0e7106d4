/**
 * The checks that report on a file. `check/snapshot.ts` runs `checkSyntax` (`syntax/`),
 * `checkBlock` (here) and `checkNamesInStrings`. It drops what `isIntended`
 * (`intended-failures.ts`) and `applySuppressions` (`suppressions.ts`) rule out, and completes the
 * other findings with `messageOf` (`optional-messages.ts`) and `detailsOf` (`basis/`).
 *
 * `checkBlock` walks the statements. It reports the findings that inference stored for each, and
 * runs the checks that inference does not need: `classes/`, `functions/`, `runtime/` and the files
 * here.
 */
import { checkAnnotatedAssignment } from "./annotated-assignments.js";
import { checkGlobalStatement, checkTypeCheckingConstant } from "./globals.js";
import { flowAt } from "../scopes/places.js";
import type * as ast from "../syntax/ast.js";
import type { Report } from "../diagnostics/diagnostic.js";
import { annotationOf } from "../infer/annotations/qualifiers.js";
import { type InferenceContext, contextIn, reportCaptured } from "../infer/context.js";
import { typeStatementType } from "../infer/definitions/aliases.js";
import { bindingOf } from "../infer/definitions/bindings.js";
import { caughtType } from "../infer/definitions/exceptions.js";
import { checkTargets } from "../infer/definitions/targets.js";
import { assignedValue } from "../infer/definitions/unpacking.js";
import { inferExpression, inferTest, valueOf } from "../infer/expressions/expression.js";
import { isReachable } from "../infer/flow/reachability.js";
import type { ScopeInference } from "../infer/scope-inference.js";
import { reportUnresolvedModule } from "../infer/names/imports.js";
import { entered } from "../operations/context-managers.js";
import { complainAt } from "../operations/outcome.js";
import { checkClass } from "./classes/class.js";
import { checkUnusedAwaitable } from "./functions/awaitables.js";
import { checkDefiningAssignment } from "./defining-calls.js";
import { checkFunction } from "./functions/function.js";
import { checkReturn } from "./functions/returns.js";
import { checkPart } from "./parts.js";
import { checkMatchPatterns } from "./match-patterns.js";
import { checkRaise } from "./raises.js";
import { withRuntimeChecks } from "./runtime/runtime.js";
import { checkUnreached } from "./runtime/unreached.js";
import { checkTypeParameters } from "./type-variables.js";

/** Checks the whole body of a module, class or function. */
export function checkBlock(inference: ScopeInference, block: ast.Block, report: Report): void {
  if (inference.scope.kind !== "function") checkStatements(inference, block, report);
  else
    withRuntimeChecks(inference, block, report, (inner) => {
      checkStatements(inference, block, inner);
    });
}

/** A docstring, `...` or `pass`, in which nothing can be wrong. */
const isInert = (statement: ast.Stmt): boolean =>
  statement.kind === "Expr"
    ? statement.value.kind === "Str" || statement.value.kind === "Ellipsis"
    : statement.kind === "Pass";

function checkStatements(inference: ScopeInference, block: ast.Block, report: Report): void {
  const { index } = inference.file;
  for (const statement of block) {
    if (isInert(statement)) continue;
    if (isReachable(inference, flowAt(index, statement))) {
      const check = (cx: InferenceContext): void => {
        if (inference.scope.kind === "function") checkStatement(cx, statement);
        else
          withRuntimeChecks(inference, [statement], cx.report, (inner) => {
            checkStatement(contextIn(inference, inner), statement);
          });
      };
      // Each statement inside a `class` or an `if` is a separate part: see `parts.ts`.
      if (statement.kind === "ClassDef" || statement.kind === "If")
        check(contextIn(inference, report));
      else checkPart(contextIn(inference, report), "statement", statement, check);
    } else if (index.syntax.text.slice(statement.start, statement.end).includes("reveal_type")) {
      // Unreachable code has no type errors, but `reveal_type` still answers there.
      checkStatement(
        contextIn(inference, (node, rule, message) => {
          if (rule === "revealed-type") report(node, rule, message);
        }),
        statement,
      );
    } else checkUnreached(inference, statement, report);
  }
}

export function checkDefinition({ inference, report }: InferenceContext, target: ast.Span): void {
  const definition = inference.file.index.definitions.get(target);
  if (definition) reportCaptured(report, bindingOf(inference, definition));
}

/** `not`, `and` and `or` in a condition only direct the flow: each operand is a test of its own. */
function checkCondition(cx: InferenceContext, test: ast.Expr): void {
  if (test.kind === "UnaryOp" && test.op === "not") checkCondition(cx, test.operand);
  else if (test.kind === "BoolOp") for (const value of test.values) checkCondition(cx, value);
  else inferTest(cx, test);
}

function checkImportFrom(cx: InferenceContext, statement: ast.ImportFrom): void {
  const { program, module } = cx.inference.file;
  const { level, module: name } = statement;
  if (!program.resolver.resolveFrom(module, level, name?.id))
    reportUnresolvedModule(cx, name ?? statement, ".".repeat(level) + (name?.id ?? ""));
}

function checkStatement(cx: InferenceContext, statement: ast.Stmt): void {
  const { inference, report } = cx;
  const blocks = (...all: ast.Block[]): void => {
    for (const block of all) checkStatements(inference, block, report);
  };
  switch (statement.kind) {
    case "Expr":
      reportCaptured(report, valueOf(inference, statement.value));
      checkUnusedAwaitable(cx, statement);
      return;
    case "Assign":
      checkTypeCheckingConstant(cx, statement);
      reportCaptured(report, assignedValue(inference, statement));
      checkDefiningAssignment(cx, statement);
      for (const target of statement.targets) checkTargets(cx, target);
      return;
    case "AnnAssign":
      checkTypeCheckingConstant(cx, statement);
      reportCaptured(report, annotationOf(inference, statement));
      checkAnnotatedAssignment(cx, statement);
      checkTargets(cx, statement.target);
      return;
    case "AugAssign":
      checkTargets(cx, statement.target);
      return;
    case "Delete":
      for (const target of statement.targets) {
        if (target.kind === "Name") inferExpression(cx, target);
        checkTargets(cx, target);
      }
      return;
    case "Return":
      checkReturn(cx, statement);
      return;
    case "Raise":
      checkRaise(cx, statement);
      return;
    case "Assert":
      checkCondition(cx, statement.test);
      if (statement.message) inferExpression(cx, statement.message);
      return;
    case "Import":
    case "ImportFrom":
      if (statement.kind === "ImportFrom") checkImportFrom(cx, statement);
      for (const alias of statement.names) checkDefinition(cx, alias.asName ?? alias.name);
      return;
    case "FunctionDef":
      checkFunction(cx, statement);
      inference.inside(statement).forget();
      return;
    case "ClassDef":
      checkClass(cx, statement);
      return;
    case "TypeAlias":
      checkTypeParameters(cx, statement);
      reportCaptured(report, typeStatementType(inference.inside(statement), statement));
      return;
    case "If":
      for (const { test, body } of statement.branches) {
        checkCondition(cx, test);
        blocks(body);
      }
      blocks(statement.orelse);
      return;
    case "While":
    case "For":
      if (statement.kind === "While") checkCondition(cx, statement.test);
      else checkTargets(cx, statement.target);
      blocks(statement.body, statement.orelse);
      return;
    case "With":
      for (const { manager, target } of statement.items) {
        if (target) checkTargets(cx, target);
        else
          entered(
            reportCaptured(report, valueOf(inference, manager)),
            statement.isAsync,
            complainAt(report, manager),
          );
      }
      blocks(statement.body);
      return;
    case "Try":
      blocks(statement.body);
      for (const handler of statement.handlers) {
        if (handler.name) checkDefinition(cx, handler.name);
        else caughtType(cx, handler);
        blocks(handler.body);
      }
      blocks(statement.orelse, statement.finalbody);
      return;
    case "Match":
      reportCaptured(report, valueOf(inference, statement.subject));
      checkMatchPatterns(cx, statement);
      for (const { guard, body } of statement.cases) {
        if (guard) checkCondition(cx, guard);
        blocks(body);
      }
      return;
    case "Global":
      checkGlobalStatement(cx, statement);
      return;
    case "Pass":
    case "Break":
    case "Continue":
    case "Nonlocal":
      return;
  }
}
