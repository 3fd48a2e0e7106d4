/**
 * The constraint solver for generic calls. A relation records the bounds that it meets on the
 * solver's variables, and `solution` picks a type for each. Picking does not check: the caller
 * substitutes the solution and compares again, which is also what yields precise errors.
 */
import { typeVar } from "../types/construct.js";
import { intersect } from "../types/intersections.js";
import {
  Contains,
  NEVER,
  type Signature,
  type Substitution,
  type Type,
  type TypeVarType,
  UNSPECIFIED,
} from "../types/model.js";
import { promote } from "../types/promote.js";
import { hasGradualTail } from "../types/signatures.js";
import {
  defaultArguments,
  dynamicArgument,
  substitute,
  substituteSignature,
  substitution,
} from "../types/substitute.js";
import { freeTypeVars, somePart } from "../types/traverse.js";
import { union, unionMembers } from "../types/unions.js";
import { isAssignable } from "./relation.js";
import {
  narrowDynamicToUpperBounds,
  declaredBound,
  joinTuples,
  selectConstraint,
} from "./solutions.js";

interface Bound {
  readonly variable: TypeVarType;
  readonly side: "lower" | "upper";
  readonly type: Type;
  /** It comes from a display, such as `[1]`, which can be inferred again with a wider type. */
  readonly reinferable?: boolean;
  /** A lower bound that any one of these variables may take, `variable` being the first. */
  readonly candidates?: readonly TypeVarType[];
}

/** Whether the expected type `type` has no `UNSPECIFIED` part. */
export const isSpecified = (type: Type): boolean =>
  !(type.contains & Contains.Dynamic) || !somePart(type, (part) => part === UNSPECIFIED);

const freshened = new WeakMap<Signature, Signature[]>();

/** `item` with its own variables replaced by copies, so that a function can call itself. */
export function freshen(item: Signature, generation = 1): Signature {
  if (!item.typeParameters.length) return item;
  let copies = freshened.get(item);
  if (!copies) freshened.set(item, (copies = []));
  return (copies[generation] ??= copy(item, generation));
}

function copy(item: Signature, generation: number): Signature {
  const typeParameters = item.typeParameters.map(({ info, binder }) =>
    typeVar(info, binder, undefined, generation),
  );
  const [renamed = item] = substituteSignature(
    item,
    substitution(item.typeParameters, typeParameters),
  );
  return { ...renamed, typeParameters };
}

export class Solver {
  private readonly variables: Set<TypeVarType>;
  private readonly bounds: Bound[] = [];
  private fixed: Map<TypeVarType, Type> | undefined = undefined;
  private preferred: Map<TypeVarType, Type> | undefined = undefined;
  /** Variables of generic functions whose parameters a `ParamSpec` captured. They stay generic. */
  readonly capturedVariables = new Set<TypeVarType>();
  /** The highest generation among the variables. */
  generation = 0;

  constructor(private readonly typeParameters: readonly TypeVarType[]) {
    this.variables = new Set();
    this.include(typeParameters);
  }

  /** Adds the variables of a generic function that is passed as an argument. */
  include(variables: readonly TypeVarType[]): void {
    for (const variable of variables) {
      this.variables.add(variable);
      this.generation = Math.max(this.generation, variable.generation);
    }
  }

  captureVariables(variables: readonly TypeVarType[]): void {
    for (const variable of variables) this.capturedVariables.add(variable);
  }

  solves(type: Type): type is TypeVarType {
    return type.kind === "typevar" && this.variables.has(type);
  }

  mentions(type: Type): boolean {
    return this.variablesIn(type).length > 0;
  }

  private variablesIn(type: Type): TypeVarType[] {
    return type.contains & Contains.TypeVar
      ? [...freeTypeVars([type])].filter((variable) => this.variables.has(variable))
      : [];
  }

  mark(): number {
    return this.bounds.length;
  }
  undo(mark: number): void {
    this.bounds.length = mark;
  }

  /** Sets the solution of `variable`, whatever bounds are recorded. */
  fix(variable: TypeVarType, type: Type): void {
    (this.fixed ??= new Map()).set(variable, type);
  }

  /** Limits promotion to `type`, which is also the solution if the bounds give none. */
  prefer(variable: TypeVarType, type: Type): void {
    (this.preferred ??= new Map()).set(variable, type);
  }

  /** Marks the bounds recorded since `mark`, so that other arguments may exceed the upper ones. */
  markReinferable(mark: number): void {
    for (const bound of this.bounds.splice(mark)) this.bounds.push({ ...bound, reinferable: true });
  }

  /**
   * Matches `source` to the `members` of a union, by `fits`. Members without variables
   * come first, so that a bare variable takes only what no other member does.
   */
  matchUnion(source: Type, members: readonly Type[], fits: (member: Type) => boolean): boolean {
    const generic = members.filter((member) => this.mentions(member));
    if (
      members.some(
        (member) => member.kind !== "dynamic" && !generic.includes(member) && fits(member),
      )
    )
      return true;
    // A value may fit several of the members, each of which bounds different variables.
    const informed = new Set<TypeVarType>();
    for (const member of generic) {
      const variables = this.solves(member) ? [] : this.variablesIn(member);
      if (variables.length && !variables.some((variable) => informed.has(variable)) && fits(member))
        for (const variable of variables) informed.add(variable);
    }
    if (informed.size) return true;
    const bare = generic.filter((member) => this.solves(member));
    const candidates =
      bare.length > 1 && !this.mentions(source)
        ? bare.filter((variable) => this.satisfiesDeclaration(variable, source))
        : [];
    if (!candidates[0]) return bare.some(fits);
    this.bounds.push({ variable: candidates[0], side: "lower", type: source, candidates });
    return true;
  }

  /** Gives each bound that several variables could take to the first, unless one has it already. */
  assignAmbiguousBounds(): void {
    for (const { variable, type, candidates } of this.bounds.filter((bound) => bound.candidates))
      if (!candidates?.some((other) => isAssignable(type, this.solve(other) ?? NEVER)))
        this.addLower(variable, type);
  }

  /** Records `type <: variable`. False if the variable's declaration rules that out. */
  addLower(variable: TypeVarType, type: Type): boolean {
    if (type === UNSPECIFIED || type === variable) return true;
    if (this.solves(type)) this.bounds.push({ variable: type, side: "upper", type: variable });
    else if (!this.mentions(type) && !this.satisfiesDeclaration(variable, type)) return false;
    this.bounds.push({ variable, side: "lower", type });
    return true;
  }

  addUpper(variable: TypeVarType, type: Type): boolean {
    if (type !== UNSPECIFIED) this.bounds.push({ variable, side: "upper", type });
    return true;
  }

  /** Comparing a dynamic type with `type` gives every variable in it a dynamic lower bound. */
  propagateDynamic(dynamic: Type, type: Type): void {
    if (dynamic === UNSPECIFIED) return;
    for (const variable of this.variablesIn(type))
      this.bounds.push({ variable, side: "lower", type: dynamicArgument(variable, dynamic) });
  }

  /** Whether `type` is within the declared bound or constraints of `variable`. */
  satisfiesDeclaration(variable: TypeVarType, type: Type): boolean {
    if (variable.info.category === "ParamSpec" || variable.info.category === "TypeVarTuple")
      return true;
    if (variable.info.constraints().length) return selectConstraint(variable, type) !== undefined;
    const bound = declaredBound(variable);
    return !bound || isAssignable(type, bound);
  }

  /** The bounds on one side of `variable`, as recorded. */
  recorded(variable: TypeVarType, side: Bound["side"]): Type[] {
    return this.bounds
      .filter((bound) => bound.variable === variable && bound.side === side && !bound.candidates)
      .map(({ type }) => type);
  }

  /** `item` with what is known so far filled in, and the rest `Unknown`. */
  applyPartialSolution(item: Signature): Signature | undefined {
    if (!this.bounds.length) return undefined;
    const variables = [...this.variables];
    return substituteSignature(
      item,
      substitution(
        variables,
        variables.map((variable) => this.solve(variable) ?? dynamicArgument(variable)),
      ),
    )[0];
  }

  /** Whether each lower bound fits each upper bound. Bounds that mention variables are skipped. */
  isConsistent(): boolean {
    const plain = this.bounds.filter(
      ({ variable, type }) => variable.info.category === "TypeVar" && !this.mentions(type),
    );
    return plain.every(
      (lower) =>
        lower.side !== "lower" ||
        plain.every(
          (upper) =>
            upper.side !== "upper" ||
            upper.variable !== lower.variable ||
            isAssignable(lower.type, upper.type),
        ),
    );
  }

  /** `type` with its variables solved, if all of them can be so far. */
  solved(type: Type): Type | undefined {
    return this.variablesIn(type).every((variable) => this.solve(variable))
      ? this.resolve(type, [])
      : undefined;
  }

  /** A type for each variable. Literals are promoted in those for which `promotes` says so. */
  solution(promotes?: (variable: TypeVarType) => boolean): Substitution {
    this.assignAmbiguousBounds();
    const solved = this.typeParameters.map(
      (variable) => this.solve(variable, promotes?.(variable)) ?? this.preferredSolution(variable),
    );
    return substitution(this.typeParameters, defaultArguments(this.typeParameters, solved));
  }

  private preferredSolution(variable: TypeVarType): Type | undefined {
    const type = this.preferred?.get(variable);
    return type &&
      isSpecified(type) &&
      !variable.info.constraints().length &&
      this.satisfiesDeclaration(variable, type)
      ? type
      : undefined;
  }

  solve(
    variable: TypeVarType,
    promotes = false,
    visiting: readonly TypeVarType[] = [],
  ): Type | undefined {
    const fixed = this.fixed?.get(variable);
    if (fixed) return fixed;
    const resolved = (side: Bound["side"]): Type[] =>
      this.recorded(variable, side).flatMap(
        (type) => this.resolve(type, [...visiting, variable]) ?? [],
      );
    const lowers = resolved("lower");
    const { category } = variable.info;
    if (category === "ParamSpec")
      return (
        lowers.find(
          (type) =>
            !(type.kind === "callable" && type.signatures[0] && hasGradualTail(type.signatures[0])),
        ) ??
        lowers[0] ??
        resolved("upper")[0]
      );
    const uppers = resolved("upper");
    if (category === "TypeVarTuple") {
      const joined = lowers.length ? joinTuples(lowers) : uppers[0];
      return joined && promotes && uppers.every((upper) => isAssignable(promote(joined), upper))
        ? promote(joined)
        : joined;
    }
    const type = lowers.length
      ? this.solveFromLowerBounds(variable, lowers, uppers, promotes)
      : this.solveFromUpperBounds(variable, uppers);
    return type && variable.info.constraints().length
      ? (selectConstraint(variable, type) ?? selectConstraint(variable, lowers[0] ?? type))
      : type;
  }

  private solveFromLowerBounds(
    variable: TypeVarType,
    lowers: readonly Type[],
    uppers: readonly Type[],
    promotes: boolean,
  ): Type {
    // An invariant position fixes the variable, and other arguments must then fit it.
    const isReinferable = (type: Type): boolean =>
      this.bounds.every(
        (bound) =>
          bound.variable !== variable ||
          bound.side !== "upper" ||
          bound.type !== type ||
          bound.reinferable,
      );
    const exact = lowers.find(
      (lower) =>
        uppers.includes(lower) &&
        !(lower.contains & Contains.Dynamic) &&
        (!isReinferable(lower) || lowers.every((other) => isAssignable(other, lower))),
    );
    if (exact) return exact;
    const joined = union(lowers);
    // Displays that disagree will be inferred again, and have been promoted once already.
    const limits = uppers.filter((upper) => !lowers.includes(upper) || !isReinferable(upper));
    const promoted =
      promotes || (limits.length < uppers.length && lowers.length > 1) ? promote(joined) : joined;
    const hint = this.preferred?.get(variable);
    const isAllowed = (): boolean =>
      this.satisfiesDeclaration(variable, promoted) &&
      limits.every((upper) => isAssignable(promoted, upper)) &&
      (!hint || isAssignable(promoted, hint) || !isAssignable(joined, hint));
    const chosen = promoted === joined || isAllowed() ? promoted : joined;
    return narrowDynamicToUpperBounds(
      variable,
      chosen,
      uppers.filter((upper) => !lowers.includes(upper)),
    );
  }

  private solveFromUpperBounds(variable: TypeVarType, uppers: readonly Type[]): Type | undefined {
    if (!uppers.length) return undefined;
    const met =
      uppers.find(
        (upper) => upper.kind !== "dynamic" && uppers.every((other) => isAssignable(upper, other)),
      ) ?? intersect(uppers);
    if (this.satisfiesDeclaration(variable, met)) return met;
    const declared =
      variable.info.constraints().find((constraint) => isAssignable(constraint, met)) ??
      declaredBound(variable);
    return (
      declared &&
      (isAssignable(declared, met)
        ? declared
        : union(unionMembers(met).filter((member) => isAssignable(member, declared))))
    );
  }

  /** A bound with the other variables in it solved; `undefined` if it is only such a variable. */
  private resolve(type: Type, visiting: readonly TypeVarType[]): Type | undefined {
    const inner = this.variablesIn(type);
    if (!inner.length) return type;
    if (visiting.length > 6) return undefined;
    const values = inner.map((variable) =>
      visiting.includes(variable) ? undefined : this.solve(variable, false, visiting),
    );
    if (type.kind === "typevar") return values[0];
    return substitute(
      type,
      substitution(
        inner,
        inner.map((variable, i) => values[i] ?? dynamicArgument(variable)),
      ),
    );
  }
}
