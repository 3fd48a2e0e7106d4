/**
 * Which pieces of a file an edit changes, by the keys of `reads/file-reads.ts`.
 *
 * A statement that only defines names can be seen only by looking one of them up, or by going
 * through its whole scope. An edit of any other statement changes its class, or the whole module.
 */
import { lastUpTo } from "../infer/flow/flow-order.js";
import {
  ALL_NAMES,
  ALL_VALUES,
  attributesPrefix,
  bodyKey,
  importKey,
  namesPrefix,
  STRUCTURE,
  TEXT,
} from "../reads/file-reads.js";
import { unlogged } from "../reads/log.js";
import type { FileIndex, Scope } from "../scopes/model.js";
import { attributesOf, scopeOf } from "../scopes/places.js";
import { changedFacts } from "../scopes/source-facts.js";
import type * as ast from "../syntax/ast.js";
import {
  headerOf,
  importedNamesOf,
  onlyDefine,
  pairUnits,
  textToLineEnd,
  type Unit,
  unitsOf,
} from "./statement-units.js";

export interface Difference {
  readonly keys: readonly string[];
  /** The unchanged spans of text, each with its old and its new position, in order. */
  readonly kept: readonly Both<ast.Span>[];
}

type Both<T> = readonly [before: T, after: T];

export const EVERYTHING: Difference = { keys: [STRUCTURE], kept: [] };

const both = <T, U>([before, after]: Both<T>, map: (item: T, side: 0 | 1) => U): Both<U> => [
  map(before, 0),
  map(after, 1),
];

/** The pair in `kept` that contains `span`, which is in the old (0) or the new (1) version. */
export function keptSpansAround(
  kept: Difference["kept"],
  side: 0 | 1,
  { start, end }: ast.Span,
): Both<ast.Span> | undefined {
  const pair = lastUpTo(kept, (spans) => spans[side].start, start);
  return pair && end <= pair[side].end ? pair : undefined;
}

class FileComparison {
  readonly keys = new Set([TEXT]);
  readonly kept: Both<ast.Span>[] = [];
  private readonly texts: Both<string>;

  constructor(private readonly indexes: Both<FileIndex>) {
    this.texts = both(indexes, ({ syntax }) => syntax.text);
  }

  /** Records what changed in the scope. False if the edits affect more than single names. */
  compareScopes(path: string, scopes: Both<Scope>, blocks: Both<ast.Block>): boolean {
    const units = both(blocks, (block, side) => unitsOf(this.texts[side], block));
    const paired = new Set<Unit>();
    for (const pair of pairUnits(...units))
      if (this.compareUnits(path, pair)) paired.add(pair[0]).add(pair[1]);
    const edited = both(units, (all) => all.filter((unit) => !paired.has(unit)));
    const onlyDefinesNames = both(edited, (some, side) =>
      onlyDefine(this.indexes[side], scopes[side], units[side], some),
    );
    if (onlyDefinesNames.includes(false)) return false;

    if (edited[0].length || edited[1].length) this.keys.add(namesPrefix(path) + ALL_VALUES);
    this.compareNames(
      namesPrefix(path),
      both(scopes, ({ places }) => places),
      ({ definitions, nested }) => [
        ...definitions.map(({ target }) => target),
        // A definition through `global` is kept only with the whole body that it is in.
        ...nested.map(({ target }) => target),
      ],
    );
    this.compareNames(
      attributesPrefix(path),
      both(scopes, (scope) => attributesOf(scope) ?? new Map<string, never[]>()),
      (assignments) => assignments.map(({ definition }) => definition.target),
    );
    return true;
  }

  /** Whether paired units are the same statement. Only bodies and imported names may differ. */
  private compareUnits(path: string, pair: Both<Unit>): boolean {
    const [old, now] = both(pair, ({ statement }) => statement);
    const texts = both(pair, (unit, side) => textToLineEnd(this.texts[side], unit));
    if (!old || !now || texts[0] === texts[1]) {
      if (pair[0].end > pair[0].start) this.kept.push(pair);
      return true;
    }
    if (old.kind === "ImportFrom" && now.kind === "ImportFrom" && !path) {
      this.keys.add(importKey(old.level, old.module?.id)).add(namesPrefix(path) + ALL_VALUES);
      const names = both([old, now], (node, side) => importedNamesOf(this.texts[side], node));
      this.kept.push(...pairUnits(...names));
      return true;
    }
    const isFunction = old.kind === "FunctionDef" && now.kind === "FunctionDef";
    const isClass = old.kind === "ClassDef" && now.kind === "ClassDef";
    if (!isFunction && !isClass) return false;
    const nodes = [old, now] as const;
    const headers = both(nodes, (node, side) => headerOf(this.texts[side], node));
    const written = both(headers, ({ start, end }, side) => this.texts[side].slice(start, end));
    if (written[0] !== written[1]) return false;
    const inner = `${path}.${old.name.id}`;
    const scopes = both(nodes, (node, side) => scopeOf(this.indexes[side], node));
    const keptBefore = this.kept.length;
    this.kept.push(headers);
    if (isFunction) this.keys.add(bodyKey(inner));
    const isSame = isFunction
      ? scopes[0].isGenerator === scopes[1].isGenerator
      : this.compareScopes(inner, scopes, [old.body, now.body]);
    if (!isSame) this.kept.length = keptBefore;
    return isSame;
  }

  /** A name changes if it comes or goes, or if one of its definitions is not in kept text. */
  private compareNames<V>(
    prefix: string,
    tables: Both<ReadonlyMap<string, V>>,
    targetsOf: (value: V) => readonly ast.Span[],
  ): void {
    both(tables, (table, side) => {
      for (const [name, value] of table)
        if (
          !tables[side ? 0 : 1].has(name) ||
          targetsOf(value).some((target) => !keptSpansAround(this.kept, side, target))
        )
          this.keys.add(prefix + name).add(prefix + ALL_VALUES);
    });
    const names = both(tables, (table) => [...table.keys()].join("\n"));
    if (names[0] !== names[1]) this.keys.add(prefix + ALL_NAMES);
  }
}

/** `isRead` says whether any result has read a key. Source facts that none has are skipped. */
export function differenceOf(
  before: FileIndex,
  after: FileIndex,
  isRead: (key: string) => boolean,
): Difference {
  try {
    return unlogged(() => compareFiles(before, after, isRead));
  } catch {
    // Whatever cannot be parsed or indexed is reported by the check of the file.
    return EVERYTHING;
  }
}

function compareFiles(
  before: FileIndex,
  after: FileIndex,
  isRead: (key: string) => boolean,
): Difference {
  const comparison = new FileComparison([before, after]);
  const scopes = [before.module, after.module] as const;
  if (!comparison.compareScopes("", scopes, [before.syntax.body, after.syntax.body]))
    return EVERYTHING;
  // How broken code is parsed depends on what is around it. An unread body is parsed alone.
  if (before.syntax.hasFaultSoFar() || after.syntax.hasFaultSoFar()) return EVERYTHING;
  const { keys, kept } = comparison;
  const exports = both([before, after], ({ dunderAll, syntax }) =>
    dunderAll.map((statement) => textToLineEnd(syntax.text, statement)).join("\n"),
  );
  if (exports[0] !== exports[1]) keys.add(`${namesPrefix("")}__all__`);
  return { keys: [...keys, ...changedFacts(before, after, isRead)], kept };
}
