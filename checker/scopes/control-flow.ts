/** The flow of the statements that branch, loop or catch. */
import type * as ast from "../syntax/ast.js";
import { capturedName, isIrrefutable, patternExpressions, subpatterns } from "../syntax/walk.js";
import type { IndexBuilder, Edges } from "./builder.js";
import {
  closeLoop,
  indexExpression,
  indexTarget,
  indexTest,
  openLoop,
} from "./index-expressions.js";

import { partsTested } from "./pattern-places.js";
import { UNREACHABLE } from "./places.js";
import { indexBlock } from "./index-statements.js";

export function indexIf(b: IndexBuilder, { branches, orelse }: ast.If): void {
  const fork = b.flow;
  const ends: Edges = [];
  for (const { test, body } of branches) {
    const before = b.flow;
    const otherwise = indexTest(b, test);
    indexBlock(b, body);
    ends.push(b.flow);
    b.join(otherwise, before);
  }
  indexBlock(b, orelse);
  b.join([...ends, b.flow], fork);
}

/** Whether the syntax of an iterable may tell if it has elements, as in `[1]` or `range(3)`. */
function mayHaveStaticLength(iterable: ast.Expr): boolean {
  if (iterable.kind === "Call")
    return iterable.func.kind === "Name" && iterable.func.id === "range";
  return ["List", "Tuple", "Set", "Dict", "Str", "Bytes"].includes(iterable.kind);
}

export function indexLoop(b: IndexBuilder, node: ast.While | ast.For): void {
  if (node.kind === "For") indexExpression(b, node.iter);
  const fork = b.flow;
  let empty: Edges | undefined;
  if (node.kind === "For" && !node.isAsync && mayHaveStaticLength(node.iter)) {
    for (const positive of [false, true]) {
      b.step({ kind: "iteration", id: b.nextId, antecedent: fork, test: node.iter, positive });
      empty ??= [b.flow];
    }
  }
  const head = openLoop(b, node);
  const outer = b.loop;
  const breaks: Edges = [];
  b.loop = { head, breaks };
  let exhausted = [b.flow];
  if (node.kind === "While") exhausted = indexTest(b, node.test);
  else {
    if (node.iter.kind !== "List" && node.iter.kind !== "Tuple") b.mayRaise();
    indexTarget(b, node.target, { kind: "for", target: node.target, loop: node });
  }
  indexBlock(b, node.body);
  b.loop = outer;
  closeLoop(b, head);
  b.join(empty ? [...empty, ...head.backEdges] : exhausted, fork);
  indexBlock(b, node.orelse);
  b.join([b.flow, ...breaks], fork);
}

/** Indexes `body`, and returns the flows at which it may raise. */
function catching(b: IndexBuilder, body: () => void): Edges {
  const outer = b.raises;
  const raises: Edges = [];
  b.raises = raises;
  body();
  b.raises = outer;
  return raises;
}

/** Each manager guards its own target, the managers after it and the body. */
export function indexWith(b: IndexBuilder, statement: ast.With, position = 0): void {
  const { items, isAsync, body } = statement;
  const item = items[position];
  if (!item) {
    indexBlock(b, body);
    return;
  }
  indexExpression(b, item.manager);
  b.mayRaise();
  const fork = b.flow;
  const outerCleanup = b.cleanup;
  const jumps: Edges = [];
  b.cleanup = jumps;
  const raises = catching(b, () => {
    if (item.target)
      indexTarget(b, item.target, { kind: "with", target: item.target, item, isAsync });
    indexWith(b, statement, position + 1);
  });
  b.cleanup = outerCleanup;
  // The exit method runs on every way out, and may raise itself.
  for (const jump of jumps) for (const edges of [outerCleanup, b.raises]) edges?.push(jump);
  b.mayRaise();
  const end = b.flow;
  b.join(raises, fork);
  b.mayRaise();
  b.step({ kind: "suppression", id: b.nextId, antecedent: b.flow, statement, item });
  b.join([end, b.flow], fork);
}

export function indexTry(b: IndexBuilder, statement: ast.Try): void {
  if (!statement.finalbody.length) {
    indexHandlers(b, statement);
    return;
  }
  const fork = b.flow;
  const outerCleanup = b.cleanup;
  const jumps: Edges = [];
  b.cleanup = jumps;
  const raises = catching(b, () => {
    indexHandlers(b, statement);
  });
  b.cleanup = outerCleanup;
  const entry = b.flow;
  b.join([entry, ...raises, ...jumps], fork);
  const firstId = b.nextId;
  indexBlock(b, statement.finalbody);
  if (raises.length) b.mayRaise();
  if (jumps.length) outerCleanup?.push(b.flow);
  if (entry === UNREACHABLE) b.flow = UNREACHABLE;
  else b.step({ kind: "finally", id: b.nextId, antecedent: b.flow, entry, firstId });
}

function indexHandlers(b: IndexBuilder, { body, handlers, orelse }: ast.Try): void {
  const fork = b.flow;
  const raises = catching(b, () => {
    indexBlock(b, body);
  });
  const completed = b.flow;
  const raised = b.join(raises, fork);
  if (handlers.every((handler) => handler.type)) b.mayRaise();
  const ends: Edges = [];
  for (const handler of handlers) {
    b.flow = raised;
    indexExpression(b, handler.type);
    const { name } = handler;
    if (name) b.define(name.id, name, { kind: "except", handler });
    indexBlock(b, handler.body);
    // Python unbinds the name when the handler ends.
    if (name) b.define(name.id, { ...name }, { kind: "delete" });
    ends.push(b.flow);
  }
  b.flow = completed;
  indexBlock(b, orelse);
  b.join([b.flow, ...ends], fork);
}

function forEachPattern(pattern: ast.Pattern, visit: (pattern: ast.Pattern) => void): void {
  for (const inner of subpatterns(pattern)) forEachPattern(inner, visit);
  visit(pattern);
}

export function indexMatch(b: IndexBuilder, statement: ast.Match): void {
  indexExpression(b, statement.subject);
  const fork = b.flow;
  const ends: Edges = [];
  for (const matchCase of statement.cases) {
    const { pattern, guard } = matchCase;
    forEachPattern(pattern, (inner) => {
      for (const expr of patternExpressions(inner)) indexExpression(b, expr);
    });
    if (pattern.kind !== "MatchSingleton" && !isIrrefutable(pattern)) b.mayRaise();
    const antecedent = b.flow;
    const otherwise: Edges = [];
    b.noteTest(statement.subject, partsTested(statement.subject, pattern).keys());
    for (const positive of [false, true]) {
      b.step({ kind: "pattern", id: b.nextId, antecedent, statement, test: matchCase, positive });
      if (!positive && !isIrrefutable(pattern)) otherwise.push(b.flow);
    }
    forEachPattern(pattern, (inner) => {
      const name = capturedName(inner);
      if (name) b.define(name.id, name, { kind: "capture", statement, matchCase });
    });
    if (guard) otherwise.push(...indexTest(b, guard));
    indexBlock(b, matchCase.body);
    ends.push(b.flow);
    b.join(otherwise, antecedent);
  }
  b.join([...ends, b.flow], fork);
}
