/** Attributes that are set by `setattr` or through `__dict__`, whose names may be computed. */
import { assignedNames } from "../../classes/members.js";
import { makesInstance } from "../../scopes/attributes.js";
import { sourceFacts } from "../../scopes/source-facts.js";
import type * as ast from "../../syntax/ast.js";
import { blocksOf, dottedName } from "../../syntax/walk.js";
import { classFact } from "../../types/class-facts.js";
import type { ClassInfo } from "../../types/declarations.js";
import { metaclassOf } from "../../types/meta.js";
import { ancestorClasses } from "../../types/mro.js";
import { startingEmpty } from "../../types/query.js";
import { classSource } from "../definitions/sources.js";
import { type ScopeInference, type SourceFile, statementsOf } from "../scope-inference.js";
import { underlyingClass, listsAttributes } from "./holders.js";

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

/** Whether `expr` is `variable`, or the class of it. */
function refersToVariable(expr: ast.Expr | undefined, variable: string): boolean {
  if (expr?.kind === "Subscript")
    return variable === MODULE && dottedName(expr.value) === "sys.modules";
  if (expr?.kind === "Call")
    return dottedName(expr.func) === "type" && refersToVariable(expr.args[0], variable);
  return expr !== undefined && dottedName(expr)?.replace(/\.__class__$/, "") === variable;
}

/** The pseudo-variable that stands for the module itself. */
const MODULE = "";
/** A prefix: `**ns` is the pseudo-variable for the class that is built from the namespace `ns`. */
const NAMESPACE = "**";

function isDictionaryOf(expr: ast.Expr, variable: string): boolean {
  if (expr.kind === "Name") return NAMESPACE + expr.id === variable;
  if (expr.kind === "Attribute")
    return expr.attr.id === "__dict__" && refersToVariable(expr.value, variable);
  if (expr.kind !== "Call") return false;
  const callee = dottedName(expr.func) ?? "";
  return expr.args.length
    ? callee === "vars" && refersToVariable(expr.args[0], variable)
    : variable === MODULE && ["globals", "locals", "vars"].includes(callee);
}

function namesSetByCall({ func, args, keywords }: ast.Call, variable: string): string[] {
  const method = func.kind === "Attribute" ? func.attr.id : dottedName(func);
  if (method === "setattr" || method === "__setattr__")
    return args.length === 3 && refersToVariable(args[0], variable) ? [namePattern(args[1])] : [];
  if (func.kind !== "Attribute" || !isDictionaryOf(func.value, variable)) return [];
  if (method === "setdefault") return [namePattern(args[0])];
  if (method !== "update") return [];
  return [
    ...args.flatMap((source) =>
      source.kind === "Dict" ? source.items.map(({ key }) => namePattern(key)) : [".*"],
    ),
    ...keywords.map(({ name }) => name?.id ?? ".*"),
  ];
}

/** Patterns for the attributes that `block` gives to the object in the variable `variable`. */
function namesSetIn(block: ast.Block, variable: string): string[] {
  return block.flatMap((statement) => {
    if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") return [];
    if (statement.kind === "Expr")
      return statement.value.kind === "Call" ? namesSetByCall(statement.value, variable) : [];
    if (statement.kind !== "Assign" && statement.kind !== "AugAssign")
      return blocksOf(statement).flatMap((inner) => namesSetIn(inner, variable));
    return (statement.kind === "Assign" ? statement.targets : [statement.target]).flatMap(
      (target) =>
        isDictionaryOf(target, variable)
          ? [".*"]
          : target.kind === "Subscript" && isDictionaryOf(target.value, variable)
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
  const made = method.body.flatMap((statement) =>
    statement.kind === "Assign" && makesInstance(statement.value, method, "")
      ? statement.targets.flatMap((target) => dottedName(target) ?? [])
      : [],
  );
  // A metaclass is given a name, bases and a namespace.
  const namespace = method.name.id === "__new__" ? method.parameters[3]?.name.id : undefined;
  return [receiver, ...made, ...(namespace ? [NAMESPACE + namespace] : [])].flatMap((variable) =>
    namesSetIn(method.body, variable),
  );
}

function matches(patterns: readonly string[], name: string): boolean {
  // Adjacent wildcards match no more than one does, and each would multiply the time.
  const options = patterns.join("|").replace(/(\.\*)+/g, ".*");
  return patterns.length > 0 && new RegExp(`^(?:${options})$`).test(name);
}

/** Whether the scope sets `name` on the object in `variable`, by `setattr` or `__dict__`. */
export function isSetDynamicallyIn(
  inference: ScopeInference,
  variable: string,
  name: string,
): boolean {
  return matches(namesSetIn(statementsOf(inference), variable), name);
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

/** Whether a method of `cls` or of a base may set `name` by `setattr` or `__dict__`. */
export const isComputedBy = (cls: ClassInfo, name: string): boolean =>
  ancestorClasses(cls).some((ancestor) => matches(namesSetByMethods(ancestor), name));

/** Whether the metaclass of `cls` gives `name` to the classes that it makes. */
export function isGivenByMetaclass(cls: ClassInfo, name: string): boolean {
  const metaclass = underlyingClass(metaclassOf(cls).type);
  if (!metaclass || metaclass.isStub) return false;
  return (
    assignedNames(metaclass).has(name) ||
    (metaclass.site !== undefined && isComputedBy(metaclass, name))
  );
}

const computedGlobals = sourceFacts(
  "computedGlobals",
  ({ syntax }) => new Map([[MODULE, namesSetIn(syntax.body, MODULE)]]),
);

/** Whether the module may set the global `name` through `globals()`. */
export const isComputedGlobal = ({ index, isStub }: SourceFile, name: string): boolean =>
  !isStub && matches(computedGlobals(index, MODULE) ?? [], name);
