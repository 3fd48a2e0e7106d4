/** A repository of the stand-in GitHub: real git objects, and its pull requests. */
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { devNull } from "node:os";

/** Text or bytes; null deletes; a link; or a submodule at a commit. */
export type Content = string | Uint8Array | null | { link: string } | { submodule: string };
export type Files = Record<string, Content>;

export const GIT_ENV = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_NOSYSTEM: "1",
};

export interface Pull {
  readonly number: number;
  head: string;
  base: string;
  state: "open" | "closed";
  draft: boolean;
  labels: string[];
  readonly fork: boolean;
  updatedAt: number;
}

export class HostedRepository {
  readonly pulls = new Map<number, Pull>();
  readonly commits = new Set<string>();
  /** Commits that git does not serve yet, as on a replica that lags. */
  readonly withheld = new Set<string>();
  /** What the API shows of a pull request in place of its real state, as when it lags. */
  readonly stale = new Map<number, Pull>();
  cloneUrl: string;
  /** A clone URL that git is redirected to. */
  movedTo: string | undefined;
  private readonly branches = new Map<string, string>();

  constructor(
    readonly id: number,
    readonly owner: string,
    readonly name: string,
    readonly installation: number,
    readonly directory: string,
    readonly htmlUrl: string,
  ) {
    this.cloneUrl = `${htmlUrl}.git`;
    mkdirSync(directory, { recursive: true });
    this.git(["init", "--bare", "--quiet", "--template="]);
  }

  git(args: string[], input?: string | Uint8Array): string {
    return execFileSync("git", args, {
      cwd: this.directory,
      env: GIT_ENV,
      input,
      encoding: "utf8",
      maxBuffer: Infinity,
    }).trim();
  }

  tip(branch: string): string {
    const sha = this.branches.get(branch);
    if (!sha) throw new Error(`There is no branch ${branch}`);
    return sha;
  }

  /** Commits on a branch, which starts from `parent` if that is given. */
  commitOn(branch: string, files: Files, parent = this.branches.get(branch)): string {
    const sha = this.commit(files, parent, `refs/heads/${branch}`);
    this.branches.set(branch, sha);
    return sha;
  }

  commit(
    files: Files,
    parent: string | undefined,
    ref = `refs/loose/${this.commits.size}`,
  ): string {
    const data = (content: string | Uint8Array): Buffer[] => [
      Buffer.from(`data ${Buffer.byteLength(content)}\n`),
      Buffer.from(content),
      Buffer.from("\n"),
    ];
    const committer = `Typegate <typegate@example.invalid> ${1_700_000_000 + this.commits.size}`;
    const stream = [
      Buffer.from(`commit ${ref}\nmark :1\ncommitter ${committer} +0000\n`),
      ...data("Change"),
    ];
    if (parent) stream.push(Buffer.from(`from ${parent}\n`));
    for (const [name, content] of Object.entries(files)) {
      const path = `"${name.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
      if (content === null) stream.push(Buffer.from(`D ${path}\n`));
      else if (typeof content === "string" || content instanceof Uint8Array)
        stream.push(Buffer.from(`M 100644 inline ${path}\n`), ...data(content));
      else if ("link" in content)
        stream.push(Buffer.from(`M 120000 inline ${path}\n`), ...data(content.link));
      else stream.push(Buffer.from(`M 160000 ${content.submodule} ${path}\n`));
    }
    const sha = this.git(
      ["fast-import", "--quiet", "--force"],
      Buffer.concat([...stream, Buffer.from("\nget-mark :1\n")]),
    );
    this.commits.add(sha);
    return sha;
  }

  /** Tells whether GitHub's diff of the pull request shows a line of this file at the head. */
  shownLines(pull: Pull, commit: string, path: string): (line: number) => boolean {
    const patch = this.git([
      "diff",
      "--unified=3",
      `${this.tip(pull.base)}...${commit}`,
      "--",
      `:(literal)${path}`,
    ]);
    return (line) =>
      [...patch.matchAll(/^@@ -\S+ \+(\d+)(?:,(\d+))? @@/gm)].some(
        ([, first, count = "1"]) => line >= Number(first) && line < Number(first) + Number(count),
      );
  }

  json(): object {
    const { id, name, owner } = this;
    return {
      id,
      name,
      full_name: `${owner}/${name}`,
      owner: { login: owner },
      private: true,
      default_branch: "main",
      html_url: this.htmlUrl,
      clone_url: this.cloneUrl,
    };
  }

  pullJson(pull: Pull): object {
    const source = pull.fork
      ? {
          full_name: `fork/${this.name}`,
          fork: true,
          clone_url: new URL(`/fork/${this.name}.git`, this.htmlUrl).href,
        }
      : this.json();
    return {
      number: pull.number,
      state: pull.state,
      draft: pull.draft,
      labels: pull.labels.map((name) => ({ name })),
      updated_at: new Date(pull.updatedAt).toISOString().replace(/\.\d+Z$/, "Z"),
      head: { sha: pull.head, ref: `topic-${pull.number}`, repo: source },
      // GitHub's base.sha can be stale, so this one always is.
      base: { ref: pull.base, sha: [...this.commits][0], repo: this.json() },
    };
  }
}
