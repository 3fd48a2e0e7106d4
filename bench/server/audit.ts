/** Compares what the App has left on GitHub with `typegate diff --all-files --no-cache`. */
import { execFile } from "node:child_process";
import { join } from "node:path";
import pLimit from "p-limit";
import { NO_VERDICT, parseIdentity } from "../../app/github/run-identity.js";
import type { HostedRepository } from "../../test/support/github/repository.js";
import type { StoredRun } from "../../test/support/github/state.js";
import type { Deployment } from "../../test/support/server/deployment.js";
import { ROOT } from "../../test/support/server/processes.js";
import { places } from "../../test/support/server/scenes.js";
import { LABEL, type Team } from "./team.js";

interface Head {
  readonly name: string;
  readonly repository: HostedRepository;
  readonly base: string;
  readonly sha: string;
  readonly isDraft: boolean;
  isAccepted(path: string): boolean;
}

interface Diagnostic {
  readonly path: string;
  readonly line: number;
  readonly blocking: boolean;
}

export interface Audit {
  /** How many heads should end in each conclusion. */
  readonly expected: Readonly<Record<string, number>>;
  readonly problems: string[];
}

export async function audit(app: Deployment, { pulls, groups }: Team): Promise<Audit> {
  const heads: Head[] = [
    ...pulls
      .filter(({ state }) => state.state === "open")
      .map(({ repository, state }) => ({
        name: `${repository.name}#${state.number}`,
        repository,
        base: state.base,
        sha: state.head,
        isDraft: state.draft,
        isAccepted: () => state.labels.includes(LABEL),
      })),
    ...groups.map(({ repository, headSha, acceptedPaths }) => ({
      name: `${repository.name}, group ${headSha}`,
      repository,
      base: "main",
      sha: headSha,
      isDraft: false,
      isAccepted: (path: string) => acceptedPaths.includes(path),
    })),
  ];
  const problems = app.github.runs.flatMap(problemsOf);
  const expected: Record<string, number> = {};
  await pLimit(2).map(heads, async (head) => {
    const { conclusion, errors } = await expectationOf(app, head);
    expected[conclusion] = (expected[conclusion] ?? 0) + 1;
    const run = app.github.runsOn(head.repository, head.sha).at(-1);
    const annotated = (run?.annotations ?? [])
      .filter(({ annotation_level }) => annotation_level === "failure")
      .map(({ path, start_line }) => ({ path, line: start_line }));
    if (run?.conclusion !== conclusion || formatPlaces(annotated) !== formatPlaces(errors))
      problems.push(
        `${head.name} should end in ${conclusion} with ${errors.length} errors, ` +
          `and has ${run ? describe(run) : "no run"}`,
      );
  });
  return { expected, problems };
}

const formatPlaces = (list: readonly { path: string; line: number }[]): string =>
  list
    .map(({ path, line }) => `${path}:${line}`)
    .sort()
    .join();

const describe = (run: StoredRun): string =>
  `run ${run.id} (${run.external_id}, ${run.conclusion}, "${run.title}", ` +
  `${run.annotations.length} annotations)`;

/** The problems of one run, whether or not it is the last on its commit. */
function problemsOf(run: StoredRun): string[] {
  if (run.status !== "completed") return [`${describe(run)} is still open`];
  if (new Set(places(run)).size !== run.annotations.length)
    return [`${describe(run)} has an annotation twice`];
  if (run.conclusion === "failure" && parseIdentity(run.external_id)?.inputs === NO_VERDICT)
    return [`${describe(run)} has no verdict: ${run.summary?.slice(0, 400)}`];
  return [];
}

async function expectationOf(
  app: Deployment,
  head: Head,
): Promise<{ conclusion: string; errors: Diagnostic[] }> {
  if (head.isDraft) return { conclusion: "skipped", errors: [] };
  const blocking = (await newDiagnostics(app, head)).filter((one) => one.blocking);
  const errors = blocking.filter(({ path }) => !head.isAccepted(path));
  if (errors.length > 0) return { conclusion: "failure", errors };
  return { conclusion: blocking.length > 0 ? "neutral" : "success", errors: blocking };
}

function newDiagnostics(app: Deployment, { repository, base, sha }: Head): Promise<Diagnostic[]> {
  const index = app.variables.TYPEGATE_INDEX_URL;
  const args = [
    ...[join(ROOT, "dist/cli.js"), "diff", "--base", base, "--head", sha],
    ...["--all-files", "--no-cache", "--output-format", "json"],
    ...(index === "none" ? [] : ["--fetch-types"]),
  ];
  const env = {
    PATH: process.env.PATH,
    HOME: join(app.directory, "home"),
    UV_DEFAULT_INDEX: index,
  };
  return new Promise((resolve, reject) =>
    execFile(
      process.execPath,
      args,
      { cwd: repository.directory, env },
      (error, stdout, stderr) => {
        // Status 1 means that the change is blocked, not that the command failed.
        if (error && (error.code !== 1 || !stdout))
          reject(new Error(`typegate diff failed: ${stderr}`));
        else resolve((JSON.parse(stdout) as { new: Diagnostic[] }).new);
      },
    ),
  );
}
