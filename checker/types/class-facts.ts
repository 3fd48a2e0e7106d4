/** Facts derived from a class's declaration, memoised on it. */
import { classFlag } from "./class-cache.js";
import type { ClassInfo } from "./declarations.js";
import { detailOf, specialName } from "./known-objects.js";
import type { Type } from "./model.js";

export { classFact, classFlag } from "./class-cache.js";

/** The qualified name of the function or class that `decorator` is, or is the result of calling. */
export function decoratorName(decorator: Type): string | undefined {
  const callee = detailOf(decorator, "call")?.callee ?? decorator;
  return callee.kind === "function"
    ? callee.info.qualified
    : callee.kind === "class"
      ? callee.cls.qualified
      : undefined;
}

export const hasDecorator = (
  declaration: { decorators(): readonly Type[] },
  qualified: string,
): boolean => declaration.decorators().some((decorator) => decoratorName(decorator) === qualified);

export const isProtocol = classFlag("protocol", (cls) =>
  cls
    .bases()
    .some((base) => (specialName(base) ?? detailOf(base, "genericBase")?.form) === "Protocol"),
);

export const isTypedDict: (cls: ClassInfo) => boolean = classFlag("typedDict", (cls) =>
  cls
    .bases()
    .some(
      (base) =>
        specialName(base) === "TypedDict" || (base.kind === "class" && isTypedDict(base.cls)),
    ),
);

export const isDeclaredFinal = classFlag("final", (cls) => hasDecorator(cls, "typing.final"));
