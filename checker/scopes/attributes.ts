/** The attributes that a class gets from assignments in its methods. */
import type * as ast from "../syntax/ast.js";
import { dottedName } from "../syntax/walk.js";
import type { Definition, Scope } from "./model.js";
import { enclosingScope } from "./places.js";

/** Whether `value` creates an instance of `method`'s class, as in `cls()` or `type(self)()`. */
export function makesInstance(
  value: ast.Expr | undefined,
  method: ast.FunctionDef,
  cls: string,
): boolean {
  if (value?.kind !== "Call") return false;
  const { func, args } = value;
  const receiver = method.parameters[0]?.name.id;
  const isOwnClass = (expr: ast.Expr | undefined): boolean => {
    if (expr?.kind === "Call")
      return (
        dottedName(expr.func) === "type" && expr.args.some((one) => dottedName(one) === receiver)
      );
    const name = expr && dottedName(expr);
    return (
      name === cls ||
      name === `${receiver ?? ""}.__class__` ||
      (name === receiver && (name === "cls" || method.name.id === "__new__"))
    );
  };
  return isOwnClass(func.kind === "Attribute" && func.attr.id === "__new__" ? args[0] : func);
}

/** If `definition`, in `scope`, is like `self.x = ...`, records the attribute in its class. */
export function noteAttribute(scope: Scope, target: ast.Attribute, definition: Definition): void {
  const objectName = dottedName(target.value);
  if (objectName === undefined) return;
  let method = scope;
  while (method.parent && !method.places.get(objectName)?.definitions.length)
    method = method.parent;
  const owner = enclosingScope(method);
  if (method.kind !== "function" || owner?.kind !== "class") return;
  const [receiver] = method.node.parameters;
  const source = method.places.get(objectName)?.definitions.at(-1)?.source;
  const value =
    source?.kind === "assignment" || source?.kind === "annotated"
      ? source.statement.value
      : undefined;
  const isOnNewInstance = makesInstance(value, method.node, owner.node.name.id);
  if (!isOnNewInstance && (receiver?.name.id !== objectName || receiver.category === "variadic"))
    return;
  owner.attributes ??= new Map();
  const assignments = owner.attributes.get(target.attr.id) ?? [];
  assignments.push({ definition, method: method.node, isOnNewInstance });
  owner.attributes.set(target.attr.id, assignments);
}
