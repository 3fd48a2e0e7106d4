/** Type checker directives: `reveal_type`, `assert_type`, `assert_never` and `cast`. */
import { mayHideUnknown } from "../../relations/protocol-members.js";
import { isEquivalent, isSubtype } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { ALIAS_BINDER, isInstanceOf, typeForm } from "../../types/construct.js";
import { display, quoted } from "../../types/display.js";
import { specialName } from "../../types/known-objects.js";
import { subclassOf } from "../../types/meta.js";
import { ANY, type ClassType, Contains, NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { erase } from "../../types/substitute.js";
import { mapParts, somePart } from "../../types/traverse.js";
import { aliasParameters } from "../annotations/alias-variables.js";
import { invalidType } from "../annotations/context.js";
import { reportUnbound } from "../annotations/scoping.js";
import { evaluateType } from "../annotations/type-expressions.js";
import { evaluateFormArgument } from "../annotations/type-forms.js";
import { withoutUnknownGenerics } from "../annotations/unknown-generics.js";
import type { InferenceContext } from "../context.js";
import { definerOf, DEFINITION_RULES } from "../definitions/defining-calls.js";
import { inferExactly, inferExpression } from "./expression.js";
import { inferExtensionCall } from "../ty-extensions/index.js";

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

/** The specification takes a bare `type` to mean `type[Any]`. */
const withBareTypeAsAny = (type: Type): Type =>
  isInstanceOf(type, "builtins.type") ? subclassOf(ANY) : mapParts(type, withBareTypeAsAny);

function inferAssertType(
  cx: InferenceContext,
  node: ast.Call,
  expr: ast.Expr,
  typeExpr: ast.Expr,
): Type {
  const [actual, asserted] = [inferExactly(cx, expr), evaluateFormArgument(cx, typeExpr)];
  if (!isEquivalent(actual, asserted) && !isEquivalent(withBareTypeAsAny(actual), asserted))
    cx.report(
      node,
      !isSpellable(actual) && isSubtype(actual, asserted)
        ? "assert-type-unspellable-subtype"
        : "type-assertion-failure",
      `The asserted type is ${quoted(asserted, actual)}, ` +
        `but the inferred type is ${quoted(actual, asserted)}`,
    );
  return actual;
}

const mayHideDifference = (type: Type): boolean =>
  mayHideUnknown(type) ||
  ((type.contains & Contains.Lazy) !== 0 && somePart(type, ({ kind }) => kind === "alias"));

function inferCast(cx: InferenceContext, node: ast.Call): Type | undefined {
  const [typeExpr, expr] = exactArguments(node, "typ", "val") ?? [];
  if (!typeExpr || !expr) {
    const count = node.args.length;
    if (node.keywords.length || node.args.some(({ kind }) => kind === "Starred")) return undefined;
    for (const argument of node.args) inferExpression(cx, argument);
    cx.report(
      node.args[2] ?? node,
      count < 2 ? "missing-argument" : "too-many-positional-arguments",
      `\`cast\` takes a type and a value: expected 2 arguments, found ${count}`,
    );
    return UNKNOWN;
  }
  // A type variable that no scope binds is no error here: it counts as unknown.
  const written = evaluateFormArgument({ ...cx, binder: ALIAS_BINDER }, typeExpr);
  const [target, actual] = [
    withoutUnknownGenerics(erase(written, aliasParameters(written))),
    inferExpression(cx, expr),
  ];
  if (!mayHideDifference(target) && !mayHideDifference(actual) && isEquivalent(actual, target))
    cx.report(node, "redundant-cast", `The value is of type ${quoted(target)} already`);
  return target;
}

/**
 * Reports unbound type variables in `C[T]()`, and a call such as `TypeVar("T")` that is not
 * assigned to a name. The call itself is then inferred as an ordinary one.
 */
function checkTypingConstructor(cx: InferenceContext, node: ast.Call, callee: ClassType): void {
  if (node.func.kind === "Subscript")
    for (const { info } of aliasParameters(callee)) {
      if (info.category === "ParamSpec")
        cx.report(
          node.func,
          "invalid-type-arguments",
          `\`${info.name}\` is not bound by any enclosing function or class`,
        );
      else reportUnbound(cx, node.func, info);
    }
  const name = definerOf(callee)?.name;
  const rule = name && DEFINITION_RULES[name];
  // With a computed name, the object is made for use at run time.
  if (rule && node.args[0]?.kind === "Str")
    cx.report(
      node,
      rule,
      `A call of \`${name}\` must be assigned to one name, without an annotation`,
    );
}

/** The result of the call, or `undefined` if it is an ordinary one. */
export function inferDirective(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
  expected: Type | undefined,
): Type | undefined {
  if (callee.kind === "boundMethod" && callee.fn.info.qualified.startsWith("ty_extensions."))
    return inferExtensionCall(cx, node, callee.fn.info.name, callee.receiver);
  if (callee.kind === "class") checkTypingConstructor(cx, node, callee);
  if (specialName(callee) === "TypeForm") {
    const [typeExpr] = exactArguments(node, "") ?? [];
    return typeExpr
      ? typeForm(evaluateType(cx, typeExpr))
      : invalidType(cx, node, "`TypeForm` takes exactly one type");
  }
  if (callee.kind !== "function") return undefined;
  const { qualified } = callee.info;
  switch (qualified) {
    case "typing.reveal_type": {
      const [expr] = exactArguments(node, "") ?? [];
      const type = expr && inferExactly(cx, expr, expected);
      if (type) cx.report(expr, "revealed-type", `Revealed type: \`${display(type)}\``);
      return type;
    }
    case "typing.assert_type": {
      const [expr, typeExpr] = exactArguments(node, "", "") ?? [];
      return expr && typeExpr && inferAssertType(cx, node, expr, typeExpr);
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
    case "typing.cast":
      return inferCast(cx, node);
    default:
      return qualified.startsWith("ty_extensions.")
        ? inferExtensionCall(cx, node, callee.info.name)
        : undefined;
  }
}
