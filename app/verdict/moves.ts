/** The passes that follow an old error into another statement or another symbol. */
import type { Anchor } from "./anchors.js";
import type { Correspondence } from "./correspondence.js";
import { faultKey } from "./same-fault.js";
import { isHeader, type Statement, type SymbolOutline } from "./outline.js";
import { joinKey, type Pairing } from "./pairing.js";
import { ownName } from "./symbols.js";

/** A statement this long is not written twice by chance. */
const DISTINCTIVE_TOKENS = 10;
const MAX_INLINED = 8;

const fault = ({ diagnostic }: Anchor): string => faultKey(diagnostic);

/** The statements just before and after, which move along when a block is moved. */
function neighboursOf(statement: Statement): string[] {
  const { statements } = statement.symbol;
  return [statements[statement.index - 1], statements[statement.index + 1]].flatMap((other) =>
    other && !isHeader(other) && other.tokens.length > 2 ? [other.code] : [],
  );
}

/** Equal statements in unrelated code may be a coincidence, so a move needs further evidence. */
function hasMoved(
  code: Correspondence,
  { statement: from }: Anchor,
  { statement: to }: Anchor,
): boolean {
  if (!from || !to) return false;
  if (code.delegates(from.symbol, to.symbol) || code.delegates(to.symbol, from.symbol)) return true;
  // A statement that was edited in place has not moved.
  if (code.partners.has(from)) return false;
  return (
    from.tokens.length >= DISTINCTIVE_TOKENS ||
    /^(import|from) /.test(from.code) ||
    ownName(from.symbol) === ownName(to.symbol) ||
    code.symbolPartners.get(from.symbol) === to.symbol ||
    neighboursOf(from).some((near) => neighboursOf(to).includes(near))
  );
}

/** `keyOf` says what must be equal in the two places. */
export function matchMoved(
  pairing: Pairing<Anchor>,
  code: Correspondence,
  keyOf: (anchor: Anchor) => string | undefined,
): void {
  pairing.byKey(
    (anchor) => (code.isUnedited(anchor.statement) ? undefined : keyOf(anchor)),
    (old, now) => hasMoved(code, old, now),
  );
}

/** Extracting or inlining a function may rename variables, so the flagged code is not compared. */
export function matchDelegated(pairing: Pairing<Anchor>, code: Correspondence): void {
  const symbol = ({ statement }: Anchor): SymbolOutline | undefined => statement?.symbol;
  pairing.byKey(
    (anchor) => (code.isUnedited(anchor.statement) ? undefined : fault(anchor)),
    (old, now) =>
      code.delegates(symbol(old), symbol(now)) || code.delegates(symbol(now), symbol(old)),
  );
}

const assignedValues = new WeakMap<SymbolOutline, Map<string, string[]>>();

/** The tokens of the first value that each variable of `symbol` is given. */
function valuesIn(symbol: SymbolOutline): Map<string, string[]> {
  let values = assignedValues.get(symbol);
  if (values) return values;
  assignedValues.set(symbol, (values = new Map<string, string[]>()));
  for (const { tokens } of symbol.statements.toReversed()) {
    const [name = "", next, ...rest] = tokens.map(({ text }) => text);
    if (next === "=") values.set(name, rest);
    else if (next === ":" && rest.includes("="))
      values.set(name, rest.slice(rest.indexOf("=") + 1));
  }
  return values;
}

/** The flagged code, with the value in place of each variable that only its own side has. */
function withVariablesInlined(anchor: Anchor, code: Correspondence): string {
  const symbol = anchor.statement?.symbol;
  const other = code.symbolPartners.get(symbol);
  let left = MAX_INLINED;
  const expand = (words: readonly string[]): string[] =>
    words.flatMap((word, i) => {
      if (words[i - 1] === "." || left <= 0 || code.mentions(other, word)) return word;
      const value = symbol && valuesIn(symbol).get(word);
      if (!value) return word;
      left--;
      return expand(value);
    });
  return expand(anchor.words).join(" ");
}

export function matchExtractedVariables(pairing: Pairing<Anchor>, code: Correspondence): void {
  pairing.byKey(
    (anchor) =>
      code.isUnedited(anchor.statement)
        ? undefined
        : joinKey(
            code.ids.get(anchor.statement?.symbol),
            fault(anchor),
            withVariablesInlined(anchor, code),
          ),
    (old, now) => old.code !== now.code,
  );
}

/**
 * Whether a statement that was edited in place has passed the flagged code on to `to`: one of the
 * two assigns a variable that the other uses.
 */
export function isHandedOn(
  code: Correspondence,
  from: Statement | undefined,
  to: Statement | undefined,
): boolean {
  const edited = code.partners.get(from);
  if (!edited || !to) return true;
  const uses = (user: Statement, { tokens: [first] }: Statement): boolean =>
    first?.kind === "name" && user.tokens.slice(1).some(({ text }) => text === first.text);
  return edited.parent === to.parent || uses(edited, to) || uses(to, edited);
}

/** An import of a missing module is one fault, however many lines its names are spread over. */
export function splitImports(
  base: readonly Anchor[],
  unmatched: readonly Anchor[],
  code: Correspondence,
): [Anchor, Anchor][] {
  const moduleOf = ({ diagnostic: { rule, about }, statement }: Anchor): string | undefined =>
    rule === "unresolved-import" && !about?.owner
      ? joinKey(code.ids.get(statement?.symbol), about?.name)
      : undefined;
  const originals = new Map(base.map((anchor) => [moduleOf(anchor), anchor]));
  originals.delete(undefined);
  return unmatched.flatMap((anchor): [Anchor, Anchor][] => {
    const original = originals.get(moduleOf(anchor));
    const had = new Set(original?.statement?.tokens.map(({ text }) => text));
    const isPart = anchor.statement?.tokens.every(({ text }) => had.has(text));
    return original && isPart && !code.isUnedited(original.statement) ? [[original, anchor]] : [];
  });
}
