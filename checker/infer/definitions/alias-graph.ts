/**
 * Which aliases of a file refer to themselves. This is read from the syntax, so that the answer
 * does not depend on which alias is evaluated first.
 */
import type { Definition, Scope } from "../../scopes/model.js";
import { isLocal } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { dottedName, forEachChild, indexItems } from "../../syntax/walk.js";
import { ALIAS_BINDER, typeVar } from "../../types/construct.js";
import type { AliasInfo } from "../../types/declarations.js";
import { type TypeVarType, UNKNOWN } from "../../types/model.js";
import { lazy, startingEmpty } from "../../types/query.js";
import { aliasBinder } from "../annotations/alias-variables.js";
import { namedVariable } from "../annotations/operands.js";
import { annotationOf } from "../annotations/qualifiers.js";
import { isLiteralSubscript } from "../annotations/quotes.js";
import { isOwnedElsewhere } from "../annotations/scoping.js";
import { spelledType } from "../annotations/values.js";
import { type InferenceContext, contextIn } from "../context.js";
import { type ScopeInference, perScope } from "../scope-inference.js";
import { bindingOf } from "./bindings.js";
import { argumentOf } from "./defining-calls.js";

export const lastName = (expr: ast.Expr): string | undefined => dottedName(expr)?.split(".").at(-1);

/** The definitions that `name` refers to in `from`, whichever of them is in force. */
export function definitionsNamed(from: Scope, name: string): readonly Definition[] {
  let seesClass = true;
  for (let scope: Scope | undefined = from; scope; scope = scope.parent) {
    const place = scope.places.get(name);
    if (isLocal(place) && (seesClass || scope.kind !== "class")) return place.definitions;
    seesClass &&= scope.kind === "typeAlias" || scope.kind === "typeParameters";
  }
  return [];
}

export const isExplicitAlias = (
  inference: ScopeInference,
  { source, scope }: Definition,
): boolean =>
  source.kind === "annotated" &&
  source.statement.value !== undefined &&
  annotationOf(inference.at(scope), source.statement).value.isTypeAlias;

function assignedExpression({ source, target }: Definition): ast.Expr | undefined {
  return source.kind === "annotated" || (source.kind === "assignment" && source.target === target)
    ? source.statement.value
    : undefined;
}

/** The value of an alias that is a `TypeAliasType`: made by a `type` statement or by a call. */
function typeAliasTypeValue(definition: Definition): ast.Expr | undefined {
  if (definition.source.kind === "typeAlias") return definition.source.node.value;
  const call = assignedExpression(definition);
  return call?.kind === "Call" && lastName(call.func) === "TypeAliasType"
    ? argumentOf(call, 1, "value")
    : undefined;
}

/** The assigned value, if it has the shape of an alias that can refer to itself. */
function compoundExpression(definition: Definition): ast.Expr | undefined {
  const value = assignedExpression(definition);
  const kind = value?.kind;
  return kind === "Subscript" ||
    kind === "BinOp" ||
    (kind === "Str" && definition.source.kind === "annotated")
    ? value
    : undefined;
}

function aliasExpression(definition: Definition): ast.Expr | undefined {
  const value = assignedExpression(definition);
  return value?.kind === "Name"
    ? value
    : (typeAliasTypeValue(definition) ?? compoundExpression(definition));
}

function aliasesNamed({ scope, source }: Definition, { id }: ast.Name): readonly Definition[] {
  const isParameter =
    source.kind === "typeAlias" && source.node.typeParameters.some(({ name }) => name.id === id);
  return isParameter ? [] : definitionsNamed(scope, id).filter(aliasExpression);
}

function quotedExpression({ file }: ScopeInference, expr: ast.Expr): ast.Expr | undefined {
  const inner = expr.kind === "Str" ? file.index.syntax.quoted(expr) : undefined;
  return inner?.kind === "parsed" ? inner.expr : undefined;
}

const mentionedAliases = perScope(
  (inference: ScopeInference, definition: Definition): Definition[] => {
    const mentioned: Definition[] = [];
    const scan = (expr: ast.Expr): void => {
      const inner = quotedExpression(inference, expr);
      if (inner) scan(inner);
      else if (expr.kind === "Name") mentioned.push(...aliasesNamed(definition, expr));
      else if (!isLiteralSubscript(expr)) forEachChild(expr, scan);
    };
    const expr = aliasExpression(definition);
    if (expr) scan(expr);
    return mentioned;
  },
);

function reaches(
  from: Definition,
  to: Definition,
  next: (definition: Definition) => readonly Definition[],
): boolean {
  const reached = new Set(next(from));
  for (const other of reached) for (const further of next(other)) reached.add(further);
  return reached.has(to);
}

const recursive = perScope((top: ScopeInference, definition: Definition): boolean =>
  reaches(definition, definition, (other) => mentionedAliases(top, other)),
);

/** Whether the alias mentions itself, directly or through other aliases. */
export const isRecursive = ({ file }: ScopeInference, definition: Definition): boolean =>
  recursive(file.top, definition);

/** A member of the union that an alias is, with the aliases that it stands for. */
interface UnionMemberSyntax {
  readonly expr: ast.Expr;
  readonly aliases: readonly Definition[];
}

const unionMembersOf = perScope(
  (inference: ScopeInference, definition: Definition): UnionMemberSyntax[] => {
    const split = (expr: ast.Expr): UnionMemberSyntax[] => {
      const inner = quotedExpression(inference, expr);
      if (inner) return split(inner);
      if (expr.kind === "BinOp" && expr.op === "|")
        return [...split(expr.left), ...split(expr.right)];
      if (expr.kind === "Subscript") {
        const [form, items] = [lastName(expr.value), indexItems(expr.index)];
        if (form === "Union") return items.flatMap(split);
        if (form === "Annotated") return items.slice(0, 1).flatMap(split);
        if (form === "Optional")
          return [
            ...items.flatMap(split),
            { expr: { kind: "None", start: expr.start, end: expr.end }, aliases: [] },
          ];
      }
      const head = expr.kind === "Subscript" ? expr.value : expr;
      if (head.kind !== "Name") return [{ expr, aliases: [] }];
      // A name that is evaluated at once can only mean an earlier definition.
      const isLazy = head.flow < 0 || definition.source.kind === "typeAlias";
      return [
        {
          expr,
          aliases: aliasesNamed(definition, head).filter(
            ({ target }) => isLazy || target.start < definition.target.start,
          ),
        },
      ];
    };
    const expr = aliasExpression(definition);
    return expr ? split(expr) : [];
  },
);

/**
 * The other union members of an alias that is a member of itself, such as `int` in
 * `type A = A | int`. `undefined` if there is no such cycle: `type A = list[A]` has none. An
 * `undefined` in the list is a member that leads into a longer cycle, whose type is unknown.
 */
export function unionMembersOutsideCycle(
  { file }: ScopeInference,
  definition: Definition,
): readonly (ast.Expr | undefined)[] | undefined {
  const next = (other: Definition): Definition[] =>
    unionMembersOf(file.top, other).flatMap(({ aliases }) => aliases);
  if (!recursive(file.top, definition) || !reaches(definition, definition, next)) return undefined;
  return unionMembersOf(file.top, definition)
    .filter(({ aliases }) => !aliases.includes(definition))
    .map(({ expr, aliases }) =>
      aliases.some((other) => reaches(other, definition, next)) ? undefined : expr,
    );
}

/** The type variables of the alias, read from syntax: evaluating its value needs them first. */
function writtenVariables(inference: ScopeInference, definition: Definition): TypeVarType[] {
  const cx = { ...contextIn(inference), deferred: true };
  const found = new Set<TypeVarType>();
  const scan = (expr: ast.Expr): void => {
    const inner = quotedExpression(inference, expr);
    const isAlias =
      expr.kind === "Name" && definitionsNamed(inference.scope, expr.id).some(compoundExpression);
    const info = isAlias ? undefined : namedVariable(cx, expr);
    if (info && !isOwnedElsewhere(inference, info))
      found.add(typeVar(info, aliasBinder(definition.place.key)));
    else if (inner) scan(inner);
    else if (!isLiteralSubscript(expr) && expr.kind !== "Call") forEachChild(expr, scan);
  };
  const expr = compoundExpression(definition);
  if (expr) scan(expr);
  return [...found];
}

const assignedAliases = perScope((inference: ScopeInference, definition: Definition): AliasInfo => {
  const { start, end } = definition.target;
  const declaration = inference.declare({ start, end, id: definition.place.key });
  return {
    ...declaration,
    typeParameters: lazy(
      declaration.origin,
      "typeParameters",
      () => writtenVariables(inference, definition),
      startingEmpty(),
    ),
    value: () => spelledType(bindingOf(inference, definition).value ?? UNKNOWN) ?? UNKNOWN,
    isRecursive: () => true,
  };
});

/** The alias that `node`, inside an alias's value, names, if it is assigned and recursive. */
export function recursiveAssignedAlias(
  cx: InferenceContext,
  node: ast.Expr,
): AliasInfo | undefined {
  if (node.kind !== "Name" || cx.binder !== ALIAS_BINDER || !(cx.deferred || node.flow < 0))
    return undefined;
  const definition = definitionsNamed(cx.inference.scope, node.id).findLast(compoundExpression);
  return definition && isRecursive(cx.inference, definition)
    ? assignedAliases(cx.inference.at(definition.scope), definition)
    : undefined;
}
