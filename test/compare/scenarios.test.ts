/**
 * Runs the pages in scenarios/. Each `##` section is a pull request. A block's info string names
 * its side (`base`, `head`, or `both`) and its path, an empty `head` block deletes the file, and a
 * line that must get a new error ends in `# new`. Where the gate's ruling matters, it ends in
 * `# blocks` or `# advisory: REASON` instead. The section ends with what else must hold.
 */
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compareRevisions } from "../../app/compare/compare.js";
import { Sandbox } from "../support/sandbox.js";

const folder = new URL("scenarios/", import.meta.url);
const MARK = / {2}# (new|blocks|advisory: \w+)$/;

for (const page of readdirSync(folder)) {
  describe(page, () => {
    for (const section of readFileSync(new URL(page, folder), "utf8").split(/^## /m).slice(1)) {
      test(section.split("\n")[0], async () => {
        const base = {},
          head = {},
          wanted = [],
          rulings = [];
        for (const [, side, path, text] of section.matchAll(
          /^```\w+ (base|head|both) (.+)\n([^]*?)^```$/gm,
        )) {
          const lines = text.split("\n");
          wanted.push(...lines.flatMap((line, i) => (MARK.test(line) ? [`${path}:${i + 1}`] : [])));
          lines.forEach((line, i) => {
            const [, mark = "new"] = MARK.exec(line) ?? [];
            if (mark !== "new") rulings.push(`${path}:${i + 1} ${mark}`);
          });
          const clean = lines.map((line) => line.replace(MARK, "")).join("\n");
          if (side === "head") head[path] = clean.trim() ? clean : null;
          else base[path] = clean;
        }
        const { path } = Sandbox.repository(base).commit(head);
        const options = { gitDirectory: path, base: "main", head: "topic" };
        const result = await compareRevisions(options);
        expect(result.new.map(({ path, line }) => `${path}:${line}`).sort()).toEqual(wanted.sort());
        const counts = {
          fixed: result.fixed.length,
          old: result.existing,
          checked: result.checked,
        };
        const stated = [...section.matchAll(/\b(fixed|old|checked): (\d+)/gi)].map(
          ([, name, count]) => [name.toLowerCase(), Number(count)],
        );
        expect([...stated, ...rulings]).not.toEqual([]);
        expect(
          result.new.map(
            ({ path, line, blocking, reason }) =>
              `${path}:${line} ${blocking ? "blocks" : `advisory: ${reason}`}`,
          ),
        ).toEqual(expect.arrayContaining(rulings));
        expect(counts).toMatchObject(Object.fromEntries(stated));
        const everything = await compareRevisions({ ...options, allFiles: true });
        expect([everything.new, everything.fixed]).toEqual([result.new, result.fixed]);
        const followed = await compareRevisions({ ...options, leastSpared: 0 });
        expect([followed.new, followed.fixed]).toEqual([result.new, result.fixed]);
      });
    }
  });
}
