/**
 * `flow/` answers questions about a point in the flow graph that `scopes/` builds. Enter at:
 * - `stateAt`, here, for the type of a place;
 * - `isReachable` (reachability.ts) for whether the point can run;
 * - `reaching` (reaching.ts) for the definitions that reach it.
 *
 * The type of a place is found by walking backwards to the definitions that reach the point, and
 * narrowing by the conditions in between. Branches that do not touch the place are skipped.
 */
import type { Definition, DefinitionStep, FlowNode, Loop, Scope } from "../../scopes/model.js";
import { isNone } from "../../types/construct.js";
import { NEVER, type Type } from "../../types/model.js";
import { asPlaceholder } from "../../types/placeholder.js";
import { promote } from "../../types/promote.js";
import { newQuery, type Query, type QueryKind } from "../../types/query.js";
import { keepLenient } from "../../types/unions.js";
import { bindingOf } from "../definitions/bindings.js";
import { type ScopeInference, queryTable } from "../scope-inference.js";
import { starImported } from "../names/module-members.js";
import { narrowByCondition } from "../narrowing/conditions.js";
import { itemFromDisplay } from "../narrowing/dict-displays.js";
import { narrowByPattern } from "../narrowing/match-cases.js";
import { narrowedPlaceOf } from "../narrowing/subject.js";
import { RelevantNodes } from "./relevant-nodes.js";
import { isReachable, labelOf, offsetOf } from "./reachability.js";
import {
  UNREACHABLE_STATE,
  type FlowState,
  FROM_UNREACHABLE,
  boundState,
  mergeStates,
} from "./states.js";

/** Past this depth of recursion, earlier nodes are computed first, in source order. */
const MAX_DEPTH = 64;

/** Computes and caches the state of one place at each flow node. */
class PlaceResolver {
  private static readonly kind: QueryKind<PlaceResolver, FlowNode, FlowState> = {
    compute: (resolver, node) => resolver.computeWithinDepth(node),
    recursion: (resolver, node) =>
      node.kind === "loop"
        ? { ...FROM_UNREACHABLE, seed: () => resolver.onEntry(node) }
        : FROM_UNREACHABLE,
    origin: ({ inference }, node) => inference.file.origin(offsetOf(node)),
    name: ({ key }, node) => `place${labelOf(node)} ${key}`,
    droppedWith: ({ inference }) => inference.enclosingFunction(),
  };

  private readonly start: FlowState;
  private queries: Map<FlowNode, Query<FlowState>> | undefined = undefined;
  private depth = 0;

  constructor(
    private readonly inference: ScopeInference,
    private readonly key: string,
    private readonly relevantNodes: RelevantNodes,
    initial: Type,
  ) {
    this.start = { type: initial, bound: false, unbound: true };
  }

  at(from: FlowNode): FlowState {
    const node = this.relevantNodes.nearest(from);
    if (node.kind === "start") return this.start;
    if (node.kind === "unreachable") return UNREACHABLE_STATE;
    if (
      node.kind === "definition" &&
      node.definition.place === this.relevantNodes.place &&
      !node.escapes
    ) {
      const type = bindingOf(this.inference, node.definition).value;
      return type ? boundState(type) : this.start;
    }
    let query = (this.queries ??= new Map<FlowNode, Query<FlowState>>()).get(node);
    if (!query) this.queries.set(node, (query = newQuery(PlaceResolver.kind, this, node)));
    return query.get();
  }

  /**
   * The seed of a loop's fixed point. A name that only the loop's body assigns counts as bound, or
   * else reading it would give `Unknown`, which no later round could remove.
   */
  private onEntry(loop: Loop): FlowState {
    const state = this.beforeLoop(loop);
    if (state.bound || this.start.type !== NEVER) return state;
    const assigns = ({ id, before }: Definition): boolean =>
      id > loop.id && id <= loop.lastId && isReachable(this.inference, before);
    return { ...state, bound: this.relevantNodes.place?.definitions.some(assigns) ?? false };
  }

  /** In code without annotations, a `None` that a loop replaces is a placeholder. */
  private beforeLoop(loop: Loop): FlowState {
    const state = this.at(loop.antecedent);
    const { scope } = this.inference;
    const isUntyped =
      scope.kind === "function" &&
      !scope.node.returns &&
      !scope.node.parameters.some(({ annotation }) => annotation) &&
      !this.relevantNodes.place?.definitions.some(({ declares }) => declares);
    return isUntyped && isNone(state.type) ? { ...state, type: asPlaceholder(state.type) } : state;
  }

  private computeWithinDepth(node: FlowNode): FlowState {
    const { depth } = this;
    try {
      this.depth = (depth + 1) % MAX_DEPTH;
      if (!this.depth) for (const earlier of this.dependencies(node)) this.at(earlier);
      return this.compute(node);
    } finally {
      this.depth = depth;
    }
  }

  /** The nodes before `node` on which its state depends, in source order. */
  private dependencies(node: FlowNode): FlowNode[] {
    const found = new Set([node]);
    for (const next of found) {
      const before =
        next.kind === "join"
          ? this.reachable(next.antecedents)
          : next.kind === "condition" || next.kind === "pattern" || next.kind === "loop"
            ? [next.antecedent]
            : [];
      for (const point of before) found.add(this.relevantNodes.nearest(point));
    }
    found.delete(node);
    return [...found].sort((a, b) => a.id - b.id);
  }

  private reachable(nodes: readonly FlowNode[]): FlowNode[] {
    return nodes.filter((node) => isReachable(this.inference, node));
  }

  private statesAt(nodes: readonly FlowNode[]): FlowState[] {
    return this.reachable(nodes).map((node) => this.at(node));
  }

  private compute(node: FlowNode): FlowState {
    const { inference, key } = this;
    switch (node.kind) {
      case "join":
        return mergeStates(this.statesAt(node.antecedents));
      case "loop":
        return mergeStates([this.beforeLoop(node), ...this.statesAt(node.backEdges)]);
      case "condition":
      case "pattern": {
        const from = this.at(node.antecedent);
        if (from.type.kind === "never") return from;
        const place = narrowedPlaceOf(inference, key, this.relevantNodes, node);
        const type =
          node.kind === "condition"
            ? narrowByCondition(place, node.test, node.positive, from.type)
            : narrowByPattern(place, node, from.type);
        const { bound, unbound } = from;
        return { type: keepLenient(from.type, type), bound, unbound, narrowed: { by: node, from } };
      }
      case "starImport": {
        const member = starImported(inference.file, node.statement, key);
        const imported = member ? [boundState(member.type)] : [];
        return mergeStates(member?.definite ? imported : [this.at(node.antecedent), ...imported]);
      }
      case "definition": {
        if (node.escapes && node.definition.place === this.relevantNodes.place)
          return this.afterComprehension(node, node.escapes);
        const item = itemFromDisplay(inference, node.definition, key, this.start.type);
        return item ? boundState(item) : this.start;
      }
      default:
        return this.at(node);
    }
  }

  /** A walrus in a comprehension runs any number of times, so its literals are not kept. */
  private afterComprehension(node: DefinitionStep, comprehension: Scope): FlowState {
    const inner = stateAt(this.inference.at(comprehension), this.key, [], comprehension.end, NEVER);
    const assigned = inner.bound ? [boundState(promote(inner.type))] : [];
    return mergeStates(
      inner.bound && !inner.unbound ? assigned : [this.at(node.antecedent), ...assigned],
    );
  }
}

const resolvers = queryTable<string, Map<Type, PlaceResolver>>();

/**
 * The state of the place `key` at `flow`. It has the type `initial` where nothing in the scope has
 * defined it, and again after one of `ownerKeys` (`a` and `a.b` for `a.b.c`) is assigned.
 */
export function stateAt(
  inference: ScopeInference,
  key: string,
  ownerKeys: readonly string[],
  flow: FlowNode,
  initial: Type,
): FlowState {
  let byInitial = resolvers(inference).get(key);
  if (!byInitial) resolvers(inference).set(key, (byInitial = new Map<Type, PlaceResolver>()));
  let resolver = byInitial.get(initial);
  if (!resolver)
    byInitial.set(
      initial,
      (resolver = new PlaceResolver(
        inference,
        key,
        new RelevantNodes(inference, key, ownerKeys),
        initial,
      )),
    );
  return resolver.at(flow);
}
