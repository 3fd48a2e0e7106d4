/** What a cycle of queries ends with. */
import { expect, test } from "vitest";
import { checkSources } from "typegate/checker";
import { lazy, MAX_ROUNDS, startingFrom } from "../../checker/types/query.js";

const origin = { file: "a.py", offset: 0 };

test("a cycle is run until its value no longer changes", () => {
  const count = lazy(origin, "count", () => Math.min(count() + 1, 5), startingFrom(0));
  expect(count()).toBe(5);
});

test("a cycle that never converges is widened, and does not keep its last round", () => {
  const widen = (_, next, round) => (round < MAX_ROUNDS ? next : "unknown");
  const nested = lazy(origin, "nested", () => `[${nested()}]`, { ...startingFrom(""), widen });
  expect(nested()).toBe("unknown");
});

test("without a way to widen, such a cycle ends with its seed", () => {
  const count = lazy(origin, "count", () => count() + 1, startingFrom(0));
  expect(count()).toBe(0);
});

test("a body that shares a cycle with an attribute gives the same types after its check", () => {
  const source = `class Marker: ...
class Walker:
    def walk(self):
        while step is None:
            if not step:
                pass
            else:
                Marker.missing
            try:
                self.last = later if isinstance(later, tuple) else max(later, 1)
                step: int = 1
            finally:
                pass
            if self.last is None:
                continue
`;
  // The subject of a diagnostic is inferred anew, once the body's types may have been dropped.
  const found = checkSources({ "a.py": source }).find(({ about }) => about?.name === "missing");
  expect(found.about.owner).toBe("a.Marker");
});
