/**
 * The type of a place at a point: a walk backwards through the flow graph to the definitions that
 * reach it, narrowed by the conditions in between. Branches that do not touch the place are skipped.
 */
import type { Definition, DefinitionStep, FlowNode, Loop, Scope } from "../../scopes/model.js";
import { isNone } from "../../types/construct.js";
import { NEVER, type Type } from "../../types/model.js";
import { asPlaceholder } from "../../types/placeholder.js";
import { promote } from "../../types/promote.js";
import { newQuery, type Query, type QueryKind } from "../../types/query.js";
import { mixedLike } from "../../types/unions.js";
import { bindingOf } from "../definitions/bindings.js";
import { type ScopeInference, queryTable } from "../scope-inference.js";
import { starImported } from "../names/module-members.js";
import { narrowByCondition } from "../narrowing/conditions.js";
import { displayedItem } from "../narrowing/displays.js";
import { narrowByPattern } from "../narrowing/match-cases.js";
import { narrowedPlaceOf } from "../narrowing/subject.js";
import { Footprint } from "./footprint.js";
import { isReachable, labelOf, offsetOf } from "./reachability.js";
import { DEAD, type FlowState, FROM_NOTHING, holding, merge } from "./states.js";

/** Deeper than this, what a node depends on is computed oldest first instead of recursively. */
const MAX_DEPTH = 64;

class Walk {
  private static readonly kind: QueryKind<Walk, FlowNode, FlowState> = {
    compute: (walk, node) => walk.descend(node),
    recursion: (walk, node) =>
      node.kind === "loop" ? { ...FROM_NOTHING, seed: () => walk.onEntry(node) } : FROM_NOTHING,
    origin: ({ inference }, node) => inference.file.origin(offsetOf(node)),
    name: ({ key }, node) => `place${labelOf(node)} ${key}`,
  };

  private readonly start: FlowState;
  private queries: Map<FlowNode, Query<FlowState>> | undefined = undefined;
  private depth = 0;

  constructor(
    private readonly inference: ScopeInference,
    private readonly key: string,
    private readonly footprint: Footprint,
    initial: Type,
  ) {
    this.start = { type: initial, bound: false, unbound: true };
  }

  at(from: FlowNode): FlowState {
    const node = this.footprint.nearest(from);
    if (node.kind === "start") return this.start;
    if (node.kind === "unreachable") return DEAD;
    if (
      node.kind === "definition" &&
      node.definition.place === this.footprint.place &&
      !node.escapes
    ) {
      const type = bindingOf(this.inference, node.definition).value;
      return type ? holding(type) : this.start;
    }
    let query = (this.queries ??= new Map<FlowNode, Query<FlowState>>()).get(node);
    if (!query) this.queries.set(node, (query = newQuery(Walk.kind, this, node)));
    return query.get();
  }

  /** A name that only the body assigns is taken to be bound, or reading it would give `Unknown` for good. */
  private onEntry(loop: Loop): FlowState {
    const state = this.beforeLoop(loop);
    if (state.bound || this.start.type !== NEVER) return state;
    const assigns = ({ id, before }: Definition): boolean =>
      id > loop.id && id <= loop.lastId && isReachable(this.inference, before);
    return { ...state, bound: this.footprint.place?.definitions.some(assigns) ?? false };
  }

  /** In code without annotations, a `None` that a loop replaces is a placeholder. */
  private beforeLoop(loop: Loop): FlowState {
    const state = this.at(loop.antecedent);
    const { scope } = this.inference;
    const isUntyped =
      scope.kind === "function" &&
      !scope.node.returns &&
      !scope.node.parameters.some(({ annotation }) => annotation) &&
      !this.footprint.place?.definitions.some(({ declares }) => declares);
    return isUntyped && isNone(state.type) ? { ...state, type: asPlaceholder(state.type) } : state;
  }

  private descend(node: FlowNode): FlowState {
    const { depth } = this;
    try {
      this.depth = (depth + 1) % MAX_DEPTH;
      if (!this.depth) for (const earlier of this.dependencies(node)) this.at(earlier);
      return this.compute(node);
    } finally {
      this.depth = depth;
    }
  }

  /** The nodes before `node` on which its state rests, in source order. */
  private dependencies(node: FlowNode): FlowNode[] {
    const found = new Set([node]);
    for (const next of found) {
      const before =
        next.kind === "join"
          ? this.live(next.antecedents)
          : next.kind === "condition" || next.kind === "pattern" || next.kind === "loop"
            ? [next.antecedent]
            : [];
      for (const point of before) found.add(this.footprint.nearest(point));
    }
    found.delete(node);
    return [...found].sort((a, b) => a.id - b.id);
  }

  private live(nodes: readonly FlowNode[]): FlowNode[] {
    return nodes.filter((node) => isReachable(this.inference, node));
  }

  private along(nodes: readonly FlowNode[]): FlowState[] {
    return this.live(nodes).map((node) => this.at(node));
  }

  private compute(node: FlowNode): FlowState {
    const { inference, key } = this;
    switch (node.kind) {
      case "join":
        return merge(this.along(node.antecedents));
      case "loop":
        return merge([this.beforeLoop(node), ...this.along(node.backEdges)]);
      case "condition":
      case "pattern": {
        const from = this.at(node.antecedent);
        if (from.type.kind === "never") return from;
        const subject = narrowedPlaceOf(inference, key, this.footprint, node);
        const type =
          node.kind === "condition"
            ? narrowByCondition(subject, node.test, node.positive, from.type)
            : narrowByPattern(subject, node, from.type);
        const { bound, unbound } = from;
        return { type: mixedLike(from.type, type), bound, unbound, narrowed: { by: node, from } };
      }
      case "starImport": {
        const member = starImported(inference.file, node.statement, key);
        const imported = member ? [holding(member.type)] : [];
        return merge(member?.definite ? imported : [this.at(node.antecedent), ...imported]);
      }
      case "definition": {
        if (node.escapes && node.definition.place === this.footprint.place)
          return this.afterComprehension(node, node.escapes);
        const item = displayedItem(inference, node.definition, key, this.start.type);
        return item ? holding(item) : this.start;
      }
      default:
        return this.at(node);
    }
  }

  /** A walrus in a comprehension runs any number of times, so its literals are not kept. */
  private afterComprehension(node: DefinitionStep, comprehension: Scope): FlowState {
    const inner = stateAt(this.inference.at(comprehension), this.key, [], comprehension.end, NEVER);
    const assigned = inner.bound ? [holding(promote(inner.type))] : [];
    return merge(
      inner.bound && !inner.unbound ? assigned : [this.at(node.antecedent), ...assigned],
    );
  }
}

const walks = queryTable<string, Map<Type, Walk>>();

/**
 * The state of the place `key` at `flow`. It has the type `initial` where nothing in the scope has
 * defined it, and again after one of `ownerKeys`, the places that hold it, is assigned.
 */
export function stateAt(
  inference: ScopeInference,
  key: string,
  ownerKeys: readonly string[],
  flow: FlowNode,
  initial: Type,
): FlowState {
  let byInitial = walks(inference).get(key);
  if (!byInitial) walks(inference).set(key, (byInitial = new Map<Type, Walk>()));
  let walk = byInitial.get(initial);
  if (!walk)
    byInitial.set(
      initial,
      (walk = new Walk(inference, key, new Footprint(inference, key, ownerKeys), initial)),
    );
  return walk.at(flow);
}
