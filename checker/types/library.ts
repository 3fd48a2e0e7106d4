/**
 * What the checker asks about a library whose annotations do not say all that it does at run time.
 * Every question is optional, and `undefined` leaves the answer to the ordinary rules. The answers
 * are in `libraries/`, and the rest of the checker reaches them through `libraries()`.
 */
import type { Report } from "../diagnostics/diagnostic.js";
import type { Module } from "../modules/resolver.js";
import type * as ast from "../syntax/ast.js";
import type { BodyEntry, ClassInfo, FunctionInfo, Member } from "./declarations.js";
import type { InstanceType, Type } from "./model.js";

/** The packages whose classes these rules may look up, although no file imports them. */
export const LIBRARY_PACKAGES = ["django", "sqlalchemy"] as const;

export type LibraryClassName = `${(typeof LIBRARY_PACKAGES)[number]}.${string}`;

export interface Library {
  /** What `cls` itself holds under `name`, in place of or beside what its body defines. */
  readonly member?: (cls: ClassInfo, name: string) => Member | undefined;
  /** Another attribute of the instances of `cls`, which is `None` exactly when `name` is. */
  readonly noneTogetherWith?: (cls: ClassInfo, name: string) => string | undefined;
  /** Whether a metaclass replaces what the body assigns, so that no base's annotation applies. */
  readonly replacesValues?: (cls: ClassInfo) => boolean | undefined;
  /** Whether the body of `cls` may give `value` to a name whose annotation does not allow it. */
  readonly acceptsValue?: (cls: ClassInfo, value: Type, declared: Type) => boolean | undefined;
  /** Whether `cls` only describes objects: its methods have no `self`, and need no body. */
  readonly isInterface?: (cls: ClassInfo) => boolean | undefined;
  /** Whether a value of `source` will do for `target`, although the types are unrelated. */
  readonly accepts?: (source: Type, target: InstanceType) => boolean | undefined;
  /** How the library departs from `dataclass_transform`, if it made `cls` a dataclass. */
  readonly dataclassRules?: (cls: ClassInfo) => DataclassRules | undefined;

  /** The result of a call. */
  readonly call?: (site: CallSite) => Type | undefined;
  /** What `decorator` makes of the function that it is written on. */
  readonly decorate?: (decorator: Type, decorated: Type) => Type | undefined;
  /** What the body of a method gets as its unannotated first parameter, if that is not `self`. */
  readonly firstParameter?: (method: FunctionInfo, self: Type) => Type | undefined;
  /** Whether a generator may have the type that it yields as its return annotation. */
  readonly mayAnnotateYield?: (generator: FunctionInfo) => boolean | undefined;
  /** `field.name` in the class body that has `field = callee(...)`. */
  readonly fieldAttribute?: (callee: Type, field: string, name: string) => Type | undefined;

  /** What `module` has under `name` at run time, if its source does not say so. */
  readonly moduleMember?: (module: Module, name: string) => Member | undefined;
  /** Whether a tool writes the module of this name. It is not checked, and may be missing. */
  readonly isGenerated?: (module: string) => boolean | undefined;
}

export interface CallSite {
  readonly node: ast.Call;
  readonly callee: Type;
  readonly report: Report;
  /** The type of an argument. Nothing is reported. */
  readonly typeOf: (argument: ast.Expr) => Type;
  /** Checks the call against the callee's signatures, and gives the result that they declare. */
  readonly check: (options?: { readonly skipsUnpackedKeywords: boolean }) => Type;
}

export interface DataclassRules {
  /** The library's `member` stands in for all that a dataclass generates, and for its checks. */
  readonly replacesDataclass?: boolean;
  /** A subclass may freeze, and is frozen if its base is. */
  readonly inheritsFrozen?: boolean;
  /** A field that is declared again moves to the end. */
  readonly movesRedeclaredFields?: boolean;
  /** The entries of the body that are fields, if not the annotated ones. */
  fieldEntries?(cls: ClassInfo): readonly BodyEntry[];
  /** The field as the library treats it. `specified` is the default that its specifier is given. */
  adjustField?(field: Field, specified: Type | undefined): Field;
  isFrozen?(cls: ClassInfo, name: string): boolean;
}

/** A field of a dataclass. */
export interface Field {
  readonly name: string;
  /** The class whose body declares it. */
  readonly owner: ClassInfo;
  /** The name of its parameter in `__init__`. */
  readonly alias: string;
  /**
   * What `__init__` takes for it: the declared type, unless a converter or a descriptor stands
   * between.
   */
  readonly input: Type;
  readonly default: Type | undefined;
  readonly init: boolean;
  readonly kwOnly: boolean;
  /** An `InitVar`, which is passed on to `__post_init__` and not stored. */
  readonly initOnly: boolean;
}
