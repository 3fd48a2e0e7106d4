/** Any callable object as a callable type. */
import { readDunder } from "../classes/attributes.js";
import { keyedSignatures } from "../classes/typed-dicts/keyed-methods.js";
import { newTypeInstance } from "../types/construct.js";
import { nominal } from "../types/fallback.js";
import { namedClass, subclassOf } from "../types/meta.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { flavorOf } from "../types/promote.js";
import { bounded } from "../types/query.js";
import {
  callableType,
  gradualSignature,
  positionalParameter,
  signature,
  signaturesOf,
} from "../types/signatures.js";
import { expandAlias } from "../types/substitute.js";
import { union } from "../types/unions.js";
import { constructorCallable } from "./constructors.js";
import { partialCallable } from "./partial.js";
import { boundMethodCallable } from "./receivers.js";

const anyCallable = (): Type => callableType([gradualSignature(UNKNOWN, UNKNOWN)]);

/** A callable type, a union of them, or `undefined` if `type` cannot be called. */
export function asCallable(type: Type): Type | undefined {
  switch (type.kind) {
    case "callable":
    case "never":
      return type;
    case "dynamic":
      return callableType([gradualSignature(type, type)]);
    case "function":
      return callableType(signaturesOf(type), flavorOf(type));
    case "boundMethod": {
      const declared = boundMethodCallable(type);
      const keyed = keyedSignatures(type);
      return keyed.length
        ? callableType([...keyed, ...declared.signatures], declared.flavor)
        : declared;
    }
    case "alias":
      return asCallable(expandAlias(type));
    case "class":
      return bounded(anyCallable(), () => constructorCallable(type), 8);
    case "subclassOf": {
      const cls = namedClass(type);
      const bound = nominal(type.of);
      if (bound.kind === "union")
        return union(
          bound.members.map((member) => {
            const named = namedClass(subclassOf(member));
            return named
              ? bounded(anyCallable(), () => constructorCallable(named, type.of), 8)
              : anyCallable();
          }),
        );
      return cls
        ? bounded(anyCallable(), () => constructorCallable(cls, type.of), 8)
        : callableType([gradualSignature(type.of, UNKNOWN)]);
    }
    case "union": {
      const members = type.members.map(asCallable);
      return members.every((member) => member !== undefined) ? union(members) : undefined;
    }
    case "intersection":
      return type.positive.map(asCallable).find((part) => part);
    case "typevar":
      return asCallable(type.info.bound() ?? nominal(type));
    default: {
      if (type.kind === "known" && type.detail.tag === "newType")
        return callableType([
          signature(
            [positionalParameter(type.detail.info.base())],
            newTypeInstance(type.detail.info),
          ),
        ]);
      const partial = partialCallable(type);
      if (partial) return partial;
      const method = readDunder(type, "__call__");
      return method?.definite
        ? bounded<Type | undefined>(undefined, () => asCallable(method.type), 8)
        : undefined;
    }
  }
}
