/** Globals that mean something to the checker: those that `global` names, and `TYPE_CHECKING`. */
import { annotationOf } from "../infer/annotations/qualifiers.js";
import type { InferenceContext } from "../infer/context.js";
import { moduleGlobal } from "../infer/names/implicit.js";
import { isAssignable } from "../relations/relation.js";
import type * as ast from "../syntax/ast.js";
import { boolType } from "../types/construct.js";

export function checkGlobalStatement(
  { inference, report }: InferenceContext,
  { names }: ast.ScopeDeclaration,
): void {
  const { file } = inference;
  for (const name of inference.parent && !file.index.starImports.length ? names : []) {
    if (!file.index.module.places.get(name.id)?.definitions.length && !moduleGlobal(file, name.id))
      report(
        name,
        "unresolved-global",
        `The module neither declares nor assigns \`${name.id}\` at its top level`,
      );
  }
}

/** The checker takes any `TYPE_CHECKING` to be true, so it must be false at run time. */
export function checkTypeCheckingConstant(
  { inference, report }: InferenceContext,
  statement: ast.Assign | ast.AnnAssign,
): void {
  const target = statement.kind === "Assign" ? statement.targets[0] : statement.target;
  if (target?.kind !== "Name" || target.id !== "TYPE_CHECKING") return;
  const { value } = statement;
  const declared =
    statement.kind === "AnnAssign" ? annotationOf(inference, statement).value.type : undefined;
  const isFalse =
    value?.kind === "Bool"
      ? !value.value
      : inference.file.isStub
        ? !value || value.kind === "Ellipsis"
        : !value;
  if (!isFalse || (declared && !isAssignable(boolType(), declared)))
    report(
      target,
      "invalid-type-checking-constant",
      "`TYPE_CHECKING` must be a `bool` that is assigned `False`",
    );
}
