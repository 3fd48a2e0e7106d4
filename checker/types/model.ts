/**
 * This folder represents types, and holds the operations that build one type from others. It knows
 * no syntax, and reaches the higher layers only through `semantics()`.
 *
 * Start with `Type`, below, and with the classes and functions behind it in `declarations.ts`.
 * - To build a type: `construct.ts`, `union` in `unions.ts`, `intersect` in `intersections.ts`.
 * - To transform one: `substitute` in `substitute.ts`, `mapParts` in `traverse.ts`, `promote.ts`.
 * - To print one: `display` and `quoted` in `display.ts`.
 * - To memoise a computation that may be part of a cycle: `query.ts`.
 *
 * Types are immutable and interned, so two that have the same structure are the same object. An
 * `id` is only ever a key: nothing is ordered by it.
 */
import type { Module } from "../modules/resolver.js";
import type { ParameterKind } from "../syntax/ast.js";
import type {
  AliasInfo,
  Binder,
  ClassInfo,
  FunctionInfo,
  NewTypeInfo,
  TypeVarInfo,
} from "./declarations.js";
import type { Detail } from "./known-objects.js";

/** What a type contains anywhere inside it, so that most traversals stop at once. */
export const enum Contains {
  Nothing = 0,
  TypeVar = 1,
  Dynamic = 2,
  /** A function or an alias, whose parts are computed on demand. */
  Lazy = 4,
}

interface Interned {
  readonly id: number;
  readonly contains: Contains;
}

/** `Any` is written in an annotation. `Unknown` is the implicit `Any`, where none is written. */
export interface DynamicType extends Interned {
  readonly kind: "dynamic";
  readonly name: "Any" | "Unknown";
  /** Its upper bound. Set only while a member of a materialized instance is looked up. */
  readonly limit?: Type;
}
export interface NeverType extends Interned {
  readonly kind: "never";
}
export interface LiteralStringType extends Interned {
  readonly kind: "literalString";
}
/** `AlwaysTruthy` and `AlwaysFalsy`, whose negations are what `if x` narrows by. */
export interface TruthinessType extends Interned {
  readonly kind: "truthiness";
  readonly truthy: boolean;
}

/** The most general (top) or most specific (bottom) static type that a gradual one can be. */
export type Materialization = "top" | "bottom";

/**
 * An instance of a class, protocol or TypedDict. The argument for a `TypeVarTuple` is a tuple type,
 * and that for a `ParamSpec` is a `ParamSpec` or a callable of the flavor "parameters".
 */
export interface InstanceType extends Interned {
  readonly kind: "instance";
  readonly cls: ClassInfo;
  readonly args: readonly Type[];
  readonly materialized: Materialization | undefined;
}

/** `tuple[*prefix, *tuple[rest, ...], *suffix]`. A `rest` that is a `TypeVarTuple` is unpacked. */
export interface TupleType extends Interned {
  readonly kind: "tuple";
  readonly prefix: readonly Type[];
  readonly rest: Type | undefined;
  readonly suffix: readonly Type[];
}

export interface LiteralType extends Interned {
  readonly kind: "literal";
  readonly family: "int" | "bool" | "str" | "bytes" | "enum";
  /** The member's name for an enum; one character for each byte for bytes. */
  readonly value: bigint | boolean | string;
  readonly enumClass: ClassInfo | undefined;
  /**
   * Set on a literal that was written in an annotation, and so is never promoted to its class: the
   * same value as an inferred literal, which can be.
   */
  readonly promotableLiteral: LiteralType | undefined;
}

/** One class object: `<class 'list'>`, or with arguments `<class 'list[int]'>`. */
export interface ClassType extends Interned {
  readonly kind: "class";
  readonly cls: ClassInfo;
  readonly args: readonly Type[] | undefined;
  /** The elements, if this is `tuple[...]`. */
  readonly tuple: TupleType | undefined;
}

/** `type[of]`. */
export interface SubclassOfType extends Interned {
  readonly kind: "subclassOf";
  readonly of: Type;
}

export interface TypeVarType extends Interned {
  readonly kind: "typevar";
  readonly info: TypeVarInfo;
  readonly binder: Binder;
  /** `P.args` or `P.kwargs`. */
  readonly part: "args" | "kwargs" | undefined;
  /** Above 0 for the copy that a call solves, which must differ from one that is in scope. */
  readonly generation: number;
}

export interface Substitution {
  readonly id: number;
  readonly types: ReadonlyMap<TypeVarType, Type>;
  /** Set on a step that materializes a function's signatures, and replaces no variable. */
  readonly rewrite?: (item: Signature) => Signature;
}

/** One function object. Its signatures are those of `info`, after each of `applied`. */
export interface FunctionType extends Interned {
  readonly kind: "function";
  readonly info: FunctionInfo;
  readonly applied: readonly Substitution[];
}
export interface BoundMethodType extends Interned {
  readonly kind: "boundMethod";
  readonly fn: FunctionType;
  readonly receiver: Type;
}

export interface DefaultValue {
  readonly id: number;
  type(): Type;
}

export interface Parameter {
  readonly name: string | undefined;
  readonly category: ParameterKind;
  readonly type: Type;
  readonly annotated: boolean;
  readonly default: DefaultValue | undefined;
  /** For `*args: *Ts` and the like: `type` is the tuple of all the arguments, not that of each. */
  readonly unpacked: boolean;
}

export interface Signature {
  /** The variables that a call solves. */
  readonly typeParameters: readonly TypeVarType[];
  readonly parameters: readonly Parameter[];
  readonly returns: Type;
  /** The last two parameters stand for `...`, or for its top materialization. */
  readonly tail?: "gradual" | "top" | undefined;
  /** `*args` and `**kwargs` became `Any` by substitution, which does not make them `...`. */
  readonly exactVariadics?: true | undefined;
}

/** How a callable behaves as a class attribute. "parameters" is the value of a `ParamSpec`. */
export type CallableFlavor = "plain" | "function" | "staticmethod" | "classmethod" | "parameters";
export interface CallableType extends Interned {
  readonly kind: "callable";
  readonly signatures: readonly Signature[];
  readonly flavor: CallableFlavor;
}

/** `imported` names the submodules that the importing file's `import a.b` made attributes. */
export interface ModuleType extends Interned {
  readonly kind: "module";
  readonly module: Module;
  readonly imported: readonly string[];
}

export interface UnionType extends Interned {
  readonly kind: "union";
  readonly members: readonly Type[];
  /** Each use means one member, and it is not known which: see `asLenientUnion`. */
  readonly lenient?: true;
}
/** No member is a union or an intersection. */
export interface IntersectionType extends Interned {
  readonly kind: "intersection";
  readonly positive: readonly Type[];
  readonly negative: readonly Type[];
}

/** A reference to a recursive alias. Other aliases are replaced by their values. */
export interface AliasType extends Interned {
  readonly kind: "alias";
  readonly alias: AliasInfo;
  readonly args: readonly Type[];
  readonly materialized?: Materialization | undefined;
}
export interface NewTypeInstance extends Interned {
  readonly kind: "newType";
  readonly info: NewTypeInfo;
}

/** `TypeGuard[type]` or `TypeIs[type]`. The result of a call also names the place it is about. */
export interface GuardType extends Interned {
  readonly kind: "guard";
  readonly form: "TypeGuard" | "TypeIs";
  readonly type: Type;
  readonly place: string | undefined;
}
export interface TypeFormType extends Interned {
  readonly kind: "typeForm";
  readonly type: Type;
}
/** Any object with this attribute, as `hasattr` finds it. */
export interface HasAttributeType extends Interned {
  readonly kind: "hasAttribute";
  readonly name: string;
}

/** A particular object, such as a property. `fallback` is its class, and `detail` says more. */
export interface KnownType extends Interned {
  readonly kind: "known";
  readonly detail: Detail;
  readonly fallback: Type;
}

export type Type =
  | DynamicType
  | NeverType
  | LiteralStringType
  | TruthinessType
  | InstanceType
  | TupleType
  | LiteralType
  | ClassType
  | SubclassOfType
  | TypeVarType
  | FunctionType
  | BoundMethodType
  | CallableType
  | ModuleType
  | UnionType
  | IntersectionType
  | AliasType
  | NewTypeInstance
  | GuardType
  | TypeFormType
  | HasAttributeType
  | KnownType;

export type Variance = "covariant" | "contravariant" | "invariant" | "bivariant";

/** Statically true, statically false, or `undefined` for either. */
export type Truth = boolean | undefined;

export const ANY: DynamicType = { kind: "dynamic", id: 0, contains: Contains.Dynamic, name: "Any" };
export const UNKNOWN: DynamicType = {
  kind: "dynamic",
  id: 1,
  contains: Contains.Dynamic,
  name: "Unknown",
};
export const NEVER: NeverType = { kind: "never", id: 2, contains: Contains.Nothing };
export const LITERAL_STRING: LiteralStringType = {
  kind: "literalString",
  id: 3,
  contains: Contains.Nothing,
};
export const ALWAYS_TRUTHY: TruthinessType = {
  kind: "truthiness",
  id: 4,
  contains: Contains.Nothing,
  truthy: true,
};
export const ALWAYS_FALSY: TruthinessType = {
  kind: "truthiness",
  id: 5,
  contains: Contains.Nothing,
  truthy: false,
};
/** In an expected type, a part about which nothing is expected: an unsolved type variable. */
export const UNSPECIFIED: DynamicType = {
  kind: "dynamic",
  id: 6,
  contains: Contains.Dynamic,
  name: "Unknown",
};
export const FIRST_FREE_ID = 16;
