/** The class of a value that inference leaves `Unknown`, where the code shows how it is made. */
import { readAttribute } from "../classes/attributes.js";
import { typeOf } from "../infer/expressions/expression.js";
import type { ScopeInference } from "../infer/scope-inference.js";
import { assignedValues, inferredReturnOf } from "../infer/inferred-returns/returns.js";
import type * as ast from "../syntax/ast.js";
import { instancesOfClass, moduleType } from "../types/construct.js";
import { type Type, UNKNOWN } from "../types/model.js";

const MAX_STEPS = 6;

/** Looks through unannotated results, variables, and submodules that the file does not import. */
function valueBehind(inference: ScopeInference, expr: ast.Expr, steps: number): Type | undefined {
  const type = typeOf(inference, expr);
  if (type !== UNKNOWN) return type;
  if (steps >= MAX_STEPS) return undefined;
  const result = inferredReturnOf(inference, expr);
  if (result) return result.type;
  switch (expr.kind) {
    case "Name": {
      const [value, another] = assignedValues(inference, expr) ?? [];
      return value && !another ? valueBehind(inference, value, steps + 1) : undefined;
    }
    case "Call": {
      const callee = valueBehind(inference, expr.func, steps + 1);
      return callee?.kind === "class" ? instancesOfClass(callee) : undefined;
    }
    case "Attribute": {
      const owner = valueBehind(inference, expr.value, steps + 1);
      if (owner?.kind !== "module") return undefined;
      const submodule = inference.file.program.resolver.submodule(owner.module, expr.attr.id);
      return readAttribute(owner, expr.attr.id)?.type ?? (submodule && moduleType(submodule));
    }
    default:
      return undefined;
  }
}

export function madeObject(inference: ScopeInference, expr: ast.Expr): Type | undefined {
  const type = valueBehind(inference, expr, 0);
  return type?.kind === "instance" ? type : undefined;
}
