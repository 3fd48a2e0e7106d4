/**
 * A cache that does not note its reads again on a hit would hide them from later files. So each
 * example of the specs is checked twice: the second check finds every cache filled, and must still
 * have read what the first did. If this fails, keep the value in a `Memo`, a query or `cached`.
 *
 * Each is also checked with the libraries that all examples before it have shared. Nothing that one
 * of them left there may change a result, or hide a read.
 */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Libraries } from "../../checker/check/libraries.js";
import { InputLog } from "../../checker/incremental/input-log.js";
import { Recorder } from "../../checker/incremental/recorder.js";
import { memoryFileSystem } from "../../checker/modules/file-system.js";
import { parsePythonVersion } from "../../checker/modules/python-version.js";
import { Snapshot } from "../../checker/check/snapshot.js";
import { readCases } from "../support/markdown-spec.js";

const folder = join(import.meta.dirname, "specs");
const pages = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".md"));

const shared = new Map();
const log = new InputLog("libraries");

test.each(pages)("%s", (page) => {
  for (const { title, files, options } of readCases(readFileSync(join(folder, page), "utf8"))) {
    const fs = {
      ...memoryFileSystem(new Map(Object.entries(files))),
      contentId: (path) => path,
    };
    const target = { version: parsePythonVersion(options.pythonVersion), platform: "linux" };
    const environment = { target, roots: [""] };
    const snapshot = new Snapshot(fs, environment, undefined, new Recorder());
    const libraries = shared.get(target.version) ?? new Libraries(target);
    shared.set(target.version, libraries);
    const sharing = new Snapshot(fs, { ...environment, libraries }, undefined, new Recorder(log));
    for (const path of Object.keys(files)) {
      const { reads: first, diagnostics } = snapshot.resultOf(path, {});
      const reused = sharing.resultOf(path, {});
      expect.soft(reused.diagnostics, title).toEqual(diagnostics);
      expect.soft([...first.filter((hash) => !reused.reads.includes(hash))], title).toEqual([]);
      // Otherwise the queries of the file would answer, and no cache under them would be asked.
      snapshot.inspect(path, ({ top, index }) => {
        for (const scope of [index.module, ...index.scopes.values()]) top.at(scope).forget();
      });
      const second = snapshot.resultOf(path, {}).reads;
      expect(first.length, title).toBeGreaterThan(0);
      expect.soft([...first.filter((hash) => !second.includes(hash))], title).toEqual([]);
    }
  }
});
