/** A TypedDict as the second argument of `isinstance` or `issubclass`. */
import type * as ast from "../../syntax/ast.js";
import { isTypedDict } from "../../types/class-facts.js";
import type { ClassInfo } from "../../types/declarations.js";
import { detailOf } from "../../types/known-objects.js";
import type { Type } from "../../types/model.js";
import { tupleElements } from "../../types/tuples.js";
import { unionMembers } from "../../types/unions.js";
import { type InferenceContext, silenced } from "../context.js";
import { inferElement } from "../expressions/collections.js";

function typedDictsTested(classes: Type): ClassInfo[] {
  if (classes.kind === "tuple") return tupleElements(classes).flatMap(typedDictsTested);
  if (classes.kind === "class") return isTypedDict(classes.cls) ? [classes.cls] : [];
  const form = detailOf(classes, "form");
  return form?.form === "Union"
    ? unionMembers(form.type).flatMap((part) =>
        part.kind === "instance" && isTypedDict(part.cls) ? [part.cls] : [],
      )
    : [];
}

/** `isinstance` and `issubclass` raise an error when they are given a TypedDict. */
export function checkClassTest(
  cx: InferenceContext,
  { args: [, classes] }: ast.Call,
  test: string,
): void {
  if (!classes) return;
  for (const { name } of typedDictsTested(inferElement(silenced(cx), classes, undefined)))
    cx.report(
      classes,
      "isinstance-against-typed-dict",
      `\`${name}\` is a TypedDict, which \`${test}\` cannot test for`,
    );
}
