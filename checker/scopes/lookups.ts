/**
 * Look-ups in a mapping, keyed so that a test of one form narrows another: `if d.get(k)` also
 * narrows `d[k]`.
 */
import type * as ast from "../syntax/ast.js";
import { indexKey, ownerKeys, placeKey } from "./places.js";

/** `mapping.get(key)`, `mapping[key]` or `key in mapping`. */
export interface Lookup {
  /** The key of the place that stands for the value under the key. */
  readonly value: string;
  /** The key of the place that stands for the key being there. */
  readonly presence: string;
  /** The keys of the places whose assignment invalidates what is known of the look-up. */
  readonly owners: readonly string[];
}

export function lookupIn(mapping: ast.Expr, key: ast.Expr): Lookup | undefined {
  const owner = placeKey(mapping);
  const index = indexKey(key) ?? placeKey(key);
  if (owner === undefined || index === undefined) return undefined;
  return {
    value: `${owner}.get(${index})`,
    presence: `${owner}.has(${index})`,
    owners: [`${owner}[${index}]`, owner, index, ...ownerKeys(key), ...ownerKeys(mapping)],
  };
}

/** The look-up that reading `expr` makes. */
export function lookupOf(expr: ast.Expr): Lookup | undefined {
  if (expr.kind === "Subscript") return lookupIn(expr.value, expr.index);
  if (expr.kind !== "Call" || expr.func.kind !== "Attribute" || expr.func.attr.id !== "get")
    return undefined;
  const [key] = expr.args;
  return key && lookupIn(expr.func.value, key);
}

/** Calls `visit` with the places of the look-ups that testing `expr` might narrow. */
export function forEachTestedLookup(expr: ast.Expr, visit: (key: string) => void): void {
  // A literal subscript is a place already.
  const lookup = placeKey(expr) === undefined ? lookupOf(expr) : undefined;
  if (lookup) visit(lookup.value);
  else if (expr.kind === "NamedExpr") forEachTestedLookup(expr.value, visit);
  else if (expr.kind === "Call" && expr.args[0]) forEachTestedLookup(expr.args[0], visit);
  else if (expr.kind === "Compare") {
    forEachTestedLookup(expr.left, visit);
    for (const { op, right } of expr.comparisons) {
      const tested = op === "in" || op === "not in" ? lookupIn(right, expr.left) : undefined;
      if (tested) visit(tested.presence);
    }
  }
}
