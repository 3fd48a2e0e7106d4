/** Decorators that call a method with something other than an instance, such as its class. */
import type * as ast from "../../syntax/ast.js";
import { dottedName } from "../../syntax/walk.js";
import { decoratorName } from "../../types/class-facts.js";
import type { FunctionInfo } from "../../types/declarations.js";
import { detailOf } from "../../types/known-objects.js";
import { subclassOf } from "../../types/meta.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { inheritsFrom } from "../../types/mro.js";
import { libraries } from "../../types/type-store.js";
import { functionSource } from "./sources.js";

const CLASS_PROPERTY = /^(\w+_)?class_?property$/i;

/** The decorators of the standard library leave the first parameter what it is. */
function mayPassTheClass(decorator: Type): boolean {
  const name = decoratorName(decorator);
  return name === undefined
    ? !detailOf(decorator, "accessor")
    : !/^(builtins|abc|typing|functools|contextlib|warnings|unittest)\./.test(name);
}

/**
 * Whether the class body itself calls the function, or decorates with it. Such a call passes no
 * `self`.
 */
function isClassBodyHelper(method: FunctionInfo): boolean {
  const source = functionSource(method);
  const scope = source?.inference.scope;
  if (
    scope?.kind !== "class" ||
    /^_*(self|cls)$/.test(source?.node.parameters[0]?.name.id ?? "self")
  )
    return false;
  const uses = (expr: ast.Expr): boolean =>
    dottedName(expr.kind === "Call" ? expr.func : expr) === method.name;
  return scope.node.body.some((statement) =>
    statement.kind === "Assign"
      ? statement.value.kind === "Call" && uses(statement.value)
      : statement.kind === "FunctionDef" && statement.decorators.some(uses),
  );
}

/** What the unannotated first parameter of an instance method holds, if it is not `self`. */
export function otherFirstParameter(method: FunctionInfo, self: Type): Type | undefined {
  const given = libraries().firstParameter(method, self);
  if (!given && isClassBodyHelper(method)) return UNKNOWN;
  const decorators = method.decorators();
  if (given || !decorators.length || !method.owner) return given;
  const lastName = (decorator: Type): string => decoratorName(decorator)?.split(".").at(-1) ?? "";
  if (decorators.some((decorator) => CLASS_PROPERTY.test(lastName(decorator))))
    return subclassOf(self);
  // The name says that the author expects a class, and only the decorator's body could confirm it.
  const expectsClass =
    functionSource(method)?.node.parameters[0]?.name.id === "cls" &&
    !inheritsFrom(method.owner, "builtins.type");
  return expectsClass && decorators.some(mayPassTheClass) ? UNKNOWN : undefined;
}
