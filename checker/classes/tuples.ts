/** Methods of `tuple` that are more precise when the elements are known. */
import { boolLiteral, intLiteral } from "../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../types/declarations.js";
import type { TupleType, Type } from "../types/model.js";
import { callableType, positionalParameter, signature } from "../types/signatures.js";
import { minimumLength } from "../types/tuples.js";

export function tupleMember(cls: ClassInfo, tuple: TupleType, name: string): Member | undefined {
  const method = (returns: Type): Member =>
    plainMember(
      callableType([signature([positionalParameter(tuple, "self")], returns)], "function"),
      cls,
    );
  if (name === "__len__" && !tuple.rest) return method(intLiteral(tuple.prefix.length));
  if (name === "__bool__" && (!tuple.rest || minimumLength(tuple)))
    return method(boolLiteral(minimumLength(tuple) > 0));
  return undefined;
}
