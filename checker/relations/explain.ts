/** Why one type is not assignable to another, where printing the two does not show it. */
import { isProtocol, isTypedDict } from "../types/class-facts.js";
import { quoted } from "../types/display.js";
import { nominal } from "../types/fallback.js";
import type { CallableType, InstanceType, Signature, Type } from "../types/model.js";
import { classOf, findAncestor } from "../types/mro.js";
import { hasGradualTail, isPositional, isVariadic } from "../types/signatures.js";
import { expandAlias } from "../types/substitute.js";
import { semantics } from "../types/type-store.js";
import { declaredMember, isMethod, protocolMembers } from "./protocol-members.js";
import { findMember, providesMember, wantedMethod } from "./protocols.js";
import { isAssignable, Relation } from "./relation.js";

/** A clause to end a message with, such as "; it has no member `close`", or else nothing. */
export function explainMismatch(source: Type, target: Type): string {
  const reason = explain(expandAlias(source), expandAlias(target));
  return reason ? `; ${reason}` : "";
}

const foundNotWanted = (found: Type, wanted: Type): string =>
  `${quoted(found, wanted)}, not ${quoted(wanted, found)}`;

function explain(source: Type, target: Type): string | undefined {
  if (source.kind === "union") {
    const unassignable = source.members.filter((member) => !isAssignable(member, target));
    const [first] = unassignable;
    return first && unassignable.length < source.members.length
      ? `${quoted(first, target)} does not fit`
      : undefined;
  }
  if (target.kind === "callable") return explainCallable(source, target);
  if (target.kind !== "instance") return undefined;
  if (isTypedDict(target.cls)) return explainTypedDict(source, target);
  return (
    explainInvariance(source, target) ??
    (isProtocol(target.cls) ? explainProtocol(source, target) : undefined)
  );
}

function explainProtocol(source: Type, target: InstanceType): string | undefined {
  const r = new Relation("assignable");
  const members = [...protocolMembers(target.cls)];
  const missing = members.filter(([name]) => !findMember(r, source, name)?.definite);
  if (missing.length)
    return `it lacks ${missing
      .slice(0, 3)
      .map(([name]) => `\`${name}\``)
      .join(", ")}${missing.length > 3 ? " and more" : ""}`;
  const [name, owner] = members.find(([other]) => !providesMember(r, source, target, other)) ?? [];
  const actual = name === undefined ? undefined : findMember(r, source, name)?.type;
  if (name === undefined || !owner || !actual) return undefined;
  const isCalled = isMethod(declaredMember(target, name, owner)?.type);
  const wanted = isCalled
    ? wantedMethod(source, target, name)
    : semantics().readAttribute(target, name)?.type;
  if (!wanted) return undefined;
  if (!isCalled && isAssignable(actual, wanted))
    return `its \`${name}\` must also accept being assigned any ${quoted(wanted)}`;
  const found = (isCalled ? semantics().asCallable(actual) : undefined) ?? actual;
  return `its \`${name}\` is ${foundNotWanted(found, wanted)}`;
}

function explainInvariance(source: Type, target: InstanceType): string | undefined {
  const plain = nominal(source);
  const given =
    plain.kind === "instance" ? findAncestor(classOf(plain), target.cls)?.args : undefined;
  if (!given?.every((argument, i) => isAssignable(argument, target.args[i] ?? argument)))
    return undefined;
  const variances = semantics().variances(target.cls);
  const position = given.findIndex(
    (argument, i) =>
      variances[i] === "invariant" && !isAssignable(target.args[i] ?? argument, argument),
  );
  const [found, wanted] = [given[position], target.args[position]];
  return (
    found &&
    wanted &&
    `\`${target.cls.name}\` is invariant, ` +
      `so ${quoted(found, wanted)} cannot stand for ${quoted(wanted, found)}`
  );
}

function explainTypedDict(source: Type, target: InstanceType): string | undefined {
  const [ours, theirs] = [semantics().typedDictSchema(source), semantics().typedDictSchema(target)];
  if (!ours || !theirs) return undefined;
  for (const [key, wanted] of theirs.items) {
    const item = ours.items.get(key);
    if (!item) return wanted.required || !wanted.readOnly ? `it has no key "${key}"` : undefined;
    if (!isAssignable(item.type, wanted.type))
      return `its key "${key}" holds ${foundNotWanted(item.type, wanted.type)}`;
    if (wanted.required && !item.required) return `its key "${key}" may be missing`;
  }
  return undefined;
}

function explainCallable(source: Type, target: CallableType): string | undefined {
  const callable = semantics().asCallable(source);
  if (!callable) return "it is not callable";
  const [ours, theirs] = [callable, target].map((type) =>
    type.kind === "callable" && type.signatures.length === 1 ? type.signatures[0] : undefined,
  );
  return ours && theirs && !ours.typeParameters.length ? explainSignature(ours, theirs) : undefined;
}

function explainSignature(source: Signature, target: Signature): string | undefined {
  if (!isAssignable(source.returns, target.returns))
    return `it returns ${foundNotWanted(source.returns, target.returns)}`;
  const [taken, passed] = [
    source.parameters.filter(isPositional),
    target.parameters.filter(isPositional),
  ];
  for (const [i, { name, type }] of taken.entries()) {
    const argument = passed[i]?.type;
    if (argument && !isAssignable(argument, type))
      return (
        `its parameter ${name ? `\`${name}\`` : i + 1} takes ${quoted(type, argument)}, ` +
        `and would be given ${quoted(argument, type)}`
      );
  }
  if (hasGradualTail(target) || [...source.parameters, ...target.parameters].some(isVariadic))
    return undefined;
  if (passed.length > taken.length)
    return (
      `it takes ${taken.length} of the ${passed.length} positional arguments ` +
      "that it would be given"
    );
  const unfilled = taken.slice(passed.length).find((item) => !item.default);
  return unfilled?.name && `nothing would be passed for its parameter \`${unfilled.name}\``;
}
