/** What is known of a place at one point, and how that combines where paths meet. */
import type { ConditionStep, PatternStep } from "../../scopes/model.js";
import { NEVER, type Type } from "../../types/model.js";
import type { Recursion } from "../../types/query.js";
import { union } from "../../types/unions.js";
import { hasConverged, widenType } from "../../types/widen.js";

export interface FlowState {
  readonly type: Type;
  /** Whether a definition reaches the point, and whether a path without one does. */
  readonly bound: boolean;
  readonly unbound: boolean;
  /** The condition that gave this state, and the state before it. */
  readonly narrowed?:
    { readonly by: ConditionStep | PatternStep; readonly from: FlowState } | undefined;
  /** The narrowed states merged here. A later join may cancel one against its opposite. */
  readonly parts?: readonly FlowState[] | undefined;
}

const MAX_PARTS = 8;

export const UNREACHABLE_STATE: FlowState = { type: NEVER, bound: false, unbound: false };

export const boundState = (type: Type): FlowState => ({ type, bound: true, unbound: false });

const sameState = (a: FlowState, b: FlowState): boolean =>
  hasConverged(a.type, b.type) && a.bound === b.bound && a.unbound === b.unbound;

export const FROM_UNREACHABLE: Recursion<FlowState> = {
  seed: () => UNREACHABLE_STATE,
  same: sameState,
  widen: (previous, next, round) => ({
    bound: next.bound,
    unbound: next.unbound,
    type: widenType(previous.type, next.type, round),
  }),
};

/**
 * The state at a join. Where both outcomes of one test meet, as after `if x: ... else: ...`, the
 * state from before the test replaces the two narrowed ones.
 */
export function mergeStates(states: readonly FlowState[]): FlowState {
  const [first = UNREACHABLE_STATE] = states;
  if (states.every((state) => state === first)) return first;
  const waiting = new Map<unknown, FlowState>();
  const kept = new Set<FlowState>();
  const seen = new Set<FlowState>([UNREACHABLE_STATE]);
  const pending = states.toReversed();
  for (let state = pending.pop(); state; state = pending.pop()) {
    if (seen.has(state)) continue;
    seen.add(state);
    const { narrowed, parts } = state;
    const other = narrowed && waiting.get(narrowed.by.test);
    if (parts) pending.push(...parts.toReversed());
    else if (
      narrowed &&
      other?.narrowed &&
      other.narrowed.by.positive !== narrowed.by.positive &&
      sameState(other.narrowed.from, narrowed.from)
    ) {
      waiting.delete(narrowed.by.test);
      kept.delete(other);
      pending.push(narrowed.from);
    } else {
      if (narrowed) waiting.set(narrowed.by.test, state);
      kept.add(state);
    }
  }
  const all = [...kept].filter((state) => !state.narrowed || !seen.has(state.narrowed.from));
  if (all.length < 2) return all[0] ?? UNREACHABLE_STATE;
  return {
    type: union(all.map(({ type }) => type)),
    bound: all.some(({ bound }) => bound),
    unbound: all.some(({ unbound }) => unbound),
    parts: all.length <= MAX_PARTS && all.some(({ narrowed }) => narrowed) ? all : undefined,
  };
}
