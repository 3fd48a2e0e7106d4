/** Bases that Python would refuse, or that leave the class without a known MRO. */
import type { Context } from "../../infer/context.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { typeType } from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { metaclassOf } from "../../types/meta.js";
import { UNKNOWN } from "../../types/model.js";
import { isFinalClass, linearisation } from "../../types/mro.js";
import { semantics } from "../../types/universe.js";

export function checkInheritance({ report }: Context, node: ast.ClassDef, cls: ClassInfo): void {
  const bases = cls.bases();
  const at = (position: number): ast.Span => node.bases[position] ?? node.name;
  bases.forEach((base, i) => {
    if (base.kind === "class" && isFinalClass(base.cls))
      report(
        at(i),
        "subclass-of-final-class",
        `\`${base.cls.name}\` is final, and cannot be subclassed`,
        base.cls.site,
      );
  });
  const { fault } = linearisation(cls);
  switch (fault?.kind) {
    case "cyclic":
      report(node.name, "cyclic-class-definition", `\`${cls.name}\` inherits from itself`);
      return;
    case "inconsistent":
      report(
        node.name,
        "inconsistent-mro",
        `The bases of \`${cls.name}\` allow no consistent method resolution order`,
      );
      return;
    case "duplicateBases":
      for (const base of new Set(fault.positions.map((i) => bases[i] ?? UNKNOWN)))
        report(node.name, "duplicate-base", `${quoted(base)} is listed as a base more than once`);
      return;
    case "invalidBases":
      for (const i of fault.positions) {
        const base = bases[i] ?? UNKNOWN;
        if (
          isAssignable(base, typeType()) ||
          semantics().readAttribute(base, "__mro_entries__")?.definite
        )
          report(
            at(i),
            "unsupported-base",
            `A base of type ${quoted(base)} does not say which class it is`,
          );
        else
          report(at(i), "invalid-base", `An object of type ${quoted(base)} cannot be a base class`);
      }
      return;
    case undefined:
      break;
  }
  const [first, second] = metaclassOf(cls).conflict ?? [];
  if (first && second)
    report(
      node.name,
      "conflicting-metaclass",
      `\`${cls.name}\` needs a metaclass that is a subclass of both \`${first.name}\` and \`${second.name}\``,
    );
}
