/** The rules about classes and inheritance. */
import type { Rule } from "../rule.js";

export const CLASSES = {
  "invalid-base": {
    level: "error",
    basis: "declared",
    summary: "A base is not a class.",
    example: `
class Price(5): ...  # error: [invalid-base]`,
  },
  "unsupported-base": {
    level: "warn",
    basis: "inferred",
    summary: "A base is a class, but it is not known which.",
    example: `
class Stream(int if input() else str): ...  # error: [unsupported-base]`,
  },
  "unsupported-dynamic-base": {
    level: "ignore",
    basis: "inferred",
    summary: "A base passed to `type()` is a class, but it is not known which.",
    example: `
def derive(base: type[int]):
    return type("Derived", (base,), {})  # error: [unsupported-dynamic-base]`,
  },
  "duplicate-base": {
    level: "error",
    basis: "certain",
    summary: "A class lists the same base twice.",
    example: `
class Name(str, str): ...  # error: [duplicate-base]`,
  },
  "inconsistent-mro": {
    level: "error",
    basis: "certain",
    summary: "The bases of a class allow no method resolution order.",
    example: `
class Count(object, int): ...  # error: [inconsistent-mro]`,
  },
  "cyclic-class-definition": {
    level: "error",
    basis: "certain",
    summary: "A class inherits from itself.",
    example: `
# file: main.pyi
class Node(Node): ...  # error: [cyclic-class-definition]`,
  },
  "instance-layout-conflict": {
    level: "error",
    basis: "certain",
    summary: "Two bases each fix the memory layout of their instances.",
    example: `
class Both(int, str): ...  # error: [instance-layout-conflict]`,
  },
  "conflicting-metaclass": {
    level: "error",
    basis: "certain",
    summary: "No metaclass of a class is a subclass of all the others.",
    example: `
class Left(type): ...
class Right(type): ...
class Base(metaclass=Left): ...
class Derived(Base, metaclass=Right): ...  # error: [conflicting-metaclass]`,
  },
  "invalid-metaclass": {
    level: "error",
    basis: "declared",
    summary: "A metaclass is not callable, or is generic.",
    example: `
class Model(metaclass=5): ...  # error: [invalid-metaclass]`,
  },
  "non-callable-init-subclass": {
    level: "error",
    basis: "certain",
    summary: "A base's `__init_subclass__` is not callable.",
    example: `
class Base:
    __init_subclass__ = None
class Derived(Base): ...  # error: [non-callable-init-subclass]`,
  },
  "subclass-of-final-class": {
    level: "error",
    basis: "declared",
    summary: "A final class is subclassed.",
    example: `
class Flag(bool): ...  # error: [subclass-of-final-class]`,
  },
  "override-of-final-method": {
    level: "error",
    basis: "declared",
    summary: "A `@final` method is overridden.",
    example: `
from typing import final
class Base:
    @final
    def run(self): ...
class Derived(Base):
    def run(self): ...  # error: [override-of-final-method]`,
  },
  "override-of-final-variable": {
    level: "error",
    basis: "declared",
    summary: "A `Final` attribute is overridden.",
    example: `
from typing import Final
class Base:
    size: Final = 1
class Derived(Base):
    size = 2  # error: [override-of-final-variable]`,
  },
  "ineffective-final": {
    level: "warn",
    basis: "inferred",
    summary: "`final` is called as a function, which type checkers do not see.",
    example: `
from typing import final
Sealed = final(type("Sealed", (), {}))  # error: [ineffective-final]`,
  },
  "abstract-and-final-method": {
    level: "error",
    basis: "inferred",
    summary: "A method is both abstract and final, so nothing could implement it.",
    example: `
from abc import ABC, abstractmethod
from typing import final
class Base(ABC):
    @final
    @abstractmethod
    def run(self): ...  # error: [abstract-and-final-method]`,
  },
  "abstract-method-in-final-class": {
    level: "error",
    basis: "declared",
    summary: "A final class leaves an abstract method unimplemented.",
    example: `
from abc import ABC, abstractmethod
from typing import final
class Base(ABC):
    @abstractmethod
    def run(self): ...
@final
class Leaf(Base): ...  # error: [abstract-method-in-final-class]`,
  },
  "invalid-method-override": {
    level: "error",
    basis: "declared",
    summary: "A method cannot be used everywhere that the one it overrides can.",
    example: `
class Base:
    def run(self, times: int) -> None: ...
class Derived(Base):
    def run(self, times: str) -> None: ...  # error: [invalid-method-override]`,
  },
  "invalid-attribute-override": {
    level: "error",
    basis: "declared",
    summary:
      "An attribute overrides one of the other kind: a class variable for an " +
      "instance's, or the reverse.",
    example: `
from typing import ClassVar
class Base:
    size: ClassVar[int]
class Derived(Base):
    size: int  # error: [invalid-attribute-override]`,
  },
  "invalid-attribute-type-override": {
    level: "error",
    basis: "inferred",
    summary: "An annotated attribute or a property has a type that the one it overrides rules out.",
    example: `
class Base:
    size: int
class Child(Base):
    size: str  # error: [invalid-attribute-type-override]`,
  },
  "invalid-mutable-override": {
    level: "error",
    basis: "inferred",
    summary: "An override cannot be set to everything that the attribute it overrides can.",
    example: `
class Base:
    size: int | None
class Child(Base):
    size: int  # error: [invalid-mutable-override]`,
  },
  "invalid-explicit-override": {
    level: "error",
    basis: "declared",
    summary: "A method marked `@override` overrides nothing.",
    example: `
from typing import override
class Job:
    @override
    def run(self): ...  # error: [invalid-explicit-override]`,
  },
  "missing-override-decorator": {
    level: "ignore",
    basis: "inferred",
    summary: "A method overrides another without `@override`.",
    example: `
class Base:
    def run(self): ...
class Derived(Base):
    def run(self): ...  # error: [missing-override-decorator]`,
  },
  "invalid-protocol": {
    level: "error",
    basis: "inferred",
    summary: "A protocol inherits from a class that is no protocol, or is otherwise malformed.",
    example: `
from typing import Protocol
class Count(int, Protocol): ...  # error: [invalid-protocol]`,
  },
  "ambiguous-protocol-member": {
    level: "warn",
    basis: "inferred",
    summary: "A protocol assigns to a name that it does not declare.",
    example: `
from typing import Protocol
class Sized(Protocol):
    size = 0  # error: [ambiguous-protocol-member]`,
  },
  "invalid-total-ordering": {
    level: "error",
    basis: "certain",
    summary: "`@total_ordering` has no comparison to derive the others from.",
    example: `
from functools import total_ordering
@total_ordering  # error: [invalid-total-ordering]
class Version: ...`,
  },
} satisfies Record<string, Rule>;
