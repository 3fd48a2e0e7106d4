/**
 * Inference runs in regions: pieces of syntax that are inferred and cached as a whole, such as an
 * assigned value, an annotation or a condition. A region's result holds its findings next to its
 * type, so inferring never reports anything by itself. The check of a file replays the findings of
 * its own regions; those of a failed speculative attempt are discarded with it.
 */
import { type Finding, replay, type Report, SILENT } from "../diagnostics/diagnostic.js";
import type { Expr, Span } from "../syntax/ast.js";
import type { Binder } from "../types/declarations.js";
import type { Type } from "../types/model.js";
import type { Recursion } from "../types/query.js";
import { type ScopeInference, scopeQuery } from "./scope-inference.js";

/** A result, with the findings that were captured while it was inferred. */
export interface Inferred<T = Type> {
  readonly value: T;
  readonly findings: readonly Finding[];
}

/** What is passed down, as `cx`, while one region is inferred. */
export interface InferenceContext {
  readonly inference: ScopeInference;
  readonly report: Report;
  /** Whether names are looked up as at the end of the scope, as in a quoted annotation. */
  readonly deferred: boolean;
  /** What a legacy type variable is bound to here, if no enclosing scope binds it. */
  readonly binder: Binder | undefined;
  /** Results by expression and expected type, so that nested calls do not take exponential time. */
  readonly attempts: { tried?: Map<Expr, Map<Type | undefined, Inferred>> };
}

export const contextIn = (
  inference: ScopeInference,
  report: Report = SILENT,
): InferenceContext => ({
  inference,
  report,
  deferred: false,
  binder: undefined,
  attempts: {},
});

const reportingTo = (
  { inference, deferred, binder, attempts }: InferenceContext,
  report: Report,
): InferenceContext => ({
  inference,
  report,
  deferred,
  binder,
  attempts,
});

export const silenced = (cx: InferenceContext): InferenceContext => reportingTo(cx, SILENT);

const NO_FINDINGS: readonly Finding[] = [];

/** Runs `infer`, and collects its findings instead of reporting them. */
export function capture<T>(cx: InferenceContext, infer: (cx: InferenceContext) => T): Inferred<T> {
  let findings: Finding[] | undefined;
  const value = infer(
    reportingTo(cx, ({ start, end }, rule, message, details) => {
      (findings ??= []).push({ rule, start, end, message, details });
    }),
  );
  return { value, findings: findings ?? NO_FINDINGS };
}

/** Reports the findings that `capture` collected, and returns the value. */
export function reportCaptured<T>(report: Report, { value, findings }: Inferred<T>): T {
  replay(findings, report);
  return value;
}

/** Declares a cached query that infers one kind of region and captures its findings. */
export function regionQuery<K, T>(
  name: string,
  position: (key: K) => Span,
  infer: (cx: InferenceContext, key: K) => T,
  recursion: Recursion<T>,
): (inference: ScopeInference, key: K) => Inferred<T> {
  return scopeQuery(
    name,
    (key: K) => position(key).start,
    (inference, key) => capture(contextIn(inference), (cx) => infer(cx, key)),
    {
      seed: () => ({ value: recursion.seed(), findings: NO_FINDINGS }),
      same: (a, b) => recursion.same(a.value, b.value),
      widen: (previous, next, round) => ({
        ...next,
        value: recursion.widen ? recursion.widen(previous.value, next.value, round) : next.value,
      }),
    },
  );
}
