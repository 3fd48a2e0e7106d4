/**
 * This folder holds the parts of class semantics that need syntax; those that need only types are
 * in `checker/classes/`.
 *
 * Enter by `checkBases`, here, for bases that Python would reject or that leave a class without a
 * known MRO; by `decoratedClass` (`decorated.ts`) for the effect of class decorators; by
 * `checkInstantiation` (`abstract.ts`) for abstract classes; and by `inferTypeCall` (`dynamic.ts`)
 * for classes made by a call. `methods.ts` finds the `def` statements behind a member.
 */
import { ownSlots } from "../../classes/slots.js";
import type { Report } from "../../diagnostics/diagnostic.js";
import { isDisjointBase } from "../../relations/disjoint.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { hasDecorator } from "../../types/class-facts.js";
import { instancesOfClass, typeType } from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { specialName } from "../../types/known-objects.js";
import { metaclassOf } from "../../types/meta.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import {
  ancestorClasses,
  asAncestor,
  findAncestor,
  mroOf,
  isFinalClass,
  isSubclass,
  linearisation,
  type MroFault,
} from "../../types/mro.js";
import { homogeneousTuple } from "../../types/tuples.js";
import { semantics } from "../../types/type-store.js";

/** Where a class is made: a `class` statement, or a call such as `type(name, bases, namespace)`. */
export interface ClassHeader {
  readonly name: ast.Span;
  readonly bases: readonly ast.Span[];
  readonly unsupported: "unsupported-base" | "unsupported-dynamic-base";
}

/** Whether the object is a class, or has an `__mro_entries__` that returns classes. */
function mayBeBase(base: Type): boolean {
  if (specialName(base)) return false;
  if (isAssignable(base, typeType())) return true;
  const classes = homogeneousTuple(typeType());
  const entries = semantics().readAttribute(base, "__mro_entries__");
  const result = entries?.definite ? semantics().call(entries.type, [classes]) : undefined;
  return result !== undefined && result.ok && isAssignable(result.returns, classes);
}

function reportMroFault(
  report: Report,
  header: ClassHeader,
  cls: ClassInfo,
  fault: MroFault,
): void {
  const bases = cls.bases();
  switch (fault.kind) {
    case "cyclic":
      report(header.name, "cyclic-class-definition", `\`${cls.name}\` inherits from itself`);
      return;
    case "inconsistent":
      report(
        header.name,
        "inconsistent-mro",
        `The bases of \`${cls.name}\` allow no consistent method resolution order`,
      );
      return;
    case "duplicateBases":
      for (const base of new Set(fault.positions.map((i) => bases[i] ?? UNKNOWN)))
        report(header.name, "duplicate-base", `${quoted(base)} is listed as a base more than once`);
      return;
    case "invalidBases":
      for (const i of fault.positions) {
        const base = bases[i] ?? UNKNOWN;
        const at = header.bases[i] ?? header.name;
        if (mayBeBase(base))
          report(
            at,
            header.unsupported,
            `A base of type ${quoted(base)} does not say which class it is`,
          );
        else report(at, "invalid-base", `An object of type ${quoted(base)} cannot be a base class`);
      }
  }
}

const definesLayout = (cls: ClassInfo): boolean =>
  ownSlots(cls)?.some((name) => name !== "__dict__" && name !== "__weakref__") === true ||
  (!ownSlots(cls)?.length && isDisjointBase(cls)) ||
  hasDecorator(cls, "typing.disjoint_base");

/** Two ancestors that are disjoint bases (PEP 800), where neither extends the other. */
function layoutConflict(bases: readonly Type[]): readonly [ClassInfo, ClassInfo] | undefined {
  if (bases.length < 2) return undefined;
  const layouts = bases.flatMap((base) =>
    base.kind === "class" ? (ancestorClasses(base.cls).find(definesLayout) ?? []) : [],
  );
  const widest = layouts.filter(
    (layout) => !layouts.some((other) => other !== layout && isSubclass(other, layout)),
  );
  const [first, second] = new Set(widest);
  return first && second && [first, second];
}

/** Two bases that share a generic ancestor must agree about its arguments. */
export function checkBaseArguments(report: Report, at: ast.Span, cls: ClassInfo): void {
  const bases = cls
    .bases()
    .map(asAncestor)
    .filter((base) => base?.kind === "class");
  for (const [i, base] of bases.slice(0, -1).entries())
    for (const ancestor of mroOf(base)) {
      if (ancestor.kind !== "class" || !ancestor.args) continue;
      const ours = instancesOfClass(ancestor);
      const theirs = bases
        .slice(i + 1)
        .flatMap((later) => findAncestor(later, ancestor.cls) ?? [])
        .map(instancesOfClass)
        .find((other) => !isAssignable(ours, other) && !isAssignable(other, ours));
      if (!theirs) continue;
      report(
        at,
        "invalid-generic-class",
        `\`${cls.name}\` inherits from both ${quoted(ours)} and ${quoted(theirs)}`,
      );
      return;
    }
}

/** Returns whether the class has an MRO, without which nothing that it inherits is known. */
export function checkBases(report: Report, header: ClassHeader, cls: ClassInfo): boolean {
  const bases = cls.bases();
  bases.forEach((base, i) => {
    if (base.kind === "class" && isFinalClass(base.cls))
      report(
        header.bases[i] ?? header.name,
        "subclass-of-final-class",
        `\`${base.cls.name}\` is final, and cannot be subclassed`,
        { declaration: base.cls.site },
      );
  });
  const { fault } = linearisation(cls);
  if (fault) {
    reportMroFault(report, header, cls, fault);
    return false;
  }
  const layouts = layoutConflict(bases);
  if (layouts)
    report(
      header.name,
      "instance-layout-conflict",
      `\`${cls.name}\` cannot inherit from both \`${layouts[0].name}\` and ` +
        `\`${layouts[1].name}\`, whose instances are laid out differently`,
    );
  const metaclasses = metaclassOf(cls).conflict;
  if (metaclasses)
    report(
      header.name,
      "conflicting-metaclass",
      `\`${cls.name}\` needs a metaclass that is a subclass of both ` +
        `\`${metaclasses[0].name}\` and \`${metaclasses[1].name}\``,
    );
  return true;
}
