/** Helpers for the methods that a decorator or a special base adds to a class. */
import { ownInstance } from "../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../types/declarations.js";
import type { Parameter, Type } from "../types/model.js";
import { callableType, parameter, signature } from "../types/signatures.js";

/** A method of `cls` with one overload for each entry. `self` is added to the parameters. */
export function synthesizedMethod(
  cls: ClassInfo,
  overloads: readonly (readonly [readonly Parameter[], Type])[],
): Member {
  const signatures = overloads.map(([parameters, returns]) => {
    const self = parameter(
      "self",
      parameters[0]?.category === "positionalOnly" ? "positionalOnly" : "standard",
      ownInstance(cls),
    );
    return signature([self, ...parameters], returns);
  });
  return plainMember(callableType(signatures, "function"), cls);
}
