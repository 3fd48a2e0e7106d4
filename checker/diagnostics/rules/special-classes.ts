/** The rules about dataclasses, enums, named tuples and TypedDicts. */
import type { Rule } from "../rule.js";

export const SPECIAL_CLASSES = {
  "invalid-dataclass": {
    level: "error",
    basis: "declared",
    summary: "`@dataclass` is applied to a class, or with options, that it cannot work with.",
    example: `
from dataclasses import dataclass
@dataclass(order=True, eq=False)  # error: [invalid-dataclass]
class Point: ...`,
  },
  "dataclass-field-order": {
    level: "error",
    basis: "certain",
    summary: "A field without a default follows one with a default.",
    example: `
from dataclasses import dataclass
@dataclass
class Point:
    x: int = 0
    y: int  # error: [dataclass-field-order]`,
  },
  "duplicate-kw-only": {
    level: "error",
    basis: "certain",
    summary: "A dataclass has more than one `KW_ONLY` marker.",
    example: `
from dataclasses import KW_ONLY, dataclass
@dataclass
class Point:  # error: [duplicate-kw-only]
    _: KW_ONLY
    x: int
    __: KW_ONLY`,
  },
  "invalid-dataclass-override": {
    level: "error",
    basis: "declared",
    summary: "A dataclass defines a method that its options also generate, which raises.",
    example: `
from dataclasses import dataclass
@dataclass(frozen=True)
class Point:
    def __setattr__(self, name: str, value: object) -> None: ...  \
# error: [invalid-dataclass-override]`,
  },
  "invalid-frozen-dataclass-subclass": {
    level: "error",
    basis: "certain",
    summary: "A frozen dataclass and one that is not inherit from each other.",
    example: `
from dataclasses import dataclass
@dataclass(frozen=True)
class Base: ...
@dataclass
class Derived(Base): ...  # error: [invalid-frozen-dataclass-subclass]`,
  },
  "subclass-of-dataclass-with-order": {
    level: "warn",
    basis: "inferred",
    summary:
      "A dataclass with `order=True` is subclassed, though its comparisons refuse other classes.",
    example: `
from dataclasses import dataclass
@dataclass(order=True)
class Base: ...
class Derived(Base): ...  # error: [subclass-of-dataclass-with-order]`,
  },
  "invalid-enum-member-annotation": {
    level: "warn",
    basis: "inferred",
    summary: "An enum member is annotated, though its type is the enum.",
    example: `
from enum import Enum
class Colour(Enum):
    RED: int = 1  # error: [invalid-enum-member-annotation]`,
  },
  "invalid-enum": {
    level: "error",
    basis: "certain",
    summary: "An enum has a definition that fails at run time.",
    example: `
from enum import Enum
class Color(Enum):
    RED = 1
    RED = 2  # error: [invalid-enum]`,
  },
  "invalid-generic-enum": {
    level: "error",
    basis: "declared",
    summary: "An enum is generic.",
    example: `
from enum import Enum
class Box[T](Enum):  # error: [invalid-generic-enum]
    EMPTY = 0`,
  },
  "invalid-named-tuple": {
    level: "error",
    basis: "declared",
    summary: "A named tuple has a definition that fails at run time.",
    example: `
from typing import NamedTuple
class Point(NamedTuple):
    _x: int  # error: [invalid-named-tuple]`,
  },
  "invalid-named-tuple-override": {
    level: "warn",
    basis: "inferred",
    summary: "A subclass of a named tuple redefines one of its fields.",
    example: `
from typing import NamedTuple
class Point(NamedTuple):
    x: int
class Moved(Point):
    x: int = 1  # error: [invalid-named-tuple-override]`,
  },
  "super-call-in-named-tuple-method": {
    level: "error",
    basis: "certain",
    summary: "A method of a `NamedTuple` class uses `super()`, which fails there.",
    example: `
from typing import NamedTuple
class Point(NamedTuple):
    def size(self):
        return super().__len__()  # error: [super-call-in-named-tuple-method]`,
  },
  "invalid-key": {
    level: "error",
    basis: "declared",
    summary: "A key is not one of a `TypedDict`'s.",
    example: `
from typing import TypedDict
class Row(TypedDict):
    name: str
def show(row: Row):
    return row["nmae"]  # error: [invalid-key]`,
  },
  "missing-typed-dict-key": {
    level: "error",
    basis: "declared",
    summary: "A `TypedDict` is built without a required key.",
    example: `
from typing import TypedDict
class Row(TypedDict):
    name: str
row: Row = {}  # error: [missing-typed-dict-key]`,
  },
  "invalid-typed-dict-field": {
    level: "error",
    basis: "declared",
    summary: "A `TypedDict` redeclares an inherited item incompatibly.",
    example: `
from typing import TypedDict
class Row(TypedDict):
    id: int
class Entry(Row):
    id: str  # error: [invalid-typed-dict-field]`,
  },
  "invalid-typed-dict-header": {
    level: "error",
    basis: "inferred",
    summary: "A `TypedDict` has a base or a keyword that it cannot have.",
    example: `
from typing import TypedDict
class Row(TypedDict, int): ...  # error: [invalid-typed-dict-header]`,
  },
  "invalid-typed-dict-statement": {
    level: "error",
    basis: "inferred",
    summary: "The body of a `TypedDict` holds something other than annotations.",
    example: `
from typing import TypedDict
class Row(TypedDict):
    def size(self): ...  # error: [invalid-typed-dict-statement]`,
  },
} satisfies Record<string, Rule>;
