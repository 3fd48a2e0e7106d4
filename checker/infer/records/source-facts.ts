/** What only the syntax of a `class` statement says about a special kind of class. */
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import { type ClassInfo, Qualifier } from "../../types/declarations.js";
import { detailOf, specialName } from "../../types/known.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import type { TypedDictItem } from "../../types/universe.js";
import { type Annotation, evaluateAnnotation } from "../annotations/qualifiers.js";
import { annotationContext } from "../annotations/context.js";
import { peek } from "../annotations/operands.js";
import { unquoted } from "../annotations/quotes.js";
import { type Context, contextIn, region } from "../context.js";
import { classSource } from "../definitions/classes.js";
import { decoratorValue } from "../definitions/decorators.js";
import type { Frame } from "../frame.js";

/** An annotation that is written as an argument, and so is evaluated where it stands. */
export const argumentAnnotation = region<ast.Expr, Annotation>(
  "argumentAnnotation",
  (expr) => expr,
  (cx, expr) => evaluateAnnotation({ ...cx, deferred: cx.frame.file.isStub }, expr),
  {
    seed: () => ({ type: UNKNOWN, qualifiers: Qualifier.None, isTypeAlias: false }),
    same: (a, b) => a.type === b.type && a.qualifiers === b.qualifiers,
  },
);

export const asExtraItem = ({ type, qualifiers }: Annotation): TypedDictItem => ({
  type: type ?? UNKNOWN,
  required: false,
  readOnly: (qualifiers & Qualifier.ReadOnly) !== 0,
});

/** The `extra_items` of a `class` statement. Its type variables are those of the class. */
export const extraItemsAnnotation = region<ClassInfo, Annotation | undefined>(
  "extraItems",
  ({ origin }) => ({ start: origin.offset, end: origin.offset }),
  (cx, cls) => {
    const keyword = classSource(cls)?.node.keywords.find(({ name }) => name?.id === "extra_items");
    return (
      keyword &&
      evaluateAnnotation({ ...cx, binder: cls, deferred: cx.frame.file.isStub }, keyword.value)
    );
  },
  { seed: () => undefined, same: (a, b) => a?.type === b?.type && a?.qualifiers === b?.qualifiers },
);

export function extraItems(cls: ClassInfo): TypedDictItem | undefined {
  const source = classSource(cls);
  const annotation = source && extraItemsAnnotation(source.frame.header(source.node), cls).value;
  return annotation && asExtraItem(annotation);
}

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
