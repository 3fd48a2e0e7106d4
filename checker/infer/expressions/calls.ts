/** Call expressions. */
import { call } from "../../calls/call.js";
import type { Argument, CallResult } from "../../calls/model.js";
import { rememberingWrapped } from "../../classes/method-wrappers.js";
import { placeKey } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { guardType, moduleType, stringValue } from "../../types/construct.js";
import { FunctionTrait } from "../../types/declarations.js";
import type { Type } from "../../types/model.js";
import { flavorOf } from "../../types/promote.js";
import { callableType, isPositional } from "../../types/signatures.js";
import { mapUnion } from "../../types/unions.js";
import type { InferenceContext } from "../context.js";
import { argumentsOf, reportArgumentFindings } from "./arguments.js";
import { inferClassCall } from "./class-calls.js";
import { inferClassTest } from "./isinstance-calls.js";
import { inferCollectionCall } from "./collections.js";
import { noteDeprecatedOverloads, noteImplicitCall } from "./deprecations.js";
import { exactArguments, inferDirective } from "./directives.js";
import { inferExpression, tryExpression } from "./expression.js";
import { inferLibraryCall } from "./library-uses.js";
import { inspectProtocolCall } from "./protocol-calls.js";
import { inferSpecialClassCall } from "../special-classes/calls.js";
import { asRecordCall } from "./records.js";

export function reportCallErrors(
  cx: InferenceContext,
  { errors }: CallResult,
  node: ast.Span,
): void {
  for (const error of errors)
    cx.report(error.argument?.node ?? node, error.rule, error.message(), {
      declaration: error.site,
      parameter: error.parameter,
      failure: error.failure,
    });
}

export function inferCall(cx: InferenceContext, node: ast.Call, expected: Type | undefined): Type {
  const callee = inferExpression(cx, node.func);
  const special =
    inferDirective(cx, node, callee, expected) ??
    inferClassCall(cx, node, callee) ??
    inferSpecialClassCall(cx, node, callee, expected) ??
    inferLibraryCall(cx, node, callee, expected);
  if (special) return special;
  const returns = inferClassTest(cx, node, callee) ?? inferOrdinaryCall(cx, node, callee, expected);
  return inspectProtocolCall(cx, node, callee) ?? importedModule(cx, node, callee) ?? returns;
}

/** The module that `importlib.import_module("a.b")` or `__import__("a")` gives. */
function importedModule(cx: InferenceContext, node: ast.Call, callee: Type): Type | undefined {
  const name = callee.kind === "function" ? callee.info.qualified : undefined;
  if (name !== "builtins.__import__" && name !== "importlib.import_module") return undefined;
  const [expr] = exactArguments(node, "name") ?? [];
  const text = expr && stringValue(tryExpression(cx, expr, undefined).value);
  if (!text || text.startsWith(".") || (name === "builtins.__import__" && text.includes(".")))
    return undefined;
  const { program, module: importer } = cx.inference.file;
  const module = program.resolver.resolveFrom(importer, 0, text);
  return module && moduleType(module);
}

/** The call as the signatures of `callee` describe it. */
export function inferOrdinaryCall(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
  expected: Type | undefined,
): Type {
  const collection = inferCollectionCall(cx, node, callee, expected);
  if (collection) return collection;
  const args = argumentsOf(cx, node.args, node.keywords);
  const result = call(callee, args, expected);
  reportArgumentFindings(args, result);
  reportCallErrors(cx, result, node);
  // A deprecated function is reported at its name. `__call__` and `__init__` are never named.
  (callee.kind === "instance" || callee.kind === "class"
    ? noteImplicitCall
    : noteDeprecatedOverloads)(cx, node.func, result);
  const returns =
    callee.kind === "class" && cx.inference.scope.kind === "class" && args.length === 1
      ? rememberingWrapped(result.returns, args[0]?.type())
      : callee.kind === "class" && !callee.args && !expected
        ? asRecordCall(node, result.returns)
        : result.returns;
  return mapUnion(keepFunctionFlavor(cx, args, returns), (type) =>
    type.kind === "guard"
      ? guardType(type.form, type.type, type.place ?? guardedPlace(node, callee, result))
      : type,
  );
}

/** `method = decorate(method)` in a class body makes a method, as `@decorate` does. */
function keepFunctionFlavor(
  { inference }: InferenceContext,
  args: readonly Argument[],
  returns: Type,
): Type {
  const wrapped =
    inference.scope.kind === "class" && args.length === 1 ? args[0]?.type() : undefined;
  const flavor =
    wrapped?.kind === "function"
      ? flavorOf(wrapped)
      : wrapped?.kind === "callable"
        ? wrapped.flavor
        : "plain";
  return flavor === "plain"
    ? returns
    : mapUnion(returns, (type) =>
        type.kind === "callable" && type.flavor === "plain"
          ? callableType(type.signatures, flavor)
          : type,
      );
}

/** The place passed for the parameter that a `TypeGuard` or `TypeIs` function is about. */
function guardedPlace(node: ast.Call, callee: Type, { bindings }: CallResult): string | undefined {
  const [binding] = bindings;
  const fn = binding?.target.fn;
  const parameters =
    binding?.target.signatures[binding.overload]?.parameters.filter(isPositional) ?? [];
  const hasReceiver = fn?.owner !== undefined && !(fn.traits() & FunctionTrait.Static);
  const passesReceiver = hasReceiver && callee.kind === "function";
  const name = parameters[hasReceiver ? 1 : 0]?.name;
  const expr =
    node.args[passesReceiver ? 1 : 0] ??
    node.keywords.find((keyword) => name !== undefined && keyword.name?.id === name)?.value;
  return expr && placeKey(expr);
}
