/** From an expression to the definition that it is the whole value of. */
import { weakMemo } from "../../reads/memo.js";
import type { Definition, Scope } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";

function valuesOf({ source }: Definition): readonly (ast.Expr | undefined)[] {
  switch (source.kind) {
    case "assignment":
      return source.target.kind === "Tuple" || source.target.kind === "List"
        ? []
        : [source.statement.value];
    case "annotated":
      return [source.statement.value];
    case "named":
      return [source.node.value];
    case "function":
      return source.node.parameters.map((parameter) => parameter.default);
    default:
      return [];
  }
}

const byScope = weakMemo<Scope, ReadonlyMap<ast.Expr | undefined, Definition>>();

/** The assignment whose value is `expr`, or the function for which it is a default. */
export function definitionWithValue(scope: Scope, expr: ast.Expr): Definition | undefined {
  const gather = (): Map<ast.Expr | undefined, Definition> =>
    new Map(
      [...scope.places.values()]
        .flatMap((place) => place.definitions)
        .flatMap((definition) => valuesOf(definition).map((value) => [value, definition] as const)),
    );
  return byScope.ensure(scope, gather).get(expr);
}
