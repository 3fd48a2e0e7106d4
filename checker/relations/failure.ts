/** Whether a type fails an operation or a declaration always, sometimes, or only as `None`. */
import type { Failure } from "../diagnostics/diagnostic.js";
import { instanceOf, isInstanceOf, isNone } from "../types/construct.js";
import { nominal } from "../types/fallback.js";
import { type TupleType, type Type, UNKNOWN } from "../types/model.js";
import { expandAlias } from "../types/substitute.js";
import { unionMembers } from "../types/unions.js";
import { isAssignable } from "./relation.js";

export function failureAmong(type: Type, fails: (member: Type) => boolean): Failure {
  const members = unionMembers(nominal(expandAlias(type)));
  const failing = members.filter(fails);
  if (failing.length === members.length) return "always";
  return failing.length > 0 && failing.every(isNone) ? "ifNone" : "sometimes";
}

/** A list does all that a tuple of any length is commonly asked for. */
const isListFor = (found: Type, { prefix, rest, suffix }: TupleType): boolean =>
  rest !== undefined &&
  prefix.length + suffix.length === 0 &&
  found.kind === "instance" &&
  isInstanceOf(found, "builtins.list") &&
  found.args.every((item) => isAssignable(item, rest));

/** Whether `found` fits as long as it is only read, as `list[int]` fits `list[float]`. */
function fitsWhenRead(found: Type, expected: Type): boolean {
  return unionMembers(expandAlias(expected)).some(
    (wanted) =>
      isAssignable(found, wanted) ||
      (isInstanceOf(found, "builtins.bytearray") && isInstanceOf(wanted, "builtins.bytes")) ||
      (wanted.kind === "tuple" && isListFor(found, wanted)) ||
      (found.kind === "instance" &&
        wanted.kind === "instance" &&
        found.args.length > 0 &&
        found.args.length === wanted.args.length &&
        isAssignable(
          found,
          instanceOf(
            wanted.cls,
            wanted.args.map(() => UNKNOWN),
          ),
        ) &&
        found.args.every((argument, i) =>
          unionMembers(argument).every((part) => fitsWhenRead(part, wanted.args[i] ?? UNKNOWN)),
        )),
  );
}

/** How a value of type `found` fails where `expected` is declared. */
export function mismatchFailure(found: Type, expected: Type): Failure {
  const members = unionMembers(expandAlias(found));
  if (members.every((member) => fitsWhenRead(member, expected))) return "never";
  const failure = failureAmong(found, (member) => !fitsWhenRead(member, expected));
  // A value of a wider type than the expected one may well be of the expected one.
  const mayFit = unionMembers(expandAlias(expected)).some((wanted) => isAssignable(wanted, found));
  return failure === "always" && mayFit ? "sometimes" : failure;
}
