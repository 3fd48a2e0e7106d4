/** Notices that list the packages and modules that are missing, and so checked as `Unknown`. */
import type { Checker } from "./checker.js";
import type { Plan } from "../project/plan.js";

const MAX_LISTED = 10;
/** How many files are searched for imports of absent modules. */
const MAX_SEARCHED = 200;

function noticeOf(opening: string, names: readonly string[]): string[] {
  const more = names.length - MAX_LISTED;
  const listed = names.slice(0, MAX_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
  return names.length ? [`${opening}: ${listed}.`] : [];
}

/** The dotted names that `text` may import as modules, with the dots of a relative import. */
function importedNames(text: string): string[] {
  const statements = text.matchAll(/^[ \t]*(?:from ([\w.]+) )?import (\([^()]*|.*)/gm);
  return [...statements].flatMap(([, from = "", list = ""]) =>
    list
      .replace(/#.*|\(/g, "")
      .split(",")
      .map((item) => /[\w.]+/.exec(item)?.[0] ?? "")
      .flatMap((name) => [from, /\w$/.test(from) ? `${from}.${name}` : from + name])
      .filter((name) => /\w$/.test(name)),
  );
}

/** `paths` are the files that the user is concerned with. */
export function unknownTypeNotices(
  { missing, layout }: Plan,
  checker: Checker,
  paths: readonly string[],
  textOf: (path: string) => string | undefined,
): string[] {
  // The check of a file that cannot be read says so.
  const readable = (path: string): string => {
    try {
      return textOf(path) ?? "";
    } catch {
      return "";
    }
  };
  const imported = paths
    .slice(0, MAX_SEARCHED)
    .flatMap((path) =>
      [...new Set(importedNames(readable(path)))]
        .filter((name) => checker.isAbsent(name, path))
        .filter((name, _, all) => !all.some((other) => name.startsWith(`${other}.`))),
    );
  const { submodules, generated } = layout.absent;
  return [
    ...noticeOf(
      "Declared but not installed, so checked as Unknown unless typeshed has stubs",
      missing,
    ),
    ...noticeOf("Submodules that are not at hand, so checked as Unknown", submodules),
    ...noticeOf("Generated or kept out of git, and not at hand, so checked as Unknown", [
      ...new Set([...generated, ...imported]),
    ]),
  ];
}
