/**
 * Finds locals that are read before they are assigned. The entry point is `checkLocals`. For each
 * possibly undefined local, it searches for a feasible path without an assignment (`paths.ts`), and
 * rates how likely that path is (`likelihood.ts`).
 */
import type { ScopeInference } from "../../../infer/scope-inference.js";
import type { FlowNode } from "../../../scopes/model.js";
import { flowAt, isLocal } from "../../../scopes/places.js";
import type * as ast from "../../../syntax/ast.js";
import type { ExecutedCode } from "../executed-code.js";
import { StatementLayout } from "./statement-layout.js";
import { Likelihood, likelihoodOf } from "./likelihood.js";
import { earlierAssignments, unassignedPaths } from "./paths.js";

/** The most uses of one local that a search starts from. */
const MAX_USES = 4;

/** Where in the function's flow `use` is read. A comprehension's conditions are not followed. */
function pointOf(
  body: ScopeInference,
  { scope, parent }: ScopeInference,
  use: ast.Name,
): FlowNode | undefined {
  if (scope === body.scope) return flowAt(body.file.index, use);
  const isUnfiltered =
    scope.kind === "comprehension" &&
    scope.node.clauses.every(({ conditions }) => !conditions.length) &&
    scope.node.element.kind !== "IfExp";
  return isUnfiltered && parent === body && !isLocal(scope.places.get(use.id))
    ? scope.createdAt
    : undefined;
}

export function checkLocals({
  inference,
  findings,
  statements,
  expressions,
  report,
}: ExecutedCode): void {
  if (inference.scope.kind !== "function") return;
  const doubtful = new Set(
    findings.flatMap(({ rule, start }) => (rule === "possibly-unresolved-reference" ? start : [])),
  );
  if (!doubtful.size) return;
  const layout = new StatementLayout(statements);
  const searches = new Map<string, number>();
  for (const { node: use, inference: inner } of expressions) {
    if (use.kind !== "Name" || !doubtful.has(use.start)) continue;
    const place = inference.scope.places.get(use.id);
    const point = pointOf(inference, inner, use);
    const searched = searches.get(use.id) ?? 0;
    if (!point || !isLocal(place) || searched >= MAX_USES) continue;
    searches.set(use.id, searched + 1);

    const skipped = earlierAssignments(place, point).filter(
      ({ source }) => source.kind !== "delete",
    );
    const first = skipped[0] ?? place.definitions[0];
    const search = { inference, layout, place, use };
    let best = Likelihood.Unlikely;
    for (const path of unassignedPaths(search, point)) {
      const likelihood = likelihoodOf(search, path, skipped);
      if (likelihood > best) best = likelihood;
      if (best === Likelihood.Likely) break;
    }
    if (best === Likelihood.Unlikely) continue;
    // The first use raises, so the later ones are never reached without a value.
    searches.set(use.id, MAX_USES);
    report(use, "unassigned-local", `\`${use.id}\` is not assigned on every path that leads here`, {
      basis: best === Likelihood.Likely ? "declared" : "inferred",
      declaration: first && inference.file.site(first.target),
    });
  }
}
