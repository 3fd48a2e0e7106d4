/** Cached calls to special methods with arguments of known types: the same few recur often. */
import { callDunder } from "../calls/call.js";
import { type Argument, type CallResult, positional } from "../calls/model.js";
import { ids } from "../types/construct.js";
import type { Type } from "../types/model.js";
import { cached } from "../types/query.js";
import { memoTable } from "../types/type-store.js";

export type SpecialResult = CallResult & { readonly definite: boolean };

const results = memoTable<string, SpecialResult | null>();

/** `undefined` if the type does not have the method at all. */
export function callSpecial(
  type: Type,
  name: string,
  args: readonly Type[] = [],
): SpecialResult | undefined {
  return (
    cached(
      results(),
      `${type.id}${name}${ids(args)}`,
      () => callDunder(type, name, args.map(positional)) ?? null,
    ) ?? undefined
  );
}

/** The same for one argument, whose type may depend on what the method expects. */
export const callSpecialWith = (
  type: Type,
  name: string,
  argument: Argument,
): SpecialResult | undefined =>
  argument.context
    ? callDunder(type, name, [argument])
    : callSpecial(type, name, [argument.type()]);
