/** What `typegate diff` asks of git, before it compares. */
import { readRevisions, type Revisions } from "../compare/revisions.js";
import { defaultBranch, openRepository, type Repository } from "../git/git.js";
import type { DiffFlags } from "./protocol.js";

export interface DiffInput {
  readonly repository: Repository;
  /** Absent for a staged commit, which is compared with each of its parents. */
  readonly revisions: Revisions | undefined;
}

export async function readDiffInput({ base, head, staged }: DiffFlags): Promise<DiffInput> {
  const repository = await openRepository(process.cwd());
  if (staged && base === undefined) return { repository, revisions: undefined };
  const names = { base: base ?? (await defaultBranch(repository)), head, staged };
  return { repository, revisions: await readRevisions(repository, names) };
}
