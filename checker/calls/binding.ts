/** Checking matched arguments against one signature, and solving its type variables. */
import { isAssignable, Relation } from "../relations/relation.js";
import { freshen, Solver } from "../relations/solver.js";
import { quoted } from "../types/display.js";
import {
  Contains,
  type Parameter,
  type Signature,
  type Substitution,
  type Type,
  type TypeVarType,
  UNKNOWN,
  UNSPECIFIED,
} from "../types/model.js";
import { promote } from "../types/promote.js";
import { callableType, parameterLists, paramSpecOf } from "../types/signatures.js";
import {
  dynamicArgument,
  erase,
  expandAlias,
  substitute,
  substitution,
} from "../types/substitute.js";
import { freeTypeVars, mapParts, somePart } from "../types/traverse.js";
import { concatTuples, tupleType } from "../types/tuples.js";
import { union, unionMembers } from "../types/unions.js";
import { varianceIn } from "../types/variance.js";
import { describeParameter, matchArguments, type Matching, type Pair } from "./matching.js";
import type { Argument, Binding, CallError, Target } from "./model.js";
import { callOverloads } from "./overloads.js";

/** One comparison of a value with what a parameter takes. */
interface Obligation {
  readonly argument: Argument | undefined;
  readonly parameter: Parameter;
  type(expected?: Type): Type;
}

export interface Candidate {
  readonly target: Target;
  readonly overload: number;
  readonly signature: Signature;
  readonly matching: Matching;
}

export function candidate(
  target: Target,
  overload: number,
  declared: Signature,
  args: readonly Argument[],
): Candidate {
  const signature = freshen(declared);
  return { target, overload, signature, matching: matchArguments(target, signature, args) };
}

const isParamSpecPart = ({ type }: Parameter): boolean =>
  type.kind === "typevar" && type.part !== undefined;

function obligationsOf({ signature, matching }: Candidate, forwards: boolean): Obligation[] {
  const obligations: Obligation[] = [];
  for (const { argument, parameter, element, remainder } of matching.pairs) {
    if (parameter.unpacked || (forwards && isParamSpecPart(parameter))) continue;
    // `*args` of a `ParamSpec` is passed on whole, as its own element type.
    const fixed = remainder && isParamSpecPart(parameter) ? remainder.rest : element;
    obligations.push({ argument, parameter, type: (expected) => fixed ?? argument.type(expected) });
  }
  const packed = signature.parameters.find(({ unpacked }) => unpacked);
  if (packed) {
    const pairs = matching.pairs.filter(({ parameter }) => parameter === packed);
    obligations.push({
      argument: pairs[0]?.argument,
      parameter: packed,
      type: () =>
        concatTuples(
          pairs.map(
            ({ argument, element, remainder }) =>
              remainder ?? tupleType([element ?? argument.type()]),
          ),
        ),
    });
  }
  return obligations;
}

function mismatch(
  { target, signature }: Candidate,
  { argument, parameter }: Obligation,
  expected: Type,
  found: Type,
): CallError {
  const limit = (): string => {
    const { type } = parameter;
    const allowed =
      type.kind !== "typevar" || expected !== parameter.type
        ? []
        : type.info.constraints().length
          ? type.info.constraints()
          : [type.info.bound() ?? type];
    return allowed.length
      ? allowed.map((item) => quoted(item, found)).join(" or ")
      : quoted(expected, found);
  };
  return {
    rule: "invalid-argument-type",
    argument,
    site: target.site,
    message: () =>
      `Wrong argument for parameter ${describeParameter(parameter, signature)} of ${target.label}: expected ${limit()}, found ${quoted(found, expected)}`,
  };
}

export function bind(given: Candidate, expectedReturn?: Type): Binding {
  if (given.signature.typeParameters.length) return bindGeneric(given, expectedReturn);
  const { target, overload, signature, matching } = given;
  const errors = [...matching.errors];
  const expected = new Map<Argument, Type>();
  for (const obligation of obligationsOf(given, false)) {
    const { argument, parameter } = obligation;
    if (argument) expected.set(argument, parameter.type);
    const found = obligation.type(parameter.type);
    if (!isAssignable(found, parameter.type))
      errors.push(mismatch(given, obligation, parameter.type, found));
  }
  return { target, overload, returns: signature.returns, errors, expected };
}

/** What is asked of some variables beforehand: `fixed` is their value, and `hints` guide inference. */
interface Guidance {
  readonly fixed: ReadonlyMap<TypeVarType, Type>;
  readonly hints: ReadonlyMap<TypeVarType, Type>;
}

const NO_GUIDANCE: Guidance = { fixed: new Map(), hints: new Map() };
const isSpecified = (type: Type): boolean =>
  !(type.contains & Contains.Dynamic) || !somePart(type, (part) => part === UNSPECIFIED);

/** `x: list[float] = f(1)` asks that `T` be `float` if the arguments allow it. */
function guidanceFrom(
  { returns, typeParameters }: Signature,
  expected: Type,
): Guidance | undefined {
  const solver = new Solver(typeParameters);
  const relation = new Relation("assignable", solver);
  if (
    !unionMembers(returns).filter((member) =>
      relation.attempt(() => relation.holds(member, expected)),
    ).length
  )
    return undefined;
  const fixed = new Map<TypeVarType, Type>(),
    hints = new Map<TypeVarType, Type>();
  for (const variable of typeParameters) {
    const [lower] = solver.recorded(variable, "lower"),
      [upper] = solver.recorded(variable, "upper");
    if (upper && variable.info.category !== "ParamSpec") hints.set(variable, upper);
    if (lower && upper && isSpecified(lower) && lower !== UNKNOWN && solver.admits(variable, lower))
      fixed.set(variable, lower);
  }
  return hints.size ? { fixed, hints } : undefined;
}

function bindGeneric(given: Candidate, expectedReturn: Type | undefined): Binding {
  const { signature } = given;
  const wanted =
    expectedReturn &&
    expectedReturn.kind !== "dynamic" &&
    signature.returns.contains & Contains.TypeVar
      ? expandAlias(expectedReturn)
      : undefined;
  const arity = given.matching.errors.length;
  if (wanted) {
    for (const option of wanted.kind === "union" && signature.returns.kind === "instance"
      ? wanted.members
      : [wanted]) {
      const guidance = guidanceFrom(signature, option);
      const guided = guidance && attempt(given, guidance).binding;
      if (guided?.errors.length === arity && isAssignable(guided.returns, wanted)) return guided;
    }
  }
  const { binding, solver } = attempt(given, NO_GUIDANCE);
  if (
    binding.errors.length === arity ||
    !given.matching.pairs.some(({ argument }) => argument.context)
  )
    return binding;
  // A display is as wide as it needs to be: `f([1], "a")` can take its list as `list[int | str]`.
  const widest = new Map(
    signature.typeParameters.flatMap((variable) => {
      const lowers =
        variable.info.category === "TypeVar"
          ? solver.recorded(variable, "lower").filter((type) => !solver.mentions(type))
          : [];
      return lowers.length > 1 ? [[variable, promote(union(lowers))] as const] : [];
    }),
  );
  const retried = widest.size ? attempt(given, { fixed: widest, hints: widest }).binding : binding;
  return retried.errors.length === arity ? retried : binding;
}

function attempt(
  given: Candidate,
  { fixed, hints }: Guidance,
): { binding: Binding; solver: Solver } {
  const { target, overload, signature, matching } = given;
  const variables = signature.typeParameters;
  const solver = new Solver(variables);
  const relation = new Relation("assignable", solver);
  for (const [variable, type] of fixed)
    if (solver.addLower(variable, type)) solver.addUpper(variable, type);
  const spec = paramSpecOf(signature);
  const forwards = spec !== undefined && solver.solves(spec);
  const obligations = obligationsOf(given, forwards);
  const expected = new Map<Argument, Type>();
  const found = new Map<Obligation, Type>();
  const rejected = new Set<Obligation>();

  const guess = (variable: TypeVarType, informed: boolean): Type =>
    fixed.get(variable) ??
    (informed ? solver.solve(variable, true) : undefined) ??
    hints.get(variable) ??
    dynamicArgument(variable, UNSPECIFIED);
  for (const late of [false, true]) {
    for (const obligation of obligations) {
      const { argument, parameter } = obligation;
      if ((argument?.context === "lambda") !== late) continue;
      const context =
        argument?.context &&
        substitute(
          parameter.type,
          substitution(
            variables,
            variables.map((variable) => guess(variable, late)),
          ),
        );
      const type = obligation.type(context);
      if (argument && context) expected.set(argument, context);
      found.set(obligation, type);
      if (
        solver.mentions(parameter.type) &&
        !relation.attempt(() => relation.holds(type, parameter.type))
      )
        rejected.add(obligation);
    }
  }

  const solution = solver.solution((variable) =>
    isPromoted(signature, variable, hints.get(variable)),
  );
  const errors = [...matching.errors];
  for (const obligation of obligations) {
    const { argument, parameter } = obligation;
    const needed = substitute(parameter.type, solution);
    const type = found.get(obligation) ?? UNKNOWN;
    if (rejected.has(obligation)) errors.push(mismatch(given, obligation, parameter.type, type));
    else if (solver.carried.size && solver.mentions(parameter.type)) continue;
    else if (isAssignable(type, needed)) continue;
    else if (argument?.context && isAssignable(obligation.type(needed), needed))
      expected.set(argument, needed);
    else errors.push(mismatch(given, obligation, needed, type));
  }
  if (forwards) errors.push(...forwardedErrors(given, solution, spec, expected));
  const returns = keepGeneric(substitute(signature.returns, solution), [...solver.carried]);
  return { binding: { target, overload, returns, errors, expected }, solver };
}

/** A literal is promoted where the result could later be given another value of its class. */
function isPromoted(
  { returns }: Signature,
  variable: TypeVarType,
  hint: Type | undefined,
): boolean {
  const variance = varianceIn(returns, variable);
  return (
    (variance === "invariant" || variance === "contravariant") &&
    !(hint && somePart(hint, ({ kind }) => kind === "literal" || kind === "literalString"))
  );
}

/** The arguments that went to `*args: P.args, **kwargs: P.kwargs` are a call to what `P` is. */
function forwardedErrors(
  { target, matching }: Candidate,
  solution: Substitution,
  spec: TypeVarType,
  expected: Map<Argument, Type>,
): readonly CallError[] {
  const forwarded = matching.pairs
    .filter(({ parameter }) => isParamSpecPart(parameter))
    .map(asForwarded);
  const result = callOverloads(
    { ...target, signatures: parameterLists(solution.types.get(spec) ?? UNKNOWN) },
    forwarded,
  );
  for (const binding of result.bindings)
    for (const [argument, type] of binding.expected) expected.set(argument, type);
  return result.errors;
}

function asForwarded({ argument, element, remainder }: Pair): Argument {
  if (remainder) return { ...argument, type: () => remainder };
  return element ? { ...argument, kind: "positional", type: () => element } : argument;
}

/** A decorated generic function stays generic: its variables become those of the result. */
function keepGeneric(returns: Type, carried: readonly TypeVarType[]): Type {
  if (!carried.length || !(returns.contains & Contains.TypeVar)) return returns;
  if (returns.kind === "union") return mapParts(returns, (member) => keepGeneric(member, carried));
  if (returns.kind !== "callable") return erase(returns, carried);
  return callableType(
    returns.signatures.map((item) => {
      const used = freeTypeVars([callableType([item])]);
      return {
        ...item,
        typeParameters: [
          ...item.typeParameters,
          ...carried.filter((variable) => used.has(variable)),
        ],
      };
    }),
    returns.flavor,
  );
}
