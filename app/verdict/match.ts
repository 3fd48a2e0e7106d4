/**
 * Matches the base's diagnostics with the head's, one to one, in passes from strict to loose. The
 * code is matched first, symbols and then statements, so that among lookalikes the added one is
 * left over. Every pass is a look-up by key, which keeps the time linear.
 */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { type Anchor, AnchoredFile } from "./anchors.js";
import type { Statement, SymbolOutline } from "./outline.js";
import { groupBy, Pairing } from "./pairing.js";
import { pairStatements } from "./statements.js";
import { ownName, pairSymbols, shapeOf } from "./symbols.js";

export interface Side {
  readonly diagnostics: readonly Diagnostic[];
  /** `undefined` if this side has no such file. */
  text(path: string): string | undefined;
}

export interface Matching {
  readonly added: Diagnostic[];
  readonly fixed: Diagnostic[];
  /** The head's diagnostics that match one with another message. */
  readonly changed: Diagnostic[];
  readonly matched: number;
}

const kindOf = ({ rule, severity }: Diagnostic): string => `${rule} ${severity}`;
const key = (...parts: (string | number | undefined)[]): string | undefined =>
  parts.includes(undefined) ? undefined : parts.join("\0");

/** Which symbol and statement of one side is which of the other. The two of a pair share a number. */
class Correspondence {
  readonly ids = new Map<SymbolOutline | Statement | undefined, number>();
  readonly partners = new Map<Statement | undefined, Statement>();
  /** The symbols that are known to be the same one, rather than just alike. */
  readonly certain = new Set<SymbolOutline | undefined>();

  constructor(
    base: readonly AnchoredFile[],
    head: readonly AnchoredFile[],
    anchors: readonly Anchor[],
  ) {
    const flagged = new Set(anchors.map(({ statement }) => statement?.symbol));
    const outlines = (files: readonly AnchoredFile[]): AnchoredFile["outline"][] =>
      files.map(({ outline }) => outline);
    for (const [before, after] of pairSymbols(outlines(base), outlines(head))) {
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
}

/** A mended statement has not gone anywhere, unless what is left of it names where it went. */
function matchMoved(
  pairing: Pairing<Anchor>,
  code: Correspondence,
  keyOf: (anchor: Anchor) => string | undefined,
): void {
  const arrived = (anchor: Anchor): string | undefined =>
    code.isUnedited(anchor.statement) ? undefined : keyOf(anchor);
  pairing.byKey(
    (anchor) => (code.partners.has(anchor.statement) ? undefined : keyOf(anchor)),
    arrived,
  );
  const destinations = groupBy(pairing.head.toReversed(), (anchor) =>
    key(arrived(anchor), anchor.statement && ownName(anchor.statement.symbol)),
  );
  destinations.delete(undefined);
  pairing.accept(
    pairing.base.flatMap((anchor): [Anchor, Anchor][] => {
      const own = arrived(anchor);
      const left =
        own === undefined ? [] : (code.partners.get(anchor.statement)?.tokens.slice(0, 64) ?? []);
      for (const { text } of left) {
        const found = destinations.get(key(own, text))?.pop();
        if (found) return [[anchor, found]];
      }
      return [];
    }),
  );
}

function matchAnchors(base: Anchor[], head: Anchor[], code: Correspondence): Pairing<Anchor> {
  const id = ({ statement }: Anchor): number | undefined => code.ids.get(statement);
  const symbol = ({ statement, diagnostic }: Anchor): number | string | undefined =>
    statement ? code.ids.get(statement.symbol) : diagnostic.path;
  const kind = ({ diagnostic }: Anchor): string => kindOf(diagnostic);
  const wording = (anchor: Anchor): string => `${kind(anchor)} ${anchor.diagnostic.message}`;
  const unedited = (anchor: Anchor): number | undefined =>
    code.isUnedited(anchor.statement) ? id(anchor) : undefined;
  const edited = (anchor: Anchor): number | undefined =>
    code.isUnedited(anchor.statement) ? undefined : id(anchor);
  const loose = (anchor: Anchor): string | undefined =>
    code.isUnedited(anchor.statement)
      ? undefined
      : key(symbol(anchor), wording(anchor), anchor.code);
  const texts = new Map<string | undefined, number>();
  const textOf = ({ statement }: Anchor): number =>
    texts.get(statement?.code) ?? texts.set(statement?.code, texts.size).size - 1;
  // Importing another module that is missing is another mistake, wherever it stands.
  const subject = (anchor: Anchor): string =>
    anchor.diagnostic.rule === "unresolved-import"
      ? anchor.code.slice(anchor.code.lastIndexOf(" ") + 1)
      : "";

  const pairing = new Pairing(base, head)
    .byKey((a) => key(unedited(a), a.token, a.code, wording(a)))
    .byKey((a) => key(unedited(a), a.token, a.code, kind(a)))
    .byKey((a) => key(edited(a), a.place, a.code, wording(a)))
    .byKey((a) => key(edited(a), a.code, wording(a)));
  // Among equal statements the diff may have paired the wrong twins, but only if one came or went.
  const counts = new Map<SymbolOutline, Map<string, Statement[]>>();
  const hasOddTwin = ({ statement }: Anchor): boolean => {
    const partner = code.partners.get(statement);
    const count = (one: Statement): number | undefined => {
      if (!counts.has(one.symbol))
        counts.set(
          one.symbol,
          groupBy(one.symbol.statements, (other) => other.code),
        );
      return counts.get(one.symbol)?.get(statement?.code ?? "")?.length;
    };
    return !statement || !partner || count(statement) !== count(partner);
  };
  pairing.byKey((a) =>
    hasOddTwin(a) ? key(symbol(a), textOf(a), a.token, wording(a)) : undefined,
  );
  pairing.byKey(loose);
  matchMoved(pairing, code, (a) => key(textOf(a), a.token, wording(a)));
  pairing.byKey((a) => key(edited(a), a.place, wording(a)));
  pairing.byKey((a) => key(edited(a), a.place, a.code, kind(a)));
  pairing.byKey((a) =>
    code.certain.has(a.statement?.symbol)
      ? key(edited(a), a.place, kind(a), subject(a))
      : undefined,
  );
  // An expression that is extracted into a function, or inlined from one, changes its statement.
  matchMoved(pairing, code, (a) =>
    a.statement && a.statement.tokens.length > 3
      ? key(a.statement.code.replace(/^(return |\S+ = )/, ""), a.code, wording(a))
      : undefined,
  );
  return pairing;
}

export function matchDiagnostics(base: Side, head: Side): Matching {
  // A file that we failed on is unchecked, which must never pass as an old error.
  const isComparable = ({ rule }: Diagnostic): boolean => rule !== "internal-error";
  const before = groupBy(base.diagnostics.filter(isComparable), ({ path }) => path);
  const after = groupBy(head.diagnostics.filter(isComparable), ({ path }) => path);
  const pairs: (readonly [Diagnostic, Diagnostic])[][] = [];
  const sides = [
    { side: base, byPath: before },
    { side: head, byPath: after },
  ].map((parts) => ({ ...parts, files: [] as AnchoredFile[], anchors: [] as Anchor[] }));
  for (const path of before.size && after.size
    ? [...new Set([...before.keys(), ...after.keys()])].sort()
    : []) {
    const texts = [base.text(path), head.text(path)];
    if (texts[0] === texts[1]) {
      pairs.push(
        new Pairing(before.get(path) ?? [], after.get(path) ?? [])
          .byKey((d) => key(d.line, d.column, d.endLine, d.endColumn, kindOf(d), d.message))
          .byKey((d) => key(d.line, d.column, d.endLine, d.endColumn, kindOf(d))).pairs,
      );
      continue;
    }
    sides.forEach(({ byPath, files, anchors }, i) => {
      const text = texts[i];
      if (text === undefined) return;
      const file = new AnchoredFile(path, text);
      files.push(file);
      for (const diagnostic of byPath.get(path) ?? []) anchors.push(file.anchor(diagnostic));
    });
  }
  const [old, now] = sides as [(typeof sides)[0], (typeof sides)[0]];
  const code = new Correspondence(old.files, now.files, [...old.anchors, ...now.anchors]);
  pairs.push(
    matchAnchors(old.anchors, now.anchors, code).pairs.map(([a, b]) => [
      a.diagnostic,
      b.diagnostic,
    ]),
  );
  const origins = new Map(pairs.flat().map(([a, b]) => [b, a]));
  const kept = new Set(origins.values());
  return {
    added: head.diagnostics.filter((d) => !origins.has(d)),
    fixed: base.diagnostics.filter((d) => isComparable(d) && !kept.has(d)),
    changed: head.diagnostics.filter((d) => (origins.get(d) ?? d).message !== d.message),
    matched: origins.size,
  };
}
