/**
 * A constrained type variable, such as `AnyStr`, is one of its constraints throughout a call. So a
 * body is right if it is right for each choice of constraints.
 */
import { collectInto, type Finding, replay, type Report } from "../../diagnostics/diagnostic.js";
import type { RuleName } from "../../diagnostics/registry.js";
import { ScopeInference } from "../../infer/scope-inference.js";
import type { FunctionInfo } from "../../types/declarations.js";
import type { Substitution, Type } from "../../types/model.js";
import { substitution } from "../../types/substitute.js";

/** With more choices than this, a body is only checked with its variables left open. */
const MAX_CHOICES = 16;

function choicesFor(info: FunctionInfo): Substitution[] {
  const variables = [
    ...info.signature().typeParameters,
    ...(info.owner?.typeParameters() ?? []),
  ].filter((variable) => variable.info.constraints().length);
  const count = variables.reduce(
    (product, variable) => product * variable.info.constraints().length,
    1,
  );
  if (!variables.length || count > MAX_CHOICES) return [];
  return variables
    .reduce<Type[][]>(
      (rows, variable) =>
        rows.flatMap((row) => variable.info.constraints().map((type) => [...row, type])),
      [[]],
    )
    .map((row) => substitution(variables, row));
}

/** The rules whose result depends on the type of a value. */
const VALUE_RULES: ReadonlySet<RuleName> = new Set([
  "invalid-argument-type",
  "invalid-assignment",
  "invalid-return-type",
  "invalid-yield",
  "no-matching-overload",
  "not-iterable",
  "not-subscriptable",
  "unresolved-attribute",
  "unsupported-operator",
  "call-non-callable",
]);

const overlap = (a: Finding, b: Finding): boolean => a.start < b.end && b.start < a.end;

/** Runs `check` on the body of a function, and keeps the errors that some choice has too. */
export function checkForEachConstraint(
  body: ScopeInference,
  info: FunctionInfo,
  report: Report,
  check: (body: ScopeInference, report: Report) => void,
): void {
  const findingsIn = (inference: ScopeInference): Finding[] => {
    const findings: Finding[] = [];
    check(inference, collectInto(findings));
    return findings;
  };
  const open = findingsIn(body);
  const choices = open.length && !body.constraints ? choicesFor(info) : [];
  const confirmed = choices.flatMap((choice) =>
    findingsIn(new ScopeInference(body.file, body.scope, body.parent, undefined, choice)),
  );
  const isConfirmed = (finding: Finding): boolean =>
    !choices.length ||
    !VALUE_RULES.has(finding.rule) ||
    confirmed.some((other) => VALUE_RULES.has(other.rule) && overlap(finding, other));
  replay(open.filter(isConfirmed), report);
}
