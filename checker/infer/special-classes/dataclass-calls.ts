/** Calls of `dataclass` and functions like it: `dataclass(frozen=True)` or `dataclass(cls)`. */
import {
  decoratorOptions,
  makesDataclasses,
  STANDARD_DATACLASS,
} from "../../classes/special-classes/dataclass-options.js";
import { isEnum } from "../../classes/special-classes/enums.js";
import { inheritsNamedTuple } from "../../classes/special-classes/named-tuples.js";
import { bodyOfEntries } from "../../classes/special-classes/synthesize.js";
import type * as ast from "../../syntax/ast.js";
import { decoratorName, isProtocol, isTypedDict } from "../../types/class-facts.js";
import { boolValue, classObject } from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import { type DetailOf, detailOf, knownObject } from "../../types/known-objects.js";
import { type ClassType, type Type, UNKNOWN } from "../../types/model.js";
import { cached } from "../../types/query.js";
import { memoTable, typeStore } from "../../types/type-store.js";
import type { InferenceContext } from "../context.js";
import { describeCall } from "../definitions/decorators.js";
import { inferOrdinaryCall } from "../expressions/calls.js";
import { typeOf } from "../expressions/expression.js";

/** Why `cls` cannot be made a dataclass. */
export function unsuitableAsDataclass(cls: ClassInfo): string | undefined {
  const kind = isTypedDict(cls)
    ? "a TypedDict"
    : isProtocol(cls)
      ? "a protocol"
      : isEnum(cls)
        ? "an enum"
        : inheritsNamedTuple(cls)
          ? "a named tuple"
          : undefined;
  return kind && `\`${cls.name}\` is ${kind}, and cannot also be a dataclass`;
}

function checkOptions(cx: InferenceContext, node: ast.Call, { keywords }: DetailOf<"call">): void {
  const isOff = (name: string, otherwise: boolean): boolean =>
    keywords.has(name) ? boolValue(keywords.get(name)) === false : otherwise;
  if (boolValue(keywords.get("order")) && isOff("eq", false))
    cx.report(node, "invalid-dataclass", "A dataclass with `order=True` needs `eq=True`");
  if (boolValue(keywords.get("weakref_slot")) && isOff("slots", true))
    cx.report(node, "invalid-dataclass", "A dataclass with `weakref_slot=True` needs `slots=True`");
}

const decoratedClasses = memoTable<string, ClassInfo>();

/**
 * The result of `dataclass(cls)`. Python changes the class in place; here the result is a subclass
 * with the same name and fields.
 */
function decorated({ cls, args }: ClassType, decorator: Type): Type {
  const create = (): ClassInfo => {
    const made: ClassInfo = {
      ...cls,
      id: typeStore().nextId(),
      origin: { file: `${cls.origin.file}:dataclass`, offset: cls.origin.offset },
      facts: [],
      body: {
        ...bodyOfEntries(
          () => cls.body.entries(),
          () => made,
        ),
        member: (name) => cls.body.member(name),
      },
      bases: () => [classObject(cls, cls.typeParameters())],
      keyword: () => undefined,
      decorators: () => [decorator],
    };
    return made;
  };
  return classObject(cached(decoratedClasses(), `${cls.id},${decorator.id}`, create), args);
}

export const isDataclassMaker = (callee: Type): boolean =>
  makesDataclasses(callee) || detailOf(callee, "opaque")?.feature === "dataclass";

export function inferDataclassCall(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
  expected: Type | undefined,
): Type {
  const kept = detailOf(callee, "opaque") && callee.kind === "known" ? callee : undefined;
  const returns = inferOrdinaryCall(cx, node, kept?.fallback ?? callee, expected);
  const call = describeCall(cx.inference, node);
  if (decoratorName(callee) === STANDARD_DATACLASS) checkOptions(cx, node, call);
  const decorator = kept ?? knownObject(call, UNKNOWN);
  const subject = node.args[0] && typeOf(cx.inference, node.args[0]);
  if (
    subject?.kind === "class" &&
    (kept || returns.kind === "class" || returns.kind === "subclassOf")
  ) {
    const fault =
      decoratorOptions(decorator)?.maker === STANDARD_DATACLASS
        ? unsuitableAsDataclass(subject.cls)
        : undefined;
    if (fault) cx.report(node, "invalid-dataclass", fault);
    return fault ? subject : decorated(subject, decorator);
  }
  if (
    kept ||
    (returns.kind !== "callable" &&
      (returns.kind !== "dynamic" || (subject && subject.kind !== "class")))
  )
    return returns;
  return knownObject(
    {
      tag: "opaque",
      feature: "dataclass",
      label: "<decorator produced by dataclass-like function>",
      parts: [decorator],
      payload: undefined,
    },
    returns,
  );
}
