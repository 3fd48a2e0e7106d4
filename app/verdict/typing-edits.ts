/**
 * Takes a change's annotations back, and leaves the rest of it. An error that is gone from the
 * result came from annotations alone.
 *
 * An annotation stays if the code that it describes was edited too: `-> User | None` beside a new
 * `return None` is a change of behaviour, which the annotation only makes known.
 */
import type * as ast from "../../checker/syntax/ast.js";
import { parseModule } from "../../checker/syntax/parser.js";
import { blocksOf } from "../../checker/syntax/walk.js";
import { type Outline, outlineOf } from "./outline.js";

/** A place where an annotation stands or could stand. It includes the `:` or `->`. */
interface Slot extends ast.Span {
  /** The code that the annotation describes. */
  readonly described: string;
  /** A decorator or base class may read the annotations of a class at run time. */
  readonly mayBeField?: boolean;
}

/** Blanks and comments. */
const GAP = String.raw`(?:\s|\\|#.*)*`;
const BEFORE_COLON = new RegExp(String.raw`(?:${GAP}\))*(?=${GAP}[:=,]|)`, "y");
const END_OF_PARAMETERS = new RegExp(String.raw`(?:${GAP}[^\s#)\\])*?(?:${GAP}\))+`, "y");

function endOf(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return from + (pattern.exec(text)?.[0].length ?? 0);
}

/** The annotation after `start`, with any parentheses around it. */
function spanAfter(text: string, start: number, annotation: ast.Expr | undefined): ast.Span {
  if (!annotation) return { start, end: start };
  const isWrapped = text.slice(start, annotation.start).replace(/#.*/g, "").includes("(");
  return { start, end: isWrapped ? endOf(BEFORE_COLON, text, annotation.end) : annotation.end };
}

const compact = (text: string, span: ast.Span | undefined): string =>
  span ? text.slice(span.start, span.end).replace(/\s+/g, "").replaceAll("'", '"') : "";

/** The statements of a function that mention one of `words`, less the annotations of variables. */
function mentioning(outline: Outline, symbol: string, words: readonly string[]): string {
  return (outline.symbols.get(symbol)?.statements ?? [])
    .filter(({ tokens }) => !tokens.slice(0, 2).some(({ kind }) => kind === "def"))
    .filter(({ tokens }) => tokens.some(({ text }) => words.includes(text)))
    .map(({ code }) => code.replace(/^([\w .]+?) : .*? = /, "$1 = "))
    .join("\n");
}

/** By a name that is the same on both sides. */
function slotsOf(text: string): Map<string, Slot> {
  const outline = outlineOf("", text);
  const slots = new Map<string, Slot>();
  const counts = new Map<string, number>();
  const add = (name: string, slot: Slot): void => {
    counts.set(name, (counts.get(name) ?? 0) + 1);
    slots.set(`${name} ${counts.get(name)}`, slot);
  };
  const addSignature = (
    { name, parameters, typeParameters, returns }: ast.FunctionDef,
    symbol: string,
  ): void => {
    for (const parameter of parameters)
      add(`${symbol}(${parameter.name.id})`, {
        ...spanAfter(text, parameter.name.end, parameter.annotation),
        described: `${compact(text, parameter.default)}\n${mentioning(outline, symbol, [parameter.name.id])}`,
      });
    const last = parameters.at(-1) ?? typeParameters.at(-1) ?? name;
    add(`${symbol}()`, {
      ...spanAfter(text, endOf(END_OF_PARAMETERS, text, last.end), returns),
      described: mentioning(outline, symbol, ["return", "yield"]),
    });
  };
  const visit = (block: ast.Block, symbol: string, mayBeField: boolean): void => {
    for (const statement of block) {
      if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") {
        const inner = symbol ? `${symbol}.${statement.name.id}` : statement.name.id;
        if (statement.kind === "FunctionDef") addSignature(statement, inner);
        const readsFields =
          statement.kind === "ClassDef" && statement.bases.length + statement.decorators.length > 0;
        visit(statement.body, inner, readsFields);
      } else if (statement.kind === "AnnAssign" || statement.kind === "Assign") {
        const annotation = statement.kind === "AnnAssign" ? statement.annotation : undefined;
        const [target, second] =
          statement.kind === "AnnAssign" ? [statement.target] : statement.targets;
        if (second || (target?.kind !== "Name" && target?.kind !== "Attribute")) continue;
        add(`${symbol}:${compact(text, target)}${statement.value ? "=" : ""}`, {
          ...spanAfter(text, target.end, annotation),
          described: compact(text, statement.value),
          mayBeField,
        });
      } else for (const inner of blocksOf(statement)) visit(inner, symbol, mayBeField);
    }
  };
  visit(parseModule(text).body, "", false);
  return slots;
}

export interface Reverted {
  /** Without the annotations that the change added. */
  readonly added: string;
  /** With the edited and the removed ones as they were, too. */
  readonly all: string;
}

/** `head` with the annotations of `base`. Every line keeps its number. */
export function revertAnnotations(base: string, head: string): Reverted {
  const old = slotsOf(base);
  const edits = [...slotsOf(head)]
    .flatMap(([name, slot]) => {
      const before = old.get(name);
      if (before?.described !== slot.described) return [];
      if (compact(base, before) === compact(head, slot)) return [];
      const text = base.slice(before.start, before.end).replace(/(#.*|\\)?[\r\n]\s*/g, " ");
      return text && slot.mayBeField ? [] : [{ ...slot, text }];
    })
    .sort((a, b) => a.start - b.start);
  const apply = (chosen: typeof edits): string => {
    let from = 0;
    const parts = chosen.map(({ start, end, text }) => {
      const lineBreaks = head.slice(start, end).match(/\r\n?|\n/g)?.length ?? 0;
      const part = head.slice(from, start) + text + " \\\n".repeat(lineBreaks);
      from = end;
      return part;
    });
    return parts.join("") + head.slice(from);
  };
  return { added: apply(edits.filter(({ text }) => !text)), all: apply(edits) };
}
