/** What a cycle of queries ends with. */
import { expect, test } from "vitest";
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
