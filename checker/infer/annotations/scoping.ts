/** Which definition a type variable, or `Self`, belongs to where it is written. */
import { enclosingScope } from "../../scopes/places.js";
import type { Span } from "../../syntax/ast.js";
import { typeVar } from "../../types/construct.js";
import type { FunctionInfo, TypeVarInfo } from "../../types/declarations.js";
import { type Type, type TypeVarType, UNKNOWN } from "../../types/model.js";
import type { Context } from "../context.js";
import { classInfo } from "../definitions/classes.js";
import { functionInfo } from "../definitions/functions.js";
import { selfTypeVar } from "../definitions/typevars.js";
import type { Frame } from "../frame.js";

/** The binding of a legacy variable by a function or class around `from`. */
export function enclosingBinding(from: Frame, info: TypeVarInfo): TypeVarType | undefined {
  for (let frame: Frame | undefined = from; frame; frame = frame.parent) {
    const { scope } = frame;
    const variables =
      scope.kind === "class"
        ? classInfo(frame, scope.node).typeParameters()
        : scope.kind === "function"
          ? functionInfo(frame, scope.node).signature().typeParameters
          : [];
    const found = variables.find((variable) => variable.info === info);
    if (found) return found;
  }
  return undefined;
}

export function bindTypeVar(cx: Context, info: TypeVarInfo, node: Span): Type {
  if (info.binder) return typeVar(info, info.binder);
  // A class's own bases always bind the variable anew.
  const bound = cx.binder && "bases" in cx.binder ? undefined : enclosingBinding(cx.frame, info);
  if (bound ?? cx.binder) return bound ?? typeVar(info, cx.binder ?? info);
  cx.report(
    node,
    "unbound-type-variable",
    `Type variable \`${info.name}\` is not bound by any enclosing function or class`,
  );
  return UNKNOWN;
}

export function evaluateSelf(cx: Context, node: Span): Type {
  const method = cx.binder && "owner" in cx.binder ? (cx.binder as FunctionInfo) : undefined;
  if (method?.owner) return selfTypeVar(method.owner, method);
  for (let frame: Frame | undefined = cx.frame; frame; frame = frame.parent) {
    const { scope } = frame;
    if (scope.kind === "class") {
      const cls = classInfo(frame, scope.node);
      return selfTypeVar(cls, cls);
    }
    const info =
      scope.kind === "function" && enclosingScope(scope)?.kind === "class"
        ? functionInfo(frame, scope.node)
        : undefined;
    if (info?.owner) return selfTypeVar(info.owner, info);
  }
  cx.report(node, "invalid-type-form", "`Self` can be used only inside a class");
  return UNKNOWN;
}
