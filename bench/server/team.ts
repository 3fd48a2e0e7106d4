/** Simulated developers, whose seeded actions on pull requests each give one webhook. */
import { PullRequest, rerunAll } from "../../test/support/github/activity.js";
import type { Files, HostedRepository } from "../../test/support/github/repository.js";
import type { StandInGitHub } from "../../test/support/github/stand-in.js";
import type { Webhook } from "../../test/support/github/state.js";
import type { PackageIndex } from "../../test/support/server/package-index.js";
import { BREAKING, PROJECT, UNTIDY_PROJECT } from "../../test/support/server/scenes.js";
import type { SeededRandom } from "./seeded-random.js";

export const LABEL = "typegate-accept";
/** People mostly work on the latest pull requests, so that events overtake running jobs. */
const ACTIVE_PULLS = 8;
const VERSIONS = ["1.0", "1.1", "1.2", "2.0", "2.1", "2.2"];

export interface Group {
  readonly repository: HostedRepository;
  readonly headSha: string;
  readonly depth: number;
  /** Each entry adds one file. These are the files of the labelled ones, its own included. */
  readonly acceptedPaths: readonly string[];
}

/** Version 2 breaks the call that every repository makes. */
export function publishPackages(index: PackageIndex): void {
  for (const version of VERSIONS) {
    const parameters = version < "2" ? "size: int" : "size: int, colour: str";
    index.addWheel("widgets", version, {
      "widgets/__init__.py": `def make(${parameters}) -> None: ...\n`,
      "widgets/py.typed": "",
    });
  }
}

const lockFile = (version: string): Files => ({
  "uv.lock":
    `version = 1\n\n[[package]]\nname = "widgets"\nversion = "${version}"\n` +
    `source = { registry = "https://pypi.example/simple" }\n`,
});
const undefinedNames = (count: number): string =>
  Array.from({ length: count }, (_, i) => `print(missing_${i})\n`).join("");
const LEGACY =
  "def legacy() -> None:\n    print('one')\n    print('two')\n    print(never_defined)\n";

export class Team {
  readonly pulls: PullRequest[] = [];
  readonly groups: Group[] = [];
  private changes = 0;

  constructor(
    private readonly github: StandInGitHub,
    private readonly random: SeededRandom,
    repositories: number,
  ) {
    for (let i = 0; i < repositories; i++) {
      const files = {
        ...UNTIDY_PROJECT,
        ...lockFile("1.0"),
        "typegate.toml": `[gate]\nskip-drafts = true\nreview-comments = ${i % 3 === 0}\n`,
        "use.py": "import widgets\n\nwidgets.make(1)\n",
        "legacy.py": LEGACY,
      };
      const repository = github.createRepository(files, { installation: 1 + (i % 8) });
      repository.commitOn("release", { "release.py": "" }, repository.tip("main"));
    }
  }

  act(): Webhook {
    const { random } = this;
    if (this.pulls.length < this.github.repositories.length) return this.open();
    const pull = random.pick(random.next() < 0.9 ? this.pulls.slice(-ACTIVE_PULLS) : this.pulls);
    if (random.next() < 0.1) this.moveBase(pull);
    const { state, labels, base, draft } = pull.state;
    if (state === "closed") return pull.reopen();
    const dropLabel = (): Webhook =>
      random.next() < 0.5 ? pull.unlabel(LABEL) : pull.loseLabel(LABEL);
    return random.pickWeighted<() => Webhook>([
      [6, () => this.open()],
      [2, () => this.enqueue()],
      [55, () => pull.push(this.change())],
      [18, () => (labels.includes(LABEL) ? dropLabel() : pull.label(LABEL))],
      [6, () => pull.retarget(base === "main" ? "release" : "main")],
      [6, () => rerunAll(pull.repository, pull.head)],
      [2, () => pull.close()],
      [draft ? 25 : 0, () => pull.markReady()],
    ])();
  }

  private open(): Webhook {
    const { repositories } = this.github;
    const repository = repositories[this.pulls.length] ?? this.random.pick(repositories);
    const options = { draft: this.random.next() < 0.2, fork: this.random.next() < 0.2 };
    const pull = new PullRequest(repository, this.change(), options);
    this.pulls.push(pull);
    return pull.opened;
  }

  /**
   * Every kind of change can also undo an earlier one, so that heads pass about as often as not.
   */
  private change(): Files {
    const { random } = this;
    const mark = `# Change ${++this.changes}\n`;
    const sometimes = <T>(rare: T, usual: T): T => (random.next() < 0.3 ? rare : usual);
    return random.pickWeighted<Files>([
      [3, { "new.py": mark + undefinedNames(random.pick([0, 0, 0, 0, 0, 1, 3, 60, 120])) }],
      [2, { "lib.py": sometimes(BREAKING, PROJECT)["lib.py"] + mark }],
      [2, { "README.md": mark }],
      [1, { "alias.py": { link: `${this.changes}.py` }, "new.py": mark + undefinedNames(1) }],
      [1, { "legacy.py": null, "archive/legacy.py": LEGACY + mark }],
      [
        1,
        { ...lockFile(random.pick(sometimes(VERSIONS, VERSIONS.slice(0, 3)))), "README.md": mark },
      ],
      [1, { "tools/pyproject.toml": `[project]\nname = "tools"\n${mark}` }],
    ]);
  }

  /** No webhook reports this. The gate settings stay, so no verdict depends on its timing. */
  private moveBase({ repository, state }: PullRequest): void {
    const mark = `# Change ${++this.changes}\n`;
    repository.commitOn(state.base, {
      "caller.py": PROJECT["caller.py"] + mark,
      "setup.py": mark,
      "pyproject.toml": `[project]\nname = "shop"\nrequires-python = ">=3.12"\n${mark}`,
    });
  }

  /** Adds a merge queue entry, mostly behind the latest. Its label never changes afterwards. */
  private enqueue(): Webhook {
    const { random } = this;
    const last = this.groups.at(-1);
    const ahead = last && last.depth < 4 && random.next() < 0.8 ? last : undefined;
    const repository = ahead?.repository ?? random.pick(this.github.repositories);
    const path = `entry_${++this.changes}.py`;
    const files = { [path]: undefinedNames(random.pick([0, 1])) };
    const isLabelled = random.next() < 0.5;
    const pull = new PullRequest(repository, files, { labels: isLabelled ? [LABEL] : [] });
    const { headSha, requested } = pull.enqueue(files, ahead?.headSha);
    this.groups.push({
      repository,
      headSha,
      depth: (ahead?.depth ?? 0) + 1,
      acceptedPaths: [...(ahead?.acceptedPaths ?? []), ...(isLabelled ? [path] : [])],
    });
    return requested;
  }
}
