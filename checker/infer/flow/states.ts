/** What is known of a place at one point, and how that combines where paths meet. */
import type { ConditionStep, PatternStep } from "../../scopes/model.js";
import { NEVER, type Type } from "../../types/model.js";
import type { Recursion } from "../../types/query.js";
import { union } from "../../types/unions.js";
import { isSettled, widenType } from "../../types/widen.js";

export interface FlowState {
  readonly type: Type;
  /** Whether a definition reaches the point, and whether a path without one does. */
  readonly bound: boolean;
  readonly unbound: boolean;
  /** The condition that gave this state, and the state before it. */
  readonly narrowed?:
    { readonly by: ConditionStep | PatternStep; readonly from: FlowState } | undefined;
}

export const DEAD: FlowState = { type: NEVER, bound: false, unbound: false };

export const holding = (type: Type): FlowState => ({ type, bound: true, unbound: false });

const sameState = (a: FlowState, b: FlowState): boolean =>
  isSettled(a.type, b.type) && a.bound === b.bound && a.unbound === b.unbound;

export const FROM_NOTHING: Recursion<FlowState> = {
  seed: () => DEAD,
  same: sameState,
  widen: (previous, next, round) => ({ ...next, type: widenType(previous.type, next.type, round) }),
};

/** Where the two outcomes of one test meet again, the test is forgotten. */
export function merge(states: readonly FlowState[]): FlowState {
  const [first = DEAD] = states;
  if (states.every((state) => state === first)) return first;
  const waiting = new Map<unknown, FlowState>();
  const kept = new Set<FlowState>();
  for (let state of states) {
    while (state.narrowed) {
      const { by, from } = state.narrowed;
      const other = waiting.get(by.test);
      if (
        !other?.narrowed ||
        other.narrowed.by.positive === by.positive ||
        !sameState(other.narrowed.from, from)
      )
        break;
      waiting.delete(by.test);
      kept.delete(other);
      state = from;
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
