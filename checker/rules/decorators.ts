/** Finds the syntax of a decorator, so that a finding can point at it. */
import type * as ast from "../syntax/ast.js";
import { decoratorName } from "../types/class-facts.js";
import type { ClassInfo, FunctionInfo } from "../types/declarations.js";

/** The first decorator of `node`, the definition of `info`, that has the name `qualified`. */
export function findDecorator(
  node: ast.ClassDef | ast.FunctionDef,
  info: ClassInfo | FunctionInfo,
  qualified: string,
): ast.Expr | undefined {
  return node.decorators[info.decorators().findIndex((type) => decoratorName(type) === qualified)];
}
