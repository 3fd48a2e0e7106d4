/** `staticmethod` and `classmethod` around an object that is no plain function, such as a cache. */
import { isInstanceOf } from "../types/construct.js";
import { nominal } from "../types/fallback.js";
import { detailOf, knownObject } from "../types/known-objects.js";
import type { Type } from "../types/model.js";

const FEATURE = "wrappedMethod";

/** `wrapper`, marked as holding `inner` if it is a `staticmethod` or a `classmethod`. */
export function rememberingWrapped(wrapper: Type, inner: Type | undefined): Type {
  const isWrapper =
    isInstanceOf(wrapper, "builtins.staticmethod") || isInstanceOf(wrapper, "builtins.classmethod");
  return isWrapper && (inner?.kind === "instance" || detailOf(inner, "property")) && inner
    ? knownObject(
        { tag: "opaque", feature: FEATURE, label: "", parts: [inner], payload: undefined },
        wrapper,
      )
    : wrapper;
}

/** The object that such a wrapper holds, and whether reading it binds the class. */
export function wrappedBy(type: Type): { inner: Type; bindsClass: boolean } | undefined {
  const detail = detailOf(type, "opaque");
  const inner = detail?.feature === FEATURE ? detail.parts[0] : undefined;
  return inner && { inner, bindsClass: isInstanceOf(nominal(type), "builtins.classmethod") };
}
