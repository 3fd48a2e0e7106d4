/** `@functools.total_ordering`: the missing comparisons are derived from one that exists. */
import { hasDecorator } from "../../types/class-facts.js";
import { boolType } from "../../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../../types/declarations.js";
import { ownMro } from "../../types/mro.js";
import { callableType } from "../../types/signatures.js";
import { mapUnion, union } from "../../types/unions.js";
import { semantics } from "../../types/type-store.js";
import { dataclassMember } from "./dataclasses.js";
import { findInOrder } from "../members.js";

/** In the order in which `functools` prefers them as the root. */
const COMPARISONS = ["__lt__", "__le__", "__gt__", "__ge__"];

export const hasTotalOrdering = (cls: ClassInfo): boolean =>
  hasDecorator(cls, "functools.total_ordering");

/** The comparison `name` that `cls` has before the decorator runs. */
function existing(cls: ClassInfo, name: string): Member | undefined {
  return (
    cls.body.member(name) ?? dataclassMember(cls, name) ?? findInOrder(ownMro(cls).slice(1), name)
  );
}

export const orderingRoot = (cls: ClassInfo): Member | undefined =>
  COMPARISONS.map((name) => existing(cls, name)).find((member) => member);

export function totalOrderingMember(cls: ClassInfo, name: string): Member | undefined {
  if (!COMPARISONS.includes(name) || !hasTotalOrdering(cls) || existing(cls, name))
    return undefined;
  const root = orderingRoot(cls);
  const callable = root && semantics().asCallable(root.type);
  // A derived method returns what the root does, or the result of negating it.
  const derived =
    callable &&
    mapUnion(callable, (type) =>
      type.kind === "callable"
        ? callableType(
            type.signatures.map((item) => ({
              ...item,
              returns: union([item.returns, boolType()]),
            })),
            "function",
          )
        : type,
    );
  return derived && plainMember(derived, cls);
}
