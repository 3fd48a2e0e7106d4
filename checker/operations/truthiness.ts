/** What `bool(x)` is known to give. */

import { isAssignable } from "../relations/relation.js";
import { boolType, boolValue, intValue, isNone } from "../types/construct.js";
import { quoted } from "../types/display.js";
import { fallbackOf } from "../types/fallback.js";
import { type Truth, type Type, UNKNOWN } from "../types/model.js";
import { isFinalClass } from "../types/mro.js";
import { semantics } from "../types/type-store.js";
import { type Complain, IGNORE } from "./outcome.js";
import { callSpecial } from "./special-methods.js";
import { isSentinel } from "../types/sentinels.js";

export const negateTruth = (truth: Truth): Truth => (truth === undefined ? undefined : !truth);

export function truthiness(type: Type, report: Complain = IGNORE): Truth {
  switch (type.kind) {
    case "dynamic":
    case "never":
    case "literalString":
    case "guard":
    case "typeForm":
    case "hasAttribute":
      return undefined;
    case "truthiness":
      return type.truthy;
    case "function":
    case "boundMethod":
    case "module":
      return true;
    case "callable":
      return type.flavor === "plain" ? undefined : true;
    case "literal":
      return type.enumClass ? byMethods(type, true, report) : Boolean(type.value);
    case "union": {
      const [first, ...rest] = type.members.map((member) => truthiness(member, report));
      return rest.every((truth) => truth === first) ? first : undefined;
    }
    case "intersection":
      return type.positive.map((part) => truthiness(part)).find((truth) => truth !== undefined);
    case "instance":
    case "tuple": {
      if (isNone(type)) return false;
      const schema = semantics().typedDictSchema(type);
      if (schema) {
        const items = [...schema.items.values()];
        if (items.some(({ required }) => required)) return true;
        return [...items, schema.extra].every((item) => item?.type.kind === "never")
          ? false
          : undefined;
      }
      return byMethods(type, type.kind === "instance" && isFinalClass(type.cls), report);
    }
    case "known":
      return type.detail.tag === "call" || (type.detail.tag === "opaque" && !isSentinel(type))
        ? truthiness(type.fallback, report)
        : true;
    default:
      return truthiness(fallbackOf(type) ?? UNKNOWN, report);
  }
}

/** Only where no subclass can add a method does the lack of one mean "true". */
function byMethods(type: Type, isExact: boolean, report: Complain): Truth {
  const result = callSpecial(type, "__bool__");
  if (!result) {
    if (!isExact) return undefined;
    const length = callSpecial(type, "__len__");
    const value = intValue(length?.returns);
    return !length || (value === undefined ? undefined : value !== 0n);
  }
  const reason =
    result.errors[0]?.rule === "call-non-callable"
      ? "is not callable"
      : result.errors.length
        ? "cannot be called without arguments"
        : isAssignable(result.returns, boolType())
          ? undefined
          : `returns ${quoted(result.returns)}, not \`bool\``;
  if (reason)
    report(
      "unsupported-bool-conversion",
      `An object of type ${quoted(type)} cannot be converted to \`bool\`: ` +
        `its \`__bool__\` ${reason}`,
    );
  return result.definite && !reason ? boolValue(result.returns) : undefined;
}
