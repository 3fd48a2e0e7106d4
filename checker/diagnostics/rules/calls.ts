/** The rules about calls. */
import type { Rule } from "../rule.js";

export const CALLS = {
  "missing-argument": {
    level: "error",
    basis: "certain",
    summary: "A required parameter gets no argument.",
    example: `
def tax(amount, rate): ...
tax(100)  # error: [missing-argument]`,
  },
  "too-many-positional-arguments": {
    level: "error",
    basis: "certain",
    summary: "A call has more positional arguments than there are parameters for.",
    example: `
len("a", "b")  # error: [too-many-positional-arguments]`,
  },
  "unknown-argument": {
    level: "error",
    basis: "certain",
    summary: "A keyword argument matches no parameter.",
    example: `
def tax(amount): ...
tax(100, rate=5)  # error: [unknown-argument]`,
  },
  "parameter-already-assigned": {
    level: "error",
    basis: "certain",
    summary: "A parameter gets more than one argument.",
    example: `
def tax(amount): ...
tax(100, amount=5)  # error: [parameter-already-assigned]`,
  },
  "positional-only-parameter-as-kwarg": {
    level: "error",
    basis: "certain",
    summary: "A positional-only parameter is passed by keyword.",
    example: `
def tax(amount, /): ...
tax(amount=5)  # error: [positional-only-parameter-as-kwarg]`,
  },
  "invalid-argument-type": {
    level: "error",
    basis: "declared",
    summary: "An argument does not fit its parameter.",
    example: `
len(5)  # error: [invalid-argument-type]`,
  },
  "no-matching-overload": {
    level: "error",
    basis: "declared",
    summary: "No overload of a function accepts the arguments.",
    example: `
range()  # error: [no-matching-overload]`,
  },
  "call-non-callable": {
    level: "error",
    basis: "declared",
    summary: "An object that is not callable is called.",
    example: `
limit = 5
limit()  # error: [call-non-callable]`,
  },
  "call-top-callable": {
    level: "error",
    basis: "inferred",
    summary: "An object is known to be callable, but nothing is known about its parameters.",
    example: `
from ty_extensions import Top
from typing import Callable
def run(task: Top[Callable[..., object]]):
    task()  # error: [call-top-callable]`,
  },
  "call-abstract-method": {
    level: "error",
    basis: "declared",
    summary: "An abstract method that has no implementation is called.",
    example: `
from abc import ABC, abstractmethod
class Shape(ABC):
    @classmethod
    @abstractmethod
    def unit(cls) -> int: ...
Shape.unit()  # error: [call-abstract-method]`,
  },
  "possibly-missing-implicit-call": {
    level: "warn",
    basis: "inferred",
    summary: "Syntax calls a special method that is defined on only some paths.",
    example: `
class Table:
    if input():
        def __getitem__(self, key): ...
Table()[0]  # error: [possibly-missing-implicit-call]`,
  },
  "isinstance-against-protocol": {
    level: "error",
    basis: "certain",
    summary: "`isinstance` or `issubclass` is given a protocol that cannot be tested at run time.",
    example: `
from typing import Protocol
class Named(Protocol):
    name: str
isinstance(1, Named)  # error: [isinstance-against-protocol]`,
  },
  "isinstance-against-typed-dict": {
    level: "error",
    basis: "certain",
    summary: "`isinstance` or `issubclass` is given a `TypedDict`, which raises.",
    example: `
from typing import TypedDict
class Row(TypedDict):
    id: int
isinstance({}, Row)  # error: [isinstance-against-typed-dict]`,
  },
  "invalid-super-argument": {
    level: "error",
    basis: "declared",
    summary: "The second argument of `super` is neither an instance nor a subclass of the first.",
    example: `
super(int, "text")  # error: [invalid-super-argument]`,
  },
  "unavailable-implicit-super-arguments": {
    level: "error",
    basis: "certain",
    summary: "`super()` without arguments is used outside a method.",
    example: `
def helper():
    super()  # error: [unavailable-implicit-super-arguments]`,
  },
  "unused-awaitable": {
    level: "warn",
    basis: "declared",
    summary: "A coroutine is created and never awaited.",
    example: `
async def save(): ...
async def main():
    save()  # error: [unused-awaitable]`,
  },
  "pydantic-discarded-extra-argument": {
    level: "warn",
    basis: "inferred",
    summary: "A pydantic model is given an argument that it silently drops.",
    example: `
# file: pydantic/__init__.pyi
from .main import BaseModel as BaseModel
# file: pydantic/main.pyi
from typing import dataclass_transform
@dataclass_transform(kw_only_default=True)
class ModelMetaclass(type): ...
class BaseModel(metaclass=ModelMetaclass):
    def __init__(self, /, **data: object) -> None: ...
# file: main.py
from pydantic import BaseModel
class User(BaseModel):
    name: str
User(name="a", nmae="b")  # error: [pydantic-discarded-extra-argument]`,
  },
} satisfies Record<string, Rule>;
