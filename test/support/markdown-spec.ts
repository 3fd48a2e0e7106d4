/** Reads the Markdown test format of docs/testing.md, and compares a check with it. */
import { parse } from "smol-toml";
import { checkSources } from "typegate/checker";

export interface Case {
  title: string;
  files: Record<string, string>;
  options: Record<string, unknown>;
}

const TOKEN = /^(#+) (.*)$|^(?:`([^`\n]+)`:\n\n)?```(\w+)\n([^]*?)^```$/gm;

/** One case for each section that has Python in it. Settings pass down to subsections. */
export function readCases(markdown: string): Case[] {
  const cases: Case[] = [];
  const open: Case[] = [];
  for (const [, hashes, heading, path, language, code] of markdown.matchAll(TOKEN)) {
    if (hashes) {
      open.length = Math.min(open.length, hashes.length - 1);
      const parent = open.at(-1);
      open.push({
        title: open.length > 1 ? `${parent.title}: ${heading}` : heading,
        files: {},
        options: { pythonVersion: "3.13", ...parent?.options },
      });
      cases.push(open.at(-1));
    } else if (language === "toml") {
      const {
        "python-version": pythonVersion,
        "python-platform": pythonPlatform,
        rules,
      } = parse(code);
      Object.assign(
        open.at(-1).options,
        pythonVersion && { pythonVersion },
        pythonPlatform && { pythonPlatform },
        rules && { rules },
      );
    } else if (language === "py" || language === "pyi") {
      const { files } = open.at(-1);
      const name = path ?? `main.${language}`;
      files[name] = (files[name] ?? "") + code;
    }
  }
  return cases.filter(({ files }) => Object.keys(files).length);
}

const ASSERTION =
  /# (?:revealed: (.*?)|error: \[([\w-]+)\](?: "(.*?)")?)(?=\s+# (?:error|revealed):|\s*$)/g;

/** An assertion on a line of its own is about the next line of code. */
function assertionsIn(path: string, text: string) {
  const lines = text.split("\n");
  return lines.flatMap((line, i) =>
    [...line.matchAll(ASSERTION)].map(([, type, rule, words]) => ({
      path,
      line: lines.findIndex((other, j) => j >= i && !other.trimStart().startsWith("#")) + 1,
      type,
      rule,
      words,
    })),
  );
}

/** Where the checker and the assertions disagree. Each assertion accounts for one diagnostic. */
export function disagreements({ files, options }: Case): string[] {
  const left = checkSources(files, options).filter(
    ({ rule }) => rule !== "undefined-reveal" || options.rules?.[rule],
  );
  const at = ({ path, line }) => `${path}:${line} (${files[path].split("\n")[line - 1].trim()})`;
  const problems = [];
  for (const wanted of Object.entries(files).flatMap(([path, text]) => assertionsIn(path, text))) {
    const position = left.findIndex(
      ({ path, line, rule, message }) =>
        path === wanted.path &&
        line === wanted.line &&
        (wanted.rule
          ? rule === wanted.rule && message.includes(wanted.words ?? "")
          : message === `Revealed type: \`${wanted.type}\``),
    );
    if (position < 0) problems.push(`${at(wanted)}: missing ${wanted.rule ?? wanted.type}`);
    else left.splice(position, 1);
  }
  return [
    ...problems,
    ...left.map((found) => `${at(found)}: unexpected [${found.rule}] ${found.message}`),
  ];
}
