/**
 * Generic and overloaded functions as arguments. No one signature describes them, so where a
 * `Callable[[A], R]` is wanted they are called with an `A`, as the function that takes them will.
 */
import { isAssignable, isEquivalent, Relation } from "../relations/relation.js";
import { classObject } from "../types/construct.js";
import {
  Contains,
  type Parameter,
  type Signature,
  type Type,
  type TypeVarType,
} from "../types/model.js";
import { bounded } from "../types/query.js";
import { isPositional } from "../types/signatures.js";
import { freeTypeVars, partsOf } from "../types/traverse.js";
import { homogeneousTuple } from "../types/tuples.js";
import { union, unionMembers } from "../types/unions.js";
import { call } from "./call.js";
import { asCallable } from "./callables.js";
import { type Argument, type CallResult, positional } from "./model.js";

export const takesCallable = (type: Type): boolean =>
  unionMembers(type).some(({ kind }) => kind === "callable");

/** The signature of the one `Callable[[A, B], R]` that `type` is or allows. */
export function callbackShape(type: Type): Signature | undefined {
  const [shape, other] = unionMembers(type).flatMap((member) =>
    member.kind === "callable" ? member.signatures : [],
  );
  return !other &&
    shape &&
    !shape.tail &&
    !shape.typeParameters.length &&
    shape.parameters.every(
      ({ category }) => category === "positionalOnly" || category === "variadic",
    )
    ? shape
    : undefined;
}

/** The type variables in the parameters of the callables within `type`. */
export function callbackInputs(type: Type): TypeVarType[] {
  if (!(type.contains & Contains.TypeVar)) return [];
  if (type.kind !== "callable") return partsOf(type).flatMap(callbackInputs);
  return [
    ...freeTypeVars(
      type.signatures.flatMap(({ parameters }) => parameters.map((item) => item.type)),
    ),
  ];
}

export function signaturesIn(type: Type): readonly Signature[] {
  const callable =
    type.kind === "dynamic" || type.kind === "literal" ? undefined : asCallable(type);
  return callable
    ? unionMembers(callable).flatMap((member) =>
        member.kind === "callable" ? member.signatures : [],
      )
    : [];
}

export function isPolymorphic(type: Type): boolean {
  const signatures = type.kind === "union" ? [] : signaturesIn(type);
  return (
    signatures.length > 1 || signatures.some(({ typeParameters }) => typeParameters.length > 0)
  );
}

/** The argument of type `type` that a callback is passed for one parameter, or for `*args`. */
function argumentFor({ category, unpacked }: Parameter, type: Type): Argument {
  return category === "variadic"
    ? { kind: "star", type: () => (unpacked ? type : homogeneousTuple(type)) }
    : positional(type);
}

const inputsOf = ({ parameters }: Signature): Argument[] =>
  parameters.map((item) => argumentFor(item, item.type));

function returnedBy(callback: Type, inputs: readonly Argument[], expected: Type): Type | undefined {
  const result = bounded<CallResult | undefined>(
    undefined,
    () => call(callback, inputs, expected),
    8,
  );
  return result?.errors.length ? undefined : result?.returns;
}

/** Whether `callback` can be called as the callable type `needed` is, by one or more overloads. */
export function servesAsCallback(callback: Type, needed: Type): boolean {
  const shape = callbackShape(needed);
  if (!shape || !isPolymorphic(callback)) return false;
  const returns = returnedBy(callback, inputsOf(shape), shape.returns);
  return returns !== undefined && isAssignable(returns, shape.returns);
}

/** Everything that some overload takes at position `index` of `count`. */
function anyOverloadInput(callback: Type, index: number, count: number): Type | undefined {
  const signatures = callback.kind === "class" ? [] : signaturesIn(callback);
  if (signatures.length < 2 || signatures.some(({ typeParameters }) => typeParameters.length > 0))
    return undefined;
  const fitting = signatures.filter(
    ({ parameters }) => parameters.length === count && parameters.every(isPositional),
  );
  return fitting.length
    ? union(fitting.flatMap(({ parameters }) => parameters[index]?.type ?? []))
    : undefined;
}

/**
 * Calls `callback` with the parameter types of `wanted`, as solved so far, and records the bounds
 * that its result gives. False if the call cannot be made.
 */
export function applyCallback(
  relation: Relation,
  callback: Type,
  wanted: Type,
  hinted: (returns: Type) => Type,
): boolean {
  const { solver } = relation;
  const shape = callbackShape(wanted);
  if (!solver || !shape) return false;
  return relation.attempt(() => {
    const inputs: Argument[] = [];
    for (const [i, item] of shape.parameters.entries()) {
      const { type } = item;
      if (solver.solves(type) && !solver.solve(type)) {
        const offered = anyOverloadInput(callback, i, shape.parameters.length);
        if (!offered || !solver.addLower(type, offered)) return false;
      }
      const input = solver.solved(type);
      if (!input) return false;
      inputs.push(argumentFor(item, input));
    }
    const returns = returnedBy(callback, inputs, hinted(shape.returns));
    if (!returns) return false;
    // A gradual result adds nothing to the solution from the other arguments.
    const solvedReturn =
      returns.contains & Contains.Dynamic ? solver.solved(shape.returns) : undefined;
    return (
      (solvedReturn !== undefined && isAssignable(returns, solvedReturn)) ||
      relation.holds(returns, shape.returns)
    );
  });
}

/** A generic class where `Callable[[], list[str]]` is expected stands for `list[str]`. */
export function specialiseFactory(type: Type, expected: Type | undefined): Type {
  if (!expected || type.kind !== "class" || type.args) return type;
  const shape = callbackShape(expected);
  if (!shape || !type.cls.typeParameters().length) return type;
  const inputs = inputsOf(shape);
  const made = returnedBy(type, inputs, shape.returns);
  if (
    made?.kind !== "instance" ||
    made.cls !== type.cls ||
    made.contains & Contains.Dynamic ||
    !isEquivalent(made, shape.returns)
  )
    return type;
  const specialised = classObject(type.cls, made.args);
  return returnedBy(specialised, inputs, shape.returns) === made ? specialised : type;
}
