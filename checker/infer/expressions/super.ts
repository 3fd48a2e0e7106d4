/** Calls of `super`. */
import { orderAfter, searchedClasses } from "../../classes/super.js";
import { isAssignable } from "../../relations/relation.js";
import { enclosingScope } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { isProtocol } from "../../types/class-facts.js";
import { classObject, stdlibInstance, isObject, typeType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { nominal, upperBound } from "../../types/fallback.js";
import { knownObject, specialName } from "../../types/known-objects.js";
import { namedClass } from "../../types/meta.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { inheritsUnknown, isFinalClass } from "../../types/mro.js";
import { expandAlias } from "../../types/substitute.js";
import { union, unionMembers } from "../../types/unions.js";
import type { InferenceContext } from "../context.js";
import { classInfo } from "../definitions/classes.js";
import { parameterType } from "../definitions/signatures.js";
import type { ScopeInference } from "../scope-inference.js";
import { superInNamedTuple } from "../special-classes/named-tuple-calls.js";
import { inferExpression } from "./expression.js";

/** The class around `from`, and the first parameter of the function that `from` is in. */
function implicitArguments(from: ScopeInference): readonly [Type, Type] | undefined {
  let inference = from;
  while (inference.scope.kind === "comprehension" && inference.parent) inference = inference.parent;
  const [first] =
    inference.scope.kind === "function" || inference.scope.kind === "lambda"
      ? inference.scope.node.parameters
      : [];
  let owner = enclosingScope(inference.scope);
  while (owner && owner.kind !== "class") owner = owner.parent;
  return (
    first &&
    owner && [
      classObject(classInfo(inference, owner.node)),
      first.category === "variadic" ? UNKNOWN : parameterType(inference, first),
    ]
  );
}

/** The first argument as the class that it is, or `undefined` if it is not one. */
function pivotOf(type: Type): Type | undefined {
  if (type.kind === "subclassOf") {
    const cls = namedClass(type)?.cls;
    return cls ? classObject(cls) : type.of.kind === "dynamic" ? type.of : UNKNOWN;
  }
  if (type.kind === "class")
    return type.args && !isFinalClass(type.cls) ? undefined : classObject(type.cls);
  if (
    type.kind === "dynamic" ||
    specialName(type) === "Generic" ||
    specialName(type) === "Protocol"
  )
    return type;
  return type.kind !== "known" && isAssignable(type, typeType()) ? UNKNOWN : undefined;
}

/** The second argument, reduced to what `super` uses: its class, or the class that it is. */
function receiverOf(type: Type, pivot: Type): Type {
  switch (type.kind) {
    case "never":
      return UNKNOWN;
    case "subclassOf":
      if (type.of.kind === "dynamic" || type.of.kind === "typevar")
        return type.of.kind === "dynamic" ? type.of : type;
      return type.of.kind === "instance" && isProtocol(type.of.cls)
        ? UNKNOWN
        : (namedClass(type) ?? UNKNOWN);
    case "intersection": {
      const parts = type.positive.map((part) => receiverOf(part, pivot));
      return parts.find((part) => orderAfter(pivot, part)) ?? UNKNOWN;
    }
    case "class":
    case "typevar":
    case "callable":
    case "hasAttribute":
      return type;
    default:
      return nominal(type);
  }
}

/**
 * Whether `receiver` cannot be what `pivot` needs. The first parameter of a method is always an
 * instance or a subclass, whatever else an annotation says that it is, as that of a mixin may.
 */
function isWrongReceiver(pivot: Type, receiver: Type, isImplicit: boolean): boolean {
  if (pivot.kind === "dynamic" || receiver.kind === "dynamic") return false;
  const bound = receiver.kind === "typevar" ? upperBound(receiver) : receiver;
  if (
    isImplicit &&
    (receiver.kind !== "typevar" ||
      isObject(bound) ||
      (bound.kind === "instance" && isProtocol(bound.cls)))
  )
    return false;
  return unionMembers(bound).some((part) => {
    if (part.kind === "callable" || part.kind === "hasAttribute") return true;
    const classes = searchedClasses(part).filter((cls) => cls !== undefined);
    return (
      classes.length > 0 &&
      !classes.some(({ cls }) => inheritsUnknown(cls)) &&
      !orderAfter(pivot, part)
    );
  });
}

export function inferSuper(cx: InferenceContext, node: ast.Call, callee: Type): Type | undefined {
  const { args, keywords } = node;
  if (
    callee.kind !== "class" ||
    callee.cls.qualified !== "builtins.super" ||
    keywords.length ||
    (args.length !== 0 && args.length !== 2)
  )
    return undefined;
  const refused = superInNamedTuple(cx, node);
  if (refused) return refused;
  const [pivots, receivers] = args.length
    ? args.map((argument) => inferExpression(cx, argument))
    : (implicitArguments(cx.inference) ?? []);
  if (!pivots || !receivers) {
    cx.report(
      node,
      "unavailable-implicit-super-arguments",
      "`super()` needs its arguments here: it is not in a method that has a first parameter",
    );
    return UNKNOWN;
  }
  const pivot = pivotOf(pivots);
  if (!pivot) {
    cx.report(
      node,
      "invalid-super-argument",
      `The first argument of \`super\` must be a class, not ${quoted(pivots)}`,
    );
    return UNKNOWN;
  }
  const choices = unionMembers(expandAlias(receivers)).map((receiver) =>
    receiverOf(receiver, pivot),
  );
  const wrong = choices.find((receiver) => isWrongReceiver(pivot, receiver, !args.length));
  if (wrong) {
    cx.report(
      node,
      "invalid-super-argument",
      `${quoted(wrong)} is neither an instance nor a subclass of ${quoted(pivot)}`,
    );
    return UNKNOWN;
  }
  return union(
    (choices.length ? choices : [UNKNOWN]).map((receiver) =>
      knownObject({ tag: "super", pivot, receiver }, stdlibInstance("builtins.super")),
    ),
  );
}
