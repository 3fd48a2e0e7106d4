/** The parser's entry points. Neither throws on bad input. */
import type { Expr, Module, Str, SyntaxFault } from "./ast.js";
import { Cursor } from "./cursor.js";
import { parseList } from "./expressions.js";
import { recovering } from "./recovery.js";
import { parseStatements } from "./statements.js";
import { literalOpening } from "./strings.js";
import { tokenize } from "./tokenizer.js";

export function parseModule(text: string): Module {
  const tokenized = tokenize(text);
  const p = new Cursor(text, tokenized);
  const body = parseStatements(p);
  return { text, body, comments: tokenized.comments, faults: p.faults, versioned: p.versioned };
}

/** A quoted annotation's expression, or why it has none. */
export type Quoted =
  | { readonly kind: "parsed"; readonly expr: Expr }
  | { readonly kind: "concatenated" | "raw" | "escaped" }
  | { readonly kind: "invalid"; readonly fault: SyntaxFault };

const quotedCache = new WeakMap<Str, Quoted>();

/** Parses the text inside `node` in place, so that its nodes have their positions in the file. */
export function parseQuoted(text: string, node: Str): Quoted {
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
  const p = new Cursor(text, tokenize(text, start, end, true));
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
