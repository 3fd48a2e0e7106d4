/** `__slots__`: which attributes an instance has room for. */
import { classFact, classFlag } from "../types/class-facts.js";
import { stringValue } from "../types/construct.js";
import type { ClassInfo } from "../types/declarations.js";
import { ancestorClasses, inheritsUnknown } from "../types/mro.js";
import { sameItems } from "../types/query.js";
import { ownMember } from "./members.js";
import { isNamedTuple } from "./special-classes/named-tuples.js";

/** The names in the class's own `__slots__`; `undefined` if it has none or they are unknown. */
export const ownSlots = classFact<readonly string[] | undefined>(
  "slots",
  (cls) => {
    const member = ownMember(cls, "__slots__");
    if (!member?.definite) return undefined;
    const value =
      cls.body
        .entries()
        .find(({ name }) => name === "__slots__")
        ?.value() ?? member.type;
    const names = (value.kind === "tuple" && !value.rest ? value.prefix : [value]).map(stringValue);
    return names.every((name) => name !== undefined) ? names : undefined;
  },
  () => ({ seed: () => undefined, same: (a, b) => (a && b ? sameItems(a, b) : a === b) }),
);

/** The nearest class in the MRO that has a slot called `name`. */
export const slotOwner = (cls: ClassInfo, name: string): ClassInfo | undefined =>
  name === "__dict__"
    ? undefined
    : ancestorClasses(cls).find((ancestor) => ownSlots(ancestor)?.includes(name));

const BUILTINS_WITHOUT_DICT =
  "object int float complex str bytes bytearray tuple list dict set frozenset property".split(" ");

/** A stub does not say whether a class of the interpreter has a `__dict__`. These have none. */
const isNativeWithoutDict = ({ qualified, name, isStub }: ClassInfo): boolean =>
  qualified === "types.GenericAlias" ||
  qualified === "abc.ABC" ||
  (isStub && /^(typing|_collections_abc)\./.test(qualified)) ||
  (qualified.startsWith("builtins.") && BUILTINS_WITHOUT_DICT.includes(name));

/** Whether a class written in Python is known to give its instances no `__dict__`. */
export const lacksInstanceDictionary = classFlag(
  "slotted",
  (cls) =>
    !cls.isStub &&
    !inheritsUnknown(cls) &&
    ancestorClasses(cls).every(
      (ancestor) =>
        ownSlots(ancestor)?.includes("__dict__") === false ||
        isNamedTuple(ancestor) ||
        isNativeWithoutDict(ancestor),
    ),
);
