/** The values that `Annotated` attaches to the type of a field. */
import { annotationContext } from "../../infer/annotations/context.js";
import { outerMetadata } from "../../infer/annotations/metadata.js";
import { peek } from "../../infer/annotations/operands.js";
import { unquoted } from "../../infer/annotations/quotes.js";
import { type InferenceContext, contextIn } from "../../infer/context.js";
import { classSource } from "../../infer/definitions/sources.js";
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import type { ClassInfo } from "../../types/declarations.js";
import { detailOf, specialName } from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";

function metadataIn(outer: InferenceContext, annotation: ast.Expr): readonly Type[] {
  return unquoted(outer, annotation, (cx, expr) => {
    if (expr.kind === "BinOp")
      return [expr.left, expr.right].flatMap((side) => metadataIn(cx, side));
    const head = peek(cx, expr.kind === "Subscript" ? expr.value : expr);
    if (detailOf(head, "alias")) return [UNKNOWN];
    if (expr.kind !== "Subscript" || specialName(head) === "Literal")
      return outerMetadata(cx, expr);
    const items = indexItems(expr.index).slice(
      0,
      specialName(head) === "Annotated" ? 1 : undefined,
    );
    return [...items.flatMap((item) => metadataIn(cx, item)), ...outerMetadata(cx, expr)];
  });
}

/**
 * The metadata at any depth of the attribute `name`. `Unknown` stands for that of a `type` alias.
 */
export function annotatedMetadata(cls: ClassInfo, name: string): readonly Type[] {
  const written = classSource(cls);
  const inference = written?.inference.inside(written.node);
  const source = inference?.scope.places
    .get(name)
    ?.definitions.findLast(({ source: { kind } }) => kind === "annotated")?.source;
  return inference && source?.kind === "annotated"
    ? metadataIn(annotationContext(contextIn(inference)), source.statement.annotation)
    : [];
}
