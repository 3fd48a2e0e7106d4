/** Reaching definitions: those of a place that can be the latest one at a point. */
import type { Definition, FlowNode, Place } from "../../scopes/model.js";
import type { Member } from "../../types/declarations.js";
import type { ScopeInference } from "../scope-inference.js";
import { starImported } from "../names/module-members.js";
import { idOf, lastUpTo, starImportsOf } from "./flow-order.js";
import { isReachable } from "./reachability.js";

export interface Reaching {
  /** In source order. */
  readonly definitions: readonly Definition[];
  /** What star imports brought. */
  readonly starred: readonly Member[];
  /** Whether some path has none of them. */
  readonly open: boolean;
}

export function reaching(
  inference: ScopeInference,
  name: string,
  from: FlowNode,
  counts: (definition: Definition) => boolean,
  withStars = false,
): Reaching {
  const place: Place | undefined = inference.scope.places.get(name);
  const stars = withStars ? starImportsOf(inference) : [];
  const counted = place?.definitions.filter(counts) ?? [];
  const latest = (until: number): number =>
    Math.max(lastUpTo(counted, idOf, until)?.id ?? 0, lastUpTo(stars, idOf, until)?.id ?? 0);
  const touches = (after: number, until: number): boolean => latest(until) > after;

  const { skips } = inference.file.index;
  const definitions: Definition[] = [];
  const starred: Member[] = [];
  let open = false;
  const seen = new Set<FlowNode>();
  const paths = [from];
  const fork = (nodes: readonly FlowNode[]): void => {
    for (const node of nodes) if (isReachable(inference, node)) paths.push(node);
  };
  for (let node = paths.pop(); node; node ??= paths.pop()) {
    const here: FlowNode = node;
    node = undefined;
    const skip = skips[here.id] ?? here;
    if (here.kind === "start") open = true;
    else if (!("antecedent" in here) && here.kind !== "join") continue;
    else if (skip !== here && !touches(skip.id, here.id)) node = skip;
    else if (
      (here.kind === "definition" || here.kind === "declaration") &&
      here.definition.place === place &&
      counts(here.kind === "definition" ? here.definition : { ...here.definition, binds: false })
    ) {
      if (!definitions.includes(here.definition)) definitions.push(here.definition);
    } else if (here.kind === "join" || here.kind === "loop" || here.kind === "starImport") {
      if (seen.has(here)) continue;
      seen.add(here);
      const member =
        here.kind === "starImport" && withStars
          ? starImported(inference.file, here.statement, name)
          : undefined;
      if (member) starred.push(member);
      if (here.kind === "loop" && touches(here.id, here.lastId)) fork(here.backEdges);
      if (here.kind !== "join") node = member?.definite ? undefined : here.antecedent;
      else if (touches(here.fork.id, here.id)) fork(here.antecedents);
      else node = here.fork;
    } else if (here.kind === "finally" && !touches(here.firstId - 1, here.id)) node = here.entry;
    else if ("antecedent" in here) node = here.antecedent;
  }
  return { definitions: definitions.sort((a, b) => a.id - b.id), starred, open };
}
