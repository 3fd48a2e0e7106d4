/** The class or function that would own an attribute of a value, and the names that it has. */
import { onlyCloseSpelling } from "../../diagnostics/spelling.js";
import type { ClassInfo } from "../../types/declarations.js";
import { nominal, upperBound } from "../../types/fallback.js";
import { detailOf } from "../../types/known-objects.js";
import type { Type } from "../../types/model.js";
import { ancestorClasses } from "../../types/mro.js";

/** The class that `type` is, or is an instance of. */
export function underlyingClass(type: Type): ClassInfo | undefined {
  if (type.kind === "class") return type.cls;
  if (type.kind === "subclassOf") return underlyingClass(type.of);
  const plain = nominal(detailOf(type, "super")?.receiver ?? type);
  if (plain.kind === "intersection") return plain.positive.map(underlyingClass).find((cls) => cls);
  return plain.kind === "instance" ? plain.cls : undefined;
}

export const isFunctionLike = (type: Type): boolean =>
  type.kind === "typevar"
    ? isFunctionLike(upperBound(type))
    : type.kind === "intersection"
      ? type.positive.some(isFunctionLike)
      : type.kind === "function" ||
        type.kind === "callable" ||
        /^(functools\._(Wrapped|lru_cache_wrapper)|types\.FunctionType)$/.test(
          type.kind === "instance" ? type.cls.qualified : "",
        );

/** Whether the project lists the attributes of the class in annotations, as a dataclass does. */
export const listsAttributes = ({ site, body }: ClassInfo): boolean =>
  site !== undefined && body.entries().some(({ form }) => form === "annotated");

/**
 * Whether `name` is a typo for an attribute of one of `classes`. A variant of one, such as `items`
 * or `_item` beside `item`, is not.
 */
export function isLikelyTypo(name: string, classes: readonly ClassInfo[]): boolean {
  const stem = (text: string): string => text.toLowerCase().replace(/^_+|[sdr]$/g, "");
  const names = classes
    .flatMap(ancestorClasses)
    .flatMap(({ body }) => [
      ...body.entries().map((entry) => entry.name),
      ...body.assignedAttributeNames(),
    ]);
  return (
    onlyCloseSpelling(
      name,
      names.filter((other) => stem(other) !== stem(name)),
    ) !== undefined
  );
}
