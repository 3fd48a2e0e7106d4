/** What `struct.unpack` gives for a format string. */
import { stdlibInstance } from "../types/construct.js";
import { type TupleType, type Type, UNKNOWN } from "../types/model.js";
import { homogeneousTuple, tupleType } from "../types/tuples.js";

/** Longer runs are data, and nobody unpacks them into names. */
const MAX_REPEAT = 32;

const FIELD_CLASSES: readonly (readonly [codes: string, qualified: string])[] = [
  ["bBhHiIlLqQnNP", "builtins.int"],
  ["csp", "builtins.bytes"],
  ["efd", "builtins.float"],
  ["FD", "builtins.complex"],
  ["?", "builtins.bool"],
];

export function unpackedFields(format: string): TupleType {
  const fields: Type[] = [];
  for (const [, digits, code = ""] of format.replace(/^[@=<>!]/, "").matchAll(/(\d*)(\S)/g)) {
    if (code === "x") continue;
    // The count of a string is its length.
    const count = code === "s" || code === "p" || !digits ? 1 : Number(digits);
    const qualified = FIELD_CLASSES.find(([codes]) => codes.includes(code))?.[1];
    if (!qualified || count > MAX_REPEAT) return homogeneousTuple(UNKNOWN);
    fields.push(...Array<Type>(count).fill(stdlibInstance(qualified)));
  }
  return tupleType(fields);
}
