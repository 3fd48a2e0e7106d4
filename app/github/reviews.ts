/** Inline review comments. A marker in each one says which diagnostic it is about. */
import { fingerprintIn, isMarkedFixed, markedFixed } from "../report/review.js";
import type { RepositoryClient } from "./client.js";

/** More would bury the conversation. The check run lists them all. */
export const MAX_COMMENTS_PER_REVIEW = 25;

export interface Review {
  /** The fingerprint of every new diagnostic, inside the diff or not. */
  readonly present: string[];
  /** Those inside the diff, the most important first. */
  readonly comments: {
    readonly path: string;
    readonly line: number;
    readonly fingerprint: string;
    readonly body: string;
  }[];
}

export function publishReview(
  client: RepositoryClient,
  number: number,
  headSha: string,
  review: Review,
): Promise<void> {
  const { octokit, at } = client;
  return client.retryWrite(async () => {
    const [login, all] = await Promise.all([
      client.login(),
      octokit.paginate(octokit.pulls.listReviewComments, {
        ...at,
        pull_number: number,
        per_page: 100,
      }),
    ]);
    // Anyone can paste a marker, so only the App's own comments count.
    const ours = all.filter(
      ({ user, body }) => user?.login === login && fingerprintIn(body) !== undefined,
    );
    const unfixed = ours.filter(({ body }) => !isMarkedFixed(body));

    const commented = new Set(unfixed.map(({ body }) => fingerprintIn(body)));
    const fresh = review.comments.filter(({ fingerprint }) => !commented.has(fingerprint));
    if (fresh.length > 0 && !ours.some((comment) => comment.original_commit_id === headSha)) {
      const comments = fresh
        .slice(0, MAX_COMMENTS_PER_REVIEW)
        .map(({ path, line, body }) => ({ path, line, body, side: "RIGHT" }));
      const count =
        comments.length < fresh.length
          ? `The first ${comments.length} of the new diagnostics`
          : "New diagnostics";
      await octokit.pulls.createReview({
        ...at,
        pull_number: number,
        commit_id: headSha,
        event: "COMMENT",
        body: `${count} inside the diff. The Typegate check has the full verdict.`,
        comments,
      });
    }

    const present = new Set<string | undefined>(review.present);
    for (const { id, body } of unfixed.filter(
      (comment) => !present.has(fingerprintIn(comment.body)),
    ))
      await octokit.pulls.updateReviewComment({
        ...at,
        comment_id: id,
        body: markedFixed(body, headSha),
      });
  });
}
