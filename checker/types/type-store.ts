/**
 * The type store: the interning tables and memos of one environment. It also holds
 * `Semantics`, the few questions that lower layers must ask of higher ones, since types and
 * inference are mutually recursive.
 *
 * The current store is a global. The checker is synchronous, so passing it to every function that
 * touches a type would only add noise.
 */
import type { PythonTarget } from "../modules/python-version.js";
import { Memo } from "../reads/memo.js";
import type { ClassInfo, Member } from "./declarations.js";
import type { Library, LibraryClassName } from "./library.js";
import {
  type BoundMethodType,
  type CallableType,
  FIRST_FREE_ID,
  type ModuleType,
  type Truth,
  type Type,
  type Variance,
} from "./model.js";

export interface TypedDictItem {
  readonly type: Type;
  readonly required: boolean;
  readonly readOnly: boolean;
}
export interface TypedDictSchema {
  readonly items: ReadonlyMap<string, TypedDictItem>;
  /** What other keys hold: `Never` if it is closed, absent if it says nothing about them. */
  readonly extra: TypedDictItem | undefined;
}

export interface Semantics {
  readonly libraries: Required<Library>;
  /** A class of the standard library by its qualified name. */
  stdlibClass(qualified: string): ClassInfo | undefined;
  /** A class by its qualified name, wherever an import would find it. */
  importedClass(qualified: LibraryClassName): ClassInfo | undefined;
  moduleMember(module: ModuleType, name: string): Member | undefined;

  /** Whether `a | b` may be written `b`. */
  isRedundant(a: Type, b: Type): boolean;
  isDisjoint(a: Type, b: Type): boolean;

  variances(cls: ClassInfo): readonly Variance[];
  /** The members of an enum whose instances are exactly those. */
  enumMembers(cls: ClassInfo): readonly string[] | undefined;
  typedDictSchema(type: Type): TypedDictSchema | undefined;
  /** What the `extra_items` of a `class` statement declares. */
  extraItems(cls: ClassInfo): TypedDictItem | undefined;
  /** The attribute as an expression would read it. */
  readAttribute(type: Type, name: string): Member | undefined;
  /** The attribute as Python finds a special method: on the type, bound to the object. */
  readDunder(type: Type, name: string): Member | undefined;
  /** What may be assigned to the attribute, or `undefined` if nothing may. */
  writableType(type: Type, name: string): Type | undefined;

  asCallable(type: Type): Type | undefined;
  /** The callable without its first parameter, which `receiver` takes. */
  bindReceiver(callable: CallableType, receiver: Type): CallableType;
  /** The result of a call with positional arguments, and whether they fit. */
  call(callee: Type, args: readonly Type[]): { readonly returns: Type; readonly ok: boolean };
  truthiness(type: Type): Truth;
  /** The result of a method of a constraint set: see `infer/ty-extensions/`. */
  constraintOperation(method: BoundMethodType, argument: () => Type | undefined): Type | undefined;
}

export class TypeStore {
  private lastId = FIRST_FREE_ID;
  readonly interned = new Map<string, unknown>();
  readonly tables: unknown[] = [];

  constructor(
    readonly target: PythonTarget,
    readonly semantics: Semantics,
  ) {}

  /** How many types and declarations have been made. */
  get size(): number {
    return this.lastId - FIRST_FREE_ID;
  }

  nextId(): number {
    return this.lastId++;
  }
}

let current: TypeStore | undefined;
let tableCount = 0;

export function typeStore(): TypeStore {
  if (!current) throw new Error("types were used outside `withTypeStore`");
  return current;
}

export const semantics = (): Semantics => typeStore().semantics;

export const libraries = (): Required<Library> => typeStore().semantics.libraries;

export function withTypeStore<T>(entered: TypeStore, run: () => T): T {
  const outer = current;
  current = entered;
  try {
    return run();
  } finally {
    current = outer;
  }
}

function tableOf<T>(create: () => T): () => T {
  const slot = tableCount++;
  return () => (typeStore().tables[slot] ??= create()) as T;
}

/** Declares a memo of which each type store has its own. */
export const memoTable = <K, V>(): (() => Memo<K, V>) => tableOf(() => new Memo<K, V>());

/** Like `memoTable`, for values that depend on their keys alone, so no reads are recorded. */
export const identityTable = <K, V>(): (() => Map<K, V>) => tableOf(() => new Map<K, V>());
