/**
 * People at work on many repositories, while processes are killed and GitHub and the package index
 * misbehave. At the end, each verdict is compared with that of the command line. A seed fixes what
 * people do; when the kills and faults fall also depends on timing.
 */
import { spawnSync } from "node:child_process";
import type { Fault } from "../../test/support/github/stand-in.js";
import type { Webhook } from "../../test/support/github/state.js";
import { Deployment } from "../../test/support/server/deployment.js";
import { PackageIndex } from "../../test/support/server/package-index.js";
import { until, type Child } from "../../test/support/server/processes.js";
import { audit, type Audit } from "./audit.js";
import { SeededRandom } from "./seeded-random.js";
import { publishPackages, Team } from "./team.js";

export interface Plan {
  readonly queue: "spool" | "redis";
  readonly seed: number;
  readonly events: number;
  readonly repositories: number;
  /** Kills are paced by the App's requests, not by the clock, so a slow machine gets as many. */
  readonly requestsPerKill: number;
  readonly takeoverSeconds: number;
  readonly onProgress?: (text: string) => void;
}

export interface Report extends Audit {
  readonly pulls: number;
  readonly groups: number;
  readonly deliveries: number;
  readonly undelivered: number;
  readonly requests: number;
  readonly faults: number;
  readonly lags: number;
  readonly indexFaults: number;
  readonly kills: number;
  readonly runs: number;
  readonly comments: number;
}

const FAULT_SHARE = 0.1;
/** Rate limits are rarer, because each stops an installation for a second or two. */
const FAULTS: readonly Fault[] = [
  ...Array.from({ length: 6 }, (): Fault[] => ["unavailable", "lost-reply", "dropped"]).flat(),
  "primary-limit",
  "secondary-limit",
];
const TIMEOUT_MS = 1_800_000;
/** People wait for the App whenever this many jobs are waiting. */
const MAX_BACKLOG = 60;
const EVENTS_PER_POLL = 10;

const isInstalled = (command: string, ...args: string[]): boolean =>
  spawnSync(command, args).status === 0;

type Counts = Record<"faults" | "lags" | "indexFaults" | "kills", number>;

/** Makes GitHub lag and the package index refuse. The result picks the fault for a request. */
function injectFaults(
  { github }: Deployment,
  index: PackageIndex,
  faultRandom: SeededRandom,
  counts: Counts,
): (line: string) => Fault | undefined {
  const lag = (share: number, longestMs: number): number => {
    if (faultRandom.next() >= share) return 0;
    counts.lags++;
    return faultRandom.next() * longestMs;
  };
  github.quirks = {
    skewMs: faultRandom.pick([-1, 1]) * 2 * 3_600_000,
    tokenLag: () => ({ status: faultRandom.pick([401, 403, 404] as const), ms: lag(0.2, 1000) }),
    runLagMs: () => lag(0.1, 1000),
  };
  index.refuse = () => {
    if (faultRandom.next() >= 2 * FAULT_SHARE) return undefined;
    counts.indexFaults++;
    return faultRandom.pick([401, 403, 503]);
  };
  return (line) => {
    const isLimited = /(reviews|deliveries)$/.test(line) && faultRandom.next() < FAULT_SHARE;
    if (!isLimited && faultRandom.next() >= FAULT_SHARE) return undefined;
    counts.faults++;
    return isLimited ? "secondary-limit" : faultRandom.pick(FAULTS);
  };
}

/** Delivers the team's webhooks out of order, and some of them twice. */
async function deliverEvents(
  app: Deployment,
  team: Team,
  network: SeededRandom,
  plan: Plan,
): Promise<void> {
  const inFlight: Webhook[] = [];
  const deliverOne = async (): Promise<void> => {
    const index = Math.floor(network.next() * inFlight.length);
    // A delivery that stays in flight is repeated later.
    const [webhook] = network.next() < 0.15 ? inFlight.slice(index) : inFlight.splice(index, 1);
    if (webhook) await app.github.deliver(webhook);
  };
  const hasRoom = async (): Promise<boolean> =>
    ((await app.depth())?.waiting ?? Infinity) < MAX_BACKLOG;
  for (let sent = 1; sent <= plan.events; sent++) {
    inFlight.push(team.act());
    while (inFlight.length > 4) await deliverOne();
    if (sent % EVENTS_PER_POLL === 0) await until("the App to catch up", hasRoom, TIMEOUT_MS, 250);
    if (sent % 100 === 0) plan.onProgress?.(`${sent} events, ${app.github.runs.length} runs`);
  }
  while (inFlight.length > 0) await deliverOne();
}

export async function runChaos(plan: Plan): Promise<Report> {
  const index = await new PackageIndex().start();
  const app = await Deployment.create({
    TYPEGATE_REDELIVERY_SECONDS: "1",
    TYPEGATE_TAKEOVER_SECONDS: `${plan.takeoverSeconds}`,
  });
  const { github } = app;
  const [teamRandom, network, faultRandom] = [1, 2, 3].map(
    (stream) => new SeededRandom(Math.imul(plan.seed * 3 + stream, 2_654_435_761)),
  ) as [SeededRandom, SeededRandom, SeededRandom];
  try {
    if (isInstalled("uv", "--version")) {
      publishPackages(index);
      app.variables.TYPEGATE_INDEX_URL = `${index.origin}/simple`;
    }
    if (isInstalled("openssl", "version")) await app.behindProxy();
    const counts: Counts = { faults: 0, lags: 0, indexFaults: 0, kills: 0 };
    const faultFor = injectFaults(app, index, faultRandom, counts);
    const team = new Team(github, teamRandom, plan.repositories);
    if (plan.queue === "redis") await app.redis();
    const roles =
      plan.queue === "redis" ? (["serve", "worker", "worker"] as const) : (["serve"] as const);
    const processes: Child[] = await Promise.all(roles.map((role) => app[role]()));

    let [work, nextKill] = [0, 20];
    const kill = (): void => {
      const slot = Math.floor(faultRandom.next() * processes.length);
      const [victim, role = "serve"] = [processes[slot], roles[slot]];
      if (!victim?.isAlive || victim.process.killed) return;
      counts.kills++;
      void victim.kill().then(() => (processes[slot] = app.launch(role)));
    };
    github.intercept = ({ line }) => {
      if (!line.includes("/app/") && ++work >= nextKill) {
        nextKill = work + plan.requestsPerKill * (0.5 + faultRandom.next());
        kill();
      }
      return faultFor(line);
    };
    await deliverEvents(app, team, network, plan);

    const isAllDelivered = (): boolean =>
      new Set(github.deliveries.filter(({ status }) => status === 200).map(({ guid }) => guid))
        .size === plan.events;
    const isQuiet = async (): Promise<boolean> => isAllDelivered() && (await app.isIdle());
    await until("every delivery and job to be done", isQuiet, TIMEOUT_MS, 250);
    // A last redelivery may be on its way, and no process may be started after the end.
    nextKill = Infinity;
    await until("the processes to be back", () =>
      processes.every((child) => child.isAlive && !child.process.killed),
    );
    await until("the queue to empty", isQuiet, TIMEOUT_MS, 250);
    await Promise.all(processes.map((child) => child.kill("SIGTERM")));

    plan.onProgress?.("comparing the verdicts");
    index.refuse = () => undefined;
    return {
      pulls: team.pulls.length,
      groups: team.groups.length,
      deliveries: github.deliveries.length,
      undelivered: github.deliveries.filter(({ status }) => status !== 200).length,
      requests: github.requests.length,
      ...counts,
      runs: github.runs.length,
      comments: github.comments.length,
      ...(await audit(app, team)),
    };
  } finally {
    github.intercept = () => undefined;
    index.stop();
    await app.stop();
  }
}
