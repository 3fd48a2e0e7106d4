/** Uses of the result of an unannotated function that fail for every value that it returns. */
import { functionSource } from "../../infer/definitions/sources.js";
import type { SourceFile } from "../../infer/scope-inference.js";
import { type InferredReturn, inferredReturnOf } from "../../infer/inferred-returns/returns.js";
import { isNone } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { unionMembers } from "../../types/unions.js";
import { classOrFunctionOf, firstNonNoneMember } from "../basis/subjects.js";
import type { ExecutedCode, EvaluatedExpr } from "./executed-code.js";
import { useCheckFor } from "./use-checks.js";

/** Whether a file assigns an attribute `name` to anything, or looks for one by its name. */
const mentionsAsDynamic = ({ index }: SourceFile, name: string): boolean =>
  new RegExp(`\\.${name}\\s*(=[^=]|,[^\\n(]*\\s=\\s)|attr\\([^\\n]*["']${name}["']`, "u").test(
    index.syntax.text,
  );

function mayBeAddedLater(
  { inference }: EvaluatedExpr,
  { type, from }: InferredReturn,
  name: string,
): boolean {
  const files = [inference.file, functionSource(from)?.inference.file];
  return !isNone(type) && files.some((file) => file && mentionsAsDynamic(file, name));
}

export function checkResults({ expressions, report }: ExecutedCode): void {
  for (const value of expressions) {
    const { node, inference, parent } = value;
    const { kind } = node;
    if (kind !== "Name" && kind !== "Attribute" && kind !== "Call" && kind !== "Await") continue;
    // An argument can be wrong only by being `None`, and there are too many to follow them all.
    if (parent?.node.kind === "Call" && (node.kind !== "Call" || parent.node.func === node))
      continue;
    const checkUse = useCheckFor(value);
    const result = checkUse && inferredReturnOf(inference, node);
    if (!result) continue;
    const { type, from } = result;
    const failures = unionMembers(type).map(checkUse);
    if (!failures.every(Boolean)) continue;
    const member = parent?.node.kind === "Attribute" ? parent.node.attr.id : undefined;
    if (member !== undefined && mayBeAddedLater(value, result, member)) continue;
    const failure = checkUse(firstNonNoneMember(type)) ?? "";
    report(
      member === undefined ? node : (parent?.node ?? node),
      "invalid-result-use",
      `\`${from.name}\` returns ${quoted(type)}, which ${failure}`,
      {
        about:
          member === undefined
            ? { name: from.name, owner: from.owner?.qualified }
            : { name: member, owner: classOrFunctionOf(firstNonNoneMember(type))?.qualified },
        declaration: from.site,
      },
    );
  }
}
