/**
 * This folder compares two builds of the checker over many projects. Enter at `readProjectList` in
 * `projects.ts`, and pass its result to `compareBuilds`.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { ProjectDifference } from "../report/ecosystem.js";
import { matchDiagnostics, type RevisionDiagnostics } from "../verdict/match.js";
import { type BuildRun, runBuild } from "./build-run.js";
import { obtain, type ProjectSource } from "./projects.js";

export interface Builds {
  readonly old: string;
  readonly new: string;
  /** In seconds, for one build on one project. */
  readonly timeout: number;
}

const isFailure = ({ rule }: Diagnostic): boolean => rule === "internal-error";
const failuresOf = (run: BuildRun): readonly Diagnostic[] =>
  "crash" in run ? [] : run.diagnostics.filter(isFailure);

function crashesOf(build: "old" | "new", run: BuildRun): string[] {
  return "crash" in run
    ? [`${build} build: ${run.crash}`]
    : failuresOf(run).map(({ path, message }) => `${build} build, in ${path}: ${message}`);
}

function differenceOf(name: string, old: BuildRun, now: BuildRun): ProjectDifference {
  const crashes = [...crashesOf("old", old), ...crashesOf("new", now)];
  if ("crash" in old || "crash" in now)
    return { name, added: [], removed: [], changed: [], crashes };
  // What one build found in a file that the other failed on is no difference between them.
  const failed = new Set([old, now].flatMap(failuresOf).map(({ path }) => path));
  // Both read the same files, so matching needs only to know that the texts are equal.
  const sideOf = (diagnostics: readonly Diagnostic[]): RevisionDiagnostics => ({
    diagnostics: diagnostics.filter(({ path }) => !failed.has(path)),
    text: () => "",
  });
  const { added, fixed, changed } = matchDiagnostics(
    sideOf(old.diagnostics),
    sideOf(now.diagnostics),
  );
  return {
    name,
    added,
    removed: fixed,
    changed,
    crashes,
    seconds: { old: old.seconds, new: now.seconds },
  };
}

/** One run at a time, so that the times can be compared. */
export async function compareBuilds(
  builds: Builds,
  sources: readonly ProjectSource[],
  onProgress: (done: number, total: number) => void,
  signal: AbortSignal,
): Promise<ProjectDifference[]> {
  const differences: ProjectDifference[] = [];
  for (const source of sources) {
    const scratch = mkdtempSync(join(tmpdir(), "typegate-ecosystem-"));
    const run = (command: string, folder: string, step: number): Promise<BuildRun> => {
      signal.throwIfAborted();
      onProgress(2 * differences.length + step, 2 * sources.length);
      return runBuild(command, folder, builds.timeout, signal);
    };
    try {
      const folder = await obtain(source, scratch);
      differences.push(
        differenceOf(
          source.name,
          await run(builds.old, folder, 0),
          await run(builds.new, folder, 1),
        ),
      );
    } catch (error) {
      differences.push({
        name: source.name,
        added: [],
        removed: [],
        changed: [],
        crashes: [
          `could not be had: ${(error as Error).message.replace(/\/\/[^/\s]*@/g, "//").trim()}`,
        ],
      });
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
    signal.throwIfAborted();
  }
  return differences;
}
