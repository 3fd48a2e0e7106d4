/**
 * People at work on many repositories, while processes are killed and GitHub fails. At the end,
 * each verdict is compared with the errors that were put into its commit. A seed fixes what people
 * do; when the kills and faults fall also depends on timing.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { PullRequest, rerunAll } from "../../test/support/github/activity.js";
import type { Fault } from "../../test/support/github/stand-in.js";
import type { StoredRun, Webhook } from "../../test/support/github/state.js";
import { Deployment } from "../../test/support/server/deployment.js";
import { until, type Child } from "../../test/support/server/processes.js";
import { BREAKING, errors, places, PROJECT } from "../../test/support/server/scenes.js";

export interface Plan {
  readonly queue: "spool" | "redis";
  readonly seed: number;
  readonly events: number;
  readonly repositories: number;
}

export interface Report {
  readonly pulls: number;
  readonly deliveries: number;
  readonly undelivered: number;
  readonly requests: number;
  readonly faults: number;
  readonly kills: number;
  readonly runs: number;
  /** Empty if all is well. */
  readonly problems: string[];
}

const LABEL = "typegate-accept";
const FAULT_SHARE = 0.1;
/** Rate limits are rarer, because each stops an installation for a second or two. */
const FAULTS: readonly Fault[] = [
  ...Array.from({ length: 6 }, (): Fault[] => ["unavailable", "lost-reply", "dropped"]).flat(),
  "primary-limit",
  "secondary-limit",
];
const PATIENCE_MS = 1_800_000;

class Dice {
  constructor(private state: number) {}

  /** From 0 up to 1, by a linear congruential generator. */
  roll(): number {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return this.state / 2 ** 32;
  }

  pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.roll() * items.length)] as T;
  }
}

/** The people: each act gives a webhook, and notes how many new errors each commit has. */
class Team {
  readonly pulls: PullRequest[] = [];
  readonly newErrors = new Map<string, number>();
  private changes = 0;

  constructor(
    private readonly app: Deployment,
    private readonly dice: Dice,
    repositories: number,
  ) {
    for (let i = 0; i < repositories; i++)
      app.github.createRepository(PROJECT, { installation: 1 + (i % 4) });
  }

  act(): Webhook {
    const { repositories } = this.app.github;
    const roll = this.dice.roll();
    const pull =
      this.pulls.length < repositories.length || roll < 0.15
        ? undefined
        : this.dice.pick(this.pulls);
    if (pull && roll > 0.9) return rerunAll(pull.repository, pull.head);
    if (pull && roll > 0.75)
      return pull.state.labels.includes(LABEL) ? pull.unlabel(LABEL) : pull.label(LABEL);

    const [count, breaks] = [this.dice.pick([0, 0, 0, 1, 3, 60, 120]), this.dice.roll() < 0.3];
    const files = {
      "new.py": `# Change ${++this.changes}\n${errors(count)}`,
      "lib.py": (breaks ? BREAKING : PROJECT)["lib.py"],
    };
    const changed =
      pull ??
      new PullRequest(repositories[this.pulls.length] ?? this.dice.pick(repositories), files);
    const webhook = pull ? pull.push(files) : changed.opened;
    if (!pull) this.pulls.push(changed);
    this.newErrors.set(changed.head, count + Number(breaks));
    return webhook;
  }
}

function problemsOf(app: Deployment, { pulls, newErrors }: Team): string[] {
  const describe = (run: StoredRun): string =>
    `run ${run.id} (${run.conclusion}, "${run.title}", ${run.annotations.length} annotations)`;
  const problems: string[] = [];
  for (const run of app.github.runs) {
    if (run.status !== "completed") problems.push(`${describe(run)} is still open`);
    else if (new Set(places(run)).size !== run.annotations.length)
      problems.push(`${describe(run)} has an annotation twice`);
    else if (
      run.conclusion !== "cancelled" &&
      run.annotations.length !== newErrors.get(run.head_sha)
    )
      problems.push(
        `${describe(run)} should have ${newErrors.get(run.head_sha)}: ${run.summary?.slice(0, 300)}`,
      );
  }
  for (const { repository, head, state } of pulls) {
    const expected =
      newErrors.get(head) === 0 ? "success" : state.labels.includes(LABEL) ? "neutral" : "failure";
    const run = app.github.runsOn(repository, head).at(-1);
    if (run?.conclusion !== expected)
      problems.push(
        `${repository.name}#${state.number} should end in ${expected}, and has ${run ? describe(run) : "no run"}`,
      );
  }
  return problems;
}

export async function runChaos({ queue, seed, events, repositories }: Plan): Promise<Report> {
  const app = await Deployment.create({
    TYPEGATE_REDELIVERY_SECONDS: "1",
    TYPEGATE_TAKEOVER_SECONDS: "4",
  });
  const { github } = app;
  const [people, network, fate] = [1, 2, 3].map(
    (stream) => new Dice(Math.imul(seed * 3 + stream, 2_654_435_761)),
  ) as [Dice, Dice, Dice];
  try {
    const team = new Team(app, people, repositories);
    if (queue === "redis") await app.redis();
    const roles =
      queue === "redis" ? (["serve", "worker", "worker"] as const) : (["serve"] as const);
    const living: Child[] = await Promise.all(roles.map((role) => app[role]()));

    // Kills are paced by the App's requests, not by the clock, so a slow machine gets as many.
    let [faults, kills, work, nextKill] = [0, 0, 0, 20];
    const kill = (): void => {
      const slot = Math.floor(fate.roll() * living.length);
      const [victim, role = "serve"] = [living[slot], roles[slot]];
      if (!victim?.isAlive || victim.process.killed) return;
      kills++;
      void victim.kill().then(() => (living[slot] = app.launch(role)));
    };
    github.intercept = ({ line }) => {
      if (!line.includes("/app/") && ++work >= nextKill) {
        nextKill = work + 40 + fate.roll() * 100;
        kill();
      }
      if (fate.roll() >= FAULT_SHARE) return undefined;
      faults++;
      return fate.pick(FAULTS);
    };

    const inFlight: Webhook[] = [];
    const deliverOne = async (): Promise<void> => {
      const index = Math.floor(network.roll() * inFlight.length);
      // A delivery that stays in flight is repeated later.
      const [webhook] = network.roll() < 0.15 ? inFlight.slice(index) : inFlight.splice(index, 1);
      if (webhook) await github.deliver(webhook);
    };
    for (let sent = 0; sent < events; sent++) {
      inFlight.push(team.act());
      while (inFlight.length > 4) await deliverOne();
      // People slow down for the App, or nearly every job would be out of date before its turn.
      const quota = work + 6;
      for (let waits = 0; waits < 15 && work < quota; waits++) await sleep(20);
    }
    while (inFlight.length > 0) await deliverOne();

    const isAllDelivered = (): boolean =>
      new Set(github.deliveries.filter(({ status }) => status === 200).map(({ guid }) => guid))
        .size === events;
    const isQuiet = async (): Promise<boolean> => isAllDelivered() && (await app.isIdle());
    await until("every delivery and job to be done", isQuiet, PATIENCE_MS);
    // A last redelivery may be on its way, and no process may be started after the end.
    nextKill = Infinity;
    await until("the processes to be back", () =>
      living.every((child) => child.isAlive && !child.process.killed),
    );
    await until("the queue to empty", isQuiet, PATIENCE_MS);

    const undelivered = github.deliveries.filter(({ status }) => status !== 200).length;
    return {
      pulls: team.pulls.length,
      deliveries: github.deliveries.length,
      undelivered,
      requests: github.requests.length,
      faults,
      kills,
      runs: github.runs.length,
      problems: problemsOf(app, team),
    };
  } finally {
    github.intercept = () => undefined;
    await app.stop();
  }
}
