/** Indexes expressions: the flow at each reference, short circuits, and nested scopes. */
import type * as ast from "../syntax/ast.js";
import { isReference } from "../syntax/targets.js";
import { forEachChild } from "../syntax/walk.js";
import { type IndexBuilder, type Edges, placeIn } from "./builder.js";
import type { DefinitionSource, Loop } from "./model.js";
import { isLocal, placeKey, storedValue, UNREACHABLE } from "./places.js";

export function indexExpression(b: IndexBuilder, expr: ast.Expr | undefined): void {
  if (!expr) return;
  switch (expr.kind) {
    case "Name":
      expr.flow = b.flow.id;
      if (b.raises && !isLocal(b.scope.places.get(expr.id))) b.mayRaise();
      return;
    case "Int":
    case "Float":
    case "Imaginary":
    case "Bool":
    case "None":
    case "Ellipsis":
    case "Str":
    case "Bytes":
      return;
    case "BinOp": {
      // A long chain leans left, and is walked without recursion.
      const operands: ast.Expr[] = [];
      let first: ast.Expr = expr;
      for (; first.kind === "BinOp"; first = first.left) operands.push(first.right);
      indexExpression(b, first);
      for (const operand of operands.reverse()) {
        indexExpression(b, operand);
        b.mayRaise();
      }
      return;
    }
    case "BoolOp":
      indexShortCircuit(b, expr);
      return;
    case "IfExp": {
      const fork = b.flow;
      const otherwise = indexTest(b, expr.test);
      indexExpression(b, expr.body);
      const ends = [b.flow];
      b.join(otherwise, fork);
      indexExpression(b, expr.orelse);
      b.join([...ends, b.flow], fork);
      return;
    }
    case "NamedExpr":
      indexExpression(b, expr.value);
      expr.target.flow = b.flow.id;
      b.define(expr.target.id, expr.target, { kind: "named", node: expr });
      if (b.scope.kind === "comprehension") escape(b, { node: expr, scope: b.scope });
      return;
    case "Lambda":
      for (const parameter of expr.parameters) indexExpression(b, parameter.default);
      b.inScope({ kind: "lambda", node: expr }, () => {
        defineParameters(b, expr.parameters);
        indexExpression(b, expr.body);
      });
      return;
    case "ListComp":
    case "SetComp":
    case "DictComp":
    case "GeneratorExp":
      indexComprehension(b, expr);
      return;
    case "Invalid":
      b.mayRaise();
      for (const name of expr.binds) b.define(name.id, name, { kind: "invalid" });
      return;
    case "Yield":
    case "YieldFrom":
      b.scope.isGenerator = true;
      break;
    default:
      break;
  }
  forEachChild(expr, (child) => {
    indexExpression(b, child);
  });
  if (expr.kind === "Call") noteImmediateLambdas(b, expr);
  if (isReference(expr)) expr.flow = b.flow.id;
  if (expr.kind === "Subscript") noteItemOfLiteral(b, expr);
  if (expr.kind !== "Tuple" && expr.kind !== "List" && !isIdentityTest(expr)) b.mayRaise();
}

/** The functions and methods of the standard library that call their callback right away. */
const CALLBACK_CONSUMERS: ReadonlySet<string> = new Set(
  "map filter reduce sub subn filterfalse takewhile dropwhile groupby starmap accumulate".split(
    " ",
  ),
);

function noteImmediateLambdas(b: IndexBuilder, { func, args, keywords }: ast.Call): void {
  const name = func.kind === "Attribute" ? func.attr.id : func.kind === "Name" ? func.id : "";
  const note = (expr: ast.Expr): void => {
    const scope = expr.kind === "Lambda" ? b.scopes.get(expr) : undefined;
    if (scope) scope.isCalledAtOnce = true;
  };
  note(func);
  if (CALLBACK_CONSUMERS.has(name)) args.forEach(note);
  for (const keyword of keywords) if (keyword.name?.id === "key") note(keyword.value);
}

/** After `d = {"a": 1}`, makes `d["a"]` a place, so that it gets the type of that item. */
function noteItemOfLiteral(b: IndexBuilder, item: ast.Subscript): void {
  const key = placeKey(item);
  if (key === undefined) return;
  for (let container = item.value; ; container = container.value) {
    const definition = b.scope.places.get(placeKey(container) ?? "")?.definitions.at(-1);
    const kind = definition && storedValue(definition)?.kind;
    if (kind === "Dict" || (container !== item.value && (kind === "List" || kind === "Tuple")))
      placeIn(b.scope, key);
    if (container.kind !== "Subscript") return;
  }
}

function escape(b: IndexBuilder, walrus: IndexBuilder["escaping"][number]): void {
  placeIn(b.scope, walrus.node.target.id).redirect = "enclosing";
  b.escaping.push(walrus);
}

/** Starts a loop here. Its back edges and its extent are filled in by `closeLoop`. */
export function openLoop(b: IndexBuilder, node: ast.Span): Loop {
  const head: Loop = {
    kind: "loop",
    id: b.nextId,
    antecedent: b.flow,
    node,
    outer: b.loop?.head,
    backEdges: [],
    lastId: 0,
  };
  b.step(head);
  return head;
}

export function closeLoop(b: IndexBuilder, head: Loop): void {
  head.backEdges.push(b.flow);
  head.lastId = b.nextId - 1;
}

const isIdentityTest = (expr: ast.Expr): boolean =>
  expr.kind === "Compare" && expr.comparisons.every(({ op }) => op === "is" || op === "is not");

export function defineParameters(b: IndexBuilder, parameters: readonly ast.Parameter[]): void {
  for (const node of parameters) b.define(node.name.id, node.name, { kind: "parameter", node });
}

/** Indexes `test`, moves to where it holds, and returns the flows in which it does not. */
export function indexTest(b: IndexBuilder, test: ast.Expr): Edges {
  const fork = b.flow;
  const truthy: Edges = [],
    falsy: Edges = [];
  branch(b, test, truthy, falsy);
  b.join(truthy, fork);
  return falsy;
}

function branch(b: IndexBuilder, test: ast.Expr, truthy: Edges, falsy: Edges): void {
  const fork = b.flow;
  if (test.kind === "UnaryOp" && test.op === "not") branch(b, test.operand, falsy, truthy);
  else if (test.kind === "BoolOp") {
    test.values.forEach((value, i) => {
      const next: Edges = [];
      const isLast = i === test.values.length - 1;
      branch(
        b,
        value,
        isLast || test.op === "or" ? truthy : next,
        isLast || test.op === "and" ? falsy : next,
      );
      if (!isLast) b.join(next, fork);
    });
  } else if (test.kind === "IfExp") {
    const otherwise = indexTest(b, test.test);
    branch(b, test.body, truthy, falsy);
    b.join(otherwise, fork);
    branch(b, test.orelse, truthy, falsy);
  } else {
    indexExpression(b, test);
    if (test.kind !== "Bool" && !isIdentityTest(test)) b.mayRaise();
    const antecedent = b.flow;
    if (antecedent === UNREACHABLE) return;
    b.noteTest(test);
    for (const positive of [true, false]) {
      b.step({ kind: "condition", id: b.nextId, antecedent, test, positive });
      (positive ? truthy : falsy).push(b.flow);
    }
  }
}

function indexShortCircuit(b: IndexBuilder, { op, values }: ast.BoolOp): void {
  const fork = b.flow;
  const done: Edges = [];
  for (const value of values.slice(0, -1)) {
    const next: Edges = [];
    branch(b, value, op === "or" ? done : next, op === "or" ? next : done);
    b.join(next, fork);
  }
  indexExpression(b, values.at(-1));
  b.join([...done, b.flow], fork);
}

function indexComprehension(b: IndexBuilder, node: ast.Comprehension): void {
  indexExpression(b, node.clauses[0]?.iter);
  const outer = b.escaping;
  b.escaping = [];
  const inner = b.inScope({ kind: "comprehension", node }, () => {
    const head = openLoop(b, node);
    const filtered: Edges = [];
    node.clauses.forEach((loop, i) => {
      if (i > 0) indexExpression(b, loop.iter);
      indexTarget(b, loop.target, { kind: "for", target: loop.target, loop });
      for (const condition of loop.conditions) filtered.push(...indexTest(b, condition));
    });
    indexExpression(b, node.key);
    indexExpression(b, node.element);
    b.join([b.flow, ...filtered], head);
    closeLoop(b, head);
  });
  const escaping = b.escaping;
  b.escaping = outer;
  for (const walrus of escaping) {
    const { start, end, id } = walrus.node.target;
    b.define(id, { start, end, id }, { kind: "named", node: walrus.node }, walrus.scope, inner);
    if (b.scope.kind === "comprehension") escape(b, walrus);
  }
  b.mayRaise();
}

/** Indexes what is evaluated in `target`, and defines each reference in it. */
export function indexTarget(b: IndexBuilder, target: ast.Expr, source: DefinitionSource): void {
  if (target.kind === "Tuple" || target.kind === "List") {
    b.mayRaise();
    for (const element of target.elements) indexTarget(b, element, source);
  } else if (target.kind === "Starred") indexTarget(b, target.value, source);
  else if (isReference(target)) {
    if (target.kind === "Name") target.flow = b.flow.id;
    else indexExpression(b, target);
    b.define(placeKey(target) ?? "", target, source);
  }
}
