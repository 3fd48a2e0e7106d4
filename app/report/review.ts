/** The bodies of inline review comments. A hidden last line says which diagnostic each is about. */
import type { Comparison, Reported } from "../verdict/comparison.js";
import { hasAdvice } from "./advice.js";
import { codeSpan, fenceFor, printable } from "./escape.js";
import { markdownMessage } from "./markdown.js";

/** Only the very end counts, since a message can quote anything. */
const MARKER = /\n<!-- typegate:v1 ([\da-f]+)( fixed)? -->\s*$/;

const SUGGESTION = /\n\n(`{3,})suggestion\n.*\n\1/;

/** Under the "breakage" gate, advice stays in the check run. */
export const commentedOn = (comparison: Comparison): Reported[] =>
  comparison.new.filter(({ blocking }) => blocking || !hasAdvice(comparison));

/** The diagnostic's first line as it should be, in a block that GitHub offers to commit. */
function suggestionBlock({ suggestion, line, excerpt }: Reported): string {
  const [text = ""] = excerpt.lines;
  const isExact =
    !text.endsWith("…") && printable(text.replaceAll("\t", "")) === text.replaceAll("\t", "");
  if (suggestion?.line !== line || suggestion.endLine !== line || !isExact) return "";
  const characters = Array.from(text);
  characters.splice(
    suggestion.column - 1,
    suggestion.endColumn - suggestion.column,
    suggestion.text,
  );
  const corrected = characters.join("");
  const fence = fenceFor(corrected, 3);
  return `\n\n${fence}suggestion\n${corrected}\n${fence}`;
}

export function reviewCommentBody(diagnostic: Reported): string {
  const { severity, rule, fingerprint } = diagnostic;
  const text = `**New ${severity}** ${codeSpan(rule)}: ${markdownMessage(diagnostic)}`;
  return `${text}${suggestionBlock(diagnostic)}\n\n<!-- typegate:v1 ${fingerprint} -->`;
}

export const fingerprintIn = (body: string): string | undefined => MARKER.exec(body)?.[1];
export const isMarkedFixed = (body: string): boolean => MARKER.exec(body)?.[2] !== undefined;

export function markedFixed(body: string, headSha: string): string {
  if (isMarkedFixed(body)) return body;
  const quoted = body.replace(MARKER, "").replace(SUGGESTION, "").trim();
  const marker = `<!-- typegate:v1 ${fingerprintIn(body) ?? ""} fixed -->`;
  return `**Fixed** in ${headSha}.\n\n> ${quoted}\n\n${marker}`;
}
