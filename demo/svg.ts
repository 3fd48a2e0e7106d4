/**
 * Draws a failed check run as an SVG picture. Links keep their text and lose their targets. The
 * viewer picks the fonts, so widths are generous estimates, and the text of a line flows by itself.
 */
import MarkdownIt from "markdown-it";
import type Token from "markdown-it/lib/token.mjs";

/** Text in one style. `classes` are those of `STYLE`. */
interface Span {
  readonly text: string;
  readonly classes: readonly string[];
}

/** Drawn from the top at 0. */
interface Block {
  readonly svg: string;
  readonly height: number;
}

const WIDTH = 760;
const MARGIN = 24;
const CONTENT_WIDTH = WIDTH - 2 * MARGIN;
const HEADER_HEIGHT = 64;
const GAP = 14;
const LINE_HEIGHT = 22;
/** From the top of a line. */
const BASELINE = 16;
const CHARACTER_WIDTH = 8;
const ROW_HEIGHT = 32;
const PADDING = 13;

const STYLE = `
text { font-family: -apple-system, "Segoe UI", Helvetica, Arial, sans-serif }
text { font-size: 14px; fill: #1f2328; white-space: pre }
.code { font-family: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; font-size: 13px }
.strong, .heading { font-weight: 600 }
.heading { font-size: 16px }
.muted { fill: #59636e }
.link { fill: #0969da }
.box { fill: #ffffff; stroke: #d1d9e0 }
.shaded { fill: #f6f8fa }
@media (prefers-color-scheme: dark) {
  text { fill: #f0f6fc }
  .muted { fill: #9198a1 }
  .link { fill: #4493f8 }
  .box { fill: #0d1117; stroke: #3d444d }
  .shaded { fill: #151b23 }
}
`;

const markdown = new MarkdownIt();
const escape = (text: string): string => markdown.utils.escapeHtml(text);

function spansOf(inline: Token, outer: readonly string[]): Span[] {
  const classes = [...outer];
  const spans: Span[] = [];
  for (const { type, nesting, content } of inline.children ?? []) {
    if (nesting === 1) classes.push(type.replace("_open", ""));
    else if (nesting === -1) classes.pop();
    else if (type === "code_inline") spans.push({ text: content, classes: [...classes, "code"] });
    else spans.push({ text: type.endsWith("break") ? " " : content, classes: [...classes] });
  }
  return spans.filter(({ text }) => text);
}

const widthOf = (spans: readonly Span[]): number =>
  spans.reduce((sum, { text }) => sum + text.length * CHARACTER_WIDTH, 0);

/** Breaks lines at the spaces outside code. */
function wrap(spans: readonly Span[]): Span[][] {
  let line: Span[] = [];
  const lines = [line];
  for (const { text, classes } of spans)
    for (const word of classes.includes("code") ? [text] : text.split(/(?<= )/)) {
      const span = { text: word, classes };
      if (line.length && widthOf([...line, span]) > CONTENT_WIDTH) lines.push((line = []));
      const last = line.at(-1);
      if (last?.classes === classes) line.splice(-1, 1, { text: last.text + word, classes });
      else line.push(span);
    }
  return lines;
}

function drawLine(spans: readonly Span[], x: number, top: number, anchor = "start"): string {
  const parts = spans.map(({ text, classes }) =>
    classes.length ? `<tspan class="${classes.join(" ")}">${escape(text)}</tspan>` : escape(text),
  );
  const place = `x="${x}" y="${top + BASELINE}" text-anchor="${anchor}"`;
  return `<text ${place} xml:space="preserve">${parts.join("")}</text>\n`;
}

function drawParagraph(spans: readonly Span[]): Block {
  const lines = wrap(spans);
  return {
    svg: lines.map((line, i) => drawLine(line, 0, i * LINE_HEIGHT)).join(""),
    height: lines.length * LINE_HEIGHT,
  };
}

function drawCode(code: string): Block {
  const lines = code.trimEnd().split("\n");
  const height = lines.length * LINE_HEIGHT + 2 * PADDING;
  const box = `<rect class="shaded" width="${CONTENT_WIDTH}" height="${height}" rx="6"/>\n`;
  const drawn = lines.map((text, i) =>
    drawLine([{ text, classes: ["code"] }], PADDING, PADDING + i * LINE_HEIGHT),
  );
  return { svg: box + drawn.join(""), height };
}

function drawTable(tokens: readonly Token[]): Block {
  const rows: { spans: Span[]; isRightAligned: boolean }[][] = [];
  for (const [i, token] of tokens.entries()) {
    const opening = tokens[i - 1];
    if (token.type === "tr_open") rows.push([]);
    else if (token.type === "inline")
      rows.at(-1)?.push({
        spans: spansOf(token, opening?.tag === "th" ? ["strong"] : []),
        isRightAligned: opening?.attrGet("style") === "text-align:right",
      });
  }
  let svg = "";
  for (const [i, row] of rows.entries()) {
    const y = i * ROW_HEIGHT;
    const top = y + (ROW_HEIGHT - LINE_HEIGHT) / 2;
    let x = 0;
    for (const [column, { spans, isRightAligned }] of row.entries()) {
      const widths = rows.map((cells) => widthOf(cells[column]?.spans ?? []));
      const width = Math.max(...widths) + 3 * PADDING;
      svg += `<rect class="box" x="${x}" y="${y}" width="${width}" height="${ROW_HEIGHT}"/>\n`;
      svg += isRightAligned
        ? drawLine(spans, x + width - PADDING, top, "end")
        : drawLine(spans, x + PADDING, top);
      x += width;
    }
  }
  return { svg, height: rows.length * ROW_HEIGHT };
}

/** `tokens` are those of one top-level block. */
function drawBlock(tokens: readonly Token[]): Block {
  const [first, inline] = tokens;
  if (first?.type === "fence") return drawCode(first.content);
  if (first?.type === "table_open") return drawTable(tokens);
  if (first?.type === "paragraph_open" && inline) return drawParagraph(spansOf(inline, []));
  if (first?.type === "heading_open" && inline) return drawParagraph(spansOf(inline, ["heading"]));
  throw new Error(`The picture cannot show Markdown of the kind ${first?.type}`);
}

function blocksOf(summary: string): Block[] {
  const groups: Token[][] = [];
  for (const token of markdown.parse(summary, {})) {
    if (token.level === 0 && token.nesting !== -1) groups.push([]);
    groups.at(-1)?.push(token);
  }
  return groups.map(drawBlock);
}

function drawHeader(name: string, title: string): string {
  const middle = HEADER_HEIGHT / 2;
  const spans = [
    { text: name, classes: ["heading"] },
    { text: `   ${title}`, classes: ["muted"] },
  ];
  return (
    `<circle cx="${MARGIN + 10}" cy="${middle}" r="10" fill="#d1242f"/>\n` +
    `<path d="M${MARGIN + 6} ${middle - 4}l8 8m0 -8l-8 8" stroke="#ffffff" stroke-width="2"/>\n` +
    drawLine(spans, MARGIN + 30, middle - LINE_HEIGHT / 2) +
    `<path class="box" d="M0 ${HEADER_HEIGHT + 0.5}h${WIDTH}"/>\n`
  );
}

export function renderCheckRun(name: string, title: string, summary: string): string {
  let body = "";
  let top = HEADER_HEIGHT + GAP;
  for (const { svg, height } of blocksOf(summary)) {
    body += `<g transform="translate(${MARGIN} ${top})">\n${svg}</g>\n`;
    top += height + GAP;
  }
  const height = top - GAP + MARGIN;
  const size = `width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}"`;
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" ${size}>\n` +
    `<title>${escape(`${name}: ${title}`)}</title>\n<style>${STYLE}</style>\n` +
    `<rect class="box" x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="8"/>\n` +
    `${drawHeader(name, title)}${body}</svg>\n`
  );
}
