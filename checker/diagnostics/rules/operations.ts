/** The rules about operators and statements. */
import type { Rule } from "../rule.js";

export const OPERATIONS = {
  "unsupported-operator": {
    level: "error",
    basis: "declared",
    summary: "Neither operand supports an operator with the other.",
    example: `
"total: " + 5  # error: [unsupported-operator]`,
  },
  "unsupported-bool-conversion": {
    level: "error",
    basis: "declared",
    summary: "An object whose `__bool__` is unusable is tested for truth.",
    example: `
class Query:
    __bool__ = None
if Query():  # error: [unsupported-bool-conversion]
    pass`,
  },
  "division-by-zero": {
    level: "ignore",
    basis: "certain",
    summary: "A number is divided by a literal zero.",
    example: `
5 / 0  # error: [division-by-zero]`,
  },
  "not-iterable": {
    level: "error",
    basis: "declared",
    summary: "An object that cannot be iterated is looped over or unpacked.",
    example: `
for digit in 123:  # error: [not-iterable]
    pass`,
  },
  "not-subscriptable": {
    level: "error",
    basis: "declared",
    summary: "An object without `__getitem__`, or a type that is not generic, is subscripted.",
    example: `
size = 5
size[0]  # error: [not-subscriptable]`,
  },
  "index-out-of-bounds": {
    level: "error",
    basis: "declared",
    summary: "A literal index lies outside a tuple or string of known length.",
    example: `
point = (1, 2)
point[2]  # error: [index-out-of-bounds]`,
  },
  "zero-stepsize-in-slice": {
    level: "error",
    basis: "certain",
    summary: "A slice has a step of zero.",
    example: `
(1, 2)[::0]  # error: [zero-stepsize-in-slice]`,
  },
  "invalid-await": {
    level: "error",
    basis: "declared",
    summary: "An object that is not awaitable is awaited.",
    example: `
async def main():
    await 5  # error: [invalid-await]`,
  },
  "invalid-context-manager": {
    level: "error",
    basis: "declared",
    summary: "An object without the methods of a context manager is used in `with`.",
    example: `
with "path.txt":  # error: [invalid-context-manager]
    pass`,
  },
  "invalid-raise": {
    level: "error",
    basis: "declared",
    summary: "What is raised, or given as the cause, is not an exception.",
    example: `
raise "failed"  # error: [invalid-raise]`,
  },
  "invalid-exception-caught": {
    level: "error",
    basis: "declared",
    summary: "An `except` clause names something other than exception classes.",
    example: `
try:
    input()
except int:  # error: [invalid-exception-caught]
    pass`,
  },
  "invalid-match-pattern": {
    level: "error",
    basis: "declared",
    summary: "A class pattern names no class, or has more positional parts than the class matches.",
    example: `
class Point: ...
match Point():
    case Point(x):  # error: [invalid-match-pattern]
        pass`,
  },
} satisfies Record<string, Rule>;
