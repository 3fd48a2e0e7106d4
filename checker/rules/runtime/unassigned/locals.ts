/** Of the names that may be undefined, the locals for which a path that can be taken shows it. */
import { flowAt, isLocal } from "../../../scopes/places.js";
import type { Code } from "../code.js";
import { Layout } from "./layout.js";
import { Likelihood, likelihoodOf } from "./likelihood.js";
import { earlierAssignments, unassignedPaths } from "./paths.js";

/** The uses of one local that are searched from. */
const MAX_USES = 4;

export function checkLocals({ frame, findings, statements, expressions, report }: Code): void {
  if (frame.scope.kind !== "function") return;
  const doubtful = new Set(
    findings.flatMap(({ rule, start }) => (rule === "possibly-unresolved-reference" ? start : [])),
  );
  if (!doubtful.size) return;
  const layout = new Layout(statements);
  const searches = new Map<string, number>();
  for (const { node: use, frame: inner } of expressions) {
    if (use.kind !== "Name" || !doubtful.has(use.start)) continue;
    const place = frame.scope.places.get(use.id);
    const searched = searches.get(use.id) ?? 0;
    if (inner !== frame || !isLocal(place) || searched >= MAX_USES) continue;
    searches.set(use.id, searched + 1);
    const from = flowAt(frame.file.index, use);
    const skipped = earlierAssignments(place, from).filter(
      ({ source }) => source.kind !== "delete",
    );
    const [first] = skipped;
    if (!first) continue;
    const search = { frame, layout, place, use };
    let best = Likelihood.Unlikely;
    for (const path of unassignedPaths(search, from)) {
      const likelihood = likelihoodOf(search, path, skipped);
      if (likelihood > best) best = likelihood;
      if (best === Likelihood.Likely) break;
    }
    if (best === Likelihood.Unlikely) continue;
    // The first use raises, so the later ones are never reached without a value.
    searches.set(use.id, MAX_USES);
    report(use, "unassigned-local", `\`${use.id}\` is not assigned on every path that leads here`, {
      basis: best === Likelihood.Likely ? "declared" : "inferred",
      declaration: frame.file.site(first.target),
    });
  }
}
