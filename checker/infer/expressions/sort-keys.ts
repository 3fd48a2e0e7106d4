/**
 * In `max(votes, key=votes.get)`, the mapping is assumed to have every key that is being ordered,
 * so `get` does not return `None`.
 */
import type { Argument } from "../../calls/model.js";
import type * as ast from "../../syntax/ast.js";
import { isNone } from "../../types/construct.js";
import type { Type } from "../../types/model.js";
import { callableType } from "../../types/signatures.js";
import { filterUnion, keepLenient, unknownIfLenient } from "../../types/unions.js";
import { semantics } from "../../types/type-store.js";

function isLookup(expr: ast.Expr): boolean {
  const method =
    expr.kind === "Lambda" && expr.body.kind === "Call" && expr.body.args.length === 1
      ? expr.body.func
      : expr;
  return method.kind === "Attribute" && method.attr.id === "get";
}

function withoutMissing(type: Type): Type {
  const callable = type.kind === "dynamic" ? undefined : semantics().asCallable(type);
  const first = callable?.kind === "callable" ? callable.signatures[0] : undefined;
  if (first?.returns.kind !== "union") return type;
  const returns = unknownIfLenient(
    keepLenient(
      first.returns,
      filterUnion(first.returns, (member) => !isNone(member)),
    ),
  );
  return callableType([{ ...first, parameters: first.parameters.slice(0, 1), returns }]);
}

/** `argument`, without `None` in its return type if it is `key=mapping.get` or a lambda for it. */
export const asSortKey = <A extends Argument>(argument: A, expr: ast.Expr): A =>
  argument.name === "key" && isLookup(expr)
    ? { ...argument, type: (expected) => withoutMissing(argument.type(expected)) }
    : argument;
