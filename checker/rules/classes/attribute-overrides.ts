/**
 * An override of an annotated attribute or a property must be readable as the inherited type, and
 * accept every value that the inherited one accepts. Both sides must be annotated.
 */
import { asCallable } from "../../calls/callables.js";
import { descriptorTarget } from "../../classes/attribute-writes.js";
import { acceptedType } from "../../classes/write-targets.js";
import { isFrozenField } from "../../classes/special-classes/dataclasses.js";
import { isDataDescriptor } from "../../classes/descriptors.js";
import { isEnum } from "../../classes/special-classes/enums.js";
import { bindSelf, boundTo } from "../../classes/instance-attributes.js";
import { specialise } from "../../classes/members.js";
import { isNamedTuple } from "../../classes/special-classes/named-tuples.js";
import { bodyAttribute } from "../../classes/special-classes/index.js";
import { entryNamed } from "../../classes/special-classes/synthesize.js";
import type { Report, Site } from "../../diagnostics/diagnostic.js";
import type { Basis } from "../../diagnostics/rule.js";
import { isMethod } from "../../relations/protocol-members.js";
import { isAssignable } from "../../relations/relation.js";
import { isNone, ownInstance } from "../../types/construct.js";
import { type ClassInfo, type Member, Qualifier } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { type ClassType, type Type, UNKNOWN } from "../../types/model.js";
import { isSubclass, ownMro } from "../../types/mro.js";
import { callableType, gradualSignature } from "../../types/signatures.js";
import { filterUnion } from "../../types/unions.js";
import { getterOf } from "./overrides.js";

/** The types that one class declares for an attribute, specialised for the checked subclass. */
interface AttributeContract {
  readonly form: "variable" | "property" | "method";
  readonly read: Type;
  /** Absent if the attribute cannot be set. */
  readonly written: Type | undefined;
  readonly site: Site | undefined;
  /** A `ClassVar` that is given its value at once. */
  readonly isAssignedClassVar?: boolean;
}

interface Violation {
  readonly rule: "invalid-attribute-type-override" | "invalid-mutable-override";
  readonly reason: string;
  readonly basis: Basis;
}

/** The member that an annotation or a `def` in `cls` states: in its body, or else in a method. */
function declaredMember(cls: ClassInfo, name: string): Member | undefined {
  if (!cls.body.declares(name)) return undefined;
  const entry = entryNamed(cls, name);
  if (entry?.form === "function") return cls.body.member(name);
  if (entry?.annotation()?.type) return bodyAttribute(cls, name);
  const assigned = cls.body.assignedAttribute(name, "self");
  return assigned?.declared ? assigned : undefined;
}

function contractOf(ancestor: ClassType, name: string, self: Type): AttributeContract | undefined {
  const { cls } = ancestor;
  const stated = declaredMember(cls, name);
  if (!stated) return undefined;
  const member = specialise(stated, ancestor);
  const { site } = member;
  const entry = entryNamed(cls, name);
  const read = entry ? boundTo(member, self).type : bindSelf(member, self);
  if (entry && isDataDescriptor(member.type)) {
    const written = acceptedType(descriptorTarget(member, { name, receiver: self, change: "set" }));
    return { form: "property", read, written, site };
  }
  if (entry?.form === "function")
    return isMethod(member.type)
      ? { form: "method", read: asCallable(read) ?? UNKNOWN, written: UNKNOWN, site }
      : { form: "property", read, written: UNKNOWN, site };
  const isFixed =
    (member.qualifiers & Qualifier.Final) !== 0 || isFrozenField(cls, name) || isNamedTuple(cls);
  const isAssignedClassVar = member.assigned && (member.qualifiers & Qualifier.ClassVar) !== 0;
  return { form: "variable", read, written: isFixed ? undefined : read, site, isAssignedClassVar };
}

function violationOf(own: AttributeContract, base: AttributeContract): Violation | undefined {
  if (own.form === "method" && base.form === "method") return undefined;
  if (own.read === UNKNOWN || base.read === UNKNOWN) return undefined;
  // A `Callable` cannot name its parameters, so it is only asked to be callable at all.
  const expected =
    base.form === "method" ? callableType([gradualSignature(UNKNOWN, UNKNOWN)]) : base.read;
  if (!isAssignable(own.read, expected))
    return {
      rule: "invalid-attribute-type-override",
      reason: `expected ${quoted(base.read, own.read)}, found ${quoted(own.read, base.read)}`,
      // Types that overlap, such as `list[Dog]` and `list[Animal]`, often cause no failure.
      basis: own.form === "method" && !asCallable(expected) ? "declared" : "inferred",
    };
  // An unannotated setter, or a method, does not declare what can be assigned.
  if (!base.written || base.written === UNKNOWN) return undefined;
  // A subclass may give a value to a `ClassVar` that its base leaves optional, and drop `None`.
  const needed = own.isAssignedClassVar
    ? filterUnion(base.written, (type) => !isNone(type))
    : base.written;
  const reason = !own.written
    ? own.form === "property" && "it can be set there, but has no setter here"
    : !isAssignable(needed, own.written) &&
      `it can be set to any ${quoted(base.written, own.written)} there, ` +
        `but only to ${quoted(own.written, base.written)} here`;
  return reason ? { rule: "invalid-mutable-override", reason, basis: "inferred" } : undefined;
}

function checkAttribute(report: Report, cls: ClassInfo, name: string): void {
  const [first, ...rest] = ownMro(cls).filter((ancestor) => ancestor.kind === "class");
  const declaring = rest.filter((ancestor) => ancestor.cls.body.declares(name));
  const self = ownInstance(cls);
  const own = first && declaring.length ? contractOf(first, name, self) : undefined;
  if (!own?.site) return;
  const compared: ClassInfo[] = [];
  for (const ancestor of declaring) {
    // A class in between has already been checked against its own bases.
    if (compared.some((between) => isSubclass(between, ancestor.cls))) continue;
    const base = contractOf(ancestor, name, self);
    if (!base) continue;
    compared.push(ancestor.cls);
    const violation = violationOf(own, base);
    if (!violation) continue;
    // A library sets such a variable from the subclass's own settings, which the subclass restates.
    // What is private is set only by code that knows which class it has.
    const isSetKnowingly = !base.site || name.startsWith("_") || cls.name.startsWith("_");
    if (violation.rule === "invalid-mutable-override" && own.form === "variable" && isSetKnowingly)
      continue;
    report(
      getterOf(cls, name) ?? own.site,
      violation.rule,
      `\`${name}\` cannot stand in for \`${ancestor.cls.name}.${name}\`: ${violation.reason}`,
      { declaration: base.site, basis: violation.basis, about: { name, owner: ancestor.cls.name } },
    );
    return;
  }
}

export function checkAttributeOverrides(report: Report, cls: ClassInfo): void {
  // The members of an enum are not attributes of its instances.
  if (!cls.bases().length || isEnum(cls)) return;
  const { body } = cls;
  const names = new Set([
    ...body.entries().map(({ name }) => name),
    ...body.assignedAttributeNames(),
  ]);
  // A private name overrides nothing, and the interpreter gives the special ones their meaning.
  for (const name of names)
    if (!name.startsWith("__") && body.declares(name)) checkAttribute(report, cls, name);
}
