/** Interning constructors for every type but unions and intersections. */
import type { Module } from "../modules/resolver.js";
import type {
  AliasInfo,
  Binder,
  ClassInfo,
  FunctionInfo,
  NewTypeInfo,
  TypeVarInfo,
} from "./declarations.js";
import {
  type AliasType,
  type BoundMethodType,
  type ClassType,
  Contains,
  type FunctionType,
  type GuardType,
  type InstanceType,
  type LiteralType,
  type Materialization,
  type ModuleType,
  type Substitution,
  type TupleType,
  type Type,
  type TypeVarType,
  UNKNOWN,
} from "./model.js";
import { internTable } from "./intern-table.js";
import { cached } from "./query.js";
import { defaultArguments, dynamicArgument } from "./substitute.js";
import { homogeneousTuple, tupleElement } from "./tuples.js";
import { identityTable, memoTable, semantics, typeStore } from "./type-store.js";

export function intern<T>(key: string, create: (id: number) => T): T {
  const store = typeStore();
  let value = store.interned.get(key) as T | undefined;
  if (value === undefined) store.interned.set(key, (value = create(store.nextId())));
  return value;
}

export function ids(items: readonly { readonly id: number }[]): string {
  let key = "";
  for (const item of items) key += `${item.id},`;
  return key;
}

export function containedIn(types: readonly Type[]): Contains {
  let contains = Contains.Nothing;
  for (const type of types) contains |= type.contains;
  return contains;
}

const instances = internTable<InstanceType>();

export function instance(
  cls: ClassInfo,
  args: readonly Type[],
  materialized?: Materialization,
): InstanceType {
  return (instances(
    cls.id * 3 + (materialized ? (materialized === "top" ? 1 : 2) : 0),
    args,
  ).value ??= {
    kind: "instance",
    id: typeStore().nextId(),
    contains: materialized ? containedIn(args) & ~Contains.Dynamic : containedIn(args),
    cls,
    args,
    materialized,
  });
}

export const isTupleClass = (cls: ClassInfo): boolean => cls.qualified === "builtins.tuple";

const defaultInstances = memoTable<ClassInfo, Type>();

/** An instance of `cls`. Missing type arguments take their defaults, or are `Unknown`. */
export function instanceOf(cls: ClassInfo, args?: readonly Type[]): Type {
  if (isTupleClass(cls)) return homogeneousTuple(args?.[0] ?? UNKNOWN);
  if (args) return instance(cls, args);
  return cached(defaultInstances(), cls, () =>
    instance(cls, defaultArguments(cls.typeParameters())),
  );
}

/** An instance of `cls` whose type arguments are all `Unknown`, whatever their defaults. */
export const gradualInstance = (cls: ClassInfo): Type =>
  instanceOf(
    cls,
    cls.typeParameters().map((variable) => dynamicArgument(variable)),
  );

const stdlibInstances = memoTable<string, Type>();

/** An instance of a standard class, such as "builtins.int"; `Unknown` if this Python lacks it. */
export const stdlibInstance = (qualified: string, args?: readonly Type[]): Type =>
  args
    ? buildStdlibInstance(qualified, args)
    : (stdlibInstances().get(qualified) ?? cacheStdlibInstance(qualified));

function buildStdlibInstance(qualified: string, args?: readonly Type[]): Type {
  const cls = semantics().stdlibClass(qualified);
  return cls ? instanceOf(cls, args) : UNKNOWN;
}

const cacheStdlibInstance = (qualified: string): Type =>
  cached(stdlibInstances(), qualified, () => buildStdlibInstance(qualified));

export const objectType = (): Type => stdlibInstance("builtins.object");
export const noneType = (): Type => stdlibInstance("types.NoneType");
export const boolType = (): Type => stdlibInstance("builtins.bool");
export const intType = (): Type => stdlibInstance("builtins.int");
export const strType = (): Type => stdlibInstance("builtins.str");
export const typeType = (): Type => stdlibInstance("builtins.type");

export const isInstanceOf = (type: Type | undefined, qualified: string): boolean =>
  type?.kind === "instance" && type.cls.qualified === qualified;
export const isObject = (type: Type): boolean => isInstanceOf(type, "builtins.object");
export const isNone = (type: Type): boolean => isInstanceOf(type, "types.NoneType");

const classObjects = internTable<ClassType>();

export function classObject(cls: ClassInfo, args?: readonly Type[]): ClassType {
  if (args?.[0] && isTupleClass(cls)) return tupleClass(cls, homogeneousTuple(args[0]));
  const given = args?.length ? args : undefined;
  return (classObjects(cls.id, given ?? []).value ??= {
    kind: "class",
    id: typeStore().nextId(),
    contains: containedIn(given ?? []),
    cls,
    args: given,
    tuple: undefined,
  });
}

export function tupleClass(cls: ClassInfo, tuple: TupleType): ClassType {
  return intern(`ct${tuple.id}`, (id) => ({
    kind: "class",
    id,
    contains: tuple.contains,
    cls,
    args: [tupleElement(tuple)],
    tuple,
  }));
}

export function stdlibClassObject(qualified: string): Type {
  const cls = semantics().stdlibClass(qualified);
  return cls ? classObject(cls) : UNKNOWN;
}

/** The instances that calling `type` makes. */
export const instancesOfClass = (type: ClassType): Type =>
  type.tuple ?? instanceOf(type.cls, type.args);

/** The instances of `cls` as its own body sees them, with its type parameters as arguments. */
export const ownInstance = (cls: ClassInfo): Type => instanceOf(cls, cls.typeParameters());

const literals = identityTable<ClassInfo | string, Map<unknown, LiteralType>>();

function literal(
  family: LiteralType["family"],
  value: LiteralType["value"],
  enumClass?: ClassInfo,
): LiteralType {
  let byValue = literals().get(enumClass ?? family);
  if (!byValue) literals().set(enumClass ?? family, (byValue = new Map<unknown, LiteralType>()));
  let type = byValue.get(value);
  if (type) return type;
  const id = typeStore().nextId();
  type = {
    kind: "literal",
    id,
    contains: Contains.Nothing,
    family,
    value,
    enumClass,
    promotableLiteral: undefined,
  };
  byValue.set(value, type);
  return type;
}

export const boolLiteral = (value: boolean): LiteralType => literal("bool", value);
export const strLiteral = (value: string): LiteralType => literal("str", value);
export const bytesLiteral = (value: string): LiteralType => literal("bytes", value);
export const enumLiteral = (cls: ClassInfo, member: string): LiteralType =>
  literal("enum", member, cls);

/** Beyond 64 bits an integer is just an `int`, which bounds the cost of literal arithmetic. */
export function intLiteral(value: bigint | number): Type {
  const big = BigInt(value);
  return BigInt.asIntN(64, big) === big ? literal("int", big) : intType();
}

export const boolFromTruth = (truth: boolean | undefined): Type =>
  truth === undefined ? boolType() : boolLiteral(truth);

/** The same literal as written in an annotation. */
export function declaredLiteral(type: LiteralType): LiteralType {
  return type.promotableLiteral
    ? type
    : intern(`L${type.id}`, (id) => ({ ...type, id, promotableLiteral: type }));
}

/** Maps a declared literal to the inferred one of the same value, so that they compare equal. */
export const normalizeLiteral = (type: Type): Type =>
  type.kind === "literal" ? (type.promotableLiteral ?? type) : type;

export const stringValue = (type: Type | undefined): string | undefined =>
  type?.kind === "literal" && type.family === "str" ? String(type.value) : undefined;
export const boolValue = (type: Type | undefined): boolean | undefined =>
  type?.kind === "literal" && typeof type.value === "boolean" ? type.value : undefined;
/** The value of an `int` or `bool` literal. */
export const intValue = (type: Type | undefined): bigint | undefined =>
  type?.kind === "literal" && typeof type.value !== "string" ? BigInt(type.value) : undefined;

export function typeVar(
  info: TypeVarInfo,
  binder: Binder,
  part?: "args" | "kwargs",
  generation = 0,
): TypeVarType {
  return intern(`v${info.id},${binder.id}${part ?? ","}${generation}`, (id) => ({
    kind: "typevar",
    id,
    contains: Contains.TypeVar,
    info,
    binder,
    part,
    generation,
  }));
}

/** Binds the legacy type variables of an implicit alias, until the alias is given arguments. */
export const ALIAS_BINDER: Binder = { id: 7, name: "" };

const functions = internTable<FunctionType>();

export function functionType(
  info: FunctionInfo,
  applied: readonly Substitution[] = [],
): FunctionType {
  return (functions(info.id, applied).value ??= {
    kind: "function",
    id: typeStore().nextId(),
    contains: Contains.Lazy,
    info,
    applied,
  });
}

const boundMethods = internTable<BoundMethodType>();

export function boundMethod(fn: FunctionType, receiver: Type): BoundMethodType {
  return (boundMethods(fn.id, [receiver]).value ??= {
    kind: "boundMethod",
    id: typeStore().nextId(),
    contains: Contains.Lazy | receiver.contains,
    fn,
    receiver,
  });
}

const moduleIds = memoTable<Module, number>();

export function moduleType(module: Module, imported: readonly string[] = []): ModuleType {
  const key = cached(moduleIds(), module, () => typeStore().nextId());
  return intern(`M${key}:${imported.join()}`, (id) => ({
    kind: "module",
    id,
    contains: Contains.Nothing,
    module,
    imported,
  }));
}

export function aliasReference(
  alias: AliasInfo,
  args: readonly Type[],
  materialized?: Materialization,
): AliasType {
  return intern(`a${alias.id}${materialized ?? ":"}${ids(args)}`, (id) => ({
    materialized,
    kind: "alias",
    id,
    contains: Contains.Lazy | containedIn(args),
    alias,
    args,
  }));
}

export const newTypeInstance = (info: NewTypeInfo): Type =>
  intern<Type>(`n${info.id}`, (id) => ({ kind: "newType", id, contains: Contains.Nothing, info }));

export function guardType(form: GuardType["form"], type: Type, place?: string): GuardType {
  return intern(`g${form}${type.id}@${place ?? ""}`, (id) => ({
    kind: "guard",
    id,
    contains: type.contains,
    form,
    type,
    place,
  }));
}

export const typeForm = (type: Type): Type =>
  intern<Type>(`F${type.id}`, (id) => ({ kind: "typeForm", id, contains: type.contains, type }));
export const hasAttribute = (name: string): Type =>
  intern<Type>(`h${name}`, (id) => ({
    kind: "hasAttribute",
    id,
    contains: Contains.Nothing,
    name,
  }));
