import { checkSources } from "typegate/checker";
import { expect, test } from "vitest";

const SOURCE = `
class Suite:
    tables = None
    def run(self, case: str) -> None:
        self.tables.clear()

class Quiet(Suite):
    def run(self, name: str) -> None: ...

class TimingMixin:
    def lap(self) -> None:
        self.clock.read()

try:
    import stopwatch
except ImportError:
    stopwatch = None

class Timer:
    def __init__(self) -> None:
        self.started = None
    def stop(self) -> None:
        self.started.read()
        stopwatch.reset()
`;

test("a package that promises types is advised of what other code may do", () => {
  expect(checkSources({ "bench/__init__.py": SOURCE })).toEqual([]);
  expect(checkSources({ "bench/__init__.py": SOURCE, "bench/py.typed": "" })).toMatchObject([
    { line: 5, rule: "unresolved-attribute", basis: "inferred" },
    { line: 8, rule: "invalid-method-override", basis: "inferred" },
    { line: 12, rule: "unresolved-attribute", basis: "inferred" },
    { line: 15, rule: "unresolved-import", basis: "inferred" },
    { line: 23, rule: "unresolved-attribute", basis: "inferred" },
  ]);
});

test("a checker-only re-export may be injected, and a checker-only decorator never runs", () => {
  const source = `
from typing import TYPE_CHECKING
if TYPE_CHECKING:
    from os import sep as sep
    from functools import cache
    @cache
    def unused() -> int: ...
print(sep)
`;
  expect(checkSources({ "main.py": source })).toEqual([]);
});
