/** Pairs the symbols and statements of the base with those of the head. */
import type { Outline, Statement, SymbolOutline } from "./outline.js";
import { pairStatements } from "./statement-pairs.js";
import { ownName, pairSymbols, shapeOf } from "./symbols.js";

export class Correspondence {
  /** The two of a pair share a number. */
  readonly ids = new Map<SymbolOutline | Statement | undefined, number>();
  readonly partners = new Map<Statement | undefined, Statement>();
  readonly symbolPartners = new Map<SymbolOutline | undefined, SymbolOutline>();
  /** The symbols that are known to be the same one, rather than just alike. */
  readonly certain = new Set<SymbolOutline | undefined>();
  private readonly words = new Map<SymbolOutline, Set<string>>();

  /** Only the statements of `flagged` symbols are paired. */
  constructor(
    base: readonly Outline[],
    head: readonly Outline[],
    flagged: ReadonlySet<SymbolOutline | undefined>,
  ) {
    for (const [before, after] of pairSymbols(base, head)) {
      this.symbolPartners.set(before, after).set(after, before);
      if (!flagged.has(before) && !flagged.has(after)) continue;
      this.number(before, after);
      if (ownName(before) === ownName(after) || shapeOf(before) === shapeOf(after))
        this.certain.add(before).add(after);
      for (const [a, b] of pairStatements(before, after)) {
        this.number(a, b);
        this.partners.set(a, b).set(b, a);
      }
    }
  }

  private number(...pair: (SymbolOutline | Statement)[]): void {
    const id = this.ids.size;
    for (const item of pair) this.ids.set(item, id);
  }

  isUnedited(statement: Statement | undefined): boolean {
    return statement !== undefined && this.partners.get(statement)?.code === statement.code;
  }

  mentions(symbol: SymbolOutline | undefined, word: string): boolean {
    if (!symbol) return false;
    let words = this.words.get(symbol);
    if (!words) {
      words = new Set(symbol.statements.flatMap(({ tokens }) => tokens.map(({ text }) => text)));
      this.words.set(symbol, words);
    }
    return words.has(word);
  }

  /**
   * Whether `from` mentions `to` only on the other side, so that its code may have moved into `to`.
   * With `from` in the base, `to` was extracted; with `from` in the head, it was inlined.
   */
  delegates(from: SymbolOutline | undefined, to: SymbolOutline | undefined): boolean {
    const name = to ? ownName(to) : "";
    return this.mentions(this.symbolPartners.get(from), name) && !this.mentions(from, name);
  }
}
