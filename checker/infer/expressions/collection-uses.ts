/**
 * What the rest of a scope puts into a collection that has no annotation: after `d = {"a": 1}`,
 * `d["b"] = "x"` is no error but a sign of what `d` holds.
 *
 * This reads syntax alone. A constant counts with its type, and anything else as `Unknown`, since
 * inferring it would make the type of the collection depend on all the code that uses it.
 */
import { weakMemo } from "../../reads/memo.js";
import type { Scope } from "../../scopes/model.js";
import { placeKey } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { blocksOf } from "../../syntax/walk.js";
import { strType } from "../../types/construct.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { expandAlias } from "../../types/substitute.js";
import { annotationOf } from "../annotations/qualifiers.js";
import { type InferenceContext, silenced } from "../context.js";
import { returnAnnotation } from "../definitions/signatures.js";
import { type ScopeInference, statementsOf } from "../scope-inference.js";
import { inferExpression } from "./expression.js";

type Use =
  /** `item` is stored, under `key` in a dict. */
  | { readonly kind: "one"; readonly key: ast.Expr | undefined; readonly item: ast.Expr }
  /** All that `source` holds is stored. */
  | { readonly kind: "many"; readonly source: ast.Expr }
  | { readonly kind: "returned" }
  | { readonly kind: "declared"; readonly statement: ast.AnnAssign };

/** The assigned values that each place may hold. */
type AssignedValues = Map<string, readonly ast.Expr[]>;

export const COLLECTION_DISPLAYS: ReadonlySet<ast.Expr["kind"]> = new Set([
  "List",
  "Set",
  "Dict",
  "ListComp",
  "SetComp",
  "DictComp",
]);

const mayBeCollection = (expr: ast.Expr): boolean =>
  COLLECTION_DISPLAYS.has(expr.kind) ||
  (expr.kind === "Call" &&
    !expr.args.length &&
    expr.func.kind === "Name" &&
    ["list", "set", "dict"].includes(expr.func.id));

function methodUses(method: string, { args, keywords }: ast.Call): Use[] {
  const [first, second] = args;
  switch (method) {
    case "append":
    case "add":
      return first ? [{ kind: "one", key: undefined, item: first }] : [];
    case "insert":
    case "setdefault":
      return second ? [{ kind: "one", key: first, item: second }] : [];
    case "extend":
    case "update":
      return [
        ...args.map((source): Use => ({ kind: "many", source })),
        ...keywords.map(({ name, value, start, end }): Use =>
          name
            ? {
                kind: "one",
                key: { kind: "Str", value: name.id, exact: true, parts: 1, start, end },
                item: value,
              }
            : { kind: "many", source: value },
        ),
      ];
    default:
      return [];
  }
}

/** Calls `visit` with each expression that `statement` uses as a collection. */
function forEachUse(statement: ast.Stmt, visit: (collection: ast.Expr, use: Use) => void): void {
  const store = (target: ast.Expr, value: ast.Expr): void => {
    if (target.kind === "Subscript")
      visit(
        target.value,
        target.index.kind === "Slice"
          ? { kind: "many", source: value }
          : { kind: "one", key: target.index, item: value },
      );
    // Unpacking is not worked out. The target is passed as the value, and counts as `Unknown`.
    else if (target.kind === "Tuple")
      for (const element of target.elements) store(element, element);
  };
  if (statement.kind === "Assign")
    for (const target of statement.targets) store(target, statement.value);
  else if (statement.kind === "Return" && statement.value)
    visit(statement.value, { kind: "returned" });
  else if (statement.kind === "AnnAssign" && statement.value)
    visit(statement.value, { kind: "declared", statement });
  else if (statement.kind === "AugAssign") {
    store(statement.target, statement.value);
    if (statement.op === "+" || statement.op === "|")
      visit(statement.target, { kind: "many", source: statement.value });
  }
  const value =
    statement.kind === "Expr" || statement.kind === "Assign" ? statement.value : undefined;
  if (value?.kind === "Call" && value.func.kind === "Attribute")
    for (const use of methodUses(value.func.attr.id, value)) visit(value.func.value, use);
}

function collectUses(block: ast.Block, assigned: AssignedValues, uses: Map<ast.Expr, Use[]>): void {
  for (const statement of block) {
    if (assigned.size)
      forEachUse(statement, (collection, use) => {
        for (const value of assigned.get(placeKey(collection) ?? "") ?? [])
          uses.get(value)?.push(use);
      });
    if (statement.kind === "Assign") {
      for (const target of statement.targets) {
        const key = placeKey(target);
        if (key === undefined) continue;
        if (target.kind !== "Subscript" && mayBeCollection(statement.value)) {
          assigned.set(key, [statement.value]);
          uses.set(statement.value, []);
        } else assigned.delete(key);
      }
    } else if (statement.kind !== "FunctionDef" && statement.kind !== "ClassDef") {
      const branches = blocksOf(statement).map((inner) => {
        const own = new Map(assigned);
        collectUses(inner, own, uses);
        return own;
      });
      for (const own of branches)
        for (const [key, values] of own)
          if (values !== assigned.get(key))
            assigned.set(key, [...new Set([...(assigned.get(key) ?? []), ...values])]);
    }
  }
}

const indexes = weakMemo<Scope, ReadonlyMap<ast.Expr, readonly Use[]>>();

function usesOf(inference: ScopeInference, value: ast.Expr): readonly Use[] {
  const index = indexes.ensure(inference.scope, () => {
    const uses = new Map<ast.Expr, Use[]>();
    collectUses(statementsOf(inference), new Map(), uses);
    return uses;
  });
  return index.get(value) ?? [];
}

function isConstant(expr: ast.Expr): boolean {
  if (expr.kind === "Tuple") return expr.elements.every(isConstant);
  return ["Int", "Float", "Imaginary", "Str", "Bytes", "Bool", "None"].includes(expr.kind);
}

export interface LaterUses {
  /** For each type argument, the types that are stored later. */
  readonly added: readonly (readonly Type[])[];
  /** What the collection is later returned or assigned as, if all that is stored in it is known. */
  readonly declared: Type | undefined;
}

export function laterUses(
  cx: InferenceContext,
  value: ast.Expr,
  isMapping: boolean,
): LaterUses | undefined {
  const { inference } = cx;
  const uses = usesOf(inference, value);
  if (!uses.length) return undefined;
  const keys: Type[] = [],
    items: Type[] = [];
  const typeOfConstant = (expr: ast.Expr | undefined): Type =>
    expr?.kind === "FString"
      ? strType()
      : expr && isConstant(expr)
        ? inferExpression(silenced(cx), expr)
        : UNKNOWN;
  const store = (key: ast.Expr | undefined, item: ast.Expr | undefined): void => {
    if (isMapping) keys.push(typeOfConstant(key));
    items.push(typeOfConstant(item));
  };
  let declared: Type | undefined;
  for (const use of uses) {
    if (use.kind === "one") store(use.key, use.item);
    else if (use.kind === "declared")
      declared ??= annotationOf(inference, use.statement).value.type;
    else if (use.kind === "returned")
      declared ??=
        inference.scope.kind === "function" && !inference.scope.isGenerator
          ? returnAnnotation(inference, inference.scope.node).value
          : undefined;
    else if (isMapping && use.source.kind === "Dict")
      for (const { key, value: item } of use.source.items) store(key, key && item);
    else if (!isMapping && "elements" in use.source)
      for (const element of use.source.elements) store(undefined, element);
    else store(undefined, undefined);
  }
  const isKnown = !keys.includes(UNKNOWN) && !items.includes(UNKNOWN);
  return {
    added: isMapping ? [keys, items] : [items],
    declared: isKnown && declared ? expandAlias(declared) : undefined,
  };
}
