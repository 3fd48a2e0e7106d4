/** The rules about function definitions. */
import type { Rule } from "../rule.js";

export const FUNCTIONS = {
  "invalid-return-type": {
    level: "error",
    basis: "declared",
    summary: "A function returns, or can reach its end and return `None`, against its annotation.",
    example: `
def label(count: int) -> str:
    return count  # error: [invalid-return-type]`,
  },
  "unsound-return-statement": {
    level: "ignore",
    basis: "inferred",
    summary: "A returned value fits the annotation only because part of it is dynamic.",
    example: `
from typing import Any
def read(raw: Any) -> int:
    return raw  # error: [unsound-return-statement]`,
  },
  "empty-body": {
    level: "error",
    basis: "inferred",
    summary:
      "A function with only `...` or `pass` promises a value, and is not a stub, an " +
      "overload, abstract or in a protocol.",
    example: `
def size() -> int: ...  # error: [empty-body]`,
  },
  "invalid-yield": {
    level: "error",
    basis: "declared",
    summary: "A generator yields something that its annotation does not allow.",
    example: `
from typing import Iterator
def sizes() -> Iterator[int]:
    yield "large"  # error: [invalid-yield]`,
  },
  "unsound-yield": {
    level: "ignore",
    basis: "inferred",
    summary: "A yielded value fits the annotation only because part of it is dynamic.",
    example: `
from typing import Any, Iterator
def sizes(raw: Any) -> Iterator[int]:
    yield raw  # error: [unsound-yield]`,
  },
  "invalid-parameter-default": {
    level: "error",
    basis: "declared",
    summary: "A default does not fit its parameter's annotation.",
    example: `
def wait(seconds: int = None): ...  # error: [invalid-parameter-default]`,
  },
  "invalid-legacy-positional-parameter": {
    level: "warn",
    basis: "inferred",
    summary:
      "A parameter named `__x` follows one that can be passed by keyword, so " +
      "it is not positional-only.",
    example: `
def scale(factor, __value): ...  # error: [invalid-legacy-positional-parameter]`,
  },
  "invalid-overload": {
    level: "error",
    basis: "inferred",
    summary:
      "Overloads are defined wrongly: only one, no implementation, or one " +
      "that does not cover them.",
    example: `
from typing import overload
@overload
def parse(text: str) -> int: ...  # error: [invalid-overload]
def parse(text):
    return 0`,
  },
  "useless-overload-body": {
    level: "warn",
    basis: "inferred",
    summary: "An overload has a body, which never runs.",
    example: `
from typing import overload
@overload
def parse(text: str) -> int:
    return 1  # error: [useless-overload-body]
@overload
def parse(text: bytes) -> int: ...
def parse(text):
    return 0`,
  },
  "invalid-type-guard-definition": {
    level: "error",
    basis: "inferred",
    summary:
      "A type guard has no parameter to narrow, or `TypeIs` narrows to a type " +
      "that the parameter cannot have.",
    example: `
from typing import TypeIs
def is_text(value: int) -> TypeIs[str]:  # error: [invalid-type-guard-definition]
    return False`,
  },
  "dynamic-function-decorator-return": {
    level: "ignore",
    basis: "inferred",
    summary: "A decorator turns a function into a value of unknown type.",
    example: `
def traced(function):
    return function
@traced  # error: [dynamic-function-decorator-return]
def size() -> int:
    return 1`,
  },
  "final-on-non-method": {
    level: "error",
    basis: "inferred",
    summary: "`@final` decorates a function that is not a method.",
    example: `
from typing import final
@final  # error: [final-on-non-method]
def helper(): ...`,
  },
} satisfies Record<string, Rule>;
