/** The rules about assignments and attributes. */
import type { Rule } from "../rule.js";

export const ASSIGNMENTS = {
  "invalid-assignment": {
    level: "error",
    basis: "declared",
    summary:
      "A value does not fit what its target is declared to hold, or the target cannot be assigned.",
    example: `
count: int = "three"  # error: [invalid-assignment]`,
  },
  "unsound-assignment": {
    level: "ignore",
    basis: "inferred",
    summary: "A value fits its declared type only because part of it is dynamic.",
    example: `
from typing import Any
def read(raw: Any):
    count: int = raw  # error: [unsound-assignment]`,
  },
  "invalid-declaration": {
    level: "error",
    basis: "inferred",
    summary: "A name is declared with a type that its earlier value does not fit.",
    example: `
count = "three"
count: int  # error: [invalid-declaration]`,
  },
  "conflicting-declarations": {
    level: "error",
    basis: "inferred",
    summary: "Different declarations of one name can be in force at an assignment.",
    example: `
if input():
    size: int
else:
    size: str
size = 1  # error: [conflicting-declarations]`,
  },
  "final-without-value": {
    level: "error",
    basis: "inferred",
    summary: "A `Final` name is never given a value.",
    example: `
from typing import Final
LIMIT: Final[int]  # error: [final-without-value]`,
  },
  "redundant-final-classvar": {
    level: "warn",
    basis: "inferred",
    summary:
      "`ClassVar` and `Final` are combined, though `Final` in a class body implies the other.",
    example: `
from typing import ClassVar, Final
class Limits:
    size: ClassVar[Final[int]] = 1  # error: [redundant-final-classvar]`,
  },
  "unresolved-attribute": {
    level: "error",
    basis: "declared",
    summary: "An object, or a member of its union, has no such attribute.",
    example: `
def shout(text: str | None):
    return text.upper()  # error: [unresolved-attribute]`,
  },
  "possibly-missing-attribute": {
    level: "ignore",
    basis: "inferred",
    summary: "An attribute is defined on only some paths through its class or module.",
    example: `
class Config:
    if input():
        debug = True
Config.debug  # error: [possibly-missing-attribute]`,
  },
  "invalid-attribute-access": {
    level: "error",
    basis: "declared",
    summary:
      "A class variable is assigned through an instance, or an instance " +
      "attribute through the class.",
    example: `
from typing import ClassVar
class Pool:
    size: ClassVar[int] = 1
Pool().size = 2  # error: [invalid-attribute-access]`,
  },
} satisfies Record<string, Rule>;
