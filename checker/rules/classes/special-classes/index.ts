/**
 * The checks of special classes: dataclasses, enums, named tuples and TypedDicts, each in its own
 * file, and `@total_ordering`. The entry point is `checkSpecialClass`.
 */
import { hasTotalOrdering, orderingRoot } from "../../../classes/special-classes/total-ordering.js";
import type { InferenceContext } from "../../../infer/context.js";
import type * as ast from "../../../syntax/ast.js";
import { isTypedDict } from "../../../types/class-facts.js";
import type { ClassInfo } from "../../../types/declarations.js";
import { findDecorator } from "../../decorators.js";
import { checkDataclass } from "./dataclasses.js";
import { checkEnum } from "./enums.js";
import { checkNamedTuple } from "./named-tuples.js";
import { checkTypedDict } from "./typed-dicts.js";

function checkTotalOrdering(
  { report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  if (!hasTotalOrdering(cls) || orderingRoot(cls)) return;
  report(
    findDecorator(node, cls, "functools.total_ordering") ?? node.name,
    "invalid-total-ordering",
    "`@total_ordering` needs one of `__lt__`, `__le__`, " +
      "`__gt__` and `__ge__` to derive the others from",
  );
}

export function checkSpecialClass(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  checkTotalOrdering(cx, node, cls);
  if (isTypedDict(cls)) checkTypedDict(cx, node, cls);
  checkNamedTuple(cx, node, cls);
  checkEnum(cx, node, cls);
  checkDataclass(cx, node, cls);
}
