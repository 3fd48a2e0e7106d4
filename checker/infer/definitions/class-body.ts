/** What a class body defines, and what its methods assign to `self` and `cls`. */
import type { AttributeAssignment, Definition, Place } from "../../scopes/model.js";
import { attributesOf, isLocal } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { isInstanceOf, isNone, knownClassObject, noneType } from "../../types/construct.js";
import {
  type BodyEntry,
  type ClassBody,
  type ClassInfo,
  FunctionTrait,
  type Member,
  ownedBy,
  Qualifier,
} from "../../types/declarations.js";
import { NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { asPlaceholder, isPlaceholder, withoutPlaceholders } from "../../types/placeholder.js";
import { promote, promoteClasses, promoteSingletons } from "../../types/promote.js";
import { lazy } from "../../types/query.js";
import { homogeneousTuple, tupleType } from "../../types/tuples.js";
import { mapUnion, union, unionMembers } from "../../types/unions.js";
import { annotationOf } from "../annotations/qualifiers.js";
import { contextIn } from "../context.js";
import { typeOf } from "../expressions/expression.js";
import { isReachable } from "../flow/reachability.js";
import { type Frame, nameQuery, perFrame } from "../frame.js";
import { finalMember, memberRecursion, PENDING_MEMBER } from "../names/public.js";
import { sourceValue } from "./bindings.js";
import { describeCall } from "./decorators.js";
import { functionInfo } from "./functions.js";
import { asInherited } from "./inherited.js";

/** The type of an attribute that no annotation declares. A function stays the method that it is. */
const attributeType = (value: Type): Type =>
  promoteSingletons(
    mapUnion(value, (type) =>
      type.kind === "function"
        ? type
        : type === tupleType([])
          ? homogeneousTuple(UNKNOWN)
          : promote(type),
    ),
  );

/** `model = object` and `handler = NotImplemented` say that a subclass gives the value. */
const isLeftToSubclasses = (type: Type): boolean =>
  isInstanceOf(type, "types.NotImplementedType") || type === knownClassObject("builtins.object");

const bodyMember = nameQuery<Member | undefined>(
  "member",
  (frame, name) => {
    const member = finalMember(frame, name);
    if (!member || member.declared || name === "__match_args__" || name === "__slots__")
      return member;
    // `__hash__ = None` takes a method away, and waits for no value.
    // In a package that promises types, such an attribute needs an annotation.
    const staysNone = isNone(member.type) && (/^__\w+__$/.test(name) || frame.file.promisesTypes());
    if (isLeftToSubclasses(member.type)) return { ...member, type: UNKNOWN };
    const type = staysNone ? union([noneType(), UNKNOWN]) : attributeType(member.type);
    return asInherited(frame, name, member) ?? { ...member, type };
  },
  memberRecursion(PENDING_MEMBER),
);

/** Any collection will do for `__slots__`. A display is read as the tuple of its names. */
function slotNames(frame: Frame, { definitions }: Place, expr: ast.Expr): Type {
  const live = definitions.filter(({ binds, before }) => binds && isReachable(frame, before));
  if (live.length > 1) return finalMember(frame, "__slots__")?.type ?? UNKNOWN;
  const names =
    expr.kind === "Dict"
      ? expr.items.map(({ key }) => key)
      : expr.kind === "List" || expr.kind === "Set"
        ? expr.elements
        : undefined;
  return names?.every((name): name is ast.Expr => name !== undefined && name.kind !== "Starred")
    ? tupleType(names.map((name) => typeOf(frame, name)))
    : typeOf(frame, expr);
}

const entryFor = perFrame((frame: Frame, definition: Definition): BodyEntry => {
  const { source, place } = definition;
  const assignment = place.definitions.findLast(
    (other) =>
      other.source.kind === "assignment" || (other.source.kind === "annotated" && other.binds),
  );
  const given = (definition.binds ? definition : assignment)?.source;
  const expr =
    given?.kind === "annotated" || (given?.kind === "assignment" && given.target.kind === "Name")
      ? given.statement.value
      : undefined;
  const original =
    expr &&
    expr.kind !== "Name" &&
    given?.kind === "assignment" &&
    given.statement.kind === "Assign"
      ? given.statement.targets[0]
      : expr;
  return {
    name: place.key,
    form:
      source.kind === "annotated" || source.kind === "function" || source.kind === "class"
        ? source.kind
        : source.kind === "assignment"
          ? "assigned"
          : "other",
    annotation: () =>
      source.kind === "annotated" ? annotationOf(frame, source.statement).value : undefined,
    value: () =>
      expr
        ? place.key === "__slots__"
          ? slotNames(frame, place, expr)
          : typeOf(frame, expr)
        : source.kind === "assignment"
          ? sourceValue(contextIn(frame), definition)
          : source.kind === "annotated"
            ? undefined
            : finalMember(frame, place.key)?.type,
    call: () => (expr?.kind === "Call" ? describeCall(frame, expr) : undefined),
    sameAs: original?.kind === "Name" && original.id !== place.key ? original.id : undefined,
  };
});

function entriesOf(frame: Frame): BodyEntry[] {
  const chosen = [...frame.scope.places.values()].flatMap((place) => {
    const live =
      isLocal(place) && /^[^.[]+$/.test(place.key)
        ? place.definitions.filter(
            ({ before, source }) => source.kind !== "delete" && isReachable(frame, before),
          )
        : [];
    const [first] = live;
    return first
      ? [
          {
            position: first.id,
            definition:
              live.findLast(({ source }) => source.kind === "annotated") ?? live.at(-1) ?? first,
          },
        ]
      : [];
  });
  return chosen
    .sort((a, b) => a.position - b.position)
    .map(({ definition }) => entryFor(frame, definition));
}

function receiverOf(
  frame: Frame,
  { method, isOnNewInstance }: AttributeAssignment,
): "self" | "cls" | undefined {
  const traits = functionInfo(frame, method).traits();
  const definition = frame.file.index.definitions.get(method.name);
  if (!definition || !isReachable(frame, definition.before)) return undefined;
  if (isOnNewInstance) return "self";
  return traits & FunctionTrait.ClassMethod || method.name.id === "__new__"
    ? "cls"
    : traits & FunctionTrait.Static
      ? undefined
      : "self";
}

/**
 * A literal is widened to its class, unless another value is declared to be that very literal.
 * A `None` is a placeholder unless it comes with a known type, as that of an optional parameter does.
 */
function storedType({ file }: Frame, values: readonly Type[]): Type {
  const members = values.flatMap((value) =>
    unionMembers(
      isNone(value) || unionMembers(value).includes(UNKNOWN) ? asPlaceholder(value) : value,
    ),
  );
  const declared = new Set(
    members.flatMap((type) => (type.kind === "literal" ? (type.inferredTwin ?? []) : [])),
  );
  const widened = members.map((type) =>
    type.kind === "literal" && declared.has(type) ? NEVER : promoteClasses(promote(type)),
  );
  if (!values.length) return UNKNOWN;
  // A value that is `Never` may just not be known yet, so a `None` beside it is not alone.
  const type = values.includes(NEVER) ? union(widened) : promoteSingletons(union(widened));
  return unionMembers(type).some(isPlaceholder) && file.promisesTypes()
    ? withoutPlaceholders(type)
    : type;
}

/** The attribute as `definitions`, which are all through one kind of receiver, make it. */
function assignedBy(frame: Frame, definitions: readonly Definition[]): Member | undefined {
  const [first] = definitions;
  if (!first) return undefined;
  const inferred = (): Type =>
    storedType(
      frame,
      definitions
        .filter(({ binds }) => binds)
        .map((definition) => sourceValue(contextIn(frame.at(definition.scope)), definition)),
    );
  for (const { source, scope, target } of definitions) {
    if (source.kind !== "annotated") continue;
    const { type, qualifiers } = annotationOf(frame.at(scope), source.statement).value;
    const { value } = source.statement;
    return {
      type: type ?? (value ? typeOf(frame.at(scope), value) : inferred()),
      definite: true,
      declared: true,
      assigned: true,
      qualifiers: qualifiers & ~Qualifier.ClassVar,
      site: frame.file.site(target),
    };
  }
  return {
    type: inferred(),
    definite: true,
    declared: false,
    assigned: definitions.some(({ source }) => source.kind !== "augmented"),
    qualifiers: Qualifier.None,
    site: frame.file.site(first.target),
  };
}

function assignedThrough(
  receiver: "self" | "cls",
): (frame: Frame, name: string) => Member | undefined {
  const definitionsOf = (frame: Frame, name: string): Definition[] =>
    (attributesOf(frame.scope)?.get(name) ?? [])
      .filter(
        (assignment) =>
          assignment.definition.source.kind !== "delete" &&
          receiverOf(frame, assignment) === receiver,
      )
      .map(({ definition }) => definition);
  const query = nameQuery<Member | undefined>(
    receiver,
    (frame, name) => assignedBy(frame, definitionsOf(frame, name)),
    memberRecursion(PENDING_MEMBER),
  );
  // Within a cycle the seed must not make an attribute of what is only ever augmented.
  return (frame, name) => {
    const member = query(frame, name);
    // An attribute that is only ever given its own value still holds something.
    if (member && member !== PENDING_MEMBER && !member.declared && member.type === NEVER)
      return { ...member, type: UNKNOWN };
    return member === PENDING_MEMBER
      ? {
          ...member,
          assigned: definitionsOf(frame, name).some(({ source }) => source.kind !== "augmented"),
        }
      : member;
  };
}

const ASSIGNED = { self: assignedThrough("self"), cls: assignedThrough("cls") };

export function classBody(frame: Frame, owner: () => ClassInfo): ClassBody {
  const { places } = frame.scope;
  return {
    entries: lazy(
      frame.file.origin(frame.scope.node?.start ?? 0),
      "entries",
      () => entriesOf(frame),
      { seed: (): readonly BodyEntry[] => [], same: (a, b) => a.length === b.length },
    ),
    member(name) {
      const member = places.has(name) ? bodyMember(frame, name) : undefined;
      return member && ownedBy(member, owner());
    },
    assignedAttribute: (name, through) =>
      attributesOf(frame.scope)?.has(name) ? ASSIGNED[through](frame, name) : undefined,
    assignedAttributeNames: () => [...(attributesOf(frame.scope)?.keys() ?? [])],
    declares: (name) =>
      (places.get(name)?.definitions.some(({ declares }) => declares) ?? false) ||
      (attributesOf(frame.scope)
        ?.get(name)
        ?.some(({ definition }) => definition.declares) ??
        false),
  };
}
