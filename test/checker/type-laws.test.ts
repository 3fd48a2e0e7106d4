/** The laws of the type relations, on seeded random types, asked through `ty_extensions`. */
import fc from "fast-check";
import { checkSources } from "typegate/checker";
import { expect, test } from "vitest";

const PRELUDE = `
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from typing import Any, Literal, LiteralString, Never, NewType, Protocol, Union, final, reveal_type
from ty_extensions import Intersection, Not
from ty_extensions._internal import is_assignable_to, is_disjoint_from
from ty_extensions._internal import is_equivalent_to, is_subtype_of

class Animal: ...
class Dog(Animal):
    def speak(self) -> str: raise NotImplementedError
class Robot: ...
@final
class Stone: ...
class Speaker(Protocol):
    def speak(self) -> object: ...
class Suit(Enum):
    RED = 1
    BLACK = 2
class Sink[T]:
    def put(self, item: T) -> None: ...
Id = NewType("Id", int)
`;
const FIRST_LINE = PRELUDE.split("\n").length;

const STATIC_ATOMS = [
  ...["object", "Never", "None", "int", "bool", "str", "LiteralString", "Id", "Suit"],
  ...[
    "Literal[1]",
    "Literal[True]",
    "Literal[False]",
    'Literal["a"]',
    "Literal[Suit.RED]",
    "Literal[Suit.BLACK]",
  ],
  ...["Animal", "Dog", "Robot", "Stone", "Speaker", "type[Animal]", "type[Dog]", "tuple[()]"],
];

function typesOver(atoms: readonly string[], depth = 2): fc.Arbitrary<string> {
  const atom = fc.constantFrom(...atoms);
  if (!depth) return atom;
  const inner = typesOver(atoms, depth - 1);
  const pair = fc.tuple(inner, inner);
  return fc.oneof(
    { arbitrary: atom, weight: 4 },
    fc
      .tuple(fc.constantFrom("list", "Sequence", "Iterable", "Sink", "Not"), inner)
      .map(([name, a]) => `${name}[${a}]`),
    inner.map((a) => `tuple[${a}, ...]`),
    pair.map(([a, b]) => `tuple[${a}, ${b}]`),
    pair.map(([a, b]) => `Callable[[${a}], ${b}]`),
    { arbitrary: pair.map(([a, b]) => `Union[${a}, ${b}]`), weight: 2 },
    pair.map(([a, b]) => `Intersection[${a}, ${b}]`),
  );
}

const staticTypes = typesOver(STATIC_ATOMS);
const gradualTypes = typesOver([...STATIC_ATOMS, "Any", "list[Any]", "Callable[..., Any]"]);
const poolOf = (types: fc.Arbitrary<string>) =>
  fc.array(types, { minLength: 2, maxLength: 24, size: "max" });

/** Asks every question in one check, and gives the set of those that are true. */
function ask(questions: readonly string[]): Set<string> {
  const source = `${PRELUDE}${questions.map((question) => `reveal_type(${question})`).join("\n")}`;
  const diagnostics = checkSources({ "main.py": source }, { pythonVersion: "3.13" });
  expect(diagnostics.filter(({ rule }) => rule !== "revealed-type")).toEqual([]);
  expect(diagnostics).toHaveLength(questions.length);
  return new Set(
    diagnostics
      .filter(({ message }) => message.includes("Literal[True]"))
      .map(({ line }) => questions[line - FIRST_LINE] ?? ""),
  );
}

/** The answers of `predicate` for every pair of `types`. */
function relationOn(
  predicate: string,
  types: readonly string[],
): (a: string, b: string) => boolean {
  const truths = ask(types.flatMap((a) => types.map((b) => `${predicate}(${a}, ${b})`)));
  return (a, b) => truths.has(`${predicate}(${a}, ${b})`);
}

function expectAll(questions: readonly string[]): void {
  const truths = ask(questions);
  expect(questions.filter((question) => !truths.has(question))).toEqual([]);
}

const pairsOf = (types: readonly string[]) =>
  types.flatMap((a) => types.map((b) => [a, b] as const));

function law(name: string, types: fc.Arbitrary<string>, check: (pool: string[]) => void): void {
  test(name, () => {
    fc.assert(fc.property(poolOf(types), check), {
      seed: Number(process.env.LAWS_SEED ?? 1),
      numRuns: Number(process.env.LAWS_RUNS ?? 8),
      endOnFailure: true,
    });
  });
}

law("subtyping is reflexive on static types", staticTypes, (types) => {
  expectAll(types.map((a) => `is_subtype_of(${a}, ${a})`));
});

law("subtyping is transitive", gradualTypes, (types) => {
  const isSubtype = relationOn("is_subtype_of", types);
  const broken = pairsOf(types)
    .filter(([a, b]) => isSubtype(a, b))
    .flatMap(([a, b]) =>
      types.filter((c) => isSubtype(b, c) && !isSubtype(a, c)).map((c) => `${a} <: ${b} <: ${c}`),
    );
  expect(broken).toEqual([]);
});

law("subtyping implies assignability", gradualTypes, (types) => {
  const [isSubtype, isAssignable] = [
    relationOn("is_subtype_of", types),
    relationOn("is_assignable_to", types),
  ];
  expect(pairsOf(types).filter(([a, b]) => isSubtype(a, b) && !isAssignable(a, b))).toEqual([]);
});

law("equivalence ignores the order of a union", gradualTypes, (types) => {
  const triples = types.map((_, i) => [...types, ...types].slice(i, i + 3));
  expectAll(
    triples.map(
      (members) =>
        `is_equivalent_to(Union[${members.join()}], Union[${members.toReversed().join()}])`,
    ),
  );
});

law("disjointness is symmetric", gradualTypes, (types) => {
  const isDisjoint = relationOn("is_disjoint_from", types);
  expect(pairsOf(types).filter(([a, b]) => isDisjoint(a, b) !== isDisjoint(b, a))).toEqual([]);
});

law("each member is assignable to its union", gradualTypes, (types) => {
  expectAll(
    pairsOf(types).flatMap(([a, b]) => [
      `is_assignable_to(${a}, Union[${a}, ${b}])`,
      `is_assignable_to(${b}, Union[${a}, ${b}])`,
    ]),
  );
});

law("an intersection is assignable to each of its parts", staticTypes, (types) => {
  expectAll(
    pairsOf(types).flatMap(([a, b]) => [
      `is_assignable_to(Intersection[${a}, ${b}], ${a})`,
      `is_assignable_to(Intersection[${a}, ${b}], ${b})`,
    ]),
  );
});
