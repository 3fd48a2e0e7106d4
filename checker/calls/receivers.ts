/** The first parameter of a method: filling in `Self`, and removing it when the method is bound. */
import { isAssignable, Relation } from "../relations/relation.js";
import { freshen, Solver } from "../relations/solver.js";
import { literalClass } from "../types/fallback.js";
import { instancesOf } from "../types/meta.js";
import {
  type BoundMethodType,
  type CallableType,
  Contains,
  type Signature,
  type Type,
  UNKNOWN,
} from "../types/model.js";
import { cached } from "../types/query.js";
import { callableType, isPositional, signaturesOf } from "../types/signatures.js";
import { substitute, substituteSignature, substitution } from "../types/substitute.js";
import { freeTypeVars, withType } from "../types/traverse.js";
import { union } from "../types/unions.js";
import { memoTable, semantics } from "../types/type-store.js";
import { varianceIn } from "../types/variance.js";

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
      ? receiver.kind === "literal" &&
        !(receiver.enumClass && semantics().enumMembers(receiver.enumClass))
        ? literalClass(receiver)
        : receiver
      : (instancesOf(receiver) ?? UNKNOWN);
  const [applied = item] = substituteSignature(item, substitution([variable], [self]));
  return {
    typeParameters: item.typeParameters.filter((other) => other !== variable),
    parameters: applied.parameters.map((own, i) => (i ? own : withType(own, UNKNOWN))),
    returns: applied.returns,
    tail: applied.tail,
    exactVariadics: applied.exactVariadics,
  };
}

/**
 * The signature without its first parameter, or `undefined` if that rejects `receiver`. With
 * `widens`, a variable that the receiver only bounds from below can still grow by other arguments.
 */
export function dropReceiver(
  declared: Signature,
  receiver: Type,
  widens = false,
): Signature | undefined {
  const item = withSelf(declared, receiver);
  const [first, ...rest] = item.parameters;
  if (!first || !isPositional(first)) return item;
  const dropped = { ...item, parameters: rest };
  if (!item.typeParameters.length || !(first.type.contains & Contains.TypeVar))
    return isAssignable(receiver, first.type) ? dropped : undefined;
  const fresh = freshen(item);
  const wanted = fresh.parameters[0]?.type ?? UNKNOWN;
  const solver = new Solver(fresh.typeParameters);
  if (!new Relation("assignable", solver).holds(receiver, wanted) || !solver.isConsistent())
    return undefined;
  const inputs = freeTypeVars(rest.map(({ type }) => type));
  const solutions = item.typeParameters.flatMap((variable, i) => {
    const copy = fresh.typeParameters[i];
    const value = copy && solver.solve(copy);
    if (!value) return [];
    const { category } = variable.info;
    const grows =
      widens &&
      inputs.has(variable) &&
      category === "TypeVar" &&
      !variable.info.constraints().length &&
      !solver.recorded(copy, "upper").length &&
      varianceIn(item.returns, variable) !== "invariant";
    return [{ variable, value, grows }];
  });
  const fixed = solutions.filter(({ grows }) => !grows),
    growing = solutions.filter(({ grows }) => grows);
  const [solved = dropped] = substituteSignature(
    dropped,
    substitution(
      fixed.map(({ variable }) => variable),
      fixed.map(({ value }) => value),
    ),
  );
  return {
    ...solved,
    returns: substitute(
      solved.returns,
      substitution(
        growing.map(({ variable }) => variable),
        growing.map(({ variable, value }) => union([variable, value])),
      ),
    ),
  };
}

const bound = memoTable<string, CallableType>();

function bindAll(callable: CallableType, receiver: Type, widens: boolean): CallableType {
  return cached(bound(), `${callable.id},${receiver.id},${widens}`, () => {
    const { signatures, flavor } = callable;
    const fitting = signatures.flatMap((item) => dropReceiver(item, receiver, widens) ?? []);
    // A decorator's `Callable` is often loose about its first parameter, so a mismatch there is
    // ignored.
    const isStrict =
      flavor === "plain" &&
      (signatures.length > 1 || (widens && signatures[0]?.parameters[0]?.type.kind === "typevar"));
    return callableType(
      fitting.length || isStrict
        ? fitting
        : signatures.map((item) => ({ ...item, parameters: item.parameters.slice(1) })),
    );
  });
}

/** Overloads whose annotation of `self` rejects the receiver are dropped. */
export const bindReceiver = (callable: CallableType, receiver: Type): CallableType =>
  bindAll(callable, receiver, false);

/** The calls that a bound method accepts. */
export const boundMethodCallable = ({ fn, receiver }: BoundMethodType): CallableType =>
  bindAll(callableType(signaturesOf(fn)), receiver, true);
