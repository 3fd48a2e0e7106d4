/** How many callers of broken real methods the gate finds, beside other checkers. */
import { realpathSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { typeFetcher } from "../../app/cli/fetch-types.js";
import { cacheLocation } from "../../app/cli/launch.js";
import type { Comparison } from "../../app/verdict/comparison.js";
import { diskFileSystem } from "../../checker/modules/file-system.js";
import { readSource } from "../../checker/modules/sources.js";
import { pythonFiles } from "../../checker/project/discovery.js";
import { targetOf } from "../../checker/project/plan.js";
import { readProject } from "../../checker/project/project.js";
import { applyBreaks, type Break, chooseBreaks } from "./breaks.js";
import { git, type ListedCommit, runTypegate, withRepository } from "./clones.js";
import { installPeers, linkWheels, peerErrors, PEERS, type PeerSetup } from "./peers.js";

export interface BreakOptions {
  readonly seed: string;
  readonly count: number;
  /** Where the peers are installed. Without it, they are not run. */
  readonly tools: string | undefined;
}

export interface Broken extends ListedCommit {
  readonly breaks: readonly {
    name: string;
    kind: Break["kind"];
    callers: readonly string[];
    caughtBy: string[];
  }[];
}

async function preparePeers(tools: string, folder: string): Promise<PeerSetup> {
  installPeers(tools);
  const fs = diskFileSystem(folder);
  const project = readProject(fs, { name: basename(folder) });
  const target = targetOf(project);
  const fetchTypes = typeFetcher(cacheLocation(), () => undefined)();
  const environment = `${folder}-environment`;
  linkWheels(environment, (await fetchTypes(project.dependencies, target)).directories);
  const roots = project.layout.roots.filter((root) => fs.list(root));
  return { tools, folder, environment, roots, version: `3.${target.version}` };
}

/** The breaks are one change. A tool catches one with a new error on a call in another file. */
export function breakMethods(
  cli: string,
  clones: string,
  listed: ListedCommit,
  { seed, count, tools }: BreakOptions,
): Promise<Broken> {
  const { repository, commit } = listed;
  return withRepository(clones, repository, async (bare) => {
    const folder = join(realpathSync(bare), "trees", basename(repository));
    git(bare, "worktree", "add", "--quiet", "--detach", "--no-checkout", folder, commit);
    const patterns = ["*.py", "*.pyi", "*.toml", "*.cfg", "*.txt", "*.lock"];
    git(folder, "sparse-checkout", "set", "--no-cone", ...patterns);
    git(folder, "checkout", "--quiet", "--detach", commit);
    const fs = diskFileSystem(folder);
    const paths = pythonFiles(fs).filter((path) => path.endsWith(".py"));
    const files = new Map(paths.map((path) => [path, readSource(fs, path).text]));
    const breaks = chooseBreaks(files, seed, count);
    const callers = [
      ...new Set(breaks.flatMap((one) => one.callers.map((place) => place.replace(/:\d+$/, "")))),
    ];
    const setup = tools === undefined ? undefined : await preparePeers(tools, folder);
    const runPeers = (): string[][] =>
      setup ? PEERS.map((peer) => peerErrors(peer, setup, callers)) : [];

    const before = runPeers().map((errors) => new Set(errors));
    for (const [path, text] of applyBreaks(files, breaks)) writeFileSync(join(folder, path), text);
    git(folder, "add", "--update");
    // A clone may lack large files that no checker reads.
    const tree = git(folder, "write-tree", "--missing-ok");
    const head = git(folder, "commit-tree", tree, "-p", commit, "-m", "Break methods");
    const ours = await runTypegate<Comparison>(cli, bare, [
      "diff",
      "--base",
      commit,
      "--head",
      head,
    ]);
    const flagged = [
      ours.new.filter(({ blocking }) => blocking).map(({ path, line }) => `${path}:${line}`),
      ...runPeers().map((errors, i) =>
        errors.filter((error) => !before[i]?.has(error)).map((error) => error.replace(/ \S+$/, "")),
      ),
    ];
    return {
      ...listed,
      breaks: breaks.map(({ method, kind, callers: lines }) => ({
        name: `${method.owner}.${method.name}`,
        kind,
        callers: lines,
        caughtBy: TOOLS.filter((_, i) => flagged[i]?.some((place) => lines.includes(place))),
      })),
    };
  });
}

const TOOLS = ["Typegate", ...PEERS];

export function reportBrokenMethods(results: readonly Broken[], hasPeers: boolean): string[] {
  const tools = hasPeers ? TOOLS : TOOLS.slice(0, 1);
  const row = (name: string, breaks: Broken["breaks"]): string => {
    const caught = tools.map((tool) => breaks.filter(({ caughtBy }) => caughtBy.includes(tool)));
    return `| ${[name, breaks.length, ...caught.map(({ length }) => length)].join(" | ")} |`;
  };
  return [
    `| Repository | Broken methods | ${tools.join(" | ")} |`,
    `| --- | --: |${" --: |".repeat(tools.length)}`,
    ...results.map(({ repository, breaks }) => row(repository, breaks)),
    row(
      "**All**",
      results.flatMap(({ breaks }) => breaks),
    ),
    "",
    ...results.flatMap(({ repository, breaks }) =>
      breaks
        .filter(({ caughtBy }) => !caughtBy.includes("Typegate"))
        .map(({ name, kind }) => `- ${repository} missed: ${name} (${kind})`),
    ),
  ];
}
