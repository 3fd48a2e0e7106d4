/**
 * The constraint solver for generic calls. A relation records the bounds that it meets on the
 * solver's variables, and `solution` picks a type for each. Picking does not check: the caller
 * substitutes the solution and compares again, which is also what yields precise errors.
 */
import { instanceOf, typeVar } from "../types/construct.js";
import { intersect } from "../types/intersections.js";
import {
  Contains,
  type Signature,
  type Substitution,
  type Type,
  type TypeVarType,
  UNKNOWN,
  UNSPECIFIED,
} from "../types/model.js";
import { promote } from "../types/promote.js";
import {
  defaultArguments,
  dynamicArgument,
  erase,
  substitute,
  substituteSignature,
  substitution,
} from "../types/substitute.js";
import { freeTypeVars } from "../types/traverse.js";
import { homogeneousTuple, tupleElement, tupleType } from "../types/tuples.js";
import { union, unionMembers } from "../types/unions.js";
import { isAssignable, isSubtype } from "./relation.js";

interface Bound {
  readonly variable: TypeVarType;
  readonly side: "lower" | "upper";
  readonly type: Type;
}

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

/** The declared bound. That of `Self` leaves the class's own type arguments open. */
function declaredBound({ info }: TypeVarType): Type | undefined {
  const bound = info.bound();
  if (!bound || !(bound.contains & Contains.TypeVar)) return bound;
  return info.category === "Self" && bound.kind === "instance"
    ? instanceOf(
        bound.cls,
        bound.cls.typeParameters().map((variable) => dynamicArgument(variable)),
      )
    : erase(bound, [...freeTypeVars([bound])]);
}

/** The constraint of `variable` that a value of `type` selects. */
function selectConstraint(variable: TypeVarType, type: Type): Type | undefined {
  const constraints = variable.info.constraints();
  if (type.kind === "dynamic") return type;
  if (type.kind === "typevar") {
    const own = type.info.constraints();
    if (
      own.length &&
      own.every((constraint) => constraints.some((other) => isAssignable(constraint, other)))
    )
      return type;
  }
  if (type.kind === "intersection") {
    const carried = type.positive.find(
      (part) => part.kind === "typevar" && selectConstraint(variable, part) === part,
    );
    if (carried) return carried;
  }
  const fitting = constraints.filter((constraint) => isAssignable(type, constraint));
  // A gradual argument that fits several constraints does not say which is meant.
  if (
    fitting.length > 1 &&
    type.contains & Contains.Dynamic &&
    !fitting.some((constraint) => isSubtype(type, constraint))
  )
    return UNKNOWN;
  return (
    fitting.find((constraint) => fitting.every((other) => isAssignable(constraint, other))) ??
    fitting[0]
  );
}

export class Solver {
  private readonly variables: Set<TypeVarType>;
  private readonly bounds: Bound[] = [];
  /** Variables of generic functions whose parameters a `ParamSpec` captured. They stay generic. */
  readonly carried = new Set<TypeVarType>();
  /** The highest generation among the variables. */
  generation = 0;

  constructor(private readonly wanted: readonly TypeVarType[]) {
    this.variables = new Set();
    this.include(wanted);
  }

  /** Adds the variables of a generic function that is passed as an argument. */
  include(variables: readonly TypeVarType[]): void {
    for (const variable of variables) {
      this.variables.add(variable);
      this.generation = Math.max(this.generation, variable.generation);
    }
  }

  carry(variables: readonly TypeVarType[]): void {
    for (const variable of variables) this.carried.add(variable);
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

  /** Records `type <: variable`. False if the variable's declaration rules that out. */
  addLower(variable: TypeVarType, type: Type): boolean {
    if (type === UNSPECIFIED || type === variable) return true;
    if (this.solves(type)) this.bounds.push({ variable: type, side: "upper", type: variable });
    else if (!this.mentions(type) && !this.admits(variable, type)) return false;
    this.bounds.push({ variable, side: "lower", type });
    return true;
  }

  addUpper(variable: TypeVarType, type: Type): boolean {
    if (type !== UNSPECIFIED) this.bounds.push({ variable, side: "upper", type });
    return true;
  }

  /** A dynamic type that meets `type` makes every variable in it dynamic. */
  spreadDynamic(dynamic: Type, type: Type): void {
    if (dynamic === UNSPECIFIED) return;
    for (const variable of this.variablesIn(type))
      this.bounds.push({ variable, side: "lower", type: dynamicArgument(variable, dynamic) });
  }

  admits(variable: TypeVarType, type: Type): boolean {
    if (variable.info.category === "ParamSpec" || variable.info.category === "TypeVarTuple")
      return true;
    if (variable.info.constraints().length) return selectConstraint(variable, type) !== undefined;
    const bound = declaredBound(variable);
    return !bound || isAssignable(type, bound);
  }

  /** The bounds on one side of `variable`, as recorded. */
  recorded(variable: TypeVarType, side: Bound["side"]): Type[] {
    return this.bounds
      .filter((bound) => bound.variable === variable && bound.side === side)
      .map(({ type }) => type);
  }

  /** `item` with what is known so far filled in, and the rest `Unknown`. */
  applyKnown(item: Signature): Signature | undefined {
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

  /** A type for each variable. Literals are promoted in those for which `promotes` says so. */
  solution(promotes?: (variable: TypeVarType) => boolean): Substitution {
    const solved = this.wanted.map((variable) => this.solve(variable, promotes?.(variable)));
    return substitution(this.wanted, defaultArguments(this.wanted, solved));
  }

  solve(
    variable: TypeVarType,
    promotes = false,
    open: readonly TypeVarType[] = [],
  ): Type | undefined {
    const resolved = (side: Bound["side"]): Type[] =>
      this.recorded(variable, side).flatMap(
        (type) => this.resolve(type, [...open, variable]) ?? [],
      );
    const lowers = resolved("lower");
    const { category } = variable.info;
    if (category === "ParamSpec")
      return (
        lowers.find((type) => !(type.kind === "callable" && type.signatures[0]?.tail)) ??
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
      ? this.fromBelow(variable, lowers, uppers, promotes)
      : this.fromAbove(variable, uppers);
    return type && variable.info.constraints().length
      ? (selectConstraint(variable, type) ?? selectConstraint(variable, lowers[0] ?? type))
      : type;
  }

  private fromBelow(
    variable: TypeVarType,
    lowers: readonly Type[],
    uppers: readonly Type[],
    promotes: boolean,
  ): Type {
    // An invariant position fixes the variable, and other arguments must then fit it.
    const exact = lowers.find(
      (lower) => uppers.includes(lower) && !(lower.contains & Contains.Dynamic),
    );
    const joined = exact ?? union(lowers);
    const promoted = promotes && !exact ? promote(joined) : joined;
    return promoted === joined ||
      (this.admits(variable, promoted) && uppers.every((upper) => isAssignable(promoted, upper)))
      ? promoted
      : joined;
  }

  private fromAbove(variable: TypeVarType, uppers: readonly Type[]): Type | undefined {
    if (!uppers.length) return undefined;
    const met =
      uppers.find(
        (upper) => upper.kind !== "dynamic" && uppers.every((other) => isAssignable(upper, other)),
      ) ?? intersect(uppers);
    if (this.admits(variable, met)) return met;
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
  private resolve(type: Type, open: readonly TypeVarType[]): Type | undefined {
    const inner = this.variablesIn(type);
    if (!inner.length) return type;
    if (open.length > 6) return undefined;
    const values = inner.map((variable) =>
      open.includes(variable) ? undefined : this.solve(variable, false, open),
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

/** The values given to one `TypeVarTuple` are joined element by element. */
function joinTuples(types: readonly Type[]): Type | undefined {
  const tuples = types.filter((type) => type.kind === "tuple");
  const [first] = tuples;
  if (!first || tuples.every((tuple) => tuple === first)) return first ?? types[0];
  if (tuples.some(({ rest }) => rest))
    return (
      tuples.find(
        ({ rest }) =>
          rest?.kind !== "dynamic" &&
          tuples.every((other) => other.rest?.kind === "dynamic" || other.rest === rest),
      ) ?? homogeneousTuple(union(tuples.map(tupleElement)))
    );
  if (tuples.some(({ prefix }) => prefix.length !== first.prefix.length)) return first;
  return tupleType(
    first.prefix.map((_, i) => union(tuples.flatMap(({ prefix }) => prefix[i] ?? []))),
  );
}
