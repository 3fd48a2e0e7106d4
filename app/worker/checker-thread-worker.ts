/** The thread that compares two revisions, and renders what is to be posted. */
import { parentPort } from "node:worker_threads";
import { checkSources } from "../../checker/index.js";
import { SettingsError } from "../../checker/project/documents.js";
import { introducedIn } from "../compare/accepted-ranges.js";
import { compareRevisions, type CompareOptions } from "../compare/compare.js";
import { readGate } from "../compare/gate.js";
import { linesInDiff } from "../git/hunks.js";
import type { Review } from "../github/reviews.js";
import type { Installed } from "../packages/environment.js";
import { checkRunOf } from "../report/check-run.js";
import { commentedOn, reviewCommentBody } from "../report/review.js";
import { messageOf } from "../system/failure.js";
import { ACCEPT_LABEL, type Comparison } from "../verdict/comparison.js";
import type {
  CheckAnswer,
  FromChecker,
  ProvidePackages,
  CheckRequest,
  ToChecker,
} from "./checker-protocol.js";

const MAX_CANDIDATE_COMMENTS = 1000;

const send = (message: FromChecker): void => parentPort?.postMessage(message);
const awaited = new Map<number, (installed: Installed | undefined) => void>();
let questions = 0;

const packages: ProvidePackages = (dependencies, target) =>
  new Promise((resolve, reject) => {
    awaited.set(++questions, (installed) =>
      installed ? resolve(installed) : reject(new Error("The packages are not available.")),
    );
    send({ kind: "packages", id: questions, dependencies, target });
  });

async function answer(request: CheckRequest): Promise<CheckAnswer> {
  const { gitDirectory, baseSha: base, headSha, repositoryUrl } = request;
  if (request.draft && (await readGate(gitDirectory, base)).skipDrafts) {
    const summary =
      "The base branch's settings skip drafts. " +
      "The check runs when the pull request is marked ready for review.";
    return {
      result: { conclusion: "skipped", title: "Draft, not checked", summary },
      files: { checked: 0, total: 0 },
    };
  }
  const options = {
    gitDirectory,
    base,
    head: headSha,
    name: request.name,
    cacheDirectory: request.resultsDirectory,
    packages,
    threads: request.threads,
    fillCache: request.isWarmUp,
  };
  const whole = await compareRevisions(options);
  const { comparison, accepted } = await applyLabels(request, whole, options);
  return {
    result: checkRunOf(comparison, { repositoryUrl, headSha, accepted }),
    ...(request.mayReview &&
      comparison.gate.reviewComments &&
      (await reviewOf(request, comparison).then(
        (review) => ({ review }),
        (error: unknown) => ({ reviewFailure: messageOf(error) }),
      ))),
    files: { checked: comparison.checked, total: comparison.total },
  };
}

/** A merge group that still fails shows only the errors that no label accepts. */
async function applyLabels(
  { accepted, acceptedRanges }: CheckRequest,
  whole: Comparison,
  options: CompareOptions,
): Promise<{ comparison: Comparison; accepted: boolean }> {
  if (!acceptedRanges) return { comparison: whole, accepted };
  const covered = await introducedIn(acceptedRanges, whole, options);
  const rest = whole.new.filter((reported) => !covered.has(reported));
  if (!rest.some(({ blocking }) => blocking)) return { comparison: whole, accepted: true };
  const notice = `The new diagnostics of entries with the label ${ACCEPT_LABEL} are left out.`;
  const notices = covered.size > 0 ? [notice, ...whole.notices] : whole.notices;
  return { comparison: { ...whole, new: rest, notices }, accepted: false };
}

async function reviewOf(
  { gitDirectory, headSha }: CheckRequest,
  comparison: Comparison,
): Promise<Review> {
  const hunks =
    comparison.new.length > 0
      ? await linesInDiff(gitDirectory, comparison.mergeBase, headSha)
      : undefined;
  return {
    present: comparison.new.map(({ fingerprint }) => fingerprint),
    comments: commentedOn(comparison)
      .filter(({ path, line }) =>
        hunks?.get(path)?.some(([first, last]) => first <= line && line <= last),
      )
      .sort((a, b) => Number(b.severity === "error") - Number(a.severity === "error"))
      .slice(0, MAX_CANDIDATE_COMMENTS)
      .map((reported) => ({
        path: reported.path,
        line: reported.line,
        fingerprint: reported.fingerprint,
        body: reviewCommentBody(reported),
      })),
  };
}

parentPort?.on("message", (message: ToChecker) => {
  if (message.kind !== "check") {
    awaited.get(message.id)?.(message.kind === "installed" ? message.installed : undefined);
    awaited.delete(message.id);
  } else
    answer(message.request).then(
      (result) =>
        send({ kind: "answer", answer: result, residentBytes: process.memoryUsage.rss() }),
      (error: unknown) =>
        send({
          kind: "error",
          message: messageOf(error),
          isInSettings: error instanceof SettingsError,
          residentBytes: process.memoryUsage.rss(),
        }),
    );
});

// Parses the stubs that every check needs, while the first job is still fetching.
checkSources({ "warm.py": "import os, typing\nprint(os.path.join(str(1), 'a'), typing.Any)\n" });
