/** `value.attr`. */
import { readAttribute } from "../../classes/attributes.js";
import type { AttributeRead } from "../../classes/members.js";
import type * as ast from "../../syntax/ast.js";
import { dottedName } from "../../syntax/walk.js";
import { stdlibInstance, intLiteral, isInstanceOf, moduleType } from "../../types/construct.js";
import type { Member } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { nominal, upperBound } from "../../types/fallback.js";
import { specialName } from "../../types/known-objects.js";
import { ANY, NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { asPlaceholder } from "../../types/placeholder.js";
import { filterUnion, mapUnion } from "../../types/unions.js";
import { typeStore } from "../../types/type-store.js";
import { checkPrivateAccess } from "../classes/private-access.js";
import { wrapperAttribute } from "../classes/wrappers.js";
import type { InferenceContext } from "../context.js";
import { narrowReference } from "../names/lookup.js";
import { isMixinSuperLookup } from "../untyped/mixins.js";
import { existsUndeclared } from "../untyped/undeclared-attributes.js";
import { noteDeprecatedAccessor } from "./deprecations.js";
import { inferExpression } from "./expression.js";
import { libraryFieldAttribute, narrowedByCompanion } from "./library-uses.js";

/** Declared as optional, but code reads them only where they are set: their `None` is ignored. */
const USUALLY_SET: ReadonlySet<string> = new Set(["__doc__", "__file__", "__package__"]);

/** A `Callable` is nearly always a function, so attributes such as `__name__` are allowed on it. */
function presumingFunction(type: Type): Type {
  return mapUnion(type, (member) => {
    const plain = member.kind === "typevar" ? upperBound(member) : member;
    const parts = plain.kind === "intersection" ? plain.positive : [plain];
    return parts.some(
      (part) => (part.kind === "typevar" ? upperBound(part) : part).kind === "callable",
    )
      ? stdlibInstance("types.FunctionType")
      : member;
  });
}

function readAsWritten(owner: Type, name: string): AttributeRead | undefined {
  const member = readAttribute(owner, name);
  return member?.definite || !name.startsWith("__")
    ? member
    : readAttribute(presumingFunction(owner), name);
}

function reportMissing(
  cx: InferenceContext,
  node: ast.Attribute,
  owner: Type,
  member: Member | undefined,
): void {
  const { id } = node.attr;
  const plain = nominal(owner);
  const lacking =
    member && plain.kind === "union"
      ? filterUnion(plain, (part) => !readAttribute(part, id))
      : NEVER;
  if (!member) {
    const described = owner.kind === "module" ? `Module \`${owner.module.name}\`` : quoted(owner);
    cx.report(node, "unresolved-attribute", `${described} has no attribute \`${id}\``);
  } else if (lacking.kind !== "never")
    cx.report(
      node,
      "unresolved-attribute",
      `${quoted(lacking)} has no attribute \`${id}\`, and this is of type ${quoted(owner)}`,
      { declaration: member.site },
    );
  else
    cx.report(
      node,
      "possibly-missing-attribute",
      `${quoted(owner)} may not have an attribute \`${id}\``,
    );
}

/** `accessor` is the part of a property that runs: `del` finds an attribute without reading it. */
export function inferAttribute(
  cx: InferenceContext,
  node: ast.Attribute,
  accessor: "getter" | "deleter" = "getter",
): Type {
  const ofField = libraryFieldAttribute(cx.inference, node);
  if (ofField) return ofField;
  const owner = inferExpression(cx, node.value);
  const { id } = node.attr;
  if ((id === "major" || id === "minor") && isInstanceOf(owner, "sys._version_info"))
    return intLiteral(id === "major" ? 3 : typeStore().target.version);
  // A stub may write `ffi = Any` for a value of that type.
  if (specialName(owner) === "Any" && !dottedName(node.value)?.endsWith("Any")) return ANY;
  const wrapper = wrapperAttribute(owner, id);
  if (wrapper) return wrapper;
  const member = readAsWritten(owner, id);
  if (isMixinSuperLookup(owner, member)) return UNKNOWN;
  const read = member ? narrowedByCompanion(cx, node, member) : UNKNOWN;
  const { type, assigned } = narrowReference(
    cx,
    node,
    USUALLY_SET.has(id) ? asPlaceholder(read) : read,
  );
  if (owner.kind !== "class" && owner.kind !== "subclassOf")
    noteDeprecatedAccessor(cx, node, member?.owner, accessor);
  if (member?.fault && !assigned && accessor === "getter")
    cx.report(
      node,
      "invalid-attribute-access",
      `Cannot read attribute \`${id}\` of ${quoted(owner)}: ${member.fault()}`,
      { declaration: member.site },
    );
  if (member && !assigned) checkPrivateAccess(cx, node, owner);
  if (member?.definite || assigned) return type;
  const submodule =
    !member && owner.kind === "module"
      ? cx.inference.file.program.resolver.submodule(owner.module, id)
      : undefined;
  if (!submodule) {
    if (!existsUndeclared(cx.inference, node, owner)) reportMissing(cx, node, owner, member);
    return type;
  }
  cx.report(
    node,
    "possibly-missing-submodule",
    `Submodule \`${submodule.name}\` may not have been imported`,
  );
  return cx.deferred ? moduleType(submodule) : UNKNOWN;
}
