/** Links from a report to lines of code on GitHub. */
import type { Location } from "../../checker/diagnostics/diagnostic.js";
import { codeSpan, shorten } from "./escape.js";

/** The commit that locations are in, on GitHub. */
export interface Permalinks {
  /** The repository's `html_url`. */
  readonly repositoryUrl: string;
  readonly headSha: string;
}

/** Parentheses are encoded too, since one would end a Markdown link. */
export const encodePath = (path: string): string =>
  path
    .split("/")
    .map((part) =>
      encodeURIComponent(part).replace(
        /[!'()*]/g,
        (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
      ),
    )
    .join("/");

/** `path:line` in Markdown, as a link where there is something to link to. */
export function locationLink(
  { path, line, endLine, cell }: Location,
  links: Permalinks | undefined,
): string {
  const label = codeSpan(
    `${shorten(path, 300)}:${cell ? `cell ${cell.number}:${cell.line}` : line}`,
  );
  // GitHub shows a notebook's lines only when it is asked not to render it.
  const lines = `${cell ? "?plain=1" : ""}#L${line}${endLine > line ? `-L${endLine}` : ""}`;
  return links
    ? `[${label}](${links.repositoryUrl}/blob/${links.headSha}/${encodePath(path)}${lines})`
    : label;
}
