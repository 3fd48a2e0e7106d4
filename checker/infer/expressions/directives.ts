/** Functions that speak to the checker: `reveal_type`, `assert_type`, `assert_never` and `cast`. */
import { isEquivalent, isSubtype } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { display, quoted } from "../../types/display.js";
import { Contains, NEVER, type Type } from "../../types/model.js";
import { somePart } from "../../types/traverse.js";
import { evaluateType } from "../annotations/type-expressions.js";
import type { Context } from "../context.js";
import { inferExpression } from "./expression.js";
import { inferExtensionCall } from "./ty-extensions.js";

/** The arguments in the order of `names`, if the call passes exactly those. */
export function exactArguments(
  { args, keywords }: ast.Call,
  ...names: string[]
): ast.Expr[] | undefined {
  if (args.length + keywords.length !== names.length || args.some(({ kind }) => kind === "Starred"))
    return undefined;
  const given = names.map(
    (name, i) => args[i] ?? keywords.find((keyword) => keyword.name?.id === name)?.value,
  );
  return given.every((expr) => expr !== undefined) ? given : undefined;
}

const isSpellable = (type: Type): boolean =>
  !somePart(type, ({ kind }) =>
    ["intersection", "function", "boundMethod", "class", "module", "known", "truthiness"].includes(
      kind,
    ),
  );

/** The result of the call, or `undefined` if it is an ordinary one. */
export function inferDirective(
  cx: Context,
  node: ast.Call,
  callee: Type,
  expected: Type | undefined,
): Type | undefined {
  if (callee.kind !== "function") return undefined;
  const { qualified } = callee.info;
  switch (qualified) {
    case "typing.reveal_type": {
      const [expr] = exactArguments(node, "") ?? [];
      const type = expr && inferExpression(cx, expr, expected);
      if (type) cx.report(expr, "revealed-type", `Revealed type: \`${display(type)}\``);
      return type;
    }
    case "typing.assert_type": {
      const [expr, spelt] = exactArguments(node, "", "") ?? [];
      if (!expr || !spelt) return undefined;
      const [actual, asserted] = [inferExpression(cx, expr), evaluateType(cx, spelt)];
      const rule =
        !isSpellable(actual) && isSubtype(actual, asserted)
          ? "assert-type-unspellable-subtype"
          : "type-assertion-failure";
      if (!isEquivalent(actual, asserted))
        cx.report(
          node,
          rule,
          `The asserted type is ${quoted(asserted, actual)}, but the inferred type is ${quoted(actual, asserted)}`,
        );
      return actual;
    }
    case "typing.assert_never": {
      const [expr] = exactArguments(node, "") ?? [];
      const type = expr && inferExpression(cx, expr);
      if (type && type.kind !== "never")
        cx.report(
          node,
          "type-assertion-failure",
          `This is asserted never to happen, but the value can be of type ${quoted(type)}`,
        );
      return type && NEVER;
    }
    case "typing.cast": {
      const [spelt, expr] = exactArguments(node, "typ", "val") ?? [];
      if (!spelt || !expr) return undefined;
      const [target, actual] = [evaluateType(cx, spelt), inferExpression(cx, expr)];
      const isVague = (type: Type): boolean =>
        (type.contains & Contains.Dynamic) !== 0 &&
        somePart(type, (part) => part.kind === "dynamic" && part.name === "Unknown");
      if (!isVague(target) && !isVague(actual) && isEquivalent(actual, target))
        cx.report(node, "redundant-cast", `The value is of type ${quoted(target)} already`);
      return target;
    }
    default:
      return qualified.startsWith("ty_extensions.")
        ? inferExtensionCall(cx, node, callee.info.name)
        : undefined;
  }
}
