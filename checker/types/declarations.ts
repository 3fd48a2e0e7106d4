/**
 * Classes, functions, type variables and aliases as types see them. Each is created without
 * inferring anything, and its accessors, which `infer/` supplies, compute on demand.
 */
import type { Site } from "../diagnostics/diagnostic.js";
import type { Signature, Type, TypeVarType, Variance } from "./model.js";
import type { DetailOf } from "./known-objects.js";
import type { Origin, Query } from "./query.js";

/** What a type variable is scoped to: the `f` of `T@f`. */
export interface Binder {
  readonly id: number;
  readonly name: string;
}

export interface Declaration extends Binder {
  /** With the module and the enclosing definitions. `typing_extensions` counts as `typing`. */
  readonly qualified: string;
  readonly origin: Origin;
  /** Its name in the source, if that is a file of the project. */
  readonly site: Site | undefined;
}

export const enum Qualifier {
  None = 0,
  Final = 1,
  ClassVar = 2,
  InitVar = 4,
  Required = 8,
  NotRequired = 16,
  ReadOnly = 32,
}

/** An attribute of a class, an instance or a module. */
export interface Member {
  readonly type: Type;
  /** False if it is missing on some paths, or from some members of a union. */
  readonly definite: boolean;
  /**
   * Whether an annotation, `def` or `class` states the type. If not, it is inferred from values.
   */
  readonly declared: boolean;
  /** False for an annotation without a value. */
  readonly assigned: boolean;
  readonly qualifiers: Qualifier;
  readonly owner?: ClassInfo | undefined;
  readonly site?: Site | undefined;
}

/** A name in a class body, with the facts that dataclasses, enums and their like are built from. */
export interface BodyEntry {
  readonly name: string;
  readonly form: "annotated" | "assigned" | "function" | "class" | "other";
  /** The annotation's type and qualifiers. The type is absent for a bare `Final` or `ClassVar`. */
  annotation(): { readonly type: Type | undefined; readonly qualifiers: Qualifier } | undefined;
  /** The type of the value as inferred, not promoted. */
  value(): Type | undefined;
  /** The callee and arguments, if the value is written as a call. */
  call(): DetailOf<"call"> | undefined;
  /** The name that it is an alias of: `a`, for `b = a` and for `a = b = value`. */
  readonly sameAs?: string | undefined;
}

export interface ClassBody {
  /** The names that reachable statements of the body define, in source order. */
  entries(): readonly BodyEntry[];
  member(name: string): Member | undefined;
  /** What methods assign through `self`, or class methods through `cls`. */
  assignedAttribute(name: string, through: "self" | "cls"): Member | undefined;
  assignedAttributeNames(): readonly string[];
  /** Whether the body or a method annotates `name`, or the body defines it. Nothing is inferred. */
  declares(name: string): boolean;
}

export interface ClassInfo extends Declaration {
  readonly isStub: boolean;
  readonly body: ClassBody;
  typeParameters(): readonly TypeVarType[];
  /** The values in the list of bases. */
  bases(): readonly Type[];
  keyword(name: string): Type | undefined;
  /** The values of the decorator expressions. One written as a call has the detail "call". */
  decorators(): readonly Type[];
  /** Slots for what is derived from the above: see `classFact`. */
  readonly facts: (Query<unknown> | undefined)[];
}

export const enum FunctionTrait {
  None = 0,
  Static = 1,
  ClassMethod = 2,
  Abstract = 4,
  Final = 8,
  Overload = 16,
  Override = 32,
  NoTypeCheck = 64,
}

export interface FunctionInfo extends Declaration {
  /** The class in whose body it is defined. */
  readonly owner: ClassInfo | undefined;
  /** Whether the body is only a docstring, `...` or `pass`, outside a stub file. */
  hasEmptyBody(): boolean;
  /** What its decorators, or a name such as `__new__`, say about it. */
  traits(): FunctionTrait;
  decorators(): readonly Type[];
  /** The signature of this one `def`. */
  signature(): Signature;
  /** The `@overload` definitions that lead up to this one, itself included if it is one. */
  overloads(): readonly FunctionInfo[];
  /** What callers see: the signatures of the overloads, or else its own. */
  signatures(): readonly Signature[];
}

export interface TypeVarInfo extends Binder {
  readonly category: "TypeVar" | "TypeVarTuple" | "ParamSpec" | "Self";
  /** Made by calling `TypeVar` or its like, not by PEP 695 syntax. */
  readonly legacy: boolean;
  readonly variance: Variance | "inferred";
  /** For PEP 695 syntax, the definition that lists it. */
  readonly binder: Binder | undefined;
  bound(): Type | undefined;
  constraints(): readonly Type[];
  default(): Type | undefined;
}

export interface AliasInfo extends Declaration {
  typeParameters(): readonly TypeVarType[];
  value(): Type;
  /** Whether the value mentions the alias, directly or through other aliases. */
  isRecursive(): boolean;
}

export interface NewTypeInfo extends Declaration {
  base(): Type;
}

export function plainMember(type: Type, owner?: ClassInfo): Member {
  return {
    type,
    definite: true,
    declared: true,
    assigned: true,
    qualifiers: Qualifier.None,
    owner,
    site: undefined,
  };
}

/** Lists every field: a spread that adds one is forty times slower, and this is hot. */
export const ownedBy = (member: Member, owner: ClassInfo, type = member.type): Member => ({
  type,
  definite: member.definite,
  declared: member.declared,
  assigned: member.assigned,
  qualifiers: member.qualifiers,
  owner,
  site: member.site,
});
