/** Keys for places, and which places a condition can say something about. */
import { unlogged } from "../reads/log.js";
import type { Expr, Name, Span } from "../syntax/ast.js";
import type {
  AttributeAssignment,
  Definition,
  FileIndex,
  FlowNode,
  Place,
  Scope,
} from "./model.js";

export const START: FlowNode = { kind: "start", id: 0 };
export const UNREACHABLE: FlowNode = { kind: "unreachable", id: 1 };

/** How a literal index is written in the key of a place. */
export function indexKey(index: Expr): string | undefined {
  switch (index.kind) {
    case "Int":
      return String(index.value);
    case "Bool":
      return index.value ? "1" : "0";
    case "Str":
      return JSON.stringify(index.value);
    case "Bytes":
      return `b${JSON.stringify(index.value)}`;
    case "UnaryOp":
      if (index.operand.kind !== "Int" || (index.op !== "-" && index.op !== "+")) return undefined;
      return String(index.op === "-" ? -index.operand.value : index.operand.value);
    default:
      return undefined;
  }
}

/** A longer chain is not a place: building the key of every link would take quadratic time. */
const MAX_LINKS = 32;

/** `x`, `x.a` or `x["k"]` if `expr` is such a chain. */
export const placeKey = (expr: Expr): string | undefined => chainKey(expr, MAX_LINKS);

function chainKey(expr: Expr, links: number): string | undefined {
  if (expr.kind === "Name") return expr.id;
  if (expr.kind === "NamedExpr") return expr.target.id;
  if (!links || (expr.kind !== "Attribute" && expr.kind !== "Subscript")) return undefined;
  const owner = chainKey(expr.value, links - 1);
  if (owner === undefined) return undefined;
  if (expr.kind === "Attribute") return `${owner}.${expr.attr.id}`;
  const index = indexKey(expr.index);
  return index === undefined ? undefined : `${owner}[${index}]`;
}

/** The keys of the places that hold `expr`, innermost first: `x.a` and `x` for `x.a.b`. */
export function ownerKeys(expr: Expr): string[] {
  const keys: string[] = [];
  for (let inner = expr; inner.kind === "Attribute" || inner.kind === "Subscript";) {
    inner = inner.value;
    const key = placeKey(inner);
    if (key !== undefined) keys.push(key);
  }
  return keys;
}

/** Calls `visit` with every place that testing `expr` might narrow. It errs towards too many. */
export function forEachTestedPlace(expr: Expr, visit: (key: string, name?: Name) => void): void {
  const descend = (child: Expr): void => {
    forEachTestedPlace(child, visit);
  };
  switch (expr.kind) {
    case "Name":
      visit(expr.id, expr);
      return;
    case "Attribute":
    case "Subscript":
      // A test of a tag or an element also narrows the union that holds it.
      for (const key of [placeKey(expr), placeKey(expr.value)]) if (key !== undefined) visit(key);
      return;
    case "NamedExpr":
      visit(expr.target.id);
      descend(expr.value);
      return;
    case "Call":
      expr.args.slice(0, 2).forEach(descend);
      for (const keyword of expr.keywords) descend(keyword.value);
      return;
    case "Compare":
      descend(expr.left);
      for (const { right } of expr.comparisons)
        if (right.kind !== "Tuple" && right.kind !== "List") descend(right);
      return;
    case "BoolOp":
      expr.values.forEach(descend);
      return;
    case "IfExp":
      [expr.test, expr.body, expr.orelse].forEach(descend);
      return;
    case "Tuple":
    case "List":
      expr.elements.forEach(descend);
      return;
    case "UnaryOp":
      descend(expr.operand);
      return;
    case "Await":
      descend(expr.value);
      return;
    default:
      return;
  }
}

/** The expression whose whole value a plain or annotated assignment stores in its one target. */
export function storedValue({ source, target }: Definition): Expr | undefined {
  if (source.kind === "annotated") return source.statement.value;
  return source.kind === "assignment" &&
    source.target === target &&
    source.statement.targets.length === 1
    ? source.statement.value
    : undefined;
}

/** Whether a scope runs where it is written, and so sees its parent's names as they are there. */
export const isEager = (scope: Scope): boolean =>
  scope.kind === "class" || scope.kind === "comprehension" || scope.kind === "typeParameters";

/** Whether narrowing in the parent scope still applies inside `scope`. */
export const runsInPlace = (scope: Scope): boolean => isEager(scope) || scope.isCalledAtOnce;

/** Whether the scope of `place` defines the name, and does not just read or test it. */
export const isLocal = (place: Place | undefined): place is Place =>
  place !== undefined && place.definitions.length > 0 && !place.redirect;

export function scopeOf(index: FileIndex, node: Span): Scope {
  const scope = index.scopes.get(node);
  if (!scope) throw new Error("a node that opens a scope was not indexed");
  // A class is wanted for its members, so read its body. A signature does not need the body.
  if (scope.kind === "class") scope.node.read();
  return scope;
}

const byPosition = (a: AttributeAssignment, b: AttributeAssignment): number =>
  a.definition.target.start - b.definition.target.start;

/** What the methods of a class assign through their first parameter, in source order. */
export function attributesOf(scope: Scope): Scope["attributes"] {
  const { unreadMethods } = scope;
  if (unreadMethods)
    unlogged(() => {
      for (const method of unreadMethods) method.read();
      scope.unreadMethods = undefined;
      if (scope.attributes) sortAttributes(scope.attributes);
    });
  return scope.attributes;
}

function sortAttributes(attributes: Map<string, AttributeAssignment[]>): void {
  const first = ([, [item]]: [string, AttributeAssignment[]]): number =>
    item?.definition.target.start ?? 0;
  const entries = [...attributes];
  for (const [, assignments] of entries) assignments.sort(byPosition);
  attributes.clear();
  for (const entry of entries.sort((a, b) => first(a) - first(b))) attributes.set(...entry);
}

/** The scope in which a class, function or alias is written, past that of its type parameters. */
export function enclosingScope(scope: Scope): Scope | undefined {
  return scope.parent?.kind === "typeParameters" ? scope.parent.parent : scope.parent;
}

export const flowAt = (index: FileIndex, node: { readonly flow: number }): FlowNode =>
  index.flow[node.flow] ?? START;

/** The enclosing function that `nonlocal name` in `scope` refers to. */
export function nonlocalOwner(scope: Scope, name: string): Scope | undefined {
  for (let outer = scope.parent; outer?.parent; outer = outer.parent) {
    if (outer.kind === "class") continue;
    const place = outer.places.get(name);
    if (place?.redirect === "global") return undefined;
    if (isLocal(place)) return outer;
  }
  return undefined;
}
