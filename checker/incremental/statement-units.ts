/** The statements of a module or class body, as the units in which two versions are compared. */
import { offsetOf } from "../infer/flow/reachability.js";
import type { FileIndex, FlowNode, Scope } from "../scopes/model.js";
import { flowAt } from "../scopes/places.js";
import type * as ast from "../syntax/ast.js";

/** A statement or a clause of an `if`. */
export interface Unit extends ast.Span {
  /** What it is paired by: its text, or the start of a definition or of an import from a module. */
  readonly text: string;
  readonly statement: ast.Stmt | undefined;
}

export function textToLineEnd(text: string, { start, end }: ast.Span): string {
  while (end < text.length && text[end] !== "\n" && text[end] !== "\r") end++;
  return text.slice(start, end);
}

/**
 * Whether it is an `if TYPE_CHECKING` that only defines names. For the checker such a block always
 * runs and falls through, so adding or removing the `if` itself changes nothing.
 */
function onlyDefinesForCheckers({ branches: [first, second], orelse }: ast.If): boolean {
  const isFlag = first?.test.kind === "Name" && first.test.id === "TYPE_CHECKING";
  return isFlag && !second && !orelse.length && first.body.every(canOnlyDefine);
}

export const importedNamesOf = (text: string, { names }: ast.ImportFrom): Unit[] =>
  names.map(({ start, end }) => ({
    start,
    end,
    text: text.slice(start, end),
    statement: undefined,
  }));

/** The branches of an `if` are flattened, since imports are often edited under one. */
export function unitsOf(text: string, block: ast.Block, units: Unit[] = []): Unit[] {
  const clause = (label: string, { start, end }: ast.Span): void => {
    units.push({ start, end, text: `${label} ${text.slice(start, end)}`, statement: undefined });
  };
  for (const statement of block) {
    if (statement.kind === "If" && onlyDefinesForCheckers(statement)) {
      for (const unit of unitsOf(text, statement.branches[0]?.body ?? []))
        units.push({ ...unit, text: `checking ${unit.text}` });
    } else if (statement.kind === "ImportFrom" && canOnlyDefine(statement)) {
      const { start, end, module, level } = statement;
      units.push({ start, end, text: text.slice(start, module?.end ?? start) + level, statement });
    } else if (statement.kind === "If") {
      statement.branches.forEach(({ test, body }, i) => {
        clause(i ? "elif" : "if", test);
        unitsOf(text, body, units);
      });
      clause("else", { start: 0, end: 0 });
      unitsOf(text, statement.orelse, units);
      clause("end", { start: 0, end: 0 });
    } else if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") {
      const { end, name } = statement;
      const start = startOf(text, statement);
      units.push({ start, end, text: text.slice(start, name.end), statement });
    } else {
      const { start, end } = statement;
      units.push({ start, end, text: textToLineEnd(text, statement), statement });
    }
  }
  return units;
}

/** From the first decorator to the first statement of the body. */
export function headerOf(text: string, node: ast.FunctionDef | ast.ClassDef): ast.Span {
  const [first] = node.body;
  return { start: startOf(text, node), end: first ? startOf(text, first) : node.end };
}

function startOf(text: string, statement: ast.Stmt): number {
  const decorator = "decorators" in statement ? statement.decorators[0] : undefined;
  return decorator ? text.lastIndexOf("@", decorator.start) : statement.start;
}

/** The offsets of the scope's flow nodes that affect later code: conditions, calls, `import *`. */
function controlOffsets(index: FileIndex, scope: Scope, units: readonly Unit[]): number[] {
  const nodes = new Set<FlowNode>([scope.end]);
  for (const { statement } of units) if (statement) nodes.add(flowAt(index, statement));
  const offsets: number[] = [];
  for (const node of nodes) {
    if ("antecedent" in node) nodes.add(node.antecedent);
    if ("antecedents" in node) for (const earlier of node.antecedents) nodes.add(earlier);
    if ("antecedent" in node && node.kind !== "definition") offsets.push(offsetOf(node));
  }
  return offsets;
}

function canOnlyDefine(statement: ast.Stmt | undefined): boolean {
  switch (statement?.kind) {
    case "FunctionDef":
    case "ClassDef":
    case "TypeAlias":
    case "Assign":
    case "AnnAssign":
    case "AugAssign":
    case "Import":
    case "Pass":
      return true;
    case "ImportFrom":
      return statement.module?.id !== "__future__" && statement.names[0]?.name.id !== "*";
    case "Expr":
      return statement.value.kind === "Str" || statement.value.kind === "Ellipsis";
    default:
      return false;
  }
}

/** Whether `edited`, which are among the scope's `units`, do nothing but define names. */
export function onlyDefine(
  index: FileIndex,
  scope: Scope,
  units: readonly Unit[],
  edited: readonly Unit[],
): boolean {
  if (!edited.length) return true;
  if (!edited.every(({ statement }) => canOnlyDefine(statement))) return false;
  const offsets = controlOffsets(index, scope, units);
  // After `ok = x is not None`, a test of `ok` narrows `x`, so that assignment counts too.
  for (const { definition } of index.aliases.values())
    if (definition.scope === scope) offsets.push(definition.target.start);
  return !edited.some(({ start, end }) => offsets.some((at) => start <= at && at < end));
}

/** Pairs units of equal text, as many as can be paired without a change of order. */
export function pairUnits(before: readonly Unit[], after: readonly Unit[]): [Unit, Unit][] {
  const positions = new Map<string, number[]>();
  after.forEach(({ text }, position) => {
    const alike = positions.get(text);
    if (alike) alike.push(position);
    else positions.set(text, [position]);
  });
  interface Link {
    readonly unit: Unit;
    readonly position: number;
    readonly previous: Link | undefined;
  }
  // The longest increasing subsequence: `ends[n]` ends the best chain of `n + 1` pairs so far.
  const ends: Link[] = [];
  for (const unit of before) {
    const position = positions.get(unit.text)?.shift();
    if (position === undefined) continue;
    let low = 0;
    for (let high = ends.length; low < high;) {
      const middle = (low + high) >> 1;
      if ((ends[middle] as Link).position < position) low = middle + 1;
      else high = middle;
    }
    ends[low] = { unit, position, previous: ends[low - 1] };
  }
  const pairs: [Unit, Unit][] = [];
  for (let link = ends.at(-1); link; link = link.previous)
    pairs.push([link.unit, after[link.position] as Unit]);
  return pairs.reverse();
}
