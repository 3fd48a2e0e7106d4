/** The parts of a class body that the checks of special classes point at. */
import { isReachable } from "../../../infer/flow/reachability.js";
import type { ScopeInference } from "../../../infer/scope-inference.js";
import type { Definition } from "../../../scopes/model.js";

/** The definitions in the body that can run, in source order. */
export function liveDefinitions(body: ScopeInference, name?: string): Definition[] {
  const { places } = body.scope;
  const all =
    name === undefined
      ? [...places.values()].flatMap(({ definitions }) => definitions)
      : (places.get(name)?.definitions ?? []);
  return all
    .filter(
      ({ target, before, source }) =>
        "id" in target && source.kind !== "delete" && isReachable(body, before),
    )
    .sort((a, b) => a.id - b.id);
}
