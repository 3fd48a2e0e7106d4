/** Annotations written as arguments, such as `extra_items=int` in a `class` statement. */
import type * as ast from "../../syntax/ast.js";
import { type ClassInfo, Qualifier } from "../../types/declarations.js";
import { UNKNOWN } from "../../types/model.js";
import type { TypedDictItem } from "../../types/type-store.js";
import { type Annotation, evaluateAnnotation } from "../annotations/qualifiers.js";
import { regionQuery } from "../context.js";
import { classSource } from "../definitions/sources.js";

/** An annotation that is written as an argument, and so is evaluated where it stands. */
export const argumentAnnotation = regionQuery<ast.Expr, Annotation>(
  "argumentAnnotation",
  (expr) => expr,
  (cx, expr) => evaluateAnnotation({ ...cx, deferred: cx.inference.file.isStub }, expr),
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
export const extraItemsAnnotation = regionQuery<ClassInfo, Annotation | undefined>(
  "extraItems",
  ({ origin }) => ({ start: origin.offset, end: origin.offset }),
  (cx, cls) => {
    const keyword = classSource(cls)?.node.keywords.find(({ name }) => name?.id === "extra_items");
    return (
      keyword &&
      evaluateAnnotation({ ...cx, binder: cls, deferred: cx.inference.file.isStub }, keyword.value)
    );
  },
  { seed: () => undefined, same: (a, b) => a?.type === b?.type && a?.qualifiers === b?.qualifiers },
);

export function extraItems(cls: ClassInfo): TypedDictItem | undefined {
  const source = classSource(cls);
  const annotation =
    source && extraItemsAnnotation(source.inference.header(source.node), cls).value;
  return annotation && asExtraItem(annotation);
}
