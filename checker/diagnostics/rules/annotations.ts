/** The rules about type expressions and generics. */
import type { Rule } from "../rule.js";

export const ANNOTATIONS = {
  "invalid-type-form": {
    level: "error",
    basis: "inferred",
    summary: "An expression cannot be used as a type, or not in this position.",
    example: `
sizes: [int]  # error: [invalid-type-form]`,
  },
  "invalid-syntax-in-forward-annotation": {
    level: "error",
    basis: "inferred",
    summary: "A quoted type does not parse.",
    example: `
size: "list[int"  # error: [invalid-syntax-in-forward-annotation]`,
  },
  "raw-string-type-annotation": {
    level: "error",
    basis: "inferred",
    summary: "A quoted type is a raw string.",
    example: `
size: r"int"  # error: [raw-string-type-annotation]`,
  },
  "implicit-concatenated-string-type-annotation": {
    level: "error",
    basis: "inferred",
    summary: "A quoted type is made of several literals.",
    example: `
size: "in" "t"  # error: [implicit-concatenated-string-type-annotation]`,
  },
  "escape-character-in-forward-annotation": {
    level: "error",
    basis: "inferred",
    summary: "A quoted type contains an escape.",
    example: `
size: "\\x69nt"  # error: [escape-character-in-forward-annotation]`,
  },
  "invalid-type-arguments": {
    level: "error",
    basis: "inferred",
    summary: "A generic type gets the wrong number of arguments, or one outside a bound.",
    example: `
sizes: list[int, str]  # error: [invalid-type-arguments]`,
  },
  "missing-type-argument": {
    level: "ignore",
    basis: "inferred",
    summary: "A generic type is used without arguments.",
    example: `
sizes: list  # error: [missing-type-argument]`,
  },
  "invalid-generic-class": {
    level: "error",
    basis: "inferred",
    summary: "A class lists or uses its type parameters wrongly.",
    example: `
from typing import Generic, TypeVar
T = TypeVar("T")
class Box[U](Generic[T]): ...  # error: [invalid-generic-class]`,
  },
  "unbound-type-variable": {
    level: "error",
    basis: "inferred",
    summary: "A type variable is used where no function or class binds it.",
    example: `
from typing import TypeVar
T = TypeVar("T")
items: list[T]  # error: [unbound-type-variable]`,
  },
  "shadowed-type-variable": {
    level: "error",
    basis: "inferred",
    summary: "A nested definition binds a type variable that an enclosing one binds already.",
    example: `
class Box[T]:
    def map[T](self, item: T) -> T:  # error: [shadowed-type-variable]
        return item`,
  },
  "invalid-legacy-type-variable": {
    level: "error",
    basis: "inferred",
    summary: "A call of `TypeVar` or `TypeVarTuple` is malformed.",
    example: `
from typing import TypeVar
T = TypeVar("T", int)  # error: [invalid-legacy-type-variable]`,
  },
  "invalid-paramspec": {
    level: "error",
    basis: "inferred",
    summary: "A `ParamSpec` is defined or used wrongly.",
    example: `
from typing import ParamSpec
P = ParamSpec("P", int)  # error: [invalid-paramspec]`,
  },
  "invalid-type-variable-bound": {
    level: "error",
    basis: "inferred",
    summary: "The bound of a type variable is generic.",
    example: `
def merge[K, V: list[K]](key: K, values: V): ...  # error: [invalid-type-variable-bound]`,
  },
  "invalid-type-variable-constraints": {
    level: "error",
    basis: "inferred",
    summary: "A type variable has fewer than two constraints, or a generic one.",
    example: `
def parse[T: (int,)](value: T): ...  # error: [invalid-type-variable-constraints]`,
  },
  "invalid-type-variable-default": {
    level: "error",
    basis: "inferred",
    summary:
      "The default of a type variable does not fit its bound, or mentions a " +
      "variable that is not in scope.",
    example: `
class Box[T: int = str]: ...  # error: [invalid-type-variable-default]`,
  },
  "invalid-newtype": {
    level: "error",
    basis: "inferred",
    summary: "A call of `NewType` is malformed, or its base cannot be subclassed.",
    example: `
from typing import NewType
Id = NewType("Id", int | str)  # error: [invalid-newtype]`,
  },
  "invalid-type-alias-type": {
    level: "error",
    basis: "inferred",
    summary: "A call of `TypeAliasType` is malformed.",
    example: `
from typing import TypeAliasType
Sizes = TypeAliasType(input(), list[int])  # error: [invalid-type-alias-type]`,
  },
  "cyclic-type-alias-definition": {
    level: "error",
    basis: "inferred",
    summary: "An alias stands for nothing but itself.",
    example: `
type Loop = Loop  # error: [cyclic-type-alias-definition]`,
  },
  "mismatched-type-name": {
    level: "warn",
    basis: "inferred",
    summary: "The name passed to `TypeVar`, `NewType` or their like is not the one assigned to.",
    example: `
from typing import NewType
UserId = NewType("Id", int)  # error: [mismatched-type-name]`,
  },
} satisfies Record<string, Rule>;
