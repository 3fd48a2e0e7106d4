/** Converts between a task and the subject that its check run names in `external_id`. */
import type { CheckTask, GitHubRepository } from "./job.js";

export function subjectOf(task: CheckTask): string {
  return task.kind === "pull" ? `pull/${task.number}` : `group/${task.number ?? 0}-${task.baseSha}`;
}

/** The task that checks a run's subject afresh. */
export function rerunTask(
  subject: string,
  repository: GitHubRepository,
  headSha: string,
): CheckTask {
  const [kind, number, baseSha = ""] = subject.split(/[/-]/);
  return kind === "pull"
    ? { kind: "pull", repository, headSha, number: Number(number), force: true }
    : {
        kind: "merge-group",
        repository,
        headSha,
        baseSha,
        number: Number(number) || undefined,
        force: true,
      };
}
