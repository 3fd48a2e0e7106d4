/**
 * Calls that return `Never`. Their arguments are inferred only in the rare case that it matters.
 */
import { readDunder } from "../../classes/attributes.js";
import type { Expr } from "../../syntax/ast.js";
import { decoratorName } from "../../types/class-facts.js";
import type { Signature, Type } from "../../types/model.js";
import { signaturesOf } from "../../types/signatures.js";
import { unionMembers } from "../../types/unions.js";
import { typeOf } from "../expressions/expression.js";
import type { ScopeInference } from "../scope-inference.js";

function declaredSignatures(callee: Type, throughCall = true): readonly Signature[] {
  switch (callee.kind) {
    case "function":
      return signaturesOf(callee);
    case "boundMethod":
      return signaturesOf(callee.fn);
    case "callable":
      return callee.signatures;
    case "intersection":
      return callee.positive.flatMap((part) => declaredSignatures(part, throughCall));
    case "instance": {
      const method = throughCall ? readDunder(callee, "__call__") : undefined;
      return method ? declaredSignatures(method.type, false) : [];
    }
    default:
      return [];
  }
}

/** Whether `expr` is a call, awaited or not, whose type is `Never`. */
export function isTerminalCall(inference: ScopeInference, expr: Expr): boolean {
  const call = expr.kind === "Await" ? expr.value : expr;
  if (call.kind !== "Call") return false;
  const mayEnd = ({ returns }: Signature): boolean => {
    const result =
      expr.kind === "Await" && returns.kind === "instance" ? returns.args.at(-1) : returns;
    return (
      result?.kind === "never" ||
      (result?.kind === "typevar" &&
        call.args.some((argument) => isTerminalCall(inference, argument)))
    );
  };
  const callees = unionMembers(typeOf(inference, call.func));
  const isCandidate = (callee: Type): boolean =>
    declaredSignatures(callee).some(mayEnd) || decoratorName(callee) === "typing.cast";
  return (
    callees.length > 0 && callees.every(isCandidate) && typeOf(inference, expr).kind === "never"
  );
}
