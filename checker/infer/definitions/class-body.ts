/** What a class body defines, and what its methods assign to `self` and `cls`. */
import type { AttributeAssignment, Definition, Place } from "../../scopes/model.js";
import { attributesOf, isLocal } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { isInstanceOf, isNone, stdlibClassObject, noneType } from "../../types/construct.js";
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
import { type ScopeInference, nameQuery, perScope } from "../scope-inference.js";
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
  isInstanceOf(type, "types.NotImplementedType") || type === stdlibClassObject("builtins.object");

const bodyMember = nameQuery<Member | undefined>(
  "member",
  (inference, name) => {
    const member = finalMember(inference, name);
    if (!member || member.declared || name === "__match_args__" || name === "__slots__")
      return member;
    // `__hash__ = None` removes a method, so that `None` is not a placeholder. Nor is one in a
    // `py.typed` package, where an attribute that is set later needs an annotation.
    const staysNone =
      isNone(member.type) && (/^__\w+__$/.test(name) || inference.file.promisesTypes());
    if (isLeftToSubclasses(member.type)) return { ...member, type: UNKNOWN };
    const type = staysNone ? union([noneType(), UNKNOWN]) : attributeType(member.type);
    return asInherited(inference, name, member) ?? { ...member, type };
  },
  memberRecursion(PENDING_MEMBER),
);

/** Any collection will do for `__slots__`. A display is read as the tuple of its names. */
function slotNames(inference: ScopeInference, { definitions }: Place, expr: ast.Expr): Type {
  const live = definitions.filter(({ binds, before }) => binds && isReachable(inference, before));
  if (live.length > 1) return finalMember(inference, "__slots__")?.type ?? UNKNOWN;
  const names =
    expr.kind === "Dict"
      ? expr.items.map(({ key }) => key)
      : expr.kind === "List" || expr.kind === "Set"
        ? expr.elements
        : undefined;
  return names?.every((name): name is ast.Expr => name !== undefined && name.kind !== "Starred")
    ? tupleType(names.map((name) => typeOf(inference, name)))
    : typeOf(inference, expr);
}

const entryFor = perScope((inference: ScopeInference, definition: Definition): BodyEntry => {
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
      source.kind === "annotated" ? annotationOf(inference, source.statement).value : undefined,
    value: () =>
      expr
        ? place.key === "__slots__"
          ? slotNames(inference, place, expr)
          : typeOf(inference, expr)
        : source.kind === "assignment"
          ? sourceValue(contextIn(inference), definition)
          : source.kind === "annotated"
            ? undefined
            : finalMember(inference, place.key)?.type,
    call: () => (expr?.kind === "Call" ? describeCall(inference, expr) : undefined),
    sameAs: original?.kind === "Name" && original.id !== place.key ? original.id : undefined,
  };
});

function entriesOf(inference: ScopeInference): BodyEntry[] {
  const chosen = [...inference.scope.places.values()].flatMap((place) => {
    const live =
      isLocal(place) && /^[^.[]+$/.test(place.key)
        ? place.definitions.filter(
            ({ before, source }) => source.kind !== "delete" && isReachable(inference, before),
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
    .map(({ definition }) => entryFor(inference, definition));
}

function receiverOf(
  inference: ScopeInference,
  { method, isOnNewInstance }: AttributeAssignment,
): "self" | "cls" | undefined {
  const traits = functionInfo(inference, method).traits();
  const definition = inference.file.index.definitions.get(method.name);
  if (!definition || !isReachable(inference, definition.before)) return undefined;
  if (isOnNewInstance) return "self";
  return traits & FunctionTrait.ClassMethod || method.name.id === "__new__"
    ? "cls"
    : traits & FunctionTrait.Static
      ? undefined
      : "self";
}

/**
 * The type of an attribute that methods assign `values` to. A literal is widened to its class,
 * unless another value is declared to be that very literal. A `None` is a placeholder unless it
 * comes with a known type, as that of an optional parameter does.
 */
function storedType({ file }: ScopeInference, values: readonly Type[]): Type {
  const members = values.flatMap((value) =>
    unionMembers(
      isNone(value) || unionMembers(value).includes(UNKNOWN) ? asPlaceholder(value) : value,
    ),
  );
  const declared = new Set(
    members.flatMap((type) => (type.kind === "literal" ? (type.promotableLiteral ?? []) : [])),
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

/** The attribute that `definitions` define. Either all assign to `self`, or all to `cls`. */
function assignedBy(
  inference: ScopeInference,
  definitions: readonly Definition[],
): Member | undefined {
  const [first] = definitions;
  if (!first) return undefined;
  const inferred = (): Type =>
    storedType(
      inference,
      definitions
        .filter(({ binds }) => binds)
        .map((definition) => sourceValue(contextIn(inference.at(definition.scope)), definition)),
    );
  for (const { source, scope, target } of definitions) {
    if (source.kind !== "annotated") continue;
    const { type, qualifiers } = annotationOf(inference.at(scope), source.statement).value;
    const { value } = source.statement;
    return {
      type: type ?? (value ? typeOf(inference.at(scope), value) : inferred()),
      definite: true,
      declared: true,
      assigned: true,
      qualifiers: qualifiers & ~Qualifier.ClassVar,
      site: inference.file.site(target),
    };
  }
  return {
    type: inferred(),
    definite: true,
    declared: false,
    assigned: definitions.some(({ source }) => source.kind !== "augmented"),
    qualifiers: Qualifier.None,
    site: inference.file.site(first.target),
  };
}

function assignedThrough(
  receiver: "self" | "cls",
): (inference: ScopeInference, name: string) => Member | undefined {
  const definitionsOf = (inference: ScopeInference, name: string): Definition[] =>
    (attributesOf(inference.scope)?.get(name) ?? [])
      .filter(
        (assignment) =>
          assignment.definition.source.kind !== "delete" &&
          receiverOf(inference, assignment) === receiver,
      )
      .map(({ definition }) => definition);
  const query = nameQuery<Member | undefined>(
    receiver,
    (inference, name) => assignedBy(inference, definitionsOf(inference, name)),
    memberRecursion(PENDING_MEMBER),
  );
  // In a cycle, the seed must not define an attribute whose only assignments are like
  // `self.x += 1`.
  return (inference, name) => {
    const member = query(inference, name);
    // With only `self.x = self.x`, the cycle gives `Never`, but the attribute has some value.
    if (member && member !== PENDING_MEMBER && !member.declared && member.type === NEVER)
      return { ...member, type: UNKNOWN };
    return member === PENDING_MEMBER
      ? {
          ...member,
          assigned: definitionsOf(inference, name).some(
            ({ source }) => source.kind !== "augmented",
          ),
        }
      : member;
  };
}

const ASSIGNED = { self: assignedThrough("self"), cls: assignedThrough("cls") };

export function classBody(inference: ScopeInference, owner: () => ClassInfo): ClassBody {
  const { places } = inference.scope;
  return {
    entries: lazy(
      inference.file.origin(inference.scope.node?.start ?? 0),
      "entries",
      () => entriesOf(inference),
      { seed: (): readonly BodyEntry[] => [], same: (a, b) => a.length === b.length },
    ),
    member(name) {
      const member = places.has(name) ? bodyMember(inference, name) : undefined;
      return member && ownedBy(member, owner());
    },
    assignedAttribute: (name, through) =>
      attributesOf(inference.scope)?.has(name) ? ASSIGNED[through](inference, name) : undefined,
    assignedAttributeNames: () => [...(attributesOf(inference.scope)?.keys() ?? [])],
    declares: (name) =>
      (places.get(name)?.definitions.some(({ declares }) => declares) ?? false) ||
      (attributesOf(inference.scope)
        ?.get(name)
        ?.some(({ definition }) => definition.declares) ??
        false),
  };
}
