/** Attributes that are set by `setattr` or through `__dict__`, whose names may be computed. */
import type * as ast from "../../syntax/ast.js";
import { blocksOf, dottedName } from "../../syntax/walk.js";
import { classFact } from "../../types/class-facts.js";
import type { ClassInfo } from "../../types/declarations.js";
import { ancestorClasses } from "../../types/mro.js";
import { startingEmpty } from "../../types/query.js";
import { classSource } from "../definitions/classes.js";
import { Frame } from "../frame.js";
import { listsAttributes } from "./holders.js";

/** The names that `expr` may be, as a regular expression. */
function namePattern(expr: ast.Expr | undefined): string {
  const literally = (text: string): string => text.replace(/\W/g, "\\$&");
  switch (expr?.kind) {
    case "Str":
      return literally(expr.value);
    case "FString":
      return expr.parts.map((part) => (typeof part === "string" ? literally(part) : ".*")).join("");
    case "BinOp":
      return expr.op === "+" ? namePattern(expr.left) + namePattern(expr.right) : ".*";
    default:
      return ".*";
  }
}

/** Whether `expr` is `holder`, or the class of it. */
function isHolder(expr: ast.Expr | undefined, holder: string): boolean {
  if (expr?.kind === "Call")
    return dottedName(expr.func) === "type" && isHolder(expr.args[0], holder);
  return expr !== undefined && dottedName(expr)?.replace(/\.__class__$/, "") === holder;
}

const isDictionaryOf = (expr: ast.Expr, holder: string): boolean =>
  expr.kind === "Call"
    ? dottedName(expr.func) === "vars" && isHolder(expr.args[0], holder)
    : expr.kind === "Attribute" && expr.attr.id === "__dict__" && isHolder(expr.value, holder);

function namesSetByCall({ func, args, keywords }: ast.Call, holder: string): string[] {
  const method = func.kind === "Attribute" ? func.attr.id : dottedName(func);
  if (method === "setattr" || method === "__setattr__")
    return args.length === 3 && isHolder(args[0], holder) ? [namePattern(args[1])] : [];
  if (func.kind !== "Attribute" || !isDictionaryOf(func.value, holder)) return [];
  if (method === "setdefault") return [namePattern(args[0])];
  if (method !== "update") return [];
  return [
    ...args.flatMap((source) =>
      source.kind === "Dict" ? source.items.map(({ key }) => namePattern(key)) : [".*"],
    ),
    ...keywords.map(({ name }) => name?.id ?? ".*"),
  ];
}

/** Patterns for the attributes that `block` gives to the object in the variable `holder`. */
function namesSetIn(block: ast.Block, holder: string): string[] {
  return block.flatMap((statement) => {
    if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") return [];
    if (statement.kind === "Expr")
      return statement.value.kind === "Call" ? namesSetByCall(statement.value, holder) : [];
    if (statement.kind !== "Assign" && statement.kind !== "AugAssign")
      return blocksOf(statement).flatMap((inner) => namesSetIn(inner, holder));
    return (statement.kind === "Assign" ? statement.targets : [statement.target]).flatMap(
      (target) =>
        isDictionaryOf(target, holder)
          ? [".*"]
          : target.kind === "Subscript" && isDictionaryOf(target.value, holder)
            ? [namePattern(target.index)]
            : [],
    );
  });
}

/** These put back or copy the attributes that other methods have made. */
const RESTORING = /^__(setstate|copy|deepcopy|setattr)__$/;

function namesSetByMethod(method: ast.Stmt): string[] {
  const receiver = method.kind === "FunctionDef" ? method.parameters[0]?.name.id : undefined;
  if (method.kind !== "FunctionDef" || !receiver || RESTORING.test(method.name.id)) return [];
  return namesSetIn(method.body, receiver);
}

const matches = (patterns: readonly string[], name: string): boolean =>
  patterns.length > 0 && new RegExp(`^(?:${patterns.join("|")})$`).test(name);

/** Whether the statements of the scope `frame` set `name` on its variable `holder` in such a way. */
export function isComputedIn({ scope, file }: Frame, holder: string, name: string): boolean {
  const body =
    scope.kind === "module"
      ? file.index.syntax.body
      : scope.kind === "function" || scope.kind === "class"
        ? scope.node.body
        : [];
  return matches(namesSetIn(body, holder), name);
}

/** A method that sets any name may only be copying values into attributes that are declared. */
const namesSetByMethods = classFact<readonly string[]>(
  "computedAttributes",
  (cls) => {
    const patterns = cls.isStub
      ? []
      : (classSource(cls)?.node.body.flatMap(namesSetByMethod) ?? []);
    return patterns.length && listsAttributes(cls)
      ? patterns.filter((one) => one !== ".*")
      : patterns;
  },
  () => startingEmpty(),
);

/** Whether a method of `cls` or of a base may set `name` in such a way. */
export const isComputedBy = (cls: ClassInfo, name: string): boolean =>
  ancestorClasses(cls).some((ancestor) => matches(namesSetByMethods(ancestor), name));
