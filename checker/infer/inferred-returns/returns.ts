/**
 * This folder looks into the bodies of unannotated functions and properties, for the checks of
 * failures at run time. Inference never uses it, so their results stay `Unknown` and no type
 * depends on a body.
 *
 * Enter at `inferredReturnOf` for what a call returns: it has an answer only if every value that
 * may be returned is known. `mayEndFlow` (endings.ts) says whether a call may never return.
 */
import { readAttribute } from "../../classes/attributes.js";
import { classMember } from "../../classes/members.js";
import type { Definition } from "../../scopes/model.js";
import { flowAt, isLocal, storedValue } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { blocksOf } from "../../syntax/walk.js";
import { decoratorName } from "../../types/class-facts.js";
import { isNone, isObject, noneType } from "../../types/construct.js";
import type { FunctionInfo } from "../../types/declarations.js";
import { nominal } from "../../types/fallback.js";
import { detailOf } from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { classOf } from "../../types/mro.js";
import { promote } from "../../types/promote.js";
import { filterUnion, union, unionMembers } from "../../types/unions.js";
import { isEmptyBody } from "../definitions/functions.js";
import { functionSource } from "../definitions/sources.js";
import { typeOf } from "../expressions/expression.js";
import { isReachable } from "../flow/reachability.js";
import { reaching } from "../flow/reaching.js";
import { type ScopeInference, scopeCache } from "../scope-inference.js";
import { mayEndFlow } from "./endings.js";

/**
 * How many calls deep a result is followed, and through how many variables or attributes in each.
 */
const MAX_FUNCTIONS = 3;
const MAX_LINKS = 4;
/** A function with more `return` statements, or a variable with more values, is not followed. */
const MAX_VALUES = 8;
const MAX_CHAIN = 16;

export interface InferredReturn {
  readonly type: Type;
  /** The function whose body gave it. */
  readonly from: FunctionInfo;
}

const TRANSPARENT_DECORATORS: ReadonlySet<string | undefined> = new Set([
  "builtins.staticmethod",
  "builtins.classmethod",
  "builtins.property",
  "typing.final",
  "typing.override",
]);

/** The function that calling `callee` runs, if no decorator or overload stands in between. */
export function plainFunction(callee: Type): FunctionInfo | undefined {
  const fn = callee.kind === "boundMethod" ? callee.fn : callee;
  if (fn.kind !== "function" || fn.info.overloads().length) return undefined;
  return fn.info.decorators().every((one) => TRANSPARENT_DECORATORS.has(decoratorName(one)))
    ? fn.info
    : undefined;
}

function returnsIn(block: ast.Block): ast.Return[] {
  return block.flatMap((statement) => {
    if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") return [];
    return statement.kind === "Return" ? [statement] : blocksOf(statement).flatMap(returnsIn);
  });
}

/** The standard classes whose instances are hardly ever of a subclass that adds members. */
const VALUE_CLASSES =
  /^(builtins\.(str|bytes|int|float|bool|list|set|frozenset)|types\.NoneType|datetime\.datetime)$/;

const isValueType = (type: Type): boolean =>
  type.kind === "instance"
    ? VALUE_CLASSES.test(type.cls.qualified)
    : type.kind === "tuple" || type.kind === "literal" || type.kind === "literalString";

/** The values that a variable may hold at `node`, if plain assignments gave them all. */
export function assignedValues(inference: ScopeInference, node: ast.Name): ast.Expr[] | undefined {
  const place = inference.scope.places.get(node.id);
  if (!isLocal(place) || place.nested.length || node.flow < 0) return undefined;
  const isInferred = ({ source }: Definition): boolean => source.kind === "assignment";
  if (!place.definitions.some(isInferred) || place.definitions.some(({ declares }) => declares))
    return undefined;
  const from = flowAt(inference.file.index, node);
  const { definitions } =
    place.definitions.length > 1 ? reaching(inference, node.id, from, ({ binds }) => binds) : place;
  const values = definitions.flatMap((definition) => storedValue(definition) ?? []);
  return values.length === definitions.length && values.length <= MAX_VALUES ? values : undefined;
}

/** Whether the value is constructed here, and so is exactly of its class, never of a subclass. */
function isConstructedHere(inference: ScopeInference, expr: ast.Expr): boolean {
  const isMade = (value: ast.Expr): boolean =>
    value.kind === "Call"
      ? typeOf(inference, value.func).kind === "class"
      : ["Dict", "DictComp", "None"].includes(value.kind);
  return (expr.kind === "Name" ? assignedValues(inference, expr) : [expr])?.every(isMade) ?? false;
}

function returnedType(inference: ScopeInference, value: ast.Expr, depth: number): Type | undefined {
  const inferred = inferredReturnOf(inference, value, depth);
  if (inferred) return inferred.type;
  const type = typeOf(inference, value);
  // A variable or attribute that is `None` for now is a placeholder.
  if (isNone(type) && value.kind !== "None" && value.kind !== "Call") return undefined;
  const members = unionMembers(type);
  const isKnown =
    members.every(isValueType) ||
    (members.every((member) => member.kind === "instance" && !isObject(member)) &&
      isConstructedHere(inference, value));
  return isKnown ? promote(type) : undefined;
}

/** A method that does nothing but return a constant is there to be overridden. */
function isDefaultImplementation({ body }: ast.FunctionDef): boolean {
  const last = body.at(-1);
  if (last?.kind !== "Return") return isEmptyBody(body);
  const { value } = last;
  const isConstant =
    !value ||
    ["None", "Bool", "Int", "Str"].includes(value.kind) ||
    ("elements" in value && !value.elements.length) ||
    ("items" in value && !value.items.length);
  return isConstant && isEmptyBody(body.slice(0, -1));
}

function inferReturned(
  inference: ScopeInference,
  node: ast.FunctionDef,
  depth: number,
): Type | undefined {
  const { body } = node;
  const { scope, file } = inference;
  const returns = returnsIn(body).filter((one) => isReachable(inference, flowAt(file.index, one)));
  if (scope.isGenerator || returns.length > MAX_VALUES) return undefined;
  const types: Type[] = [];
  for (const { value } of returns) {
    const type = value ? returnedType(inference, value, depth) : noneType();
    if (!type) return undefined;
    types.push(type);
  }
  const last = body.at(-1);
  if (isReachable(inference, scope.end)) {
    if (last?.kind === "Expr" && mayEndFlow(inference, last.value)) return undefined;
    types.push(noneType());
  }
  return types.length ? union(types) : undefined;
}

/** The depth is part of the key, so that no answer depends on who asked first. */
const returnedAt = scopeCache((inference: ScopeInference, depth: number): Type | null =>
  inference.scope.kind === "function"
    ? (inferReturned(inference, inference.scope.node, depth) ?? null)
    : null,
);

function returnedBy(callee: Type, isAwaited: boolean, depth: number): InferredReturn | undefined {
  const fn = callee.kind === "boundMethod" ? callee.fn : callee;
  const source = fn.kind === "function" && fn.info.site ? functionSource(fn.info) : undefined;
  if (!source || source.node.returns || source.inference.file.isStub) return undefined;
  const { inference, node } = source;
  const from = node.isAsync === isAwaited && depth < MAX_FUNCTIONS && plainFunction(callee);
  if (!from || isEmptyBody(node.body) || (from.owner && isDefaultImplementation(node)))
    return undefined;
  const type = returnedAt(inference.inside(node), depth + 1);
  return type ? { type, from } : undefined;
}

/** The type of the callee, which may be a method of an inferred result. */
export function calleeOf(
  inference: ScopeInference,
  { func }: ast.Call,
  declared: Type,
  depth = 0,
  links = 0,
): Type {
  if (declared !== UNKNOWN || func.kind !== "Attribute") return declared;
  const owner = inferredReturnOf(inference, func.value, depth, links + 1)?.type;
  return (owner && readAttribute(owner, func.attr.id)?.type) ?? declared;
}

function ofProperty(
  inference: ScopeInference,
  node: ast.Attribute,
  depth: number,
  links: number,
): InferredReturn | undefined {
  const owner = nominal(
    inferredReturnOf(inference, node.value, depth, links + 1)?.type ??
      typeOf(inference, node.value),
  );
  if (owner.kind !== "instance" || !owner.cls.site) return undefined;
  const member = classMember(classOf(owner), node.attr.id);
  const getter = member && detailOf(member.type, "property")?.getter;
  return getter && returnedBy(getter, false, depth);
}

function ofVariable(
  inference: ScopeInference,
  node: ast.Name,
  depth: number,
  links: number,
): InferredReturn | undefined {
  const results: InferredReturn[] = [];
  for (const value of assignedValues(inference, node) ?? []) {
    const result = inferredReturnOf(inference, value, depth, links + 1);
    if (!result) return undefined;
    results.push(result);
  }
  const type = union(results.map((result) => result.type));
  return results[0] && { type, from: results[0].from };
}

/**
 * `result`, narrowed by the conditions on `expr`. Only tests of truth and of `None` are applied;
 * after any other there is no result.
 */
function narrowed(
  inference: ScopeInference,
  expr: ast.Expr,
  result: InferredReturn | undefined,
): InferredReturn | undefined {
  const declared = result && typeOf(inference, expr);
  if (!declared || declared === UNKNOWN) return result;
  const onlyExcludesFalsy =
    declared.kind === "intersection" &&
    declared.positive.every((part) => part === UNKNOWN) &&
    declared.negative.every((part) => isNone(part) || (part.kind === "truthiness" && !part.truthy));
  const type = filterUnion(result.type, (member) => !isNone(member));
  return onlyExcludesFalsy && type.kind !== "never" ? { ...result, type } : undefined;
}

/** In `a.b().c().d()`, each link infers all those before it again, so long chains are skipped. */
function isLongChain(expr: ast.Expr): boolean {
  for (let link = expr, length = 0; length < MAX_CHAIN; length++) {
    if (link.kind === "Call") link = link.func;
    else if (link.kind === "Attribute" || link.kind === "Subscript") link = link.value;
    else return false;
  }
  return true;
}

/** The value of `expr`, if it is `Unknown` only because a function has no return annotation. */
export function inferredReturnOf(
  inference: ScopeInference,
  expr: ast.Expr,
  depth = 0,
  links = 0,
): InferredReturn | undefined {
  if (links > MAX_LINKS || isLongChain(expr)) return undefined;
  const call = expr.kind === "Await" ? expr.value : expr;
  if (call.kind === "Call") {
    const callee = calleeOf(inference, call, typeOf(inference, call.func), depth, links);
    return returnedBy(callee, call !== expr, depth);
  }
  if (expr.kind === "Name")
    return narrowed(inference, expr, ofVariable(inference, expr, depth, links));
  return expr.kind === "Attribute"
    ? narrowed(inference, expr, ofProperty(inference, expr, depth, links))
    : undefined;
}
