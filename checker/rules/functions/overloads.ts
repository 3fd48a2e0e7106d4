/** What the typing specification asks of the definitions that make up an overloaded function. */
import type { InferenceContext } from "../../infer/context.js";
import {
  decoratedDefinition,
  functionInfo,
  isEmptyBody,
  overloadSignatures,
} from "../../infer/definitions/functions.js";
import { functionSource } from "../../infer/definitions/sources.js";
import { isReachable } from "../../infer/flow/reachability.js";
import { ScopeInference } from "../../infer/scope-inference.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { isOnlyForCheckers } from "../../syntax/checking-blocks.js";
import { isProtocol } from "../../types/class-facts.js";
import { ownInstance } from "../../types/construct.js";
import { type FunctionInfo, FunctionTrait } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { metaclassOf } from "../../types/meta.js";
import { type Signature, type Type, UNKNOWN } from "../../types/model.js";
import { inheritsFrom } from "../../types/mro.js";
import { callableType, isPositional } from "../../types/signatures.js";
import { erase, substituteSignature, substitution } from "../../types/substitute.js";
import { unionMembers } from "../../types/unions.js";
import { semantics } from "../../types/type-store.js";
import { hasReceiver } from "./header.js";

function reportInvalidOverload(
  { report }: InferenceContext,
  info: FunctionInfo,
  message: string,
  other?: FunctionInfo,
): void {
  const name = functionSource(info)?.node.name;
  if (name) report(name, "invalid-overload", message, { declaration: other?.site });
}

/** Checks one `def`. The whole group is checked at its last member. */
export function checkOverloads(cx: InferenceContext, node: ast.FunctionDef): void {
  const info = functionInfo(cx.inference, node);
  const overloads = info.overloads();
  const [first] = overloads;
  if (!first) return;
  const implementation = overloads.includes(info) ? undefined : info;
  if (!implementation) {
    checkBody(cx, node);
    if (isDefinedAgain(cx.inference, node)) return;
  }
  if (overloads.length === 1)
    reportInvalidOverload(
      cx,
      first,
      `\`${info.name}\` has only one overload, and needs at least two`,
    );
  if (!implementation && needsImplementation(cx.inference, node, info))
    reportInvalidOverload(
      cx,
      first,
      `The overloads of \`${info.name}\` are not followed by an implementation`,
    );
  checkPlacement(cx, overloads, implementation);
  if (agreeOnBinding(cx, info, overloads) && implementation)
    checkImplementation(cx, node, implementation);
}

function checkBody({ report }: InferenceContext, { body, name }: ast.FunctionDef): void {
  const statement = body.find((item) => !isEmptyBody([item]));
  if (statement)
    report(
      statement,
      "useless-overload-body",
      `The body of an overload of \`${name.id}\` never runs`,
    );
}

function isDefinedAgain(inference: ScopeInference, node: ast.FunctionDef): boolean {
  const definition = inference.file.index.definitions.get(node.name);
  return (
    definition?.place.definitions.some(
      ({ id, before }) => id > definition.id && isReachable(inference, before),
    ) ?? false
  );
}

function needsImplementation(
  inference: ScopeInference,
  node: ast.FunctionDef,
  info: FunctionInfo,
): boolean {
  const { owner } = info;
  if (
    inference.file.isStub ||
    (owner && isProtocol(owner)) ||
    isOnlyForCheckers(inference.file.index.syntax.body, node)
  )
    return false;
  const metaclass = owner && metaclassOf(owner).type;
  const canBeAbstract =
    metaclass !== undefined &&
    (metaclass.kind !== "class" || inheritsFrom(metaclass.cls, "abc.ABCMeta"));
  return (
    !canBeAbstract ||
    !info.overloads().every((overload) => overload.traits() & FunctionTrait.Abstract)
  );
}

/** `@final` and `@override` go on the implementation, or on the first overload if there is none. */
function checkPlacement(
  cx: InferenceContext,
  overloads: readonly FunctionInfo[],
  implementation: FunctionInfo | undefined,
): void {
  for (const [trait, name] of [
    [FunctionTrait.Final, "final"],
    [FunctionTrait.Override, "override"],
  ] as const)
    for (const overload of overloads.slice(implementation ? 0 : 1))
      if (overload.traits() & trait)
        reportInvalidOverload(
          cx,
          overload,
          `\`@${name}\` belongs on the ` +
            `${implementation ? "implementation" : "first overload"} of \`${overload.name}\` only`,
          implementation ?? overloads[0],
        );
}

function agreeOnBinding(
  cx: InferenceContext,
  last: FunctionInfo,
  overloads: readonly FunctionInfo[],
): boolean {
  for (const [trait, name] of [
    [FunctionTrait.Static, "staticmethod"],
    [FunctionTrait.ClassMethod, "classmethod"],
  ] as const) {
    const other = overloads.find((overload) => (overload.traits() ^ last.traits()) & trait);
    if (!other) continue;
    reportInvalidOverload(
      cx,
      last,
      `Either every definition of the overloaded \`${last.name}\` is a \`@${name}\`, or none is`,
      other,
    );
    return false;
  }
  return true;
}

const isGeneric = ({ typeParameters }: Signature): boolean =>
  typeParameters.some(({ info }) => info.category !== "Self");

/** Each `def` has a `Self` of its own, and may call its receiver what it likes. */
function comparable(item: Signature, info: FunctionInfo): Signature {
  const { owner } = info;
  if (!owner) return item;
  const [applied = item] = substituteSignature(
    item,
    substitution(
      item.typeParameters,
      item.typeParameters.map(() => ownInstance(owner)),
    ),
  );
  const [first, ...rest] = applied.parameters;
  return first && isPositional(first) && hasReceiver(info)
    ? { ...applied, parameters: [{ ...first, category: "positionalOnly" }, ...rest] }
    : applied;
}

/** What the implementation fails to do for `overload`, if anything. */
function inconsistency(
  implementation: Signature,
  overload: Signature,
  info: FunctionInfo,
): string | undefined {
  // An overload that annotates `self` applies to one specialisation of the class.
  const open =
    overload.parameters[0]?.annotated && hasReceiver(info)
      ? (info.owner?.typeParameters() ?? [])
      : [];
  const given = comparable(implementation, info),
    wanted = comparable(overload, info);
  const parameters = (item: Signature): Type => callableType([{ ...item, returns: UNKNOWN }]);
  if (!isAssignable(erase(parameters(given), open), parameters(wanted)))
    return "does not accept all the arguments that this overload does";
  return isAssignable(wanted.returns, erase(given.returns, open))
    ? undefined
    : `returns ${quoted(given.returns, wanted.returns)}, ` +
        `which does not include this overload's ${quoted(wanted.returns, given.returns)}`;
}

function checkImplementation(
  cx: InferenceContext,
  node: ast.FunctionDef,
  info: FunctionInfo,
): void {
  const decorated = decoratedDefinition(cx, node, info);
  const callable = semantics().asCallable(decorated);
  if (!callable) {
    reportInvalidOverload(
      cx,
      info,
      `The implementation of \`${info.name}\` is decorated into ${quoted(decorated)}, ` +
        "which is not callable",
    );
    return;
  }
  const alternatives = unionMembers(callable).flatMap((member) =>
    member.kind === "callable" ? [member.signatures] : [],
  );
  // An implementation relates the type variables of its overloads in ways that no signature shows.
  const solvesClass =
    (info.name === "__init__" || info.name === "__new__") && info.owner?.typeParameters().length;
  if (solvesClass || info.signatures().some(isGeneric) || alternatives.flat().some(isGeneric))
    return;
  for (const overload of info.overloads()) {
    const [problem] = overloadSignatures(overload).flatMap((wanted) =>
      alternatives.flatMap((signatures) => {
        const problems = signatures.map((given) => inconsistency(given, wanted, info));
        return problems.includes(undefined) ? [] : problems;
      }),
    );
    if (problem)
      reportInvalidOverload(
        cx,
        overload,
        `The implementation of \`${info.name}\` ${problem}`,
        info,
      );
  }
}
