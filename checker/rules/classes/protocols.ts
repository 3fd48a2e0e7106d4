/** The rules for defining a protocol: its bases, and members that no annotation declares. */
import type { InferenceContext } from "../../infer/context.js";
import { functionInfo } from "../../infer/definitions/functions.js";
import { isReachable } from "../../infer/flow/reachability.js";
import type { ScopeInference } from "../../infer/scope-inference.js";
import { isMemberName } from "../../relations/protocol-members.js";
import type { Definition, Scope } from "../../scopes/model.js";
import { isLocal } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { isProtocol } from "../../types/class-facts.js";
import { type ClassInfo, FunctionTrait } from "../../types/declarations.js";
import { ancestorClasses } from "../../types/mro.js";
import { findDecorator } from "../decorators.js";
import { checkDeclaredVariance } from "./variance.js";

export function checkProtocolClass(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  checkDeclaredVariance(cx, node, cls);
  if (!isProtocol(cls)) {
    const checkable = findDecorator(node, cls, "typing.runtime_checkable");
    if (checkable && cls.bases().every((base) => base.kind !== "dynamic"))
      cx.report(
        checkable,
        "invalid-argument-type",
        "`@runtime_checkable` applies only to protocols, " +
          `and \`${cls.name}\` does not list \`Protocol\` among its bases`,
      );
    return;
  }
  const layout = findDecorator(node, cls, "typing.disjoint_base");
  if (layout)
    cx.report(
      layout,
      "invalid-protocol",
      `\`@disjoint_base\` fixes a layout, which the protocol \`${cls.name}\` does not have`,
    );
  checkBases(cx, node, cls);
  checkBodyAssignments(cx, node, cls);
  checkReceiverAssignments(cx, node, cls);
}

/** Classes that `typing` accepts as bases of a protocol, whatever their stubs say. */
const ALLOWED_BASES = new Set([
  "builtins.object",
  "contextlib.AbstractContextManager",
  "contextlib.AbstractAsyncContextManager",
  "os.PathLike",
]);

function checkBases({ report }: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  cls.bases().forEach((base, i) => {
    if (base.kind === "class" && !isProtocol(base.cls) && !ALLOWED_BASES.has(base.cls.qualified))
      report(
        node.bases[i] ?? node.name,
        "invalid-protocol",
        `The protocol \`${cls.name}\` can only inherit from protocols, ` +
          `and \`${base.cls.name}\` is not one`,
        { declaration: base.cls.site },
      );
  });
}

const bodyHas = ({ body }: ClassInfo, name: string): boolean =>
  body.entries().some((entry) => entry.name === name);

function checkBodyAssignments(
  { inference, report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  const body = inference.inside(node);
  for (const place of body.scope.places.values()) {
    const { key } = place;
    if (!isLocal(place) || /[.[]/.test(key) || !isMemberName(key)) continue;
    const live = place.definitions.filter(
      ({ before, source }) => source.kind !== "delete" && isReachable(body, before),
    );
    const last = live.at(-1);
    if (!last || live.some(({ declares }) => declares)) continue;
    if (ancestorClasses(cls).some((base) => base !== cls && base.body.member(key)?.declared))
      continue;
    report(
      last.target,
      "ambiguous-protocol-member",
      `\`${key}\` is a member of the protocol \`${cls.name}\` and needs an annotation, ` +
        "or its type is a guess",
    );
  }
}

function checkReceiverAssignments(
  { inference, report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  const body = inference.inside(node);
  for (const { source } of [...body.scope.places.values()].flatMap(
    ({ definitions }) => definitions,
  )) {
    if (source.kind !== "function") continue;
    const receiver = source.node.parameters[0];
    if (receiver?.category !== "standard" && receiver?.category !== "positionalOnly") continue;
    if (functionInfo(body, source.node).traits() & FunctionTrait.Static) continue;
    for (const { target } of writesThrough(body, source.node, receiver.name.id)) {
      const name = "attr" in target ? target.attr.id : "";
      if (ancestorClasses(cls).some((owner) => bodyHas(owner, name))) continue;
      report(
        target,
        "ambiguous-protocol-member",
        `\`${name}\` is not a member of the protocol \`${cls.name}\`; declare it in the class body`,
      );
    }
  }
}

/**
 * The reachable writes to attributes of the parameter `receiver`, in `method` or a scope inside it.
 */
function writesThrough(
  body: ScopeInference,
  method: ast.FunctionDef,
  receiver: string,
): Definition[] {
  const own = body.inside(method).scope;
  const seesReceiver = (scope: Scope | undefined): boolean => {
    if (!scope || scope === own) return scope === own;
    const place = scope.places.get(receiver);
    return !(place && isLocal(place)) && seesReceiver(scope.parent);
  };
  return [...body.file.index.scopes.values()]
    .filter(({ node }) => node && node.start >= method.start && node.end <= method.end)
    .filter(seesReceiver)
    .flatMap((scope) =>
      [...scope.places.values()]
        .filter(
          ({ key }) =>
            key.startsWith(`${receiver}.`) && !/[.[]/.test(key.slice(receiver.length + 1)),
        )
        .flatMap(({ definitions }) => definitions)
        .filter(
          ({ source, before }) => source.kind !== "delete" && isReachable(body.at(scope), before),
        ),
    );
}
