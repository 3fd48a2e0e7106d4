/** The type variable `Self`. */
import { ownInstance, typeVar } from "./construct.js";
import type { Binder, ClassInfo, TypeVarInfo } from "./declarations.js";
import type { Type, TypeVarType } from "./model.js";
import { cached } from "./query.js";
import { memoTable, typeStore } from "./type-store.js";
import { freeTypeVars } from "./traverse.js";

const selves = memoTable<ClassInfo, TypeVarInfo>();

/** `Self` of `cls`, as the method or class `binder` binds it. */
export function selfTypeVar(cls: ClassInfo, binder: Binder): TypeVarType {
  const info = cached(selves(), cls, (): TypeVarInfo => ({
    id: typeStore().nextId(),
    name: "Self",
    category: "Self",
    legacy: false,
    variance: "invariant",
    binder: cls,
    bound: () => ownInstance(cls),
    constraints: () => [],
    default: () => undefined,
  }));
  return typeVar(info, binder);
}

/** Each `Self` that is free in `type`. */
export const selvesIn = (type: Type): TypeVarType[] =>
  [...freeTypeVars([type])].filter(({ info }) => info.category === "Self");
