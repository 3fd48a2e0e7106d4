/**
 * The definition of an enum: its members, against their annotations and the methods that make them.
 */
import { callWith } from "../../../calls/call.js";
import {
  customAncestors,
  memberFactory,
  memberInitialiser,
} from "../../../classes/special-classes/enum-values.js";
import {
  declaredValueType,
  enumMembersOf,
  isEnum,
} from "../../../classes/special-classes/enums.js";
import type { InferenceContext } from "../../../infer/context.js";
import { isDisjoint } from "../../../relations/disjoint.js";
import { isAssignable } from "../../../relations/relation.js";
import type * as ast from "../../../syntax/ast.js";
import { isInstanceOf, strType } from "../../../types/construct.js";
import type { ClassInfo } from "../../../types/declarations.js";
import { quoted } from "../../../types/display.js";
import { metaclassOf } from "../../../types/meta.js";
import { type Type, UNKNOWN } from "../../../types/model.js";
import { inheritsFrom } from "../../../types/mro.js";
import { liveDefinitions } from "./body.js";
import { checkEnumDefinition } from "./enum-definitions.js";

/**
 * Why `value` cannot make a member. A tuple is spread over the parameters of `__new__` and
 * `__init__`.
 */
function valueFault(cls: ClassInfo, value: Type): string | undefined {
  const metaclass = metaclassOf(cls).type;
  // A custom metaclass may rewrite the values before any method sees them.
  const isRewritten =
    metaclass.kind !== "class" ||
    customAncestors(metaclass.cls).some(
      ({ body }) => body.declares("__new__") || body.declares("__prepare__"),
    );
  if (
    isRewritten ||
    isInstanceOf(value, "enum.auto") ||
    isInstanceOf(value, "enum.member") ||
    value.kind === "dynamic" ||
    (cls.isStub && isInstanceOf(value, "types.EllipsisType"))
  )
    return undefined;
  const methods = [memberFactory(cls), memberInitialiser(cls)].flatMap(
    (member) => member?.type ?? [],
  );
  if (!methods.length) {
    if (inheritsFrom(cls, "enum.StrEnum") && value.kind !== "tuple" && isDisjoint(value, strType()))
      return `a \`StrEnum\` takes strings, not ${quoted(value)}`;
    const declared = declaredValueType(cls);
    return declared && !isAssignable(value, declared)
      ? `\`_value_\` is declared as ${quoted(declared)}, not ${quoted(value)}`
      : undefined;
  }
  if (value.kind === "tuple" && value.rest) return undefined;
  const args =
    value.kind === "tuple" && !inheritsFrom(cls, "builtins.tuple") ? value.prefix : [value];
  return methods.flatMap((method) => callWith(method, [UNKNOWN, ...args]).errors)[0]?.message();
}

export function checkEnum(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  const { inference, report } = cx;
  if (!isEnum(cls)) return;
  if (cls.typeParameters().length)
    report(
      node.name,
      "invalid-generic-enum",
      `The enum \`${cls.name}\` cannot be generic: subscripting it looks up a member`,
    );
  checkEnumDefinition(cx, node, cls);
  const { canonical } = enumMembersOf(cls);
  for (const entry of cls.body.entries().filter(({ name }) => canonical.has(name))) {
    const target = liveDefinitions(inference.inside(node), entry.name).at(-1)?.target ?? node.name;
    if (entry.annotation()?.type)
      report(
        target,
        "invalid-enum-member-annotation",
        `The member \`${entry.name}\` cannot be annotated: its type is \`${cls.name}\``,
      );
    const fault = valueFault(cls, entry.value() ?? UNKNOWN);
    if (fault)
      report(
        target,
        "invalid-assignment",
        `Wrong value for the member \`${entry.name}\`: ${fault}`,
      );
  }
}
