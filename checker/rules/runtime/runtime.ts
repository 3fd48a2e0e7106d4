/**
 * The checks for code that is consistent with its types and still fails when it runs. They follow
 * the ordinary check of each body, whose inferred types and findings they reuse. Nothing that they
 * work out flows back into inference. The entry points are `withRuntimeChecks`, and
 * `checkUnreached` (`unreached.ts`) for unreachable code.
 */
import { collectInto, type Finding, replay, type Report } from "../../diagnostics/diagnostic.js";
import type { ScopeInference } from "../../infer/scope-inference.js";
import type * as ast from "../../syntax/ast.js";
import { type ExecutedCode, evaluatedIn, isSkipped } from "./executed-code.js";
import { checkCoroutines } from "./coroutines.js";
import { checkFormats } from "./formats.js";
import { withNoneDefaultBasis } from "./none-defaults.js";
import { checkReplacedFields } from "./replaced-fields.js";
import { checkResults } from "./result-uses.js";
import { checkSubmodules } from "./submodules.js";
import { checkTypeCheckingNames } from "./type-checking.js";
import { checkLocals } from "./unassigned/locals.js";

const CHECKS: readonly ((code: ExecutedCode) => void)[] = [
  checkTypeCheckingNames,
  checkLocals,
  checkCoroutines,
  checkSubmodules,
  checkFormats,
  checkReplacedFields,
  checkResults,
];

/**
 * Runs `check`, the ordinary check of `block`, and then these. `block` is the whole body of a
 * function. In a module or class it is one statement, so that each stays a part of its own.
 */
export function withRuntimeChecks(
  inference: ScopeInference,
  block: ast.Block,
  report: Report,
  check: (report: Report) => void,
): void {
  const findings: Finding[] = [];
  // An `if` or a `class` contains parts, which only the original `report` can run.
  const [first] = block;
  const hasParts =
    inference.scope.kind !== "function" && (first?.kind === "If" || first?.kind === "ClassDef");
  check(inference.file.isStub || hasParts ? report : collectInto(findings));
  if (inference.file.isStub) return;
  const { statements, expressions, calls } = evaluatedIn(inference, block);
  const code: ExecutedCode = {
    inference,
    block,
    findings,
    statements,
    expressions,
    calls,
    report(node, rule, message, details) {
      if (!isSkipped(inference.file.index.syntax.body, node)) report(node, rule, message, details);
    },
  };
  replay(
    findings.map((finding) => withNoneDefaultBasis(code, finding)),
    report,
  );
  for (const checkCode of CHECKS) checkCode(code);
}
