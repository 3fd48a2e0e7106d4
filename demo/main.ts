/**
 * `npm run demo`: the real App and a stand-in GitHub on loopback, and the pull request of
 * sample.ts. `npm run demo:picture`, which draws its check run, starts in picture.ts.
 */
import { checkSample } from "./check-sample.js";

const run = await checkSample(console.log);
console.log(`\nThe check run that was posted\n\n${run.name}: ${run.conclusion}\n${run.title}\n`);
console.log(`${run.summary}\n\nAnnotations\n`);
for (const { path, start_line, annotation_level, title, message } of run.annotations)
  console.log(`${path}:${start_line}: ${annotation_level}: ${title}\n  ${message}`);
// With no annotation, the App did not get as far as a verdict.
if (run.annotations.length === 0) process.exitCode = 1;
