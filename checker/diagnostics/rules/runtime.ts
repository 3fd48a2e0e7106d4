/** The rules about failures at run time. */
import type { Rule } from "../rule.js";

/** These have no counterpart in ty. */
export const RUNTIME = {
  "type-checking-only-name": {
    level: "error",
    basis: "certain",
    summary: "A name that exists only under `if TYPE_CHECKING` is used at run time.",
    example: `
from typing import TYPE_CHECKING
if TYPE_CHECKING:
    from decimal import Decimal
zero = Decimal(0)  # error: [type-checking-only-name]`,
  },
  "undefined-type-checking": {
    level: "error",
    basis: "certain",
    summary: "`TYPE_CHECKING` is used without being imported or defined.",
    example: `
if TYPE_CHECKING:  # error: [undefined-type-checking]
    import decimal`,
  },
  "undefined-name": {
    level: "error",
    basis: "declared",
    summary:
      "A name that nothing defines is used in code that only the types or " +
      "the target platform rule out.",
    example: `
def size(text: str):
    if not isinstance(text, str):
        raise TypeError(kind)  # error: [undefined-name]`,
  },
  "unassigned-local": {
    level: "error",
    basis: "declared",
    summary:
      "A local variable is read at the end of a path that can be taken and does not assign it.",
    example: `
def greet(name):
    if name:
        text = "Hello " + name
    print(text)  # error: [unassigned-local]`,
  },
  "missing-await": {
    level: "error",
    basis: "declared",
    summary:
      "The call of an `async def` is dropped, tested, compared or formatted without `await`.",
    example: `
async def is_open(): ...
async def enter():
    if is_open():  # error: [missing-await]
        print("in")`,
  },
  "unimported-submodule": {
    level: "error",
    basis: "declared",
    summary:
      "A submodule is used as an attribute of its package, and neither the file nor the " +
      "project's modules that it loads import it.",
    example: `
import xml
xml.dom  # error: [unimported-submodule]`,
  },
  "invalid-format": {
    level: "error",
    basis: "certain",
    summary:
      "The format of a `%` operation, `str.format` or a logging call is " +
      "malformed, or its values do not fit it.",
    example: `
"%s of %s" % (1, 2, 3)  # error: [invalid-format]`,
  },
  "unknown-replaced-field": {
    level: "error",
    basis: "declared",
    summary:
      "`dataclasses.replace`, `copy.replace` or `attrs.evolve` is given a field that the " +
      "class's `__init__` does not take.",
    example: `
from dataclasses import dataclass, replace
@dataclass
class Point:
    x: int
replace(Point(1), y=2)  # error: [unknown-replaced-field]`,
  },
  "invalid-result-use": {
    level: "error",
    basis: "declared",
    summary:
      "The result of an unannotated function or property is used in a way that fails " +
      "for every value that it returns.",
    example: `
def corner():
    return 0, 0
x, y, z = corner()  # error: [invalid-result-use]`,
  },
} satisfies Record<string, Rule>;
