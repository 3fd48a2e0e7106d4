/** The rules about directives and suppressions. */
import type { Rule } from "../rule.js";

export const DIRECTIVES = {
  "type-assertion-failure": {
    level: "error",
    basis: "declared",
    summary: "`assert_type` or `assert_never` does not hold.",
    example: `
from typing import assert_type
assert_type(input(), int)  # error: [type-assertion-failure]`,
  },
  "assert-type-unspellable-subtype": {
    level: "error",
    basis: "declared",
    summary:
      "`assert_type` fails only because the inferred type is more precise than can be written.",
    example: `
from typing import assert_type
def show(text: str):
    if text:
        assert_type(text, str)  # error: [assert-type-unspellable-subtype]`,
  },
  "static-assert-error": {
    level: "error",
    basis: "declared",
    summary: "`ty_extensions.static_assert` is given something that is not known to be true.",
    example: `
from ty_extensions import static_assert
static_assert(1 > 2)  # error: [static-assert-error]`,
  },
  "redundant-cast": {
    level: "warn",
    basis: "inferred",
    summary: "A value is cast to the type that it has.",
    example: `
from typing import cast
cast(str, input())  # error: [redundant-cast]`,
  },
  "unused-ignore-comment": {
    level: "warn",
    basis: "inferred",
    summary: "A `ty: ignore` or `typegate: ignore` comment suppresses nothing.",
    example: `
size = 1  # typegate: ignore[invalid-assignment]  # error: [unused-ignore-comment]`,
  },
  "unused-type-ignore-comment": {
    level: "warn",
    basis: "inferred",
    summary: "A `type: ignore` comment suppresses nothing.",
    example: `
size = 1  # type: ignore[ty:invalid-assignment]  # error: [unused-type-ignore-comment]`,
  },
  "ignore-comment-unknown-rule": {
    level: "warn",
    basis: "inferred",
    summary: "A suppression names a rule that does not exist.",
    example: `
size = 1  # typegate: ignore[no-such-rule]  # error: [ignore-comment-unknown-rule]`,
  },
  "invalid-ignore-comment": {
    level: "warn",
    basis: "inferred",
    summary: "A suppression comment is malformed.",
    example: `
size = 1  # typegate: ignore[invalid-assignment  # error: [invalid-ignore-comment]`,
  },
  "blanket-ignore-comment": {
    level: "ignore",
    basis: "inferred",
    summary: "A suppression names no rule.",
    example: `
size: int = ""  # ty: ignore  # error: [blanket-ignore-comment]`,
  },
} satisfies Record<string, Rule>;
