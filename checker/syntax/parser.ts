/**
 * This folder turns source text into the tree of `ast.ts`. `decodeSource` (`decode.ts`) gives the
 * text, `parseModule` parses it, and `walk.ts` traverses the result. The parser never throws on bad
 * input: see `recovery.ts`. The bodies of functions and classes are parsed on demand: see
 * `skim.ts`.
 */
import type { BodyFlags, Module, Quoted, Span, Str } from "./ast.js";
import { Cursor, type FileParseState } from "./cursor.js";
import { parseList } from "./parse-expressions.js";
import { recovering } from "./recovery.js";
import { parsePart } from "./parse-statements.js";
import { literalOpening } from "./strings.js";
import { tokenizeBracketed, tokenizeOutline } from "./tokenizer.js";

export function parseModule(text: string): Module {
  const file: FileParseState = { parts: [], unread: [] };
  const body = parsePart(text, tokenizeOutline(text), file, false);
  const readBodies = (wanted?: BodyFlags): void => {
    for (const node of file.unread)
      if (wanted === undefined || wanted & (node.unread?.holds ?? 0)) node.read();
    if (wanted === undefined) file.unread.length = 0;
  };
  const gathered = <T extends Span>(pick: (part: FileParseState["parts"][number]) => T[]): T[] => {
    readBodies();
    return file.parts.flatMap(pick).sort((a, b) => a.start - b.start);
  };
  return {
    text,
    textOf: ({ start, end }) => text.slice(start, end),
    textBefore: ({ start }, { end }) => text.slice(end, start),
    quoted: (node) => parseQuoted(text, node),
    body,
    readBodies,
    hasFaultSoFar: () => file.parts.some(({ faults }) => faults.length > 0),
    get comments() {
      return gathered(({ comments }) => comments);
    },
    get faults() {
      return gathered(({ faults }) => faults);
    },
    get versioned() {
      return gathered(({ versioned }) => versioned);
    },
  };
}

const quotedCache = new WeakMap<Str, Quoted>();

function parseQuoted(text: string, node: Str): Quoted {
  let quoted = quotedCache.get(node);
  if (!quoted) quotedCache.set(node, (quoted = readQuoted(text, node)));
  return quoted;
}

function readQuoted(text: string, node: Str): Quoted {
  if (node.parts > 1) return { kind: "concatenated" };
  const { prefix, quote } = literalOpening(text, node.start);
  if (prefix.includes("r")) return { kind: "raw" };
  const start = node.start + prefix.length + quote,
    end = node.end - quote;
  if (text.slice(start, end).includes("\\")) return { kind: "escaped" };
  const p = new Cursor(text, tokenizeBracketed(text, start, end));
  const expr = recovering(
    p,
    () => {
      const parsed = parseList(p);
      if (!p.at("end")) p.expected("the end of the annotation");
      return parsed;
    },
    (invalid) => invalid,
  );
  const [fault] = p.faults;
  return fault ? { kind: "invalid", fault } : { kind: "parsed", expr };
}
