/** Calls of `super`. */
import { orderAfter } from "../../classes/super.js";
import { enclosingScope } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { classObject, instanceOfKnown } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { nominal } from "../../types/fallback.js";
import { known } from "../../types/known.js";
import { namedClass } from "../../types/meta.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { inheritsUnknown } from "../../types/mro.js";
import { mapUnion } from "../../types/unions.js";
import type { Context } from "../context.js";
import { classInfo } from "../definitions/classes.js";
import { parameterType } from "../definitions/signatures.js";
import type { Frame } from "../frame.js";
import { inferExpression } from "./expression.js";

/** The class around `from`, and the first parameter of the function that `from` is in. */
function implicitArguments(from: Frame): readonly [Type, Type] | undefined {
  let frame = from;
  while (frame.scope.kind === "comprehension" && frame.parent) frame = frame.parent;
  const [first] =
    frame.scope.kind === "function" || frame.scope.kind === "lambda"
      ? frame.scope.node.parameters
      : [];
  let owner = enclosingScope(frame.scope);
  while (owner && owner.kind !== "class") owner = owner.parent;
  return (
    first &&
    owner && [
      classObject(classInfo(frame, owner.node)),
      first.category === "variadic" ? UNKNOWN : parameterType(frame, first),
    ]
  );
}

export function inferSuper(cx: Context, node: ast.Call, callee: Type): Type | undefined {
  if (
    callee.kind !== "class" ||
    callee.cls.qualified !== "builtins.super" ||
    node.keywords.length ||
    (node.args.length !== 0 && node.args.length !== 2)
  )
    return undefined;
  const [pivot, receivers] = node.args.length
    ? node.args.map((argument) => inferExpression(cx, argument))
    : (implicitArguments(cx.frame) ?? []);
  if (!pivot || !receivers) {
    cx.report(
      node,
      "unavailable-implicit-super-arguments",
      "`super()` needs its arguments here: it is not in a method that has a first parameter",
    );
    return UNKNOWN;
  }
  return mapUnion(receivers, (receiver) => {
    const plain = nominal(receiver);
    const cls = namedClass(receiver)?.cls ?? (plain.kind === "instance" ? plain.cls : undefined);
    const isKnownWrong =
      node.args.length > 0 &&
      pivot.kind === "class" &&
      cls !== undefined &&
      !inheritsUnknown(cls) &&
      !orderAfter(pivot, receiver);
    if (isKnownWrong)
      cx.report(
        node,
        "invalid-super-argument",
        `${quoted(receiver)} is neither an instance nor a subclass of ${quoted(pivot)}`,
      );
    return isKnownWrong
      ? UNKNOWN
      : known({ tag: "super", pivot, receiver }, instanceOfKnown("builtins.super"));
  });
}
