/** `typegate ecosystem`: what changes between two builds of the checker. */
import { type Builds, compareBuilds } from "../ecosystem/ecosystem.js";
import { readProjectList } from "../ecosystem/projects.js";
import { ecosystemMarkdown, timeRatio } from "../report/ecosystem.js";
import { toJson } from "../report/formats.js";
import { Progress } from "./progress.js";

export interface EcosystemFlags extends Builds {
  readonly projects: string;
  readonly outputFormat: "markdown" | "json";
}

export async function ecosystem(flags: EcosystemFlags): Promise<void> {
  const sources = readProjectList(flags.projects);
  const progress = new Progress(0);
  const interruption = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"])
    process.once(signal, () => {
      interruption.abort(new Error("Interrupted"));
    });
  const projects = await compareBuilds(
    flags,
    sources,
    (done, total) => {
      progress.show(done, total, "runs");
    },
    interruption.signal,
  ).finally(() => {
    progress.clear();
  });
  process.stdout.write(
    flags.outputFormat === "json"
      ? toJson({ projects, timeRatio: timeRatio(projects) })
      : ecosystemMarkdown(projects),
  );
  process.exitCode = projects.some(({ crashes }) => crashes.length) ? 1 : 0;
}
