/** `typegate diff`: the comparison that the App makes, for a local repository. */
import { compareTrees } from "../compare/compare.js";
import { compareStaged } from "../compare/staged.js";
import { formatComparison } from "../report/formats.js";
import type { Permalinks } from "../report/links.js";
import type { DiffInput } from "./diff-input.js";
import type { DiffFlags, CommandResult } from "./protocol.js";
import { packageOptions, type Setup } from "./setup.js";

/** In a GitHub workflow, the lines of a head that is given by its id can be linked to. */
function linksTo(headSha = ""): Permalinks | undefined {
  const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: repository } = process.env;
  return server && repository && /^[\da-f]{40,}$/.test(headSha)
    ? { repositoryUrl: `${server}/${repository}`, headSha }
    : undefined;
}

/**
 * Lower than the default: a user is waiting, so speed counts for more than memory. But a thread
 * that has run before is through with so few before a new one is of any help.
 */
const FILES_PER_THREAD = 25;

export async function diff(
  flags: DiffFlags,
  { repository: { directory }, revisions }: DiffInput,
  setup: Setup,
): Promise<CommandResult> {
  const { head, allFiles, failOn, summary } = flags;
  const filesPerThread = setup.filesPerThread ?? (setup.isWarm ? undefined : FILES_PER_THREAD);
  const options = {
    ...setup,
    filesPerThread,
    ...packageOptions(flags, directory, setup),
    allFiles,
    failOn,
  };
  const comparison = revisions
    ? await compareTrees(revisions, options)
    : await compareStaged({ ...options, gitDirectory: directory });
  const markdown = { ...setup.style, format: "markdown", links: linksTo(head) } as const;
  return {
    output: formatComparison(comparison, setup.style),
    passes: comparison.verdict === "pass",
    ...(summary !== undefined && {
      summary: { file: summary, text: formatComparison(comparison, markdown) },
    }),
  };
}
