/**
 * Seeded Python programs. They draw on a small stock of names that the modules import from each
 * other, so that definitions refer to one another in cycles far more often than real ones do.
 */
import { type Random, randomFrom } from "./random.js";

/** The text of each file, by path. */
export type Sources = Readonly<Record<string, string>>;

/** Each of these gives lines of Python. */
interface Grammar {
  readonly definition: (name: string) => string[];
  readonly statement: (depth: number) => string[];
}

const MODULES = ["left", "middle", "right"];
const CLASSES = ["A", "B", "C", "D", "E", "F"];
const ALIASES = ["X", "Y", "Z"];
const FUNCTIONS = ["f", "g", "h"];
const GLOBALS = ["u", "v", "w"];
const LOCALS = ["a", "b", "c"];
const ATTRIBUTES = ["p", "q", "m", "n"];
const DUNDERS = [
  "__call__",
  "__get__",
  "__iter__",
  "__add__",
  "__getitem__",
  "__bool__",
  "__init__",
  "__new__",
  "__eq__",
  "__getattr__",
];
const SHARED = [...CLASSES, ...ALIASES, ...FUNCTIONS, ...GLOBALS];

const TYPING_NAMES =
  "Any, Callable, ClassVar, Concatenate, Final, Generic, Literal, NamedTuple, " +
  "NewType, ParamSpec, Protocol, Self, TypeAlias, TypedDict, TypeGuard, TypeVar, " +
  "TypeVarTuple, overload, reveal_type";
const PRELUDE = `from dataclasses import dataclass
from enum import Enum
from typing import ${TYPING_NAMES}
T = TypeVar("T")
P = ParamSpec("P")
Ts = TypeVarTuple("Ts")`.split("\n");

const indent = (lines: readonly string[]): string[] => lines.map((line) => `    ${line}`);

function grammar({ pick, chance, oneOf, several }: Random, hasTypeSyntax: boolean): Grammar {
  const type = (depth = 2): string => {
    const inner = (): string => type(depth - 1);
    if (depth === 0 || chance(0.4))
      return pick([
        ...CLASSES,
        ...ALIASES,
        "int",
        "str",
        "None",
        "Any",
        "T",
        "Self",
        "Literal[1, 2]",
        "object",
      ]);
    return oneOf(
      () => `${inner()} | ${inner()}`,
      () => `${pick([...CLASSES, ...ALIASES, "list", "type", "TypeGuard"])}[${inner()}]`,
      () => `tuple[${inner()}, ${pick(["...", "*Ts", inner()])}]`,
      () => `dict[str, ${inner()}]`,
      () => {
        const parameters = pick(["...", "P", `[${inner()}]`, `Concatenate[${inner()}, P]`]);
        return `Callable[${parameters}, ${inner()}]`;
      },
    );
  };
  const annotation = (): string => (chance(0.7) ? `"${type()}"` : type());
  const place = (): string =>
    chance(0.6) ? pick(LOCALS) : `${pick(["self", "self", ...LOCALS])}.${pick(ATTRIBUTES)}`;
  const expression = (depth = 2): string => {
    const inner = (): string => expression(depth - 1);
    if (depth === 0 || chance(0.3))
      return oneOf(
        place,
        place,
        () => pick(SHARED),
        () => pick(["0", "1", "'s'", "None", "True"]),
      );
    return oneOf(
      () => {
        const callee = pick([...CLASSES, ...FUNCTIONS, "list", "len", "max", place()]);
        return `${callee}(${several(0, 2, inner).join(", ")})`;
      },
      () => `(${inner()}).${pick(ATTRIBUTES)}`,
      () => `(${inner()} ${pick(["+", "*", "|", "<", "==", "in", "and", "or", "is"])} ${inner()})`,
      () => `(${inner()}, ${pick(["", "*"])}${inner()})`,
      () => `[${several(0, 2, inner).join(", ")}]`,
      () => `{'p': ${inner()}}`,
      () => `${place()}[${pick(["0", "'p'", "1:"])}]`,
      () => `(lambda a: ${inner()})`,
      () => `[${inner()} for b in ${inner()}]`,
      () => `(${inner()} if ${test()} else ${inner()})`,
    );
  };
  const test = (): string =>
    oneOf(
      place,
      () => `not ${place()}`,
      () => `${place()} is None`,
      () => `isinstance(${place()}, ${pick([...CLASSES, "int", "tuple"])})`,
      () => `${place()} == 1`,
      () => `${pick(FUNCTIONS)}(${place()})`,
    );
  const block = (depth: number): string[] => indent(several(1, 3, () => statement(depth)).flat());
  const statement = (depth: number): string[] => {
    if (depth === 0 || chance(0.6)) {
      const assign = (): string[] => [`${place()} = ${expression()}`];
      return oneOf(
        assign,
        assign,
        () => [`${place()} += ${expression(1)}`],
        () => [`${place()}, ${place()} = ${expression()}`],
        () => [`reveal_type(${expression()})`],
        () => [`${place()}: ${annotation()} = ${expression(1)}`],
      );
    }
    return oneOf(
      () => [`if ${test()}:`, ...block(depth - 1), "else:", ...block(depth - 1)],
      () => [
        `while ${test()}:`,
        ...block(depth - 1),
        ...indent([`if ${test()}: ${pick(["break", "continue"])}`]),
      ],
      () => [`for ${pick(LOCALS)} in ${expression(1)}:`, ...block(depth - 1)],
      () => [
        "try:",
        ...block(depth - 1),
        pick(["except Exception:", "finally:"]),
        ...block(depth - 1),
      ],
      () => [
        `match ${place()}:`,
        ...indent([
          `case ${pick([`${pick(CLASSES)}(p=c)`, "[a, *b]", "{'p': c}", "1 | None"])}:`,
          ...block(depth - 1),
        ]),
      ],
    );
  };
  const generic = (): string =>
    hasTypeSyntax && chance(0.3) ? `[T${chance(0.5) ? `: ${type(1)}` : ""}]` : "";
  const def = (name: string, receiver: readonly string[]): string[] => {
    const parameters = [
      ...receiver,
      ...several(0, 2, (i) => `${LOCALS[i]}${chance(0.8) ? `: ${annotation()}` : ""}`),
    ];
    const decorators = chance(0.3)
      ? [`@${pick([...FUNCTIONS, ...CLASSES, "property", "classmethod", "overload"])}`]
      : [];
    const header = `def ${name}${generic()}(${parameters.join(", ")})`;
    return [
      ...decorators,
      `${header}${chance(0.8) ? ` -> ${annotation()}` : ""}:`,
      ...block(2),
      ...indent([`return ${expression()}`]),
    ];
  };
  const member = (): string[] =>
    oneOf(
      () => def(pick([...ATTRIBUTES, ...DUNDERS]), ["self"]),
      () => def(pick(ATTRIBUTES), ["self"]),
      () => [`${pick(ATTRIBUTES)}: ${annotation()}`],
      () => [`${pick([...ATTRIBUTES, ...DUNDERS])} = ${expression(1)}`],
    );
  const base = (): string =>
    oneOf(
      () => pick(CLASSES),
      () => `${pick([...CLASSES, "list", "tuple"])}[${annotation()}]`,
      () =>
        pick([
          "Protocol",
          "Protocol[T]",
          "Generic[T]",
          "TypedDict",
          "NamedTuple",
          "Enum",
          "type",
          ...ALIASES,
          ...GLOBALS,
        ]),
    );
  const definition = (name: string): string[] => {
    if (FUNCTIONS.includes(name)) return def(name, []);
    if (GLOBALS.includes(name)) return [`${name} = ${expression()}`];
    if (ALIASES.includes(name))
      return [
        pick([
          `${name} = list[${annotation()}] | None`,
          `${name}: TypeAlias = ${annotation()}`,
          `${name} = NewType("${name}", ${annotation()})`,
          ...(hasTypeSyntax ? [`type ${name}${generic()} = ${type()}`] : []),
        ]),
      ];
    const bases = [...several(0, 2, base), ...(chance(0.1) ? [`metaclass=${pick(CLASSES)}`] : [])];
    return [
      ...(chance(0.2) ? ["@dataclass"] : []),
      `class ${name}${generic()}(${bases.join(", ")}):`,
      ...indent(several(1, 4, member).flat()),
    ];
  };
  return { definition, statement };
}

/** Three modules that import each other, for Python 3.`minor`. */
export function generateProgram(seed: number, minor: number): Sources {
  const random = randomFrom(seed);
  const { definition, statement } = grammar(random, minor >= 12);
  const homes = SHARED.map((name) => [name, random.pick(MODULES)] as const);
  return Object.fromEntries(
    MODULES.map((module) => {
      const imports = homes
        .filter(([, home]) => home !== module)
        .map(([name, home]) => `from ${home} import ${name}`);
      const own = homes.filter(([, home]) => home === module).flatMap(([name]) => definition(name));
      const uses = [
        "def use(self: Any, a: A, b: X, c: 'B[int]'):",
        ...indent(random.several(2, 5, () => statement(2)).flat()),
      ];
      return [`${module}.py`, [...PRELUDE, ...imports, ...own, ...uses, ""].join("\n")];
    }),
  );
}
