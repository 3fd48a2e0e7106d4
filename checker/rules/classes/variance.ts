/** A class must use its type variables as their declared variance allows. */
import { usedVariance } from "../../classes/inferred-variance.js";
import type { InferenceContext } from "../../infer/context.js";
import { functionInfo } from "../../infer/definitions/functions.js";
import type * as ast from "../../syntax/ast.js";
import { isProtocol } from "../../types/class-facts.js";
import { functionType } from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { NEVER, type TypeVarType } from "../../types/model.js";
import { inheritsUnknown } from "../../types/mro.js";
import { varianceIn } from "../../types/variance.js";

/**
 * A method may not use a `ParamSpec` or `TypeVarTuple` against its variance. A `TypeVar` is exempt,
 * since read-only containers commonly take their covariant one in methods such as `index`.
 */
function checkMethods(
  { inference, report }: InferenceContext,
  node: ast.ClassDef,
  variable: TypeVarType,
): void {
  const { name, variance } = variable.info;
  for (const method of node.body) {
    if (method.kind !== "FunctionDef" || ["__init__", "__new__"].includes(method.name.id)) continue;
    const used = varianceIn(functionType(functionInfo(inference, method)), variable);
    if (used !== "bivariant" && used !== variance)
      report(
        method.name,
        "invalid-generic-class",
        `\`${name}\` is declared ${variance}, ` +
          `but \`${method.name.id}\` uses it in a position that is ${used}`,
      );
  }
}

export function checkDeclaredVariance(
  cx: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  const { report } = cx;
  for (const variable of cls.typeParameters()) {
    const { name, variance, category } = variable.info;
    if (variance === "inferred") continue;
    const conflicts = cls.bases().filter((base, i) => {
      const needed = base.kind === "class" ? varianceIn(base, variable) : "bivariant";
      if (variance === "invariant" || needed === "bivariant" || needed === variance) return false;
      report(
        node.bases[i] ?? node.name,
        "invalid-generic-class",
        `\`${name}\` is declared ${variance}, ` +
          `but the base ${quoted(base)} uses it in a position that is ${needed}`,
      );
      return true;
    });
    if (category !== "TypeVar" && variance !== "invariant" && !isProtocol(cls))
      checkMethods(cx, node, variable);
    if (conflicts.length || !isProtocol(cls) || inheritsUnknown(cls)) continue;
    // Variadic variables could not declare a variance before Python 3.15.
    if (category !== "TypeVar" && variance === "invariant") continue;
    const used = usedVariance(cls, variable);
    // A parameter that nothing mentions is only a label, and any variance suits it.
    const constructor = cls.body.member("__init__")?.type ?? NEVER;
    if (used === "bivariant" && varianceIn(constructor, variable) === "bivariant") continue;
    const needed = used === "bivariant" ? "covariant" : used;
    if (needed !== variance)
      report(
        node.name,
        "invalid-protocol",
        `The members of the protocol \`${cls.name}\` make \`${name}\` ${needed}, ` +
          `but it is declared ${variance}`,
      );
  }
}
