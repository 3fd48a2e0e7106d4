/** Inputs on which type checkers tend to take quadratic or exponential time. */

interface StressInput {
  readonly size: number;
  /** The text of each file, by path. */
  readonly make: (size: number) => Record<string, string>;
}

const each = (count: number, make: (index: number) => string, separator = "\n"): string =>
  Array.from({ length: count }, (_, i) => make(i)).join(separator);
const single = (size: number, make: (size: number) => string): StressInput => ({
  size,
  make: (n) => ({ "main.py": `${make(n)}\n` }),
});

export const STRESS_INPUTS: Readonly<Record<string, StressInput>> = {
  "literals in a union": single(
    5000,
    (n) => `from typing import Literal
Code = Literal[${each(n, (i) => `"c${i}"`, ", ")}]
def take(code: Code | None) -> Code:
    if code is None or code == "c1":
        return "c0"
    return code
${each(n / 10, (i) => `take("c${i}")`)}`,
  ),
  "members of an enum": single(
    5000,
    (n) => `from enum import Enum
class Code(Enum):
${each(n, (i) => `    C${i} = ${i}`)}
def name(code: Code) -> str:
    if code is Code.C1 or code == Code.C2:
        return code.name
    return str(code.value)
${each(n / 10, (i) => `name(Code.C${i})`)}`,
  ),
  "branches of an if": single(
    2000,
    (n) => `def pick(key: int) -> int:
    if key < 0:
        result = 0
${each(n, (i) => `    elif key == ${i}:\n        result = key + ${i}`)}
    else:
        result = key
    return result`,
  ),
  "entries of a dict": single(
    50_000,
    (n) =>
      `TABLE = {\n${each(n, (i) => `    "k${i}": (${i}, "v${i}"),`)}\n}\n` +
      `first: int = TABLE["k0"][0]`,
  ),
  "nested generic calls": single(
    120,
    (n) => `def wrap[T](item: T) -> list[T]:
    return [item]
def first[T](items: list[T]) -> T:
    return items[0]
value: int = ${each(n / 2, () => "first(wrap(", "")}1${")".repeat(n)}`,
  ),
  "overloaded operators in a chain": single(
    2000,
    (n) => `from fractions import Fraction
def total(a: Fraction, b: int) -> Fraction:
    return a${each(n, (i) => (i % 2 ? " + a" : " * b"), "")}`,
  ),
  "links in a chain of attributes": single(
    200_000,
    (n) => `class Node:
    next: "Node"
def last(node: Node) -> Node:
    return node${".next".repeat(n)}`,
  ),
  "modules in an import cycle": {
    size: 800,
    make: (n) =>
      Object.fromEntries(
        Array.from({ length: n }, (_, i) => [
          `m${i}.py`,
          `from m${(i + 1) % n} import Node as Next, value as after
class Node:
    def next(self) -> "Next":
        return Next()
value = after
`,
        ]),
      ),
  },
};
