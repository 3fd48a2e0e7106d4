/**
 * Uses of what `@warnings.deprecated` marks. Naming a function or class is a use. So is a call that
 * the source does not name: of an operator, a property, `__call__` or one overload.
 */
import type { CallResult } from "../../calls/model.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { decoratorName } from "../../types/class-facts.js";
import { stringValue } from "../../types/construct.js";
import {
  type ClassInfo,
  type Declaration,
  type FunctionInfo,
  FunctionTrait,
} from "../../types/declarations.js";
import { detailOf } from "../../types/known-objects.js";
import { LITERAL_STRING, type Type, UNKNOWN } from "../../types/model.js";
import type { InferenceContext } from "../context.js";

function warn(
  cx: InferenceContext,
  node: ast.Span,
  { name, site }: Declaration,
  reason: string,
  what = "",
): void {
  cx.report(node, "deprecated", `${what}\`${name}\` is deprecated${reason ? `: ${reason}` : ""}`, {
    declaration: site,
  });
}

/** What the `@deprecated` of `declaration` says, if it has one. */
function reasonOf(declaration: FunctionInfo | ClassInfo): string | undefined {
  const decorator = declaration.decorators().find(isDeprecation);
  return decorator && (stringValue(detailOf(decorator, "call")?.positional[0]) ?? "");
}

/** The specification gives meaning only to a `@deprecated` whose message is a literal string. */
export function isDeprecation(decorator: Type): boolean {
  const [message, more] = detailOf(decorator, "call")?.positional ?? [];
  return (
    message !== undefined &&
    !more &&
    decoratorName(decorator) === "warnings.deprecated" &&
    isAssignable(message, LITERAL_STRING)
  );
}

/** Nothing is ever reported in a library, so its decorators need not be looked at. */
const isReported = ({ inference }: InferenceContext): boolean =>
  inference.file.module.origin.kind === "project";

function noteFunction(cx: InferenceContext, node: ast.Span, info: FunctionInfo): void {
  const reason = reasonOf(info);
  if (reason !== undefined && !(info.traits() & FunctionTrait.Overload))
    warn(cx, node, info, reason);
}

/** Reports a name, attribute or import whose value, `type`, is deprecated. Gives `type` back. */
export function noteDeprecated(cx: InferenceContext, node: ast.Span, type: Type): Type {
  if (type.kind === "function" || type.kind === "boundMethod") {
    if (isReported(cx)) noteFunction(cx, node, type.kind === "function" ? type.info : type.fn.info);
  } else if (type.kind === "union" && type.members.every(({ kind }) => kind === "function")) {
    for (const member of type.members) noteDeprecated(cx, node, member);
  } else if (type.kind === "class" && !type.args && isReported(cx)) {
    const reason = reasonOf(type.cls);
    if (reason !== undefined) warn(cx, node, type.cls, reason);
  }
  return type;
}

/** Reports the use of one accessor of the attribute `node`, if `owner` defines it as a property. */
export function noteDeprecatedAccessor(
  cx: InferenceContext,
  node: ast.Attribute,
  owner: ClassInfo | undefined,
  slot: "getter" | "setter" | "deleter",
): void {
  const accessor = detailOf(owner?.body.member(node.attr.id)?.type, "property")?.[slot];
  if (accessor) noteDeprecated(cx, node.attr, accessor);
}

/** Reports the deprecated overloads that a call matched; for an ambiguous call, only if all are. */
export function noteDeprecatedOverloads(
  cx: InferenceContext,
  node: ast.Span,
  { bindings, returns }: CallResult,
): void {
  if (!isReported(cx)) return;
  let marked: Map<FunctionInfo, string> | undefined;
  for (const { target, overload } of bindings) {
    const info = target.fn?.overloads()[target.positions?.[overload] ?? overload];
    const reason = info && reasonOf(info);
    if (info && reason !== undefined)
      (marked ??= new Map<FunctionInfo, string>()).set(info, reason);
    else if (returns === UNKNOWN) return;
  }
  if (marked)
    for (const [info, reason] of marked) warn(cx, node, info, reason, "This overload of ");
}

/** Reports the methods that Python calls by itself, as it does for an operator. */
export function noteImplicitCall(cx: InferenceContext, node: ast.Span, result: CallResult): void {
  if (!isReported(cx)) return;
  for (const info of new Set(result.bindings.map(({ target }) => target.fn)))
    if (info) noteFunction(cx, node, info);
  noteDeprecatedOverloads(cx, node, result);
}

/** An observer for the calls that the operator `node` makes. */
export const deprecationObserver =
  (cx: InferenceContext, node: ast.Span) =>
  (result: CallResult): void => {
    noteImplicitCall(cx, node, result);
  };
