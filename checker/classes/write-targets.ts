/** The kinds of target that an attribute assignment can have, and the values that each accepts. */
import { type Member, Qualifier } from "../types/declarations.js";
import { intersect } from "../types/intersections.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { isPositional } from "../types/signatures.js";
import { erase } from "../types/substitute.js";
import { union, unionMembers } from "../types/unions.js";
import { semantics } from "../types/type-store.js";

/** Why no value can be assigned. */
export type UnwritableReason =
  | "readOnly"
  | "blocked"
  | "missing"
  | "instanceOnly"
  | "classOnly"
  | "generic"
  | "noSlot"
  | "notPromised";

export type WriteTarget =
  /** The value is stored, and must be assignable to `type`. */
  | { readonly kind: "stored"; readonly type: Type; readonly member: Member }
  /**
   * `callee` is called with `leading` and then any value: an accessor, or a method such as
   * `__set__`.
   */
  | {
      readonly kind: "call";
      readonly callee: Type;
      readonly leading: readonly Type[];
      readonly via: "descriptor" | "hook";
      readonly definite: boolean;
    }
  | { readonly kind: UnwritableReason }
  /** Every target must accept the value (a union), or one must (an intersection). */
  | { readonly kind: "all" | "any"; readonly targets: readonly WriteTarget[] };

export const isFinal = (target: WriteTarget): boolean =>
  target.kind === "stored" && (target.member.qualifiers & Qualifier.Final) !== 0;

export function neverReturns(callee: Type): boolean {
  return unionMembers(semantics().asCallable(callee) ?? UNKNOWN).some(
    (callable) =>
      callable.kind === "callable" &&
      callable.signatures.every(({ returns }) => returns.kind === "never"),
  );
}

/** The type of the values that `target` accepts, or `undefined` if it accepts none. */
export function acceptedType(target: WriteTarget): Type | undefined {
  switch (target.kind) {
    case "stored":
      return isFinal(target) ? undefined : target.type;
    case "call": {
      if (neverReturns(target.callee)) return undefined;
      const callable = semantics().asCallable(target.callee);
      if (callable?.kind !== "callable") return UNKNOWN;
      return union(
        callable.signatures.map(({ parameters, typeParameters }) =>
          erase(
            parameters.filter(isPositional)[target.leading.length]?.type ?? UNKNOWN,
            typeParameters,
          ),
        ),
      );
    }
    case "all":
    case "any": {
      const types = target.targets.flatMap((inner) => acceptedType(inner) ?? []);
      if (target.kind === "any") return types.length ? union(types) : undefined;
      return types.length === target.targets.length ? intersect(types) : undefined;
    }
    default:
      return undefined;
  }
}

/** Whether the attribute is missing on some path through a class body. */
export function mayBeMissing(target: WriteTarget): boolean {
  switch (target.kind) {
    case "stored":
      return !target.member.definite;
    case "call":
      return !target.definite;
    case "all":
      return target.targets.some(mayBeMissing);
    case "any":
      return target.targets.every(mayBeMissing);
    default:
      return false;
  }
}
