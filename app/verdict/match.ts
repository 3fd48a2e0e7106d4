/**
 * This folder decides which diagnostics are new and which of those block, without any I/O. Enter at
 * `matchDiagnostics` here, `gateDecision` in `gate.ts` and `describeNew` in `describe.ts`.
 * `comparison.ts` has the type of the result.
 *
 * The base's diagnostics are matched with the head's, one to one, in passes from strict to loose.
 * The code is matched first, symbols and then statements, so that among similar diagnostics the
 * added one is left over. Every pass is a look-up by key, which keeps the time linear.
 */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { type Anchor, AnchoredFile } from "./anchors.js";
import { Correspondence } from "./correspondence.js";
import { faultKey, isSameFault, kindOf } from "./same-fault.js";
import {
  isHandedOn,
  matchDelegated,
  matchExtractedVariables,
  matchMoved,
  splitImports,
} from "./moves.js";
import type { Statement, SymbolOutline } from "./outline.js";
import { groupBy, joinKey as key, Pairing } from "./pairing.js";

export interface RevisionDiagnostics {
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

function matchAnchors(base: Anchor[], head: Anchor[], code: Correspondence): [Anchor, Anchor][] {
  const id = ({ statement }: Anchor): number | undefined => code.ids.get(statement);
  const symbol = ({ statement, diagnostic }: Anchor): number | string | undefined =>
    statement ? code.ids.get(statement.symbol) : diagnostic.path;
  const kind = ({ diagnostic }: Anchor): string => kindOf(diagnostic);
  const fault = (anchor: Anchor): string => faultKey(anchor.diagnostic);
  const unedited = (anchor: Anchor): number | undefined =>
    code.isUnedited(anchor.statement) ? id(anchor) : undefined;
  const edited = (anchor: Anchor): number | undefined =>
    code.isUnedited(anchor.statement) ? undefined : id(anchor);
  const loose = (anchor: Anchor): string | undefined =>
    code.isUnedited(anchor.statement) ? undefined : key(symbol(anchor), fault(anchor), anchor.code);
  const texts = new Map<string | undefined, number>();
  const textOf = ({ statement }: Anchor): number =>
    texts.get(statement?.code) ?? texts.set(statement?.code, texts.size).size - 1;

  const pairing = new Pairing(base, head, (old, now) => isSameFault(old.diagnostic, now.diagnostic))
    .byKey((a) => key(unedited(a), a.token, a.code, fault(a)))
    .byKey((a) => key(unedited(a), a.token, a.code, kind(a)))
    .byKey((a) => key(edited(a), a.place, a.code, fault(a)))
    .byKey((a) => key(edited(a), a.code, fault(a)));
  // Among equal statements the diff may have paired the wrong two, but only if one came or went.
  const counts = new Map<SymbolOutline, Map<string, Statement[]>>();
  const duplicateCountDiffers = ({ statement }: Anchor): boolean => {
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
  pairing.byKey(
    (a) => (duplicateCountDiffers(a) ? key(symbol(a), textOf(a), a.token, fault(a)) : undefined),
    (old, now) => code.isUnedited(old.statement) || isHandedOn(code, old.statement, now.statement),
  );
  pairing.byKey(loose, (old, now) => isHandedOn(code, old.statement, now.statement));
  matchExtractedVariables(pairing, code);
  matchMoved(pairing, code, (a) => key(textOf(a), a.token, fault(a)));
  pairing.byKey((a) => key(edited(a), a.place, fault(a)));
  pairing.byKey((a) => key(edited(a), a.place, a.code, kind(a)));
  // The arguments of a call may have changed places.
  pairing.byKey((a) => key(edited(a), a.code, kind(a), a.diagnostic.about?.parameter));
  pairing.byKey((a) =>
    code.certain.has(a.statement?.symbol) ? key(edited(a), a.place, kind(a)) : undefined,
  );
  // An expression that is extracted into a function, or inlined from one, changes its statement.
  matchMoved(pairing, code, (a) =>
    a.statement && a.statement.tokens.length > 3
      ? key(a.statement.code.replace(/^(return |\S+ = )/, ""), a.code, fault(a))
      : undefined,
  );
  matchDelegated(pairing, code);
  return [...pairing.pairs, ...splitImports(base, pairing.head, code)];
}

export function matchDiagnostics(base: RevisionDiagnostics, head: RevisionDiagnostics): Matching {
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
        new Pairing(before.get(path) ?? [], after.get(path) ?? [], isSameFault)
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
  const code = new Correspondence(
    old.files.map(({ outline }) => outline),
    now.files.map(({ outline }) => outline),
    new Set([...old.anchors, ...now.anchors].map(({ statement }) => statement?.symbol)),
  );
  pairs.push(
    matchAnchors(old.anchors, now.anchors, code).map(([a, b]) => [a.diagnostic, b.diagnostic]),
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
