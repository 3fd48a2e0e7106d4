/** Which definition a type variable, or `Self`, belongs to where it is written. */
import { enclosingScope } from "../../scopes/places.js";
import type { Span } from "../../syntax/ast.js";
import { typeVar } from "../../types/construct.js";
import {
  type ClassInfo,
  type FunctionInfo,
  FunctionTrait,
  type TypeVarInfo,
} from "../../types/declarations.js";
import { subclassOf } from "../../types/meta.js";
import { type Type, type TypeVarType, UNKNOWN } from "../../types/model.js";
import { inheritsFrom } from "../../types/mro.js";
import type { InferenceContext } from "../context.js";
import { classInfo } from "../definitions/classes.js";
import { functionInfo } from "../definitions/functions.js";
import { functionSource } from "../definitions/sources.js";
import { parameterAnnotation } from "../definitions/signatures.js";
import type { ScopeInference } from "../scope-inference.js";
import { invalidType, isChecked, type TypeContext } from "./context.js";
import { selfTypeVar } from "../../types/self.js";

/**
 * The type parameters in scope in `from`, innermost first. Those of a class are not visible in a
 * nested class.
 */
export function* enclosingVariables(from: ScopeInference): Generator<TypeVarType> {
  let inClass = false;
  for (let inference: ScopeInference | undefined = from; inference; inference = inference.parent) {
    const { scope } = inference;
    if (scope.kind === "function")
      yield* functionInfo(inference, scope.node).signature().typeParameters;
    else if (scope.kind === "class" && !inClass) {
      inClass = true;
      yield* classInfo(inference, scope.node).typeParameters();
    }
  }
}

/** The binding of a legacy variable by a function or class around `from`. */
export function enclosingBinding(from: ScopeInference, info: TypeVarInfo): TypeVarType | undefined {
  for (const variable of enclosingVariables(from)) if (variable.info === info) return variable;
  return undefined;
}

/**
 * Whether the variable belongs to a function or class, so that an alias in `inference` cannot be
 * generic in it.
 */
export const isOwnedElsewhere = (inference: ScopeInference, info: TypeVarInfo): boolean =>
  !info.legacy || enclosingBinding(inference, info) !== undefined;

export function reportUnbound(
  { report }: InferenceContext,
  node: Span,
  { name }: TypeVarInfo,
): void {
  report(
    node,
    "unbound-type-variable",
    `Type variable \`${name}\` is not bound by any enclosing function or class`,
  );
}

export function bindTypeVar(cx: InferenceContext, info: TypeVarInfo, node: Span): Type {
  if (info.binder) return typeVar(info, info.binder);
  // A class's own bases always bind the variable anew.
  const bound =
    cx.binder && "bases" in cx.binder ? undefined : enclosingBinding(cx.inference, info);
  if (bound ?? cx.binder) return bound ?? typeVar(info, cx.binder ?? info);
  reportUnbound(cx, node, info);
  return UNKNOWN;
}

/** The class that `Self` refers to, and the method that binds it, if any. */
function selfScope(
  cx: InferenceContext,
): readonly [ClassInfo, FunctionInfo | undefined] | undefined {
  const declared = cx.binder && "owner" in cx.binder ? (cx.binder as FunctionInfo) : undefined;
  if (declared?.owner) return [declared.owner, declared];
  for (
    let inference: ScopeInference | undefined = cx.inference;
    inference;
    inference = inference.parent
  ) {
    const { scope } = inference;
    if (scope.kind === "class") return [classInfo(inference, scope.node), undefined];
    const method =
      scope.kind === "function" && enclosingScope(scope)?.kind === "class"
        ? functionInfo(inference, scope.node)
        : undefined;
    if (method?.owner) return [method.owner, method];
  }
  return undefined;
}

/**
 * Whether the receiver of `method`, whose signature contains `use`, is annotated as something other
 * than `Self`: `def f(self: Other) -> Self`.
 */
function hasOtherReceiver(method: FunctionInfo, use: Span, self: Type): boolean {
  const source = functionSource(method);
  const first = source?.node.parameters[0];
  if (
    !source ||
    !first?.annotation ||
    use.start < first.end ||
    !["standard", "positionalOnly"].includes(first.category)
  )
    return false;
  const type = parameterAnnotation(source.inference.inside(source.node), first).value;
  const takesClass = (method.traits() & (FunctionTrait.Static | FunctionTrait.ClassMethod)) !== 0;
  return type !== UNKNOWN && type !== (takesClass ? subclassOf(self) : self);
}

export function evaluateSelf(cx: TypeContext, node: Span): Type {
  const [cls, method] = selfScope(cx) ?? [];
  if (!cls) return invalidType(cx, node, "`Self` can be used only inside a class");
  if (cx.inAlias) return invalidType(cx, node, "`Self` cannot be used in a type alias");
  const self = selfTypeVar(cls, method ?? cls);
  if (!isChecked(cx.inference)) return self;
  if (method && method.traits() & FunctionTrait.Static && method.name !== "__new__")
    return invalidType(cx, node, "`Self` cannot be used in a static method, which has no receiver");
  if (inheritsFrom(cls, "builtins.type"))
    return invalidType(cx, node, "`Self` cannot be used in a metaclass");
  if (method && cx.binder === method && hasOtherReceiver(method, node, self))
    invalidType(
      cx,
      node,
      "`Self` cannot be used in a method whose receiver is annotated with another type",
    );
  return self;
}
