/** `def`: the function object, and its type after its decorators are applied. */
import { callWith } from "../../calls/call.js";
import { rememberingWrapped } from "../../classes/method-wrappers.js";
import { enclosingScope } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { decoratorName } from "../../types/class-facts.js";
import { functionType, stdlibInstance, intern } from "../../types/construct.js";
import { type FunctionInfo, FunctionTrait } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { detailOf } from "../../types/known-objects.js";
import { type Signature, type Type, UNKNOWN } from "../../types/model.js";
import { flavorOf } from "../../types/promote.js";
import { lazy, type Recursion, startingEmpty, startingFrom } from "../../types/query.js";
import {
  callableType,
  gradualSignature,
  sameSignatures,
  signaturesOf,
} from "../../types/signatures.js";
import { expandAlias } from "../../types/substitute.js";
import { mapUnion } from "../../types/unions.js";
import { libraries, semantics, typeStore } from "../../types/type-store.js";
import { type InferenceContext, contextIn } from "../context.js";
import { reportCallErrors } from "../expressions/calls.js";
import { isDeprecation } from "../expressions/deprecations.js";
import { ScopeInference, perScope } from "../scope-inference.js";
import { classInfo } from "./classes.js";
import { decoratorValue } from "./decorators.js";
import { overloadsBefore } from "./overloads.js";
import { signatureOf } from "./signatures.js";
import { functionSource, setFunctionSource } from "./sources.js";

/** Decorators that mark a function and return it. */
const MARKERS: ReadonlyMap<string | undefined, FunctionTrait> = new Map([
  ["builtins.staticmethod", FunctionTrait.Static],
  ["builtins.classmethod", FunctionTrait.ClassMethod],
  ["abc.abstractmethod", FunctionTrait.Abstract],
  ["abc.abstractclassmethod", FunctionTrait.Abstract | FunctionTrait.ClassMethod],
  ["abc.abstractstaticmethod", FunctionTrait.Abstract | FunctionTrait.Static],
  ["typing.final", FunctionTrait.Final],
  ["typing.overload", FunctionTrait.Overload],
  ["typing.override", FunctionTrait.Override],
  ["typing.no_type_check", FunctionTrait.NoTypeCheck],
  ["typing.type_check_only", FunctionTrait.None],
  ["typing.dataclass_transform", FunctionTrait.None],
  ["warnings.deprecated", FunctionTrait.None],
]);

/**
 * Decorator factories: `@deprecated("why")` marks a function, and a bare `@deprecated` does not.
 */
const FACTORIES: ReadonlySet<string | undefined> = new Set([
  "typing.dataclass_transform",
  "warnings.deprecated",
]);

function markerOf(decorator: Type): FunctionTrait | undefined {
  const name = decoratorName(decorator);
  return FACTORIES.has(name) === (detailOf(decorator, "call") !== undefined)
    ? MARKERS.get(name)
    : undefined;
}

const IMPLICIT_TRAITS: ReadonlyMap<string, FunctionTrait> = new Map([
  ["__new__", FunctionTrait.Static],
  ["__init_subclass__", FunctionTrait.ClassMethod],
  ["__class_getitem__", FunctionTrait.ClassMethod],
]);

/** `__new__` is static unless it is made a class method. */
const withTrait = (traits: FunctionTrait, added: FunctionTrait): FunctionTrait =>
  (added & FunctionTrait.ClassMethod ? traits & ~FunctionTrait.Static : traits) | added;

export const isEmptyBody = (body: ast.Block): boolean =>
  body.every(
    (statement) =>
      statement.kind === "Pass" ||
      (statement.kind === "Expr" &&
        (statement.value.kind === "Str" || statement.value.kind === "Ellipsis")),
  );

const SIGNATURES: Recursion<readonly Signature[]> = {
  seed: () => [gradualSignature(UNKNOWN, UNKNOWN)],
  same: sameSignatures,
};

const noDecorators = (): readonly Type[] => [];

const infos = perScope((inference: ScopeInference, node: ast.FunctionDef): FunctionInfo => {
  const { id, name, qualified, origin, site } = inference.declare(node.name);
  const owner =
    inference.scope.kind === "class" ? classInfo(inference, inference.scope.node) : undefined;
  const implicit = (owner && IMPLICIT_TRAITS.get(node.name.id)) ?? FunctionTrait.None;
  const info: FunctionInfo = {
    id,
    name,
    qualified,
    origin,
    site,
    owner,
    hasEmptyBody: () => !inference.file.isStub && isEmptyBody(node.body),
    decorators: node.decorators.length
      ? lazy(
          origin,
          "decorators",
          () => node.decorators.map((decorator) => decoratorValue(inference, decorator)),
          startingEmpty(),
        )
      : noDecorators,
    traits: node.decorators.length
      ? lazy(
          origin,
          "traits",
          () =>
            info
              .decorators()
              .reduce(
                (traits, decorator) => withTrait(traits, markerOf(decorator) ?? FunctionTrait.None),
                implicit,
              ),
          startingFrom(implicit),
        )
      : () => implicit,
    signature: () => signatureOf(inference, node).value,
    overloads: lazy(
      origin,
      "overloads",
      () => [
        ...overloadsBefore(inference, node),
        ...(info.traits() & FunctionTrait.Overload ? [info] : []),
      ],
      startingEmpty(),
    ),
    signatures: lazy(
      origin,
      "signatures",
      () =>
        info.overloads().length ? info.overloads().flatMap(overloadSignatures) : [info.signature()],
      SIGNATURES,
    ),
  };
  setFunctionSource(info, { inference, node });
  return info;
});

export function functionInfo(from: ScopeInference, node: ast.FunctionDef): FunctionInfo {
  return infos(from.at(enclosingScope(from.inside(node).scope) ?? from.scope), node);
}

/** The signature of one overload, after its own decorators. */
export function overloadSignatures(info: FunctionInfo): readonly Signature[] {
  const source = functionSource(info);
  if (!source || info.decorators().every((decorator) => markerOf(decorator) !== undefined))
    return [info.signature()];
  const callable = semantics().asCallable(
    decoratedDefinition(contextIn(source.inference), source.node, info),
  );
  return callable?.kind === "callable" ? callable.signatures : [gradualSignature(UNKNOWN, UNKNOWN)];
}

/** The decorated type of one `def` of an overloaded function, taken on its own. */
export const decoratedDefinition = (
  cx: InferenceContext,
  node: ast.FunctionDef,
  info: FunctionInfo,
): Type => applyDecorators(cx, node, info, callableType([info.signature()], "function"));

/**
 * `replacement`, which an inner decorator returned for the function `own`, as a deprecated
 * function.
 */
function deprecatedCopy(replacement: Type, own: FunctionInfo, decorator: Type): Type {
  const info = replacement.kind === "function" ? replacement.info : own;
  const signatures =
    replacement.kind === "function"
      ? signaturesOf(replacement)
      : replacement.kind === "callable"
        ? replacement.signatures
        : [];
  const [first] = signatures;
  if (!first) return replacement;
  return functionType(
    intern<FunctionInfo>(`deprecated${own.id},${replacement.id},${decorator.id}`, (id) => ({
      ...info,
      id,
      decorators: () => [decorator, ...info.decorators()],
      signature: () => first,
      signatures: () => signatures,
    })),
  );
}

function applyDecorators(
  cx: InferenceContext,
  node: ast.FunctionDef,
  info: FunctionInfo,
  plain: Type,
): Type {
  const flavor = flavorOf(functionType(info));
  return info.decorators().reduceRight<Type>((decorated, decorator, i) => {
    const trait = markerOf(decorator);
    if (plain.kind === "function" && decorated !== plain && isDeprecation(decorator))
      return deprecatedCopy(decorated, info, decorator);
    // Until Python 3.13, `classmethod` passes a read on to the property under it.
    if (
      trait === FunctionTrait.ClassMethod &&
      detailOf(decorated, "property") &&
      typeStore().target.version < 13
    )
      return rememberingWrapped(stdlibInstance("builtins.classmethod"), decorated);
    const wraps =
      trait !== undefined &&
      trait & (FunctionTrait.Static | FunctionTrait.ClassMethod) &&
      decorated.kind === "instance";
    if (trait !== undefined && !wraps) return decorated;
    const replacement = libraries().decorate(decorator, decorated);
    if (replacement) return replacement;
    const at = node.decorators[i] ?? node;
    const result = callWith(decorator, [decorated]);
    reportCallErrors(cx, result, at);
    const returns = rememberingWrapped(expandAlias(result.returns), decorated);
    const isSeenByCallers = plain.kind === "function" && node.decorators[i]?.kind !== "Invalid";
    if (
      returns.kind === "dynamic" &&
      decorated.kind !== "dynamic" &&
      !result.errors.length &&
      isSeenByCallers
    )
      cx.report(
        at,
        "dynamic-function-decorator-return",
        `This decorator returns ${quoted(returns)}, so calls to \`${info.name}\` are not checked`,
      );
    // A decorator that is declared to return a `Callable` nearly always returns a function.
    return mapUnion(returns, (type) =>
      type.kind === "callable" && type.flavor !== "parameters"
        ? callableType(type.signatures, flavor)
        : type,
    );
  }, plain);
}

export function decoratedFunction(cx: InferenceContext, node: ast.FunctionDef): Type {
  const info = functionInfo(cx.inference, node);
  const plain = functionType(info);
  // Callers of an overloaded function see the overloads, whatever decorates the implementation.
  return !node.decorators.length || info.overloads().length
    ? plain
    : applyDecorators(cx, node, info, plain);
}
