/**
 * Solves the type variables of one generic call. Arguments are inferred in the order in which they
 * can help each other: plain values, then displays such as `[]`, then callbacks, each once its
 * parameter types are known.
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
import {
  accepts,
  type Candidate,
  argumentTypeError,
  type ArgumentCheck,
  argumentChecks,
} from "./binding.js";
import {
  applyCallback,
  callbackInputs,
  callbackShape,
  isPolymorphic,
  takesCallable,
} from "./callbacks.js";
import { forwardCall, keepGeneric } from "./forwarding.js";
import type { ReturnContext } from "./return-context.js";
import { type Argument, type Binding, type CallError, wantsTypeForm } from "./model.js";

/** In a tuple of callbacks, one's result may be another's input. Each round solves one more. */
const MAX_CALLBACK_ROUNDS = 4;

class CallInference {
  readonly solver: Solver;
  readonly expected = new Map<Argument, Type>();
  private readonly relation: Relation;
  private readonly found = new Map<ArgumentCheck, Type>();
  private readonly rejected = new Set<ArgumentCheck>();

  constructor(
    private readonly candidate: Candidate,
    private readonly returnContext: ReturnContext,
  ) {
    this.solver = new Solver(candidate.signature.typeParameters);
    this.relation = new Relation("assignable", this.solver);
    for (const [variable, type] of returnContext.fixed) this.solver.fix(variable, type);
    for (const [variable, type] of returnContext.lowerBounds)
      if (type.kind !== "never") this.solver.addLower(variable, type);
    for (const [variable, type] of returnContext.hints) this.solver.prefer(variable, type);
  }

  /**
   * The expected type for an argument: `type` with its variables filled in from the return context
   * and, if `informed`, from the other arguments.
   */
  private context(type: Type, informed: boolean): Type {
    if (!(type.contains & Contains.TypeVar)) return type;
    const variables = this.candidate.signature.typeParameters;
    const { fixed, hints } = this.returnContext;
    const guesses = variables.map(
      (variable) =>
        fixed.get(variable) ??
        (informed ? this.solver.solve(variable, true) : undefined) ??
        hints.get(variable) ??
        dynamicArgument(variable, UNSPECIFIED),
    );
    return substitute(type, substitution(variables, guesses));
  }

  /** Bounds from a failed comparison are kept, so that the result is useful despite the error. */
  private relate(check: ArgumentCheck, type: Type): void {
    const wanted = check.parameter.type;
    this.found.set(check, type);
    this.rejected.delete(check);
    if (!this.solver.mentions(wanted)) return;
    const mark = this.solver.mark();
    if (!this.relation.holds(type, wanted)) {
      this.rejected.add(check);
      this.inferFromMismatch(type, wanted);
    }
    if (check.argument?.context) this.solver.markReinferable(mark);
  }

  /**
   * Records what bounds it can from a value that does not fit: from a callback's return type, or
   * from type arguments, ignoring their variance.
   */
  private inferFromMismatch(type: Type, wanted: Type): void {
    const learn = (source: Type | undefined, target: Type): void => {
      if (source && !this.solver.solved(target))
        this.relation.attempt(() => this.relation.holds(source, target));
    };
    const shape = callbackShape(wanted);
    if (shape) learn(type, callableType([gradualSignature(shape.returns, UNKNOWN)]));
    else if (type.kind === "instance" && wanted.kind === "instance" && type.cls === wanted.cls)
      for (const [i, argument] of wanted.args.entries()) learn(type.args[i], argument);
  }

  private inferAndRelate(check: ArgumentCheck, context: Type): void {
    if (check.argument) this.expected.set(check.argument, context);
    this.relate(check, check.type(context));
  }

  private inferDisplay(check: ArgumentCheck): void {
    const { argument, parameter } = check;
    const fromReturnContext = this.context(parameter.type, false),
      informed = this.context(parameter.type, true);
    const agrees =
      informed !== fromReturnContext &&
      isAssignable(check.type(informed), informed) &&
      !argument?.mismatches?.(informed);
    this.inferAndRelate(check, agrees ? informed : fromReturnContext);
  }

  private unknownInputs({ parameter }: ArgumentCheck): number {
    return callbackInputs(parameter.type).filter(
      (variable) => this.solver.solves(variable) && !this.solver.solve(variable),
    ).length;
  }

  private inferCallback(check: ArgumentCheck): void {
    const { argument, parameter } = check;
    if (argument?.context !== "lambda") {
      const type = check.type();
      if (
        isPolymorphic(type) &&
        applyCallback(this.relation, type, parameter.type, (returns) =>
          this.context(returns, false),
        )
      )
        this.found.set(check, type);
      else if (argument?.context) this.inferDisplay(check);
      else this.relate(check, type);
      return;
    }
    const mark = this.solver.mark();
    let context = this.context(parameter.type, true);
    for (let round = 1; ; round++) {
      const feedsItself = parameter.type.kind === "tuple" && this.unknownInputs(check) > 0;
      this.inferAndRelate(check, context);
      const next =
        feedsItself && round < MAX_CALLBACK_ROUNDS ? this.context(parameter.type, true) : context;
      if (next === context) return;
      context = next;
      this.solver.undo(mark);
    }
  }

  private inferCallbacks(callbacks: readonly ArgumentCheck[]): void {
    const inputsOf = ({ parameter }: ArgumentCheck): (Type | undefined)[] =>
      callbackInputs(parameter.type).map((variable) =>
        this.solver.solves(variable) ? this.solver.solve(variable, true) : variable,
      );
    const waiting = callbacks.toSorted((a, b) => inputsOf(a).length - inputsOf(b).length);
    const lastInputs = new Map<ArgumentCheck, readonly (Type | undefined)[]>();
    while (waiting.length) {
      const ready = waiting.findIndex((check) => !inputsOf(check).includes(undefined));
      for (const check of waiting.splice(Math.max(ready, 0), 1)) {
        lastInputs.set(check, inputsOf(check));
        this.inferCallback(check);
      }
    }
    // A result may have widened what its own callback takes, as in `reduce(add, floats, 0)`.
    for (const [check, inputs] of lastInputs) {
      const latest = inputsOf(check);
      if (
        !this.rejected.has(check) &&
        inputs.some((input, i) => input && !isAssignable(latest[i] ?? input, input))
      )
        this.inferCallback(check);
    }
  }

  inferArguments(checks: readonly ArgumentCheck[]): void {
    const displays: ArgumentCheck[] = [],
      callbacks: ArgumentCheck[] = [];
    for (const check of checks) {
      const { argument, parameter } = check;
      const isCallback =
        argument?.context === "lambda" ||
        (parameter.type.contains & Contains.TypeVar &&
          takesCallable(parameter.type) &&
          (argument?.context !== undefined || isPolymorphic(check.type())));
      if (isCallback) callbacks.push(check);
      else if (argument?.context || wantsTypeForm(parameter.type)) displays.push(check);
      else
        this.relate(
          check,
          check.type(parameter.unpacked ? this.context(parameter.type, false) : undefined),
        );
    }
    for (const check of displays) this.inferDisplay(check);
    this.inferCallbacks(callbacks);
    this.solver.assignAmbiguousBounds();
  }

  /** Compares again with the solution filled in. A display may be inferred again under it. */
  recheck(check: ArgumentCheck, solution: Substitution): CallError | undefined {
    const { argument, parameter } = check;
    const needed = substitute(parameter.type, solution);
    const type = this.found.get(check) ?? UNKNOWN;
    const rejected = this.rejected.has(check);
    // If a `ParamSpec` captured a generic function, the solution still has that one's variables.
    if (
      !rejected &&
      ((this.solver.capturedVariables.size && this.solver.mentions(parameter.type)) ||
        accepts(needed, type))
    )
      return undefined;
    // A rejected argument solved nothing, and anything would fit the `Unknown` that is left.
    const isSolved =
      !rejected ||
      [...freeTypeVars([parameter.type])].every(
        (variable) => !this.solver.solves(variable) || this.solver.solve(variable),
      );
    if (
      argument?.context &&
      isSolved &&
      isAssignable(check.type(needed), needed) &&
      !argument.mismatches?.(needed)
    ) {
      this.expected.set(argument, needed);
      return undefined;
    }
    return argumentTypeError(this.candidate, check, rejected ? parameter.type : needed, type);
  }
}

export function solveCall(candidate: Candidate, returnContext: ReturnContext): Binding {
  const { target, overload, signature, matching } = candidate;
  const inference = new CallInference(candidate, returnContext);
  const { solver, expected } = inference;
  const spec = paramSpecOf(signature);
  const forwards = spec !== undefined && solver.solves(spec);
  const checks = argumentChecks(candidate, forwards);
  inference.inferArguments(checks);
  const solution = solver.solution((variable) => isPromoted(signature, variable));
  const errors = [...matching.errors];
  for (const check of checks) {
    const error = inference.recheck(check, solution);
    if (error) errors.push(error);
  }
  const capturedVariables = [...solver.capturedVariables];
  let returns = substitute(signature.returns, solution);
  if (forwards) {
    const result = forwardCall(
      candidate,
      solution.types.get(spec) ?? UNKNOWN,
      capturedVariables,
      returns,
    );
    errors.push(...result.errors);
    for (const binding of result.bindings)
      for (const [argument, type] of binding.expected) expected.set(argument, type);
    if (capturedVariables.length && !result.errors.length) returns = result.returns;
  }
  return { target, overload, returns: keepGeneric(returns, capturedVariables), errors, expected };
}

/** A literal is promoted where the result could later be given another value of its class. */
function isPromoted({ returns }: Signature, variable: TypeVarType): boolean {
  const variance = varianceIn(returns, variable);
  return variance === "invariant" || variance === "contravariant";
}
