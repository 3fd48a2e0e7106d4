/**
 * A collection without an annotation has the element type that it starts with. Where the same file
 * later stores something else in it, that type was too narrow, and the code is not wrong.
 */
import type { Finding } from "../diagnostics/diagnostic.js";
import type { RuleName } from "../diagnostics/registry.js";
import { typeOf } from "../infer/expressions/expression.js";
import { ScopeInference, SourceFile } from "../infer/scope-inference.js";
import { isAssignable } from "../relations/relation.js";
import { isLocal } from "../scopes/places.js";
import type * as ast from "../syntax/ast.js";
import { intType, isInstanceOf } from "../types/construct.js";
import type { Type } from "../types/model.js";
import { unionMembers } from "../types/unions.js";
import { callAt } from "./basis/operands.js";
import { type EnclosingSyntax, enclosingSyntaxOf } from "./basis/enclosing-syntax.js";
import { Provenance, provenanceOf } from "./basis/provenance.js";

const STORING: ReadonlySet<string> = new Set(
  "add append appendleft extend insert setdefault update".split(" "),
);

/** The collection that the flagged code stores a value in. */
function collectionAt({ rule }: Finding, enclosing: EnclosingSyntax): ast.Expr | undefined {
  const [node] = enclosing.expressions;
  if (rule === "invalid-assignment") {
    if (node?.kind !== "Subscript") return undefined;
    // A list takes no other keys than it did.
    const isList = isInstanceOf(typeOf(enclosing.inference, node.value), "builtins.list");
    return isList && !isAssignable(typeOf(enclosing.inference, node.index), intType())
      ? undefined
      : node.value;
  }
  const func = callAt(enclosing, rule === "no-matching-overload")?.func;
  return func?.kind === "Attribute" && STORING.has(func.attr.id) ? func.value : undefined;
}

/** Whether `expr` is reached from something that another module provides. */
function isImported(inference: ScopeInference, expr: ast.Expr): boolean {
  if (expr.kind === "Attribute" || expr.kind === "Subscript")
    return isImported(inference, expr.value);
  if (expr.kind !== "Name") return true;
  const place = inference.scope.places.get(expr.id);
  if (isLocal(place))
    return place.definitions.some(({ source }) => source.kind.startsWith("import"));
  return !inference.parent || isImported(inference.parent, expr);
}

const RULES: readonly RuleName[] = [
  "invalid-argument-type",
  "invalid-assignment",
  "no-matching-overload",
];

export function widensCollection(file: SourceFile, finding: Finding): boolean {
  if (!RULES.includes(finding.rule)) return false;
  const enclosing = enclosingSyntaxOf(file.top, finding);
  const { inference } = enclosing;
  const collection = collectionAt(finding, enclosing);
  if (!collection || isImported(inference, collection)) return false;
  const isCollection = (type: Type): boolean =>
    type.kind === "instance" &&
    /^(builtins\.(list|dict|set)|collections\.\w+)$/.test(type.cls.qualified);
  return (
    unionMembers(typeOf(inference, collection)).every(isCollection) &&
    provenanceOf(inference, collection) !== Provenance.Written
  );
}
