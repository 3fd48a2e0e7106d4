/** Building intersections and negations, in disjunctive normal form. Narrowing is intersection. */
import {
  boolLiteral,
  containedIn,
  enumLiteral,
  ids,
  intern,
  isInstanceOf,
  isObject,
  objectType,
  strLiteral,
  normalizeLiteral,
} from "./construct.js";
import {
  ALWAYS_FALSY,
  ALWAYS_TRUTHY,
  Contains,
  type IntersectionType,
  LITERAL_STRING,
  NEVER,
  type Type,
} from "./model.js";
import { materialize } from "./materialize.js";
import { subclassOf } from "./meta.js";
import { cached } from "./query.js";
import { expandAlias } from "./substitute.js";
import { hasMember, rawUnion, union, unionMembers } from "./unions.js";
import { memoTable, semantics } from "./type-store.js";

/** Distributing over unions multiplies terms. A factor that would pass this many is left out. */
const MAX_TERMS = 20_000;
/** Further negations are left out, which widens the type. */
const MAX_NEGATIONS = 48;

interface Term {
  readonly positive: readonly Type[];
  readonly negative: readonly Type[];
}

const results = memoTable<string, Type>();

/** `positive[0] & positive[1] & ... & ~negative[0] & ...` */
export function intersect(positive: readonly Type[], negative: readonly Type[] = []): Type {
  if (positive.length === 1 && !negative.length && positive[0]) return positive[0];
  return cached(results(), `${ids(positive)}~${ids(negative)}`, () => {
    const filtered = filterLiterals(positive, negative);
    if (filtered) return filtered;
    let terms: readonly Term[] = [{ positive: [], negative: [] }];
    for (const type of positive) terms = multiply(terms, type, true);
    for (const type of negative) terms = multiply(terms, type, false);
    return union(terms.map(termToType));
  });
}

const isLiterals = (type: Type): boolean =>
  type.kind === "literal" ||
  (type.kind === "union" && type.members.every(({ kind }) => kind === "literal"));

/** The fast path for narrowing a union by literals: its literal members need only a lookup. */
function filterLiterals(
  [type, ...kept]: readonly Type[],
  dropped: readonly Type[],
): Type | undefined {
  if (type?.kind !== "union" || !kept.every(isLiterals) || !dropped.every(isLiterals))
    return undefined;
  const lists = (literals: Type, member: Type): boolean =>
    literals.kind === "union"
      ? hasMember(literals, member)
      : normalizeLiteral(literals) === normalizeLiteral(member);
  const members: Type[] = [];
  let changed = false;
  for (const member of type.members) {
    if (member.kind !== "literal") {
      const narrowed = intersect([member, ...kept], dropped);
      changed ||= narrowed !== member;
      members.push(narrowed);
    } else if (
      kept.every((other) => lists(other, member)) &&
      !dropped.some((other) => lists(other, member))
    )
      members.push(member);
  }
  return changed ? union(members) : rawUnion(members);
}

export const negate = (type: Type): Type => intersect([], [type]);
export const subtract = (type: Type, excluded: Type): Type => intersect([type], [excluded]);

function multiply(terms: readonly Term[], factor: Type, positive: boolean): readonly Term[] {
  const type = expandAlias(factor);
  if (type.kind === "union" || type.kind === "never") {
    const members = unionMembers(type);
    if (!positive)
      return members.reduce((product, member) => multiply(product, member, false), terms);
    return terms.length > 1 && terms.length * members.length > MAX_TERMS
      ? terms
      : terms.flatMap((term) => members.flatMap((member) => multiply([term], member, true)));
  }
  if (type.kind !== "intersection")
    return terms.flatMap((term) => (positive ? addPositive(term, type) : addNegative(term, type)));
  if (!positive)
    return [
      ...type.positive.flatMap((part) => multiply(terms, part, false)),
      ...type.negative.flatMap((part) => multiply(terms, part, true)),
    ];
  const product = type.positive.reduce((partial, part) => multiply(partial, part, true), terms);
  return type.negative.reduce((partial, part) => multiply(partial, part, false), product);
}

const expansions = memoTable<Type, readonly Type[]>();

/** The literals that `type` consists of, for `bool` and for enums. */
export function literalExpansion(type: Type): readonly Type[] | undefined {
  if (type.kind !== "instance") return undefined;
  if (isInstanceOf(type, "builtins.bool")) return [boolLiteral(true), boolLiteral(false)];
  const names = semantics().enumMembers(type.cls);
  return (
    names &&
    cached(
      expansions(),
      type,
      () =>
        semantics()
          .enumMembers(type.cls)
          ?.map((name) => enumLiteral(type.cls, name)) ?? [],
    )
  );
}

/** Each value has a fixed truthiness, so within these types `AlwaysTruthy` is `~AlwaysFalsy`. */
const splitsByTruth = (type: Type): boolean =>
  type === LITERAL_STRING || isInstanceOf(type, "builtins.bool");

/** The type forms that are classes: `TypeForm[T] & type` is `type[T]`. */
function classesAmongForms(a: Type, b: Type): Type | undefined {
  const [form, other] = a.kind === "typeForm" ? [a, b] : [b, a];
  return form.kind === "typeForm" && isInstanceOf(other, "builtins.type")
    ? subclassOf(form.type)
    : undefined;
}

/** `list[int] & list[Any]` has objects only where the `Any` is `int`. */
function fixesGradualArguments(precise: Type, gradual: Type): boolean {
  if (precise.kind !== "instance" || gradual.kind !== "instance" || precise.cls !== gradual.cls)
    return false;
  if (
    precise.materialized ??
    (precise.contains & Contains.Dynamic || !(gradual.contains & Contains.Dynamic))
  )
    return false;
  return (
    semantics()
      .variances(precise.cls)
      .every((variance) => variance === "invariant") &&
    semantics().isRedundant(precise, materialize(gradual, "top"))
  );
}

const absorbs = (a: Type, b: Type): boolean =>
  semantics().isRedundant(a, b) || fixesGradualArguments(a, b);

function addPositive(term: Term, type: Type): Term[] {
  const semantic = semantics();
  for (const part of term.positive) {
    const classes = classesAmongForms(part, type);
    if (classes)
      return [
        ...multiply(
          [{ ...term, positive: term.positive.filter((other) => other !== part) }],
          classes,
          true,
        ),
      ];
  }
  if (
    isObject(type) ||
    term.positive.some(
      (other) =>
        other === type ||
        (other.kind === "dynamic" && type.kind === "dynamic") ||
        absorbs(other, type),
    )
  )
    return [term];
  if (term.positive.some((other) => semantic.isDisjoint(other, type))) return [];
  if (type.kind === "truthiness" && term.positive.some(splitsByTruth))
    return addNegative(term, type.truthy ? ALWAYS_FALSY : ALWAYS_TRUTHY);
  const truth = term.positive.find(({ kind }) => kind === "truthiness");
  if (truth && splitsByTruth(type))
    return addPositive(
      { ...term, positive: term.positive.filter((other) => other !== truth) },
      type,
    ).flatMap((partial) => addPositive(partial, truth));
  const positive = [...term.positive.filter((other) => !absorbs(type, other)), type];
  // Each negation may now be redundant, or may leave nothing, so they are added again.
  return term.negative.reduce<Term[]>(
    (terms, negated) => terms.flatMap((partial) => addNegative(partial, negated)),
    [{ positive, negative: [] }],
  );
}

function addNegative(term: Term, negated: Type): Term[] {
  const semantic = semantics();
  const type = normalizeLiteral(negated);
  if (type.kind === "dynamic") return addPositive(term, type);
  if (
    isObject(type) ||
    term.positive.some((other) => other.kind !== "dynamic" && semantic.isRedundant(other, type))
  )
    return [];
  if (term.positive.some((other) => semantic.isDisjoint(other, type))) return [term];
  for (const part of term.positive) {
    const splits =
      type.kind === "literal" ||
      (type.kind === "truthiness" && isInstanceOf(part, "builtins.bool"));
    const remaining = splits
      ? literalExpansion(part)?.filter((member) =>
          type.kind === "literal" ? member !== type : !semantic.isRedundant(member, type),
        )
      : part === LITERAL_STRING && type === ALWAYS_TRUTHY
        ? [strLiteral("")]
        : undefined;
    if (remaining)
      return remaining.flatMap((member) =>
        addPositive({ ...term, positive: term.positive.filter((other) => other !== part) }, member),
      );
    if (part === LITERAL_STRING && type === ALWAYS_FALSY) return addNegative(term, strLiteral(""));
  }
  if (
    term.negative.length >= MAX_NEGATIONS ||
    term.negative.some((other) => semantic.isRedundant(type, other))
  )
    return [term];
  return [
    {
      positive: term.positive,
      negative: [...term.negative.filter((other) => !semantic.isRedundant(other, type)), type],
    },
  ];
}

function termToType(term: Term): Type {
  const narrowed = narrowConstrainedVariables(term);
  if (!narrowed) return NEVER;
  const { positive, negative } = narrowed;
  if (!negative.length && positive.length < 2) return positive[0] ?? objectType();
  return intern<IntersectionType>(`x${ids(positive)}~${ids(negative)}`, (id) => ({
    kind: "intersection",
    id,
    contains: containedIn(positive) | containedIn(negative),
    positive,
    negative,
  }));
}

/**
 * A constrained type variable is one of its constraints, so ruling out all but one narrows it to
 * that one.
 */
function narrowConstrainedVariables(term: Term): Term | undefined {
  const semantic = semantics();
  for (const part of term.positive) {
    const constraints = part.kind === "typevar" ? part.info.constraints() : [];
    if (!constraints.length || !term.negative.length) continue;
    const left = constraints.filter(
      (constraint) => !term.negative.some((negated) => semantic.isRedundant(constraint, negated)),
    );
    const [only] = left;
    if (!only) return undefined;
    if (left.length === 1 && only.kind !== "union") return addPositive(term, only)[0];
  }
  return term;
}
