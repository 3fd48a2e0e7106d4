/** What a thread that runs the checker needs. */
import type { ResourceLimits } from "node:worker_threads";

/** Inference recurses as deep as the longest chain of definitions. Untouched stack costs nothing. */
export const STACK_MB = 256;

/** Most of what the checker allocates survives, and a large nursery copies it less often. */
export const CHECKER_LIMITS: ResourceLimits = {
  stackSizeMb: STACK_MB,
  maxYoungGenerationSizeMb: 96,
};
