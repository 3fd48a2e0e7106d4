/** Our check runs on one commit. Every write can be interrupted anywhere, and resumed. */
import type { Annotation } from "../report/check-run.js";
import { Postponed, Refusal } from "../system/failure.js";
import type { RepositoryClient } from "./client.js";
import { isRejected } from "./errors.js";
import { formatIdentity, parseIdentity, type RunIdentity } from "./run-identity.js";

/** Branch protection refers to the check by this name. */
export const CHECK_NAME = "Typegate";
const ANNOTATIONS_PER_REQUEST = 50;

export interface CheckRun extends RunIdentity {
  readonly id: number;
  /** Null while the run is open. */
  readonly conclusion: string | null;
  readonly hasAnnotations: boolean;
}

export interface RunResult {
  readonly conclusion: "success" | "failure" | "neutral" | "skipped" | "cancelled";
  readonly title: string;
  readonly summary: string;
  readonly annotations?: readonly Annotation[];
}

const REPLACED: RunResult = {
  conclusion: "cancelled",
  title: "Replaced by a newer run",
  summary: "A newer run on this commit has the verdict.",
};

export class CommitRuns {
  /** Whether a request to create a run failed, and may have created one all the same. */
  private mayHaveOthers = false;

  /** `onNoAnswer` is called when a request to create a run may or may not have done so. */
  constructor(
    private readonly client: RepositoryClient,
    private readonly headSha: string,
    private readonly onNoAnswer: () => Promise<void>,
  ) {}

  /** Newest first. */
  async list(): Promise<CheckRun[]> {
    const { octokit, at, appId } = this.client;
    try {
      const runs = await octokit.paginate(octokit.checks.listForRef, {
        ...at,
        ref: this.headSha,
        check_name: CHECK_NAME,
        app_id: appId,
        filter: "all",
        per_page: 100,
      });
      return runs
        .flatMap((run) => {
          const identity = parseIdentity(run.external_id);
          return identity
            ? {
                ...identity,
                id: run.id,
                conclusion: run.status === "completed" ? run.conclusion : null,
                hasAnnotations: run.output?.annotations_count !== 0,
              }
            : [];
        })
        .sort((a, b) => b.id - a.id);
    } catch (error) {
      // A commit that the API does not know yet has no runs.
      if (isRejected(error, 404, 422)) return [];
      throw error;
    }
  }

  /**
   * An open run for the subject that is the newest on the commit, since branch protection heeds
   * the newest. One left by an interrupted try is taken over.
   */
  open(identity: RunIdentity, known?: readonly CheckRun[]): Promise<CheckRun> {
    const { octokit, at } = this.client;
    return this.client.retryWrite(async (again) => {
      const runs = known && !again ? known : await this.list();
      this.mayHaveOthers ||= again;
      const open = runs.filter(
        (run) => run.subject === identity.subject && run.conclusion === null,
      );
      const adopted = open.find((run) => run === runs[0]);
      for (const run of open) if (run !== adopted) await this.update(run, REPLACED, true);
      if (adopted) return { ...adopted, ...identity };
      try {
        const { data } = await octokit.checks.create({
          ...at,
          name: CHECK_NAME,
          head_sha: this.headSha,
          external_id: formatIdentity(identity),
          status: "in_progress",
          started_at: this.client.timestamp(),
        });
        return { ...identity, id: data.id, conclusion: null, hasAnnotations: false };
      } catch (error) {
        if (!(error instanceof Refusal || error instanceof Postponed)) await this.onNoAnswer();
        throw isRejected(error, 422)
          ? new Error(`GitHub does not know commit ${this.headSha} yet.`, { cause: error })
          : error;
      }
    });
  }

  /** Posts what the run still lacks, and completes it with the last request. */
  async complete(run: CheckRun, result: RunResult): Promise<void> {
    const wanted = result.annotations ?? [];
    const completed = await this.client.retryWrite(async (again) => {
      const mayHaveSome =
        result.annotations !== undefined && (run.hasAnnotations || (again && wanted.length > 0));
      const pending = mayHaveSome ? await this.unposted(run, wanted) : [...wanted];
      if (!pending) return false;
      while (pending.length > ANNOTATIONS_PER_REQUEST)
        await this.update(
          run,
          {
            ...result,
            summary: "Posting the annotations.",
            annotations: pending.splice(0, ANNOTATIONS_PER_REQUEST),
          },
          false,
        );
      await this.update(run, { ...result, annotations: pending }, true);
      return true;
    });
    if (completed) return;
    // An earlier try posted part of another verdict, and annotations cannot be deleted.
    await this.complete(run, REPLACED);
    await this.complete(await this.open(run), result);
  }

  /**
   * A new run can be missing from the list for a moment, and then `open` creates a duplicate. This
   * closes those that are listed by now.
   */
  async closeOverlooked(completed: CheckRun, isRetry: boolean): Promise<void> {
    if (!isRetry && !this.mayHaveOthers) return;
    await this.client.retryWrite(async () => {
      for (const run of await this.list())
        if (run.subject === completed.subject && run.conclusion === null && run.id < completed.id)
          await this.update(run, REPLACED, true);
    });
  }

  /** Resolves to nothing if the run has an annotation that is not wanted. */
  private async unposted(
    run: CheckRun,
    wanted: readonly Annotation[],
  ): Promise<Annotation[] | undefined> {
    const { octokit, at } = this.client;
    const posted = await octokit.paginate(octokit.checks.listAnnotations, {
      ...at,
      check_run_id: run.id,
      per_page: 100,
    });
    const keyOf = (a: Annotation | (typeof posted)[number]): string =>
      JSON.stringify([
        a.path,
        a.start_line,
        a.start_column ?? null,
        a.annotation_level,
        a.message?.trim(),
      ]);
    const counts = new Map<string, number>();
    for (const key of posted.map(keyOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
    const pending = wanted.filter((annotation) => {
      const count = counts.get(keyOf(annotation)) ?? 0;
      counts.set(keyOf(annotation), count - 1);
      return count <= 0;
    });
    return pending.length + posted.length === wanted.length ? pending : undefined;
  }

  private async update(
    run: CheckRun,
    { conclusion, title, summary, annotations = [] }: RunResult,
    isLast: boolean,
  ): Promise<void> {
    await this.client.octokit.checks.update({
      ...this.client.at,
      check_run_id: run.id,
      output: { title, summary, annotations: [...annotations] },
      ...(isLast && {
        external_id: formatIdentity(run),
        status: "completed",
        conclusion,
        completed_at: this.client.timestamp(),
      }),
    });
  }
}
