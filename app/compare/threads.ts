/** What a thread that runs the checker needs. */
import type { ResourceLimits } from "node:worker_threads";
import { setFlagsFromString } from "node:v8";

/** Inference recurses as deep as the longest chain of definitions. Unused stack is free. */
export const STACK_MB = 256;

/** Most of what the checker allocates survives, and a large nursery copies it less often. */
export const CHECKER_LIMITS: ResourceLimits = {
  stackSizeMb: STACK_MB,
  maxYoungGenerationSizeMb: 48,
};

/**
 * A check is over before V8's defaults pay off. With less inlining the optimiser reaches more
 * functions sooner, and the nursery may as well take its full size at once. Moving an
 * allocation to the old generation throws optimised code away, which costs more than it saves.
 */
const ENGINE_FLAGS = [
  "--max-inlined-bytecode-size-cumulative=200",
  "--interrupt-budget=130000",
  "--no-allocation-site-pretenuring",
  "--semi-space-growth-factor=32",
];
/** They are measured on Node 20. A later V8 lacks some, and would print a warning. */
const TUNED_V8 = 11;

export function tuneEngine(): void {
  if (parseInt(process.versions.v8) === TUNED_V8)
    for (const flag of ENGINE_FLAGS) setFlagsFromString(flag);
}
