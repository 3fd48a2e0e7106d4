/** The patterns of the settings, for paths and for module names. */
import { Minimatch } from "minimatch";

type Test = (text: string) => boolean;

/** The last pattern that matches decides, and one that starts with `!` decides against. */
function lastMatch(
  patterns: readonly string[],
  compile: (pattern: string) => Test,
): (text: string) => boolean | undefined {
  const tests = patterns.map((pattern) => ({
    positive: !pattern.startsWith("!"),
    test: compile(pattern.replace(/^!/, "")),
  }));
  return (text) => tests.findLast(({ test }) => test(text))?.positive;
}

/** Extended globs and braces are off: they are not ty's, and a hostile one can take for ever. */
const OPTIONS = { dot: true, nonegate: true, nocomment: true, noext: true, nobrace: true };

/** Matching takes time in the power of the number of wildcards that can take the same text. */
export const PATTERN_LIMITS = "at most 256 characters, 3 `**` parts, and 4 `*` in a part";
export function isTooComplex(pattern: string): boolean {
  const parts = pattern.split("/");
  return (
    pattern.length > 256 ||
    (pattern.match(/\*\*/g)?.length ?? 0) > 3 ||
    parts.some((part) => (part.match(/\*+/g)?.length ?? 0) > 4)
  );
}

/** Patterns start at the settings' folder, and one that matches a folder matches all in it. */
export const pathPatterns = (
  patterns: readonly string[],
): ((path: string) => boolean | undefined) =>
  lastMatch(patterns, (pattern) => {
    const clean = pattern.replace(/^(\.?\/)+|\/+$/g, "");
    if (clean === "" || clean === ".") return () => true;
    const itself = pattern.endsWith("/") ? undefined : new Minimatch(clean, OPTIONS);
    const inside = new Minimatch(`${clean}/**`, OPTIONS);
    return (path) => itself?.match(path) === true || inside.match(path);
  });

/** `*` stays within one part of a dotted name, and `**` spans any number of parts. */
export const modulePatterns = (
  patterns: readonly string[],
): ((name: string) => boolean | undefined) =>
  lastMatch(patterns, (pattern) => {
    const glob = new Minimatch(pattern.replaceAll(".", "/"), OPTIONS);
    return (name) =>
      glob.match(name.replaceAll(".", "/")) ||
      (pattern.endsWith(".**") && glob.match(`${name.replaceAll(".", "/")}/`));
  });
