/** What the head's types say of a use that seems broken. */
import { readAttribute } from "../classes/attributes.js";
import { customHook } from "../classes/members.js";
import { typeOf } from "../infer/expressions/expression.js";
import { isReachable } from "../infer/flow/reachability.js";
import type { SourceFile } from "../infer/scope-inference.js";
import { exportedMember } from "../infer/names/module-members.js";
import { isAdded } from "../infer/untyped/added-attributes.js";
import { isComputedBy, isGivenByMetaclass } from "../infer/untyped/computed-attributes.js";
import { isExpectedToRaise, isNeverRun } from "../rules/basis/guards.js";
import { type EnclosingSyntax, enclosingSyntaxOf } from "../rules/basis/enclosing-syntax.js";
import { isReceiver } from "../rules/basis/subjects.js";
import { readDirectives } from "../rules/ignore-comments.js";
import { flowAt } from "../scopes/places.js";
import type * as ast from "../syntax/ast.js";
import { LineIndex } from "../syntax/lines.js";
import { classObject } from "../types/construct.js";
import type { ClassInfo, Member } from "../types/declarations.js";
import { nominal } from "../types/fallback.js";
import type { Type } from "../types/model.js";
import { ancestorClasses, inheritsUnknown } from "../types/mro.js";
import { unionMembers } from "../types/unions.js";
import { madeObject } from "./made-objects.js";
import type { Supplier, Use } from "./outline.js";

const isUnknown = (type: Type): boolean =>
  type.kind === "dynamic" ||
  (type.kind === "intersection" && type.positive.every(({ kind }) => kind === "dynamic"));

const hasHook = (cls: ClassInfo): boolean =>
  ["__getattr__", "__getattribute__"].some((hook) => customHook(classObject(cls), hook));

/** Whether the class `name` of `file` can still get a member that it does not define. */
export function openness(file: SourceFile, name: string): "hook" | "unknown base" | undefined {
  if (!name) return exportedMember(file, "__getattr__") && "hook";
  const type = exportedMember(file, name)?.type;
  if (type?.kind !== "class") return undefined;
  return hasHook(type.cls) ? "hook" : inheritsUnknown(type.cls) ? "unknown base" : undefined;
}

/** Whether the file imports a module that is not at hand, which can supply any name. */
export function importsUnknown({ index, module, program }: SourceFile): boolean {
  return index.imports.some((statement) =>
    statement.kind === "Import"
      ? statement.names.some(({ name }) => !program.resolver.resolve(name.id, module))
      : !program.resolver.resolveFrom(module, statement.level, statement.module?.id),
  );
}

/** Whether `expr` is reached from an imported name that has no type, as `numpy.linalg` may be. */
function isFromUnknownImport({ inference }: EnclosingSyntax, expr: ast.Expr): boolean {
  let root = expr;
  while (root.kind === "Attribute" || root.kind === "Call")
    root = root.kind === "Call" ? root.func : root.value;
  if (root.kind !== "Name" || !isUnknown(typeOf(inference, root))) return false;
  const { id } = root;
  const { program, module, index } = inference.file;
  return index.imports.some(
    (statement) =>
      statement.names.some(({ name, asName }) => (asName ?? name).id.split(".")[0] === id) &&
      (statement.kind === "Import" ||
        !program.resolver.resolveFrom(module, statement.level, statement.module?.id)),
  );
}

function isGuarded(position: EnclosingSyntax, { node, within }: Use, isRemoved: boolean): boolean {
  if (isExpectedToRaise(position, isRemoved ? "unresolved-attribute" : "missing-argument"))
    return true;
  const { text } = position.inference.file.index.syntax;
  const around = text.slice(within?.start ?? 0, node.end);
  return isRemoved && new RegExp(`attr\\([^\\n]*["']${node.attr.id}["']`).test(around);
}

/** Whether a receiver is known to be of the class that was edited, or only may be. */
export type Link = "known" | "possible";

/** Whether something that types do not show may give instances of `cls` the attribute. */
const isOpenTo = (cls: ClassInfo, name: string): boolean =>
  hasHook(cls) || isComputedBy(cls, name) || isGivenByMetaclass(cls, name);

/** Whatever it lists, a comment for another checker hides a call from the file's own check. */
function hasOnlyForeignComments({ inference, expressions: [, call] }: EnclosingSyntax): boolean {
  const { syntax } = inference.file.index;
  const directives = readDirectives(syntax);
  if (!call || !directives.length) return false;
  const lines = new LineIndex(syntax.text);
  const [first, last] = [lines.line(call.start), lines.line(call.end)];
  const onCall = directives.filter(
    ({ start }) => first <= lines.line(start) && lines.line(start) <= last,
  );
  return onCall.length > 0 && onCall.every(({ family }) => family === "foreign");
}

function linkOf(
  position: EnclosingSyntax,
  node: ast.Attribute,
  lost: Supplier,
  isRemoved: boolean,
): Link | undefined {
  const { value, attr } = node;
  const isOwner = ({ name, site }: ClassInfo): boolean =>
    site?.path === lost.path && name === lost.owner?.split(".").at(-1);
  const isEdited = ({ owner, site }: Member): boolean =>
    owner ? isOwner(owner) : site?.path === lost.path;
  const lacks = (receiver: Type): boolean =>
    receiver.kind === "instance" &&
    ancestorClasses(receiver.cls).some(isOwner) &&
    !isOpenTo(receiver.cls, attr.id);

  const ofUnknown = (): Link | undefined => {
    const made = madeObject(position.inference, value);
    if (!made) return "possible";
    const member = readAttribute(made, attr.id);
    const isBroken = member ? !isRemoved && isEdited(member) : lacks(made);
    return isBroken && !isAdded(position.inference, node, made) ? "known" : "possible";
  };
  const links = unionMembers(nominal(typeOf(position.inference, value))).map((receiver) => {
    if (isUnknown(receiver)) return ofUnknown();
    const member = readAttribute(receiver, attr.id);
    // The file's own check may have let it pass, for an assignment elsewhere or a comment.
    if (!member) return lacks(receiver) ? "possible" : undefined;
    if (!isUnknown(member.type))
      return !isRemoved && isEdited(member) && hasOnlyForeignComments(position)
        ? "known"
        : undefined;
    // A decorator without types has hidden the signature.
    if (member.site) return isEdited(member) ? (isRemoved ? "possible" : "known") : undefined;
    if ((receiver.kind !== "instance" && receiver.kind !== "class") || hasHook(receiver.cls))
      return undefined;
    const isMixin = isReceiver(position, value) && !inheritsUnknown(receiver.cls);
    return isMixin || ancestorClasses(receiver.cls).some(isOwner) ? "possible" : undefined;
  });
  return links.includes("known") ? "known" : links.find(Boolean);
}

/** How `use` is tied to `lost`, if it runs unguarded and the file's own check cannot judge it. */
export function uncheckedLink(
  file: SourceFile,
  use: Use,
  lost: Supplier,
  isRemoved: boolean,
): Link | undefined {
  const position = enclosingSyntaxOf(file.top, use.node);
  // The use was found in a parse of its own, and only the file's own nodes have types.
  const [node] = position.expressions;
  const runs =
    node?.kind === "Attribute" &&
    isReachable(position.inference, flowAt(file.index, node)) &&
    !isNeverRun(position) &&
    !isGuarded(position, use, isRemoved) &&
    !isFromUnknownImport(position, node.value);
  return runs ? linkOf(position, node, lost, isRemoved) : undefined;
}
