/** The first parameter of a method: filling in `Self`, and binding it away. */
import { isAssignable, Relation } from "../relations/relation.js";
import { freshen, Solver } from "../relations/solver.js";
import { literalClass } from "../types/fallback.js";
import { instancesOf } from "../types/meta.js";
import { type CallableType, type Signature, type Type, UNKNOWN } from "../types/model.js";
import { cached } from "../types/query.js";
import { callableType, isPositional } from "../types/signatures.js";
import { substituteSignature, substitution } from "../types/substitute.js";
import { perUniverse } from "../types/universe.js";

/** Solves `Self` at once where the first parameter is `Self` or `type[Self]`, which is usual. */
export function withSelf(item: Signature, receiver: Type): Signature {
  const first = item.parameters[0]?.type;
  const variable = first?.kind === "subclassOf" ? first.of : first;
  if (
    variable?.kind !== "typevar" ||
    variable.info.category !== "Self" ||
    !item.typeParameters.includes(variable)
  )
    return item;
  const self =
    first === variable
      ? receiver.kind === "literal" && !receiver.enumClass
        ? literalClass(receiver)
        : receiver
      : (instancesOf(receiver) ?? UNKNOWN);
  const [applied = item] = substituteSignature(item, substitution([variable], [self]));
  const [own, ...rest] = applied.parameters;
  return {
    ...applied,
    typeParameters: item.typeParameters.filter((other) => other !== variable),
    parameters: own ? [{ ...own, type: UNKNOWN }, ...rest] : rest,
  };
}

/** The signature without its first parameter, or `undefined` if that rejects `receiver`. */
function dropReceiver(declared: Signature, receiver: Type): Signature | undefined {
  let item = withSelf(declared, receiver);
  const [first] = item.parameters;
  if (!first || !isPositional(first)) return item;
  if (item.typeParameters.length) {
    const fresh = freshen(item);
    const solver = new Solver(fresh.typeParameters);
    if (!new Relation("assignable", solver).holds(receiver, fresh.parameters[0]?.type ?? UNKNOWN))
      return undefined;
    const values = fresh.typeParameters.map(
      (variable, i) => solver.solve(variable) ?? item.typeParameters[i] ?? UNKNOWN,
    );
    item = substituteSignature(item, substitution(item.typeParameters, values))[0] ?? item;
  } else if (!isAssignable(receiver, first.type)) return undefined;
  return { ...item, parameters: item.parameters.slice(1) };
}

const bound = perUniverse<string, CallableType>();

/** Overloads whose annotation of `self` rejects the receiver are dropped, unless all would be. */
export function bindReceiver(callable: CallableType, receiver: Type): CallableType {
  return cached(bound(), `${callable.id},${receiver.id}`, () => {
    const fitting = callable.signatures.flatMap((item) => dropReceiver(item, receiver) ?? []);
    return callableType(
      fitting.length
        ? fitting
        : callable.signatures.map((item) => ({ ...item, parameters: item.parameters.slice(1) })),
    );
  });
}
