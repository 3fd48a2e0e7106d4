/** Reporting what is wrong with the definitions in an assignment target. */
import type { Definition } from "../../scopes/model.js";
import type { Expr } from "../../syntax/ast.js";
import { type InferenceContext, reportCaptured } from "../context.js";
import { bindingOf } from "./bindings.js";
import { unpacking } from "./unpacking.js";

function definitionsIn(cx: InferenceContext, target: Expr): Definition[] {
  if (target.kind === "Tuple" || target.kind === "List")
    return target.elements.flatMap((element) => definitionsIn(cx, element));
  const definition = cx.inference.file.index.definitions.get(target);
  return target.kind === "Starred"
    ? definitionsIn(cx, target.value)
    : definition
      ? [definition]
      : [];
}

export function checkTargets(cx: InferenceContext, target: Expr): void {
  const definitions = definitionsIn(cx, target);
  const source = definitions[0]?.source;
  if (
    source &&
    "target" in source &&
    (source.kind !== "assignment" || definitions[0]?.target !== target)
  )
    reportCaptured(cx.report, unpacking(cx.inference, source));
  for (const definition of definitions)
    reportCaptured(cx.report, bindingOf(cx.inference, definition));
}
