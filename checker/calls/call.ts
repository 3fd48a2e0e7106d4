/**
 * This folder evaluates calls, on types alone. Enter by `call`, `callWith` or `callDunder`, below,
 * or by `asCallable` in `callables.ts`. A call returns its errors, and reports nothing itself.
 *
 * `call` finds the callee's signatures (those of a class in `constructors.ts`), and `overloads.ts`
 * chooses among them. For each signature, `matching.ts` matches the arguments to parameters,
 * `binding.ts` checks their types, and `solving.ts` solves the type variables, if there are any.
 */
import { readDunder } from "../classes/attributes.js";
import { isSubtype } from "../relations/relation.js";
import { isInstanceOf, stdlibClassObject, objectType } from "../types/construct.js";
import { quoted } from "../types/display.js";
import { fallbackOf, nominal } from "../types/fallback.js";
import { intersect } from "../types/intersections.js";
import { CLASS_ALIASES, knownObject } from "../types/known-objects.js";
import { instancesOf, namedClass, subclassOf } from "../types/meta.js";
import {
  type BoundMethodType,
  type FunctionType,
  type IntersectionType,
  type KnownType,
  type Signature,
  type Type,
  UNKNOWN,
} from "../types/model.js";
import { bounded, cached } from "../types/query.js";
import { signaturesOf } from "../types/signatures.js";
import { union, unionMembers } from "../types/unions.js";
import { memoTable, semantics } from "../types/type-store.js";
import { asCallable } from "./callables.js";
import { construct } from "./constructors.js";
import { refineConstruction, refineFunctionCall } from "./stdlib-results.js";
import {
  type Argument,
  type CallResult,
  combine,
  positional,
  returning,
  type CallTarget,
} from "./model.js";
import { callOverloads } from "./overloads.js";
import { callPartial, partialCallable } from "./partial.js";
import { withSelf } from "./receivers.js";

export function call(callee: Type, args: readonly Argument[], expected?: Type): CallResult {
  switch (callee.kind) {
    case "dynamic":
    case "never":
      return returning(callee);
    case "function":
      return refineFunctionCall(
        callee,
        args,
        callOverloads(functionTarget(callee, signaturesOf(callee)), args, expected),
      );
    case "boundMethod": {
      const set =
        callee.receiver.kind === "known"
          ? semantics().constraintOperation(callee, () => args[0]?.type())
          : undefined;
      return set
        ? returning(set)
        : callOverloads(methodTarget(callee), [positional(callee.receiver), ...args], expected);
    }
    case "callable":
      if (callee.signatures.some(({ tail }) => tail === "top"))
        return failure(
          "call-top-callable",
          () =>
            `An object of type ${quoted(callee)} cannot be called safely: ` +
            "its parameters are not known",
          callee.signatures[0]?.returns,
        );
      return callOverloads(
        { signatures: callee.signatures, label: "this callable" },
        args,
        expected,
      );
    case "class": {
      const result = construct(callee, args, expected);
      return callee.cls.qualified === "functools.partial" && !callee.args
        ? callPartial(callee.cls, args, result, expected)
        : refineConstruction(callee, args, result);
    }
    case "subclassOf": {
      // This is some subclass of `tuple`, whose constructor may take any arguments.
      if (callee.of.kind === "tuple") return returning(callee.of);
      const cls = namedClass(callee);
      if (cls)
        return construct(cls, args, expected, callee.of.kind === "typevar" ? callee.of : undefined);
      const bound = nominal(callee.of);
      return bound.kind === "union"
        ? { ...call(subclassOf(bound), args, expected), returns: callee.of }
        : returning(callee.of);
    }
    case "union": {
      const results = callee.members.map((member) => call(member, args, expected));
      return combine(results, union(results.map(({ returns }) => returns)));
    }
    case "intersection":
      return callIntersection(callee, args, expected);
    case "typevar":
    case "alias":
      return call(fallbackOf(callee) ?? UNKNOWN, args, expected);
    case "known":
      return callKnown(callee, args, expected) ?? callInstance(callee, args, expected);
    default:
      return callInstance(callee, args, expected);
  }
}

export const callWith = (callee: Type, args: readonly Type[]): CallResult =>
  call(callee, args.map(positional));

/** Calls a special method as Python does. `undefined` if the type does not have it at all. */
export function callDunder(
  type: Type,
  name: string,
  args: readonly Argument[],
  expected?: Type,
): (CallResult & { readonly definite: boolean }) | undefined {
  const method = readDunder(type, name);
  if (!method) return undefined;
  const { returns, errors, bindings } = call(method.type, args, expected);
  return { returns, errors, bindings, definite: method.definite };
}

function functionTarget({ info }: FunctionType, signatures: readonly Signature[]): CallTarget {
  return {
    signatures,
    label: `\`${info.owner ? `${info.owner.name}.` : ""}${info.name}\``,
    site: info.site,
    fn: info,
  };
}

const methodTargets = memoTable<BoundMethodType, CallTarget>();

function methodTarget(method: BoundMethodType): CallTarget {
  return cached(methodTargets(), method, () =>
    functionTarget(
      method.fn,
      signaturesOf(method.fn).map((item) => withSelf(item, method.receiver)),
    ),
  );
}

const failure = (
  rule: "call-non-callable" | "call-top-callable",
  message: () => string,
  returns: Type = UNKNOWN,
): CallResult => ({ returns, bindings: [], errors: [{ rule, message }] });

function callInstance(
  callee: Type,
  args: readonly Argument[],
  expected: Type | undefined,
): CallResult {
  if (isInstanceOf(callee, "builtins.type") || isInstanceOf(callee, "types.GenericAlias"))
    return returning(UNKNOWN);
  // The stub derives its class from `Any`, so that every operator method may return it.
  if (isInstanceOf(callee, "types.NotImplementedType"))
    return failure(
      "call-non-callable",
      () => "`NotImplemented` is not callable: the exception is `NotImplementedError`",
    );
  const result = bounded<ReturnType<typeof callDunder>>(
    { ...returning(UNKNOWN), definite: true },
    () => callDunder(callee, "__call__", args, expected),
    4,
  );
  if (!result)
    return failure(
      "call-non-callable",
      () => `An object of type ${quoted(callee)} is not callable`,
    );
  return result.definite
    ? result
    : combine(
        [
          result,
          failure(
            "call-non-callable",
            () => `An object of type ${quoted(callee)} may not be callable`,
          ),
        ],
        result.returns,
      );
}

/** Of `type[T] & type[Sub]`, the constructor of `Sub` overrides that of the bound of `T`. */
function constructMostDerived(
  parts: readonly Type[],
  args: readonly Argument[],
  expected: Type | undefined,
): CallResult | undefined {
  const instances = parts.flatMap((part) =>
    part.kind === "subclassOf" || part.kind === "class" ? (instancesOf(part) ?? []) : [],
  );
  if (instances.length < 2 || instances.length < parts.length) return undefined;
  const index = instances.findIndex(
    (own) =>
      own.kind === "instance" &&
      instances.every((other) => unionMembers(nominal(other)).some((base) => isSubtype(own, base))),
  );
  const derived = parts[index];
  const result = derived && call(derived, args, expected);
  return result && result.returns === instances[index]
    ? { ...result, returns: intersect(instances) }
    : result;
}

/** The object is all of its parts, so a call that any of them accepts is accepted. */
function callIntersection(
  { positive }: IntersectionType,
  args: readonly Argument[],
  expected: Type | undefined,
): CallResult {
  const constructed = constructMostDerived(positive, args, expected);
  if (constructed) return constructed;
  const results = (positive.length ? positive : [objectType()]).map((part) =>
    call(part, args, expected),
  );
  const accepted = results.filter(({ errors }) => !errors.length);
  if (!accepted.length) {
    // The part that comes closest to being callable explains the failure best.
    const distance = ({ errors }: CallResult): number =>
      errors[0]?.rule === "call-non-callable" ? 2 : Number(errors[0]?.rule === "call-top-callable");
    return results.toSorted((a, b) => distance(a) - distance(b))[0] ?? returning(UNKNOWN);
  }
  const met = intersect(accepted.map(({ returns }) => returns));
  return combine(accepted, met.kind === "never" ? (accepted[0]?.returns ?? met) : met);
}

function callKnown(
  callee: KnownType,
  args: readonly Argument[],
  expected: Type | undefined,
): CallResult | undefined {
  const { detail } = callee;
  switch (detail.tag) {
    case "accessor": {
      const { property, slot } = detail;
      return property.detail.tag === "property"
        ? returning(knownObject({ ...property.detail, [slot]: args[0]?.type() }, property.fallback))
        : undefined;
    }
    case "opaque": {
      const callable = partialCallable(callee);
      return callable && call(callable, args, expected);
    }
    case "newType":
      return call(asCallable(callee) ?? UNKNOWN, args, expected);
    case "call":
      return call(callee.fallback, args, expected);
    case "special": {
      const aliased =
        detail.name === "Tuple" || detail.name === "Type" ? undefined : CLASS_ALIASES[detail.name];
      return aliased ? call(stdlibClassObject(aliased), args, expected) : undefined;
    }
    default:
      return undefined;
  }
}
