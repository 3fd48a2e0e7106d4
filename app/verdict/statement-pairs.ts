/** Finds which statement of a head symbol each statement of its base symbol has become. */
import { diffArrays } from "diff";
import { isHeader, type Statement, type SymbolOutline } from "./outline.js";
import { type Bag, bagOf, Pairing } from "./pairing.js";

/** Beyond this the diff gives up, and equal statements are paired in order instead. */
const MAX_EDITS = 400;

/** The longest common subsequence, and for each other statement which of its gaps it is in. */
function commonStatements(
  base: readonly Statement[],
  head: readonly Statement[],
): { kept: [Statement, Statement][]; gaps: Map<Statement, number> } {
  const kept: [Statement, Statement][] = [];
  const gaps = new Map<Statement, number>();
  const codes = (statements: readonly Statement[]): string[] => statements.map(({ code }) => code);
  let i = 0,
    j = 0;
  for (const { added, removed, count } of diffArrays(codes(base), codes(head), {
    maxEditLength: MAX_EDITS,
  }) ?? []) {
    for (let n = 0; n < count; n++) {
      const before = added ? undefined : base[i++];
      const after = removed ? undefined : head[j++];
      if (before && after) kept.push([before, after]);
      else for (const alone of [before, after]) if (alone) gaps.set(alone, kept.length);
    }
  }
  return { kept, gaps };
}

/** A statement's code with a blank for each name that `other` lacks, as a rename would leave it. */
function withoutNamesMissingFrom(other: SymbolOutline): (statement: Statement) => string {
  let own: Set<string> | undefined;
  return ({ tokens }) => {
    const near = (own ??= new Set(
      other.statements.flatMap((statement) => statement.tokens.map(({ text }) => text)),
    ));
    return tokens
      .map(({ kind, text }, i) => {
        const isShared = tokens[i + 1]?.kind === "(" || tokens[i - 1]?.kind === ".";
        return kind === "name" && !(isShared ? other.file.names : near).has(text) ? "_" : text;
      })
      .join(" ");
  };
}

const featuresOf = ({ tokens }: Statement): Bag =>
  bagOf(
    tokens.map(({ text }) => text),
    (text) => (/^[\p{L}\d_"]/u.test(text) ? 1 : 0.25),
  );

export function pairStatements(base: SymbolOutline, head: SymbolOutline): [Statement, Statement][] {
  const { kept, gaps } = commonStatements(base.statements, head.statements);
  const [ofBase, ofHead] = [withoutNamesMissingFrom(head), withoutNamesMissingFrom(base)];
  const blanked = (statement: Statement): string =>
    (statement.symbol === base ? ofBase : ofHead)(statement);
  const block = ({ parent }: Statement): string => (parent && !isHeader(parent) ? parent.code : "");
  // A statement whose place in its block is taken by one that starts alike was edited there, even
  // if an equal statement has appeared in another block.
  const place = (statement: Statement): string =>
    `${gaps.get(statement)} ${block(statement)} ${statement.tokens[0]?.text}`;
  const taken = new Set(head.statements.filter((one) => gaps.has(one)).map(place));
  return new Pairing(base.statements, head.statements)
    .accept(kept)
    .byKey((statement) => `${block(statement)} ${statement.code}`)
    .byKey(
      ({ code }) => code,
      (old) => !taken.has(place(old)),
    )
    .byKey((statement) => (isHeader(statement) ? "" : undefined))
    .byKey((statement) => `${gaps.get(statement)} ${blanked(statement)}`)
    .byScore(
      featuresOf,
      (a, b, likeness) =>
        gaps.get(a) === gaps.get(b) ? likeness : taken.has(place(a)) ? 0 : likeness - 0.25,
      0.45,
    )
    .byKey((statement) => (block(statement) ? place(statement) : undefined)).pairs;
}
