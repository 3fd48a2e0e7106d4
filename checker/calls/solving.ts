/**
 * One attempt at a generic call. Arguments are taken in the order in which they can help each
 * other: plain values, then displays, then callbacks, each once the types that it is given are known.
 */
import { isAssignable, Relation } from "../relations/relation.js";
import { Solver } from "../relations/solver.js";
import {
  Contains,
  type Signature,
  type Substitution,
  type Type,
  type TypeVarType,
  UNKNOWN,
  UNSPECIFIED,
} from "../types/model.js";
import { callableType, gradualSignature, paramSpecOf } from "../types/signatures.js";
import { dynamicArgument, substitute, substitution } from "../types/substitute.js";
import { freeTypeVars } from "../types/traverse.js";
import { varianceIn } from "../types/variance.js";
import { accepts, type Candidate, mismatch, type Obligation, obligationsOf } from "./binding.js";
import {
  applyCallback,
  callbackInputs,
  callbackShape,
  isPolymorphic,
  takesCallable,
} from "./callbacks.js";
import { forwardCall, keepGeneric } from "./forwarding.js";
import type { Guidance } from "./guidance.js";
import { type Argument, type Binding, type CallError, wantsTypeForm } from "./model.js";

/** A tuple of callbacks may feed its own elements. Each round lets one more of them learn. */
const MAX_CALLBACK_ROUNDS = 4;

class Attempt {
  readonly solver: Solver;
  readonly expected = new Map<Argument, Type>();
  private readonly relation: Relation;
  private readonly found = new Map<Obligation, Type>();
  private readonly rejected = new Set<Obligation>();

  constructor(
    private readonly given: Candidate,
    private readonly guidance: Guidance,
  ) {
    this.solver = new Solver(given.signature.typeParameters);
    this.relation = new Relation("assignable", this.solver);
    for (const [variable, type] of guidance.fixed) this.solver.fix(variable, type);
    for (const [variable, type] of guidance.floors)
      if (type.kind !== "never") this.solver.addLower(variable, type);
    for (const [variable, type] of guidance.hints) this.solver.prefer(variable, type);
  }

  /** What to infer an argument with: `type` under the guidance and, if `informed`, the other arguments. */
  private context(type: Type, informed: boolean): Type {
    if (!(type.contains & Contains.TypeVar)) return type;
    const variables = this.given.signature.typeParameters;
    const { fixed, hints } = this.guidance;
    const guesses = variables.map(
      (variable) =>
        fixed.get(variable) ??
        (informed ? this.solver.solve(variable, true) : undefined) ??
        hints.get(variable) ??
        dynamicArgument(variable, UNSPECIFIED),
    );
    return substitute(type, substitution(variables, guesses));
  }

  /** What a failed comparison recorded is kept: the result should be useful in spite of the error. */
  private relate(obligation: Obligation, type: Type): void {
    const wanted = obligation.parameter.type;
    this.found.set(obligation, type);
    this.rejected.delete(obligation);
    if (!this.solver.mentions(wanted)) return;
    const mark = this.solver.mark();
    if (!this.relation.holds(type, wanted)) {
      this.rejected.add(obligation);
      this.salvage(type, wanted);
    }
    if (obligation.argument?.context) this.solver.soften(mark);
  }

  /** Learns what it can from a value that does not fit: a callback's result, or type arguments out of variance. */
  private salvage(type: Type, wanted: Type): void {
    const learn = (source: Type | undefined, target: Type): void => {
      if (source && !this.solver.solved(target))
        this.relation.attempt(() => this.relation.holds(source, target));
    };
    const shape = callbackShape(wanted);
    if (shape) learn(type, callableType([gradualSignature(shape.returns, UNKNOWN)]));
    else if (type.kind === "instance" && wanted.kind === "instance" && type.cls === wanted.cls)
      for (const [i, argument] of wanted.args.entries()) learn(type.args[i], argument);
  }

  private relateUnder(obligation: Obligation, context: Type): void {
    if (obligation.argument) this.expected.set(obligation.argument, context);
    this.relate(obligation, obligation.type(context));
  }

  private takeDisplay(obligation: Obligation): void {
    const { argument, parameter } = obligation;
    const blind = this.context(parameter.type, false),
      informed = this.context(parameter.type, true);
    const agrees =
      informed !== blind &&
      isAssignable(obligation.type(informed), informed) &&
      !argument?.mismatches?.(informed);
    this.relateUnder(obligation, agrees ? informed : blind);
  }

  private unknownInputs({ parameter }: Obligation): number {
    return callbackInputs(parameter.type).filter(
      (variable) => this.solver.solves(variable) && !this.solver.solve(variable),
    ).length;
  }

  private takeCallback(obligation: Obligation): void {
    const { argument, parameter } = obligation;
    if (argument?.context !== "lambda") {
      const type = obligation.type();
      if (
        isPolymorphic(type) &&
        applyCallback(this.relation, type, parameter.type, (returns) =>
          this.context(returns, false),
        )
      )
        this.found.set(obligation, type);
      else if (argument?.context) this.takeDisplay(obligation);
      else this.relate(obligation, type);
      return;
    }
    const mark = this.solver.mark();
    let context = this.context(parameter.type, true);
    for (let round = 1; ; round++) {
      const feedsItself = parameter.type.kind === "tuple" && this.unknownInputs(obligation) > 0;
      this.relateUnder(obligation, context);
      const next =
        feedsItself && round < MAX_CALLBACK_ROUNDS ? this.context(parameter.type, true) : context;
      if (next === context) return;
      context = next;
      this.solver.undo(mark);
    }
  }

  private takeCallbacks(callbacks: readonly Obligation[]): void {
    const inputsOf = ({ parameter }: Obligation): (Type | undefined)[] =>
      callbackInputs(parameter.type).map((variable) =>
        this.solver.solves(variable) ? this.solver.solve(variable, true) : variable,
      );
    const waiting = callbacks.toSorted((a, b) => inputsOf(a).length - inputsOf(b).length);
    const given = new Map<Obligation, readonly (Type | undefined)[]>();
    while (waiting.length) {
      const ready = waiting.findIndex((obligation) => !inputsOf(obligation).includes(undefined));
      for (const obligation of waiting.splice(Math.max(ready, 0), 1)) {
        given.set(obligation, inputsOf(obligation));
        this.takeCallback(obligation);
      }
    }
    // A result may have widened what its own callback takes, as in `reduce(add, floats, 0)`.
    for (const [obligation, inputs] of given) {
      const latest = inputsOf(obligation);
      if (
        !this.rejected.has(obligation) &&
        inputs.some((input, i) => input && !isAssignable(latest[i] ?? input, input))
      )
        this.takeCallback(obligation);
    }
  }

  take(obligations: readonly Obligation[]): void {
    const displays: Obligation[] = [],
      callbacks: Obligation[] = [];
    for (const obligation of obligations) {
      const { argument, parameter } = obligation;
      const isCallback =
        argument?.context === "lambda" ||
        (parameter.type.contains & Contains.TypeVar &&
          takesCallable(parameter.type) &&
          (argument?.context !== undefined || isPolymorphic(obligation.type())));
      if (isCallback) callbacks.push(obligation);
      else if (argument?.context || wantsTypeForm(parameter.type)) displays.push(obligation);
      else
        this.relate(
          obligation,
          obligation.type(parameter.unpacked ? this.context(parameter.type, false) : undefined),
        );
    }
    for (const obligation of displays) this.takeDisplay(obligation);
    this.takeCallbacks(callbacks);
    this.solver.decide();
  }

  /** Compares again with the solution filled in. A display gets the chance to take that shape. */
  check(obligation: Obligation, solution: Substitution): CallError | undefined {
    const { argument, parameter } = obligation;
    const needed = substitute(parameter.type, solution);
    const type = this.found.get(obligation) ?? UNKNOWN;
    const rejected = this.rejected.has(obligation);
    // Past a generic function that a `ParamSpec` captured, the solution has variables of its own.
    if (
      !rejected &&
      ((this.solver.carried.size && this.solver.mentions(parameter.type)) || accepts(needed, type))
    )
      return undefined;
    // What was rejected solved nothing, and anything would fit the `Unknown` that is left.
    const isSolved =
      !rejected ||
      [...freeTypeVars([parameter.type])].every(
        (variable) => !this.solver.solves(variable) || this.solver.solve(variable),
      );
    if (
      argument?.context &&
      isSolved &&
      isAssignable(obligation.type(needed), needed) &&
      !argument.mismatches?.(needed)
    ) {
      this.expected.set(argument, needed);
      return undefined;
    }
    return mismatch(this.given, obligation, rejected ? parameter.type : needed, type);
  }
}

export function solveCall(given: Candidate, guidance: Guidance): Binding {
  const { target, overload, signature, matching } = given;
  const attempt = new Attempt(given, guidance);
  const { solver, expected } = attempt;
  const spec = paramSpecOf(signature);
  const forwards = spec !== undefined && solver.solves(spec);
  const obligations = obligationsOf(given, forwards);
  attempt.take(obligations);
  const solution = solver.solution((variable) => isPromoted(signature, variable));
  const errors = [...matching.errors];
  for (const obligation of obligations) {
    const error = attempt.check(obligation, solution);
    if (error) errors.push(error);
  }
  const carried = [...solver.carried];
  let returns = substitute(signature.returns, solution);
  if (forwards) {
    const result = forwardCall(given, solution.types.get(spec) ?? UNKNOWN, carried, returns);
    errors.push(...result.errors);
    for (const binding of result.bindings)
      for (const [argument, type] of binding.expected) expected.set(argument, type);
    if (carried.length && !result.errors.length) returns = result.returns;
  }
  return { target, overload, returns: keepGeneric(returns, carried), errors, expected };
}

/** A literal is promoted where the result could later be given another value of its class. */
function isPromoted({ returns }: Signature, variable: TypeVarType): boolean {
  const variance = varianceIn(returns, variable);
  return variance === "invariant" || variance === "contravariant";
}
