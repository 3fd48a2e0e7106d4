/**
 * The type of a place at a point: a walk backwards through the flow graph to the definitions that
 * reach it, narrowed by the conditions in between. Branches that do not touch the place are skipped.
 */
import type { ConditionStep, FlowNode, PatternStep, Place } from "../../scopes/model.js";
import { NEVER, type Type } from "../../types/model.js";
import { Query, type Recursion } from "../../types/query.js";
import { union } from "../../types/unions.js";
import { isSettled, widenType } from "../../types/widen.js";
import { bindingOf } from "../definitions/bindings.js";
import { type Frame, perFrame } from "../frame.js";
import { starImported } from "../names/imports.js";
import { narrowByCondition } from "../narrowing/conditions.js";
import { narrowByPattern } from "../narrowing/patterns.js";
import { isReachable, offsetOf } from "./reachability.js";
import { anyBetween, idOf, isBinding, starImportsOf } from "./reaching.js";

export interface FlowState {
  readonly type: Type;
  /** Whether a definition reaches the point, and whether a path without one does. */
  readonly bound: boolean;
  readonly unbound: boolean;
  /** The condition that gave this state, and the state before it. */
  readonly narrowed?:
    { readonly by: ConditionStep | PatternStep; readonly from: FlowState } | undefined;
}

const DEAD: FlowState = { type: NEVER, bound: false, unbound: false };
const identity = (id: number): number => id;
const sameState = (a: FlowState, b: FlowState): boolean =>
  isSettled(a.type, b.type) && a.bound === b.bound && a.unbound === b.unbound;

const FROM_NOTHING: Recursion<FlowState> = {
  seed: () => DEAD,
  same: sameState,
  widen: (previous, next, round) => ({ ...next, type: widenType(previous.type, next.type, round) }),
};

/** Where the two outcomes of one test meet again, the test is forgotten. */
function merge(states: readonly FlowState[]): FlowState {
  const waiting = new Map<unknown, FlowState>();
  const kept = new Set<FlowState>();
  for (let state of states) {
    for (
      let other;
      state.narrowed &&
      (other = waiting.get(state.narrowed.by.test)) &&
      other.narrowed?.by.positive !== state.narrowed.by.positive &&
      other.narrowed &&
      sameState(other.narrowed.from, state.narrowed.from);
    ) {
      waiting.delete(state.narrowed.by.test);
      kept.delete(other);
      state = state.narrowed.from;
    }
    if (state.narrowed) waiting.set(state.narrowed.by.test, state);
    if (state !== DEAD) kept.add(state);
  }
  const all = [...kept].filter((state) => !state.narrowed || !kept.has(state.narrowed.from));
  if (all.length < 2) return all[0] ?? DEAD;
  return {
    type: union(all.map(({ type }) => type)),
    bound: all.some(({ bound }) => bound),
    unbound: all.some(({ unbound }) => unbound),
  };
}

class Walk {
  private readonly place: Place | undefined;
  private readonly owners: readonly Place[];
  private readonly stars: readonly { readonly id: number }[];
  private readonly start: FlowState;
  private readonly queries = new Map<FlowNode, Query<FlowState>>();

  constructor(
    private readonly frame: Frame,
    private readonly key: string,
    ownerKeys: readonly string[],
    initial: Type,
  ) {
    const { places } = frame.scope;
    this.place = places.get(key);
    this.owners = ownerKeys.flatMap((owner) => places.get(owner) ?? []);
    this.stars = ownerKeys.length ? [] : starImportsOf(frame);
    this.start = { type: initial, bound: false, unbound: true };
  }

  private assigns(after: number, until: number): boolean {
    return (
      anyBetween(this.place?.definitions ?? [], idOf, after, until) ||
      anyBetween(this.stars, idOf, after, until) ||
      this.owners.some(({ definitions }) => anyBetween(definitions, idOf, after, until))
    );
  }

  private narrows(after: number, until: number): boolean {
    return this.place !== undefined && anyBetween(this.place.conditions, identity, after, until);
  }

  /** The nearest node at or before `from` that concerns the place. */
  private relevant(from: FlowNode): FlowNode {
    for (let node = from; ;) {
      switch (node.kind) {
        case "start":
        case "unreachable":
          return node;
        case "definition": {
          const { definition } = node;
          if (
            (definition.place === this.place || this.owners.includes(definition.place)) &&
            isBinding(this.frame, definition)
          )
            return node;
          break;
        }
        case "condition":
        case "pattern":
          if (this.narrows(node.id - 1, node.id)) return node;
          break;
        case "starImport":
          if (this.stars.length) return node;
          break;
        case "loop":
          if (this.assigns(node.id, node.lastId)) return node;
          break;
        case "join":
          if (this.assigns(node.fork.id, node.id) || this.narrows(node.fork.id, node.id))
            return node;
          node = node.fork;
          continue;
        case "finally":
          node = this.assigns(node.firstId - 1, node.id) ? node.antecedent : node.entry;
          continue;
        case "call":
        case "suppression":
          break;
      }
      node = node.antecedent;
    }
  }

  at(from: FlowNode): FlowState {
    const node = this.relevant(from);
    if (node.kind === "start" || node.kind === "unreachable")
      return node.kind === "start" ? this.start : DEAD;
    if (node.kind === "definition") {
      const { definition } = node;
      const type =
        definition.place === this.place ? bindingOf(this.frame, definition).value : undefined;
      return type ? { type, bound: true, unbound: false } : this.start;
    }
    let query = this.queries.get(node);
    if (!query) {
      const recursion =
        node.kind === "loop"
          ? { ...FROM_NOTHING, seed: () => this.at(node.antecedent) }
          : FROM_NOTHING;
      this.queries.set(
        node,
        (query = new Query(
          this.frame.file.origin(offsetOf(node)),
          `place${node.id}${this.key}`,
          () => this.compute(node),
          recursion,
        )),
      );
    }
    return query.get();
  }

  private along(nodes: readonly FlowNode[]): FlowState[] {
    return nodes.filter((node) => isReachable(this.frame, node)).map((node) => this.at(node));
  }

  private compute(node: FlowNode): FlowState {
    const { frame, key } = this;
    switch (node.kind) {
      case "join":
        return merge(this.along(node.antecedents));
      case "loop":
        return merge([this.at(node.antecedent), ...this.along(node.backEdges)]);
      case "condition":
      case "pattern": {
        const from = this.at(node.antecedent);
        if (from.type.kind === "never") return from;
        const type =
          node.kind === "condition"
            ? narrowByCondition(frame, node.test, node.positive, key, from.type)
            : narrowByPattern(frame, node, key, from.type);
        return { type, bound: from.bound, unbound: from.unbound, narrowed: { by: node, from } };
      }
      case "starImport": {
        const member = starImported(frame.file, node.statement, key);
        const imported = member ? [{ type: member.type, bound: true, unbound: false }] : [];
        return merge(member?.definite ? imported : [this.at(node.antecedent), ...imported]);
      }
      default:
        return this.at(node);
    }
  }
}

const walks = perFrame<string, Map<Type, Walk>>(() => new Map());

/**
 * The state of the place `key` at `flow`. It has the type `initial` where nothing in the scope has
 * defined it, and again after one of `ownerKeys`, the places that hold it, is assigned.
 */
export function stateAt(
  frame: Frame,
  key: string,
  ownerKeys: readonly string[],
  flow: FlowNode,
  initial: Type,
): FlowState {
  const byInitial = walks(frame, key);
  let walk = byInitial.get(initial);
  if (!walk) byInitial.set(initial, (walk = new Walk(frame, key, ownerKeys, initial)));
  return walk.at(flow);
}
