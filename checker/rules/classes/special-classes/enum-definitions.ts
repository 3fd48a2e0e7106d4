/** The bases and names that make the `class` statement of an enum raise. */
import { customAncestors } from "../../../classes/special-classes/enum-values.js";
import { enumMembersOf, isEnum } from "../../../classes/special-classes/enums.js";
import type { InferenceContext } from "../../../infer/context.js";
import type * as ast from "../../../syntax/ast.js";
import { hasDecorator } from "../../../types/class-facts.js";
import type { ClassInfo } from "../../../types/declarations.js";
import { metaclassOf } from "../../../types/meta.js";
import { inheritsFrom, inheritsUnknown } from "../../../types/mro.js";

/** The `_sunder_` names that the `enum` module supports. It reserves all others. */
const SUPPORTED_SUNDER_NAMES = [
  /^_(order|generate_next_value|numeric_repr|missing|ignore|iter_member\w*)_$/,
  /^_(add_alias|add_value_alias|create_pseudo_member|repr_\w*)_$/,
];

const isReserved = (name: string): boolean =>
  name === "mro" ||
  (/^_[^_](.*[^_])?_$/.test(name) && !SUPPORTED_SUNDER_NAMES.some((pattern) => pattern.test(name)));

function checkBaseOrder({ report }: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  const last = cls.bases().at(-1);
  if (last?.kind === "class" && !isEnum(last.cls) && !inheritsUnknown(last.cls))
    report(
      node.bases.at(-1) ?? node.name,
      "invalid-enum",
      `The last base of an enum must be an enum: put \`${last.cls.name}\` before it`,
    );
}

/** Statements under a condition may exclude each other, so only those of the body itself count. */
function checkNames({ report }: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  const { canonical } = enumMembersOf(cls);
  const isUnique = hasDecorator(cls, "enum.unique");
  const seen = new Set<string>();
  const targets = node.body.flatMap((statement) =>
    statement.kind === "Assign" ? statement.targets : [],
  );
  for (const target of targets.filter((expr) => expr.kind === "Name")) {
    const { id } = target;
    const original = canonical.get(id);
    const fault =
      isReserved(id) && (id !== "mro" || original)
        ? "is reserved by the `enum` module"
        : original && seen.has(id)
          ? "is a member already"
          : isUnique && original && original !== id && seen.has(original)
            ? `has the value of \`${original}\`, which \`@unique\` forbids`
            : undefined;
    if (fault) report(target, "invalid-enum", `\`${id}\` ${fault}`);
    seen.add(id);
  }
}

export function checkEnumDefinition(
  cx: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  const metaclass = metaclassOf(cls).type;
  // Another metaclass may have rules of its own.
  if (cls.isStub || metaclass.kind !== "class" || customAncestors(metaclass.cls).length) return;
  if (!inheritsFrom(cls, "enum.Enum")) return;
  checkBaseOrder(cx, node, cls);
  checkNames(cx, node, cls);
}
