/** `npm run demo:picture`: draws the demo's check run for the README. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../test/support/server/processes.js";
import { checkSample } from "./check-sample.js";
import { renderCheckRun } from "./svg.js";

const PICTURE = "docs/check-run.svg";

const { name, title, summary, conclusion, annotations } = await checkSample(() => undefined);
if (conclusion !== "failure" || annotations.length === 0)
  throw new Error(`The demo's pull request was not blocked for a type error: ${title}\n${summary}`);
writeFileSync(join(ROOT, PICTURE), renderCheckRun(name, title ?? "", summary ?? ""));
console.log(`Wrote ${PICTURE}.`);
