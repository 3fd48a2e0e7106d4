import { copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openDiskCache as openBytes } from "../../app/compare/store.js";
import { Sandbox } from "../support/sandbox.js";

function openStore(directory: string, limit?: number) {
  const store = openBytes(directory, limit);
  return {
    get: (key) => JSON.parse(store.get(key)?.toString() ?? "null") ?? undefined,
    set: (key, value) => store.set(key, [Buffer.from(JSON.stringify(value))]),
  };
}

const entriesIn = (cache: string) =>
  readdirSync(join(cache, "v1")).map((name) => join(cache, "v1", name));

test("a value comes back under its own key only", () => {
  const { cache } = new Sandbox();
  openStore(cache).set(["a", 1], { é: [1] });
  expect(openStore(cache).get(["a", 1])).toEqual({ é: [1] });
  expect(openStore(cache).get(["a", 2])).toBeUndefined();
});

test.each([
  ["cut short", (text) => text.slice(0, -1)],
  ["altered but still JSON", (text) => text.replace(/12$/, "13")],
  ["empty", () => ""],
])("an entry that is %s is a miss, and can be written again", (_, damage) => {
  const { cache } = new Sandbox();
  const store = openStore(cache);
  store.set(["k"], 12);
  const [entry] = entriesIn(cache);
  writeFileSync(entry, damage(readFileSync(entry, "latin1")), "latin1");
  expect(store.get(["k"])).toBeUndefined();
  store.set(["k"], 12);
  expect(store.get(["k"])).toBe(12);
});

test("an entry under another's name is a miss", () => {
  const { cache } = new Sandbox();
  const store = openStore(cache);
  for (const key of ["a", "b"]) store.set([key], key);
  const [first, second] = entriesIn(cache);
  copyFileSync(first, second);
  expect(["a", "b"].filter((key) => store.get([key]) === key)).toHaveLength(1);
  expect(["a", "b"].filter((key) => store.get([key]) === undefined)).toHaveLength(1);
});

test("the size stays within the limit, and what is in use stays", async () => {
  const { cache } = new Sandbox();
  const limit = 200_000;
  const store = openStore(cache, limit);
  store.set(["used"], "kept");
  for (let i = 0; i < 100; i++) {
    store.set([i], "x".repeat(10_000));
    await new Promise((resolve) => setTimeout(resolve, 2));
    expect(store.get(["used"])).toBe("kept");
    expect(
      entriesIn(cache).reduce((sum, path) => sum + statSync(path).size, 0),
    ).toBeLessThanOrEqual(limit);
  }
  expect(store.get([0])).toBeUndefined();
});

test("a folder that cannot be written is no error", () => {
  const store = openStore(join(new Sandbox({ file: "" }).path, "file"));
  store.set(["k"], 1);
  expect(store.get(["k"])).toBeUndefined();
});
