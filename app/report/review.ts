/** The bodies of inline review comments. A hidden last line says which diagnostic each is about. */
import type { Reported } from "../verdict/comparison.js";
import { codeSpan } from "./escape.js";
import { messageOf } from "./markdown.js";

/** Only the very end counts, since a message can quote anything. */
const MARKER = /\n<!-- typegate:v1 ([\da-f]+)( fixed)? -->\s*$/;

export function reviewCommentBody(diagnostic: Reported): string {
  const { severity, rule, fingerprint } = diagnostic;
  return `**New ${severity}** ${codeSpan(rule)}: ${messageOf(diagnostic)}\n\n<!-- typegate:v1 ${fingerprint} -->`;
}

export const fingerprintIn = (body: string): string | undefined => MARKER.exec(body)?.[1];
export const isMarkedFixed = (body: string): boolean => MARKER.exec(body)?.[2] !== undefined;

export function markedFixed(body: string, headSha: string): string {
  if (isMarkedFixed(body)) return body;
  return `**Fixed** in ${headSha}.\n\n> ${body.replace(MARKER, "").trim()}\n\n<!-- typegate:v1 ${fingerprintIn(body) ?? ""} fixed -->`;
}
