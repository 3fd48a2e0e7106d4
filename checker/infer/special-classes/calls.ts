/**
 * This folder infers calls that make a special class (an enum, dataclass, named tuple or
 * `TypedDict`), or an instance of one, in a way that no signature can state.
 *
 * Enter by `inferSpecialClassCall`, here, which picks the handler for the callee.
 * `functional-classes.ts` holds what calls such as `Enum(...)` and `NamedTuple(...)` share.
 */
import { enumMembersOf, isEnum } from "../../classes/special-classes/enums.js";
import { hasUnlistedMembers } from "../../classes/special-classes/synthesize.js";
import type * as ast from "../../syntax/ast.js";
import { isTypedDict } from "../../types/class-facts.js";
import { specialName } from "../../types/known-objects.js";
import { namedClass } from "../../types/meta.js";
import type { ClassType, Type } from "../../types/model.js";
import { inheritsFrom } from "../../types/mro.js";
import type { InferenceContext } from "../context.js";
import { inferDataclassCall, isDataclassMaker } from "./dataclass-calls.js";
import { inferEnumDefinition } from "./enum-calls.js";
import { hasUnpacking } from "./functional-classes.js";
import { inferTypedNamedTuple, inferUntypedNamedTuple } from "./named-tuple-calls.js";
import { checkClassTest } from "../typed-dicts/isinstance-checks.js";
import { constructTypedDict } from "../typed-dicts/construction.js";
import { inferTypedDictDefinition } from "../typed-dicts/definitions.js";
import { callTypedDictMethod } from "../typed-dicts/methods.js";
import { inferOrdinaryCall } from "../expressions/calls.js";
import { inferTypedDictCall } from "../typed-dicts/displays.js";

/** Calling an enum without members defines a new enum. Those of `enum` can do nothing else. */
function definesEnum({ cls }: ClassType, node: ast.Call): boolean {
  if (
    !isEnum(cls) ||
    hasUnpacking(node) ||
    enumMembersOf(cls).values.size ||
    hasUnlistedMembers(cls) ||
    !inheritsFrom(cls, "enum.Enum")
  )
    return false;
  return (
    cls.qualified.startsWith("enum.") ||
    (node.args[0]?.kind === "Str" && node.args.length + node.keywords.length > 1)
  );
}

function callClass(
  cx: InferenceContext,
  node: ast.Call,
  callee: ClassType,
  expected: Type | undefined,
): Type | undefined {
  if (isTypedDict(callee.cls)) return constructTypedDict(cx, node, callee, expected);
  if (callee.cls.qualified !== "builtins.dict")
    return definesEnum(callee, node) ? inferEnumDefinition(cx, node) : undefined;
  if (!expected || callee.args) return undefined;
  return inferTypedDictCall(cx, node, expected, (inner) =>
    inferOrdinaryCall(inner, node, callee, expected),
  );
}

/** The result of the call, or `undefined` if it is an ordinary one. */
export function inferSpecialClassCall(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
  expected: Type | undefined,
): Type | undefined {
  switch (callee.kind) {
    case "class":
      return callClass(cx, node, callee, expected);
    case "subclassOf": {
      const named =
        callee.of.kind === "instance" && isTypedDict(callee.of.cls)
          ? namedClass(callee)
          : undefined;
      return named && constructTypedDict(cx, node, named, expected);
    }
    case "boundMethod":
    case "union":
      return callTypedDictMethod(cx, node, callee);
    case "function":
      if (
        callee.info.qualified === "builtins.isinstance" ||
        callee.info.qualified === "builtins.issubclass"
      )
        checkClassTest(cx, node, callee.info.name);
      if (callee.info.qualified === "collections.namedtuple")
        return inferUntypedNamedTuple(cx, node);
      break;
    case "known":
      if (specialName(callee) === "NamedTuple") return inferTypedNamedTuple(cx, node);
      if (specialName(callee) === "TypedDict") return inferTypedDictDefinition(cx, node);
      break;
    default:
      return undefined;
  }
  return isDataclassMaker(callee) ? inferDataclassCall(cx, node, callee, expected) : undefined;
}
