/** What a type expression needs to know about the place where it is written. */
import type * as ast from "../../syntax/ast.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { typeStore } from "../../types/type-store.js";
import type { InferenceContext } from "../context.js";
import type { ScopeInference } from "../scope-inference.js";

export interface TypeContext extends InferenceContext {
  /** Python evaluates the expression, so its operators must work on the run-time objects. */
  readonly evaluated?: boolean;
  /** Inside a string, whose nodes belong to no scope's index. */
  readonly quoted?: boolean;
  /** In the value of an explicit alias, which has no class for `Self` to refer to. */
  readonly inAlias?: boolean;
}

/** The context for an annotation, which Python may evaluate at once, later, or never. */
export function annotationContext(
  cx: InferenceContext,
  inference = cx.inference,
  binder = cx.binder,
): TypeContext {
  const { file } = inference;
  const deferred = file.isStub || file.index.defersAnnotations || typeStore().target.version >= 14;
  const { report, attempts } = cx;
  return { inference, report, deferred, binder, attempts, evaluated: !deferred };
}

/** The context for an ordinary expression that stands inside a type expression. */
export const valueContext = ({
  inference,
  report,
  deferred,
  attempts,
}: InferenceContext): InferenceContext => ({
  inference,
  report,
  deferred,
  attempts,
  binder: undefined,
});

/** Only project files are checked. Elsewhere, work that can only find errors is skipped. */
export const isChecked = ({ file }: ScopeInference): boolean =>
  file.module.origin.kind === "project";

export function invalidType(cx: InferenceContext, node: ast.Span, message: string): Type {
  cx.report(node, "invalid-type-form", message);
  return UNKNOWN;
}
