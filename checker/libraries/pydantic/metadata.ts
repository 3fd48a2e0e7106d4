/** The values that `Annotated` attaches to the type of a field. */
import { annotationContext } from "../../infer/annotations/context.js";
import { peek } from "../../infer/annotations/operands.js";
import { unquoted } from "../../infer/annotations/quotes.js";
import { type Context, contextIn } from "../../infer/context.js";
import { classSource } from "../../infer/definitions/classes.js";
import { decoratorValue } from "../../infer/definitions/decorators.js";
import { Frame } from "../../infer/frame.js";
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import type { ClassInfo } from "../../types/declarations.js";
import { detailOf, specialName } from "../../types/known.js";
import { type Type, UNKNOWN } from "../../types/model.js";

function metadataIn(frame: Frame, outer: Context, annotation: ast.Expr): Type[] {
  return unquoted(outer, annotation, (cx, expr) => {
    if (expr.kind === "BinOp")
      return [expr.left, expr.right].flatMap((side) => metadataIn(frame, cx, side));
    const head = peek(cx, expr.kind === "Subscript" ? expr.value : expr);
    if (detailOf(head, "form")?.form === "Annotated" || detailOf(head, "alias")) return [UNKNOWN];
    if (expr.kind !== "Subscript" || specialName(head) === "Literal") return [];
    const items = indexItems(expr.index);
    const isAnnotated = specialName(head) === "Annotated";
    return items.flatMap((item, i) =>
      isAnnotated && i > 0
        ? [cx === outer ? decoratorValue(frame, item) : UNKNOWN]
        : metadataIn(frame, cx, item),
    );
  });
}

/** The values that `Annotated` attaches to the attribute `name`. `Unknown` stands for those of an alias. */
export function annotatedMetadata(cls: ClassInfo, name: string): readonly Type[] {
  const written = classSource(cls);
  const frame = written?.frame.inside(written.node);
  const source = frame?.scope.places
    .get(name)
    ?.definitions.findLast(({ source: { kind } }) => kind === "annotated")?.source;
  return frame && source?.kind === "annotated"
    ? metadataIn(frame, annotationContext(contextIn(frame)), source.statement.annotation)
    : [];
}
