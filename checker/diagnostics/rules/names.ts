/** The rules about names, imports and modules. */
import type { Rule } from "../rule.js";

export const NAMES = {
  "unresolved-reference": {
    level: "error",
    basis: "certain",
    summary: "A name is used where nothing defines it.",
    example: `
print(total)  # error: [unresolved-reference]`,
  },
  "possibly-unresolved-reference": {
    level: "ignore",
    basis: "inferred",
    summary: "A name is defined on only some of the paths that lead to its use.",
    example: `
if input():
    total = 1
print(total)  # error: [possibly-unresolved-reference]`,
  },
  "unresolved-global": {
    level: "warn",
    basis: "inferred",
    summary:
      "A `global` statement names something that the module never declares " +
      "or assigns at its top level.",
    example: `
def start():
    global started  # error: [unresolved-global]
    started = True`,
  },
  "unresolved-import": {
    level: "error",
    basis: "certain",
    summary: "A module cannot be found, or lacks the member that is imported from it.",
    example: `
from os import getcdw  # error: [unresolved-import]`,
  },
  "possibly-missing-import": {
    level: "ignore",
    basis: "inferred",
    summary: "An imported name is defined on only some paths through its module.",
    example: `
# file: settings.py
if input():
    DEBUG = True
# file: main.py
from settings import DEBUG  # error: [possibly-missing-import]`,
  },
  "possibly-missing-submodule": {
    level: "warn",
    basis: "inferred",
    summary: "A submodule is used as an attribute of its package without having been imported.",
    example: `
import xml
xml.dom  # error: [possibly-missing-submodule]`,
  },
  "undefined-export": {
    level: "error",
    basis: "declared",
    summary: "`__all__` lists a name that the module does not define, so `import *` fails.",
    example: `
__all__ = ["total"]  # error: [undefined-export]`,
  },
  "unresolved-patch-target": {
    level: "error",
    basis: "certain",
    summary:
      "`mock.patch` or `monkeypatch` names an attribute that a module or " +
      "class of the project lacks.",
    example: `
# file: clock.py
def now(): ...
# file: main.py
from unittest import mock
mock.patch("clock.today")  # error: [unresolved-patch-target]`,
  },
  "invalid-module-getattr-call": {
    level: "error",
    basis: "certain",
    summary: "A module's `__getattr__` cannot be called with the name that is imported.",
    example: `
# file: lazy.py
def __getattr__(): ...
# file: main.py
from lazy import anything  # error: [invalid-module-getattr-call]`,
  },
  "undefined-reveal": {
    level: "warn",
    basis: "certain",
    summary: "`reveal_type` is used without being imported, which fails at run time.",
    example: `
reveal_type(1)  # error: [undefined-reveal]`,
  },
  "invalid-type-checking-constant": {
    level: "error",
    basis: "inferred",
    summary:
      "A variable named `TYPE_CHECKING` is something other than a `bool` " +
      "that is `False` at run time.",
    example: `
TYPE_CHECKING = True  # error: [invalid-type-checking-constant]`,
  },
  deprecated: {
    level: "warn",
    basis: "inferred",
    summary: "Something marked with `@warnings.deprecated` is used.",
    example: `
from warnings import deprecated
@deprecated("use load")
def read(): ...
read()  # error: [deprecated]`,
  },
  "experimental-syntax": {
    level: "warn",
    basis: "inferred",
    summary:
      "A type is spelt with syntax that the typing specification does not have, " +
      "such as `&` for an intersection.",
    example: `
from __future__ import annotations
class A: ...
class B: ...
def use(both: A & B): ...  # error: [experimental-syntax]`,
  },
} satisfies Record<string, Rule>;
