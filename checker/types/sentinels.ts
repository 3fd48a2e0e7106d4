/** The objects that `Sentinel(...)` makes. Each is the only value of a type named after it. */
import type { Declaration } from "./declarations.js";
import { detailOf, knownObject } from "./known-objects.js";
import type { Type } from "./model.js";

const FEATURE = "sentinel:";

export const sentinelType = ({ name, qualified }: Declaration, instance: Type): Type =>
  knownObject(
    {
      tag: "opaque",
      feature: FEATURE + qualified,
      label: name,
      parts: [],
      payload: undefined,
    },
    instance,
  );

export const isSentinel = (type: Type): boolean =>
  detailOf(type, "opaque")?.feature.startsWith(FEATURE) ?? false;
