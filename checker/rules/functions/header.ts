/** Checks of a `def` that need its header alone. */
import type { InferenceContext } from "../../infer/context.js";
import { returnAnnotation } from "../../infer/definitions/signatures.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { type FunctionInfo, FunctionTrait } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import type { Type } from "../../types/model.js";
import { isPositional } from "../../types/signatures.js";
import { expandAlias } from "../../types/substitute.js";
import { findDecorator } from "../decorators.js";

export const hasReceiver = (info: FunctionInfo): boolean =>
  info.owner !== undefined && (!(info.traits() & FunctionTrait.Static) || info.name === "__new__");

export function checkHeader(cx: InferenceContext, node: ast.FunctionDef, info: FunctionInfo): void {
  checkLegacyPositional(cx, node, info);
  checkGuard(cx, node, info);
  checkInitialiserReceiver(cx, node, info);
  if (!info.owner && info.traits() & FunctionTrait.Final)
    cx.report(
      findDecorator(node, info, "typing.final") ?? node.name,
      "final-on-non-method",
      `\`@final\` applies to classes and methods, and \`${info.name}\` is neither`,
    );
}

/**
 * `__x` means positional-only, unless the function uses `/` or an earlier parameter has a keyword.
 */
function checkLegacyPositional(
  { report }: InferenceContext,
  { parameters }: ast.FunctionDef,
  info: FunctionInfo,
): void {
  if (parameters[0]?.category === "positionalOnly") return;
  let leading = true;
  // A function that takes `self` outside a class is made into a method later.
  const isMethod = info.owner ? hasReceiver(info) : parameters[0]?.name.id === "self";
  for (const { name, category } of parameters.slice(isMethod ? 1 : 0)) {
    const isMarked = name.id.startsWith("__") && !name.id.endsWith("__");
    leading &&= isMarked && category === "standard";
    if (isMarked && !leading && category === "standard")
      report(
        name,
        "invalid-legacy-positional-parameter",
        `\`${name.id}\` is named like a positional-only parameter, ` +
          "but cannot be one in this position",
      );
  }
}

function checkGuard(
  { inference, report }: InferenceContext,
  node: ast.FunctionDef,
  info: FunctionInfo,
): void {
  const guard = expandAlias(returnAnnotation(inference.inside(node), node).value);
  if (guard.kind !== "guard" || !node.returns) return;
  const tested = info.signature().parameters.filter(isPositional)[hasReceiver(info) ? 1 : 0];
  // The implementation of an overloaded guard may take `*args`: callers never see it.
  if (info.overloads().length && !(info.traits() & FunctionTrait.Overload) && !tested) return;
  if (!tested)
    report(
      node.returns,
      "invalid-type-guard-definition",
      `A \`${guard.form}\` function needs a positional parameter to narrow`,
    );
  else if (guard.form === "TypeIs" && !isAssignable(guard.type, tested.type))
    report(
      node.returns,
      "invalid-type-guard-definition",
      `\`TypeIs\` can only narrow, and ${quoted(guard.type, tested.type)} is ` +
        `not assignable to the parameter's ${quoted(tested.type, guard.type)}`,
    );
}

/** `self: C[U, T]` in the `__init__` of `C[T, U]` gives each variable two meanings. */
function checkInitialiserReceiver(
  { report }: InferenceContext,
  node: ast.FunctionDef,
  info: FunctionInfo,
): void {
  const annotation = node.parameters[0]?.annotation;
  if (info.name !== "__init__" || !info.owner || !annotation) return;
  const type = info.signature().parameters[0]?.type;
  const own: readonly Type[] = info.owner.typeParameters();
  if (
    type?.kind === "instance" &&
    type.cls === info.owner &&
    type.args.some((argument, i) => argument !== own[i] && own.includes(argument))
  )
    report(
      annotation,
      "invalid-type-form",
      "The `self` of `__init__` cannot rearrange the type variables of its class: " +
        "use variables of the method",
    );
}
