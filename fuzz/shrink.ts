/** Reduces a failing program to a small one. */
import type { Sources } from "./programs.js";

/** Drops ever smaller runs of lines from `files`, while `stillFails` holds and time lasts. */
export async function shrink(
  files: Sources,
  stillFails: (candidate: Sources) => Promise<boolean>,
  deadline: number,
): Promise<Sources> {
  let smallest = files;
  for (let size = 64; size >= 1 && Date.now() < deadline;) {
    let progressed = false;
    for (const [path, text] of Object.entries(smallest)) {
      let lines = text.split("\n");
      for (let at = lines.length - size; at >= 0 && Date.now() < deadline; at -= size) {
        const shorter = lines.toSpliced(at, size);
        const candidate = { ...smallest, [path]: shorter.join("\n") };
        if (candidate[path] === smallest[path] || !(await stillFails(candidate))) continue;
        [smallest, lines, progressed] = [candidate, shorter, true];
      }
    }
    if (size > 1 || !progressed) size = Math.floor(size / 2);
  }
  return smallest;
}
