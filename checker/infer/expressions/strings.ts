/** f-strings and t-strings. */
import { isSubtype } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { stdlibInstance, strLiteral, strType } from "../../types/construct.js";
import { LITERAL_STRING, type Type } from "../../types/model.js";
import type { InferenceContext } from "../context.js";
import { inferExpression } from "./expression.js";

function inferField(cx: InferenceContext, { value, spec, formatted }: ast.Interpolation): Type {
  const type = inferExpression(cx, value);
  for (const inner of spec) inferField(cx, inner);
  return formatted ? strType() : type;
}

function literalText(type: Type): string | undefined {
  if (type.kind !== "literal" || type.family === "enum" || type.family === "bytes")
    return undefined;
  return type.value === true ? "True" : type.value === false ? "False" : String(type.value);
}

export function inferInterpolated(cx: InferenceContext, { kind, parts }: ast.FString): Type {
  const types = parts.map((part) =>
    typeof part === "string" ? strLiteral(part) : inferField(cx, part),
  );
  if (kind === "TString") return stdlibInstance("string.templatelib.Template");
  const texts = types.map(literalText);
  if (texts.every((text) => text !== undefined)) return strLiteral(texts.join(""));
  return types.every((type, i) => texts[i] !== undefined || isSubtype(type, LITERAL_STRING))
    ? LITERAL_STRING
    : strType();
}
