/** Type aliases: `type X = ...`, `X: TypeAlias = ...`, and the recursion of either kind. */
import type { Definition, Scope } from "../../scopes/model.js";
import { enclosingScope, isLocal } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { parseQuoted } from "../../syntax/parser.js";
import { forEachChild } from "../../syntax/walk.js";
import { ALIAS_BINDER, instanceOfKnown } from "../../types/construct.js";
import type { AliasInfo } from "../../types/declarations.js";
import { known } from "../../types/known.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { UNKNOWN_IN_CYCLE } from "../../types/widen.js";
import { evaluateType } from "../annotations/type-expressions.js";
import { aliasParameters, spelledType, typeAsValue } from "../annotations/values.js";
import { type Context, region } from "../context.js";
import { inferExpression } from "../expressions/expression.js";
import { type Frame, perFrame } from "../frame.js";
import { bindingOf } from "./bindings.js";
import { typeParametersOf } from "./typevars.js";

/** The value of a `type` statement, evaluated in `frame.inside(node)`. */
export const typeStatementType = region<ast.TypeAlias, Type>(
  "aliasValue",
  ({ value }) => value,
  (cx, node) => evaluateType({ ...cx, deferred: true }, node.value),
  UNKNOWN_IN_CYCLE,
);

const infos = perFrame((frame: Frame, node: ast.TypeAlias): AliasInfo => {
  const definition = frame.file.index.definitions.get(node.name);
  return {
    ...frame.declare(node.name),
    typeParameters: () => typeParametersOf(frame, node),
    value: () => typeStatementType(frame.inside(node), node).value,
    isRecursive: () => definition !== undefined && isRecursive(frame, definition),
  };
});

export const aliasInfo = (from: Frame, node: ast.TypeAlias): AliasInfo =>
  infos(from.at(enclosingScope(from.inside(node).scope) ?? from.scope), node);

export const typeStatementValue = (frame: Frame, node: ast.TypeAlias): Type =>
  known(
    { tag: "alias", alias: aliasInfo(frame, node), args: undefined },
    instanceOfKnown("typing.TypeAliasType"),
  );

/** The value of `X: TypeAlias = expr`. */
export function explicitAliasValue(cx: Context, expr: ast.Expr): Type {
  const inAlias = { ...cx, binder: ALIAS_BINDER, deferred: cx.frame.file.isStub };
  const type = evaluateType(inAlias, expr);
  // A bare name stays what it is, so that `Alias = list` can still take arguments.
  const value =
    expr.kind === "Name" || expr.kind === "Attribute"
      ? inferExpression({ ...inAlias, report: () => undefined }, expr)
      : undefined;
  return value &&
    (value.kind === "class" || (value.kind === "known" && value.detail.tag !== "typevar"))
    ? value
    : typeAsValue(type);
}

function aliasExpression({ source, target }: Definition): ast.Expr | undefined {
  if (source.kind === "typeAlias") return source.node.value;
  const value =
    source.kind === "annotated" || (source.kind === "assignment" && source.target === target)
      ? source.statement.value
      : undefined;
  return value &&
    (value.kind === "Subscript" ||
      value.kind === "BinOp" ||
      (value.kind === "Str" && source.kind === "annotated"))
    ? value
    : undefined;
}

function definitionsNamed(from: Scope, name: string): readonly Definition[] {
  for (let scope: Scope | undefined = from; scope; scope = scope.parent) {
    const place = scope.places.get(name);
    if (isLocal(place)) return place.definitions;
  }
  return [];
}

const mentionedAliases = perFrame((frame: Frame, definition: Definition): Definition[] => {
  const mentioned: Definition[] = [];
  const scan = (expr: ast.Expr): void => {
    const inner = expr.kind === "Str" ? parseQuoted(frame.file.index.syntax.text, expr) : undefined;
    if (inner?.kind === "parsed") scan(inner.expr);
    else if (expr.kind === "Name")
      mentioned.push(
        ...definitionsNamed(definition.scope, expr.id).filter(
          (other) =>
            aliasExpression(other) ??
            (other.source.kind === "assignment" && other.source.statement.value.kind === "Name"),
        ),
      );
    else forEachChild(expr, scan);
  };
  const { source } = definition;
  const expr =
    aliasExpression(definition) ??
    (source.kind === "assignment" ? source.statement.value : undefined);
  if (expr) scan(expr);
  return mentioned;
});

/** Read from the syntax, so that the answer does not depend on which alias is evaluated first. */
const isRecursive = perFrame((frame: Frame, definition: Definition): boolean => {
  const reached = new Set(mentionedAliases(frame.file.top, definition));
  for (const other of reached)
    for (const next of mentionedAliases(frame.file.top, other)) reached.add(next);
  return reached.has(definition);
});

const assignedAliases = perFrame((frame: Frame, definition: Definition): AliasInfo => {
  const value = (): Type => spelledType(bindingOf(frame, definition).value ?? UNKNOWN) ?? UNKNOWN;
  const { start, end } = definition.target;
  return {
    ...frame.declare({ start, end, id: definition.place.key }),
    typeParameters: () => aliasParameters(value()),
    value,
    isRecursive: () => true,
  };
});

/** The alias that `node`, inside an alias's value, names, if it is assigned and recursive. */
export function recursiveAssignedAlias(cx: Context, node: ast.Expr): AliasInfo | undefined {
  const definitions =
    node.kind === "Name" && cx.binder === ALIAS_BINDER && (cx.deferred || node.flow < 0)
      ? definitionsNamed(cx.frame.scope, node.id)
      : [];
  const definition = definitions.findLast(
    (other) => other.source.kind !== "typeAlias" && aliasExpression(other),
  );
  return definition && isRecursive(cx.frame.file.top, definition)
    ? assignedAliases(cx.frame.at(definition.scope), definition)
    : undefined;
}
