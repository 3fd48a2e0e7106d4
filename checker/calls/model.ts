/** The arguments, targets and results of calls. */
import type { Details, Site } from "../diagnostics/diagnostic.js";
import type { RuleName } from "../diagnostics/registry.js";
import type { Span } from "../syntax/ast.js";
import type { FunctionInfo } from "../types/declarations.js";
import type { Signature, Type } from "../types/model.js";

export interface Argument {
  /** For "star" the type is the tuple of the elements, and for "doubleStar" that of each value. */
  readonly kind: "positional" | "keyword" | "star" | "doubleStar";
  readonly name?: string | undefined;
  /**
   * It may be absent: an item of an unpacked TypedDict that is not required, or its extra items.
   */
  readonly optional?: boolean;
  /** A keyword that stands for one item of a `**` argument. */
  readonly unpacked?: boolean;
  /** For a "star" that is one of several tuples of different lengths: those tuples. */
  readonly options?: readonly Type[] | undefined;
  /** Whether the type depends on what is expected. That of a "lambda" waits for the others. */
  readonly context?: "sensitive" | "lambda" | undefined;
  /** Absent for an argument that Python supplies, such as `self`. */
  readonly node?: Span | undefined;
  type(expected?: Type): Type;
  /** For a "doubleStar": the value under one key, if that is known to be there. */
  item?(key: string): Type | undefined;
  /** For a "doubleStar": `item` knows all the keys. */
  readonly hasKnownKeys?: boolean;
  /** Whether inferring it under `expected` finds errors that it does not have by itself. */
  mismatches?(expected: Type): boolean;
}

export const positional = (type: Type): Argument => ({ kind: "positional", type: () => type });

export interface CallError extends Pick<Details, "parameter" | "failure"> {
  readonly rule: RuleName;
  /** Most errors belong to an overload that is then passed over, so the text is made on demand. */
  message(): string;
  readonly argument?: Argument | undefined;
  readonly site?: Site | undefined;
}

/** If no overload of a function that was passed as an argument matches, an argument is wrong. */
export const asArgumentError = (error: CallError): CallError =>
  error.rule === "no-matching-overload" ? { ...error, rule: "invalid-argument-type" } : error;

/** Something that has signatures, as messages name it. */
export interface CallTarget {
  readonly signatures: readonly Signature[];
  readonly label: string;
  readonly site?: Site | undefined;
  readonly fn?: FunctionInfo | undefined;
  /** Which overload of `fn` each signature is, where some were left out. */
  readonly positions?: readonly number[] | undefined;
}

/** One signature, with the arguments of a call bound to it. */
export interface Binding {
  readonly target: CallTarget;
  /** The position in `target.signatures`. */
  readonly overload: number;
  readonly returns: Type;
  readonly errors: readonly CallError[];
  /** For each argument, the expected type under which it was accepted. */
  readonly expected: ReadonlyMap<Argument, Type>;
}

export interface CallResult {
  readonly returns: Type;
  readonly errors: readonly CallError[];
  /** The signatures that the call went to. */
  readonly bindings: readonly Binding[];
}

export const returning = (returns: Type): CallResult => ({ returns, errors: [], bindings: [] });
export const resultOf = (binding: Binding): CallResult => ({
  returns: binding.returns,
  errors: binding.errors,
  bindings: [binding],
});

/** The errors and bindings of all `results`, with `returns` as the type. */
export const combine = (results: readonly CallResult[], returns: Type): CallResult => ({
  returns,
  errors: results.flatMap(({ errors }) => errors),
  bindings: results.flatMap(({ bindings }) => bindings),
});

/** Where a `TypeForm` is wanted, any argument may have to be read as a type expression. */
export const wantsTypeForm = (type: Type | undefined): boolean =>
  type?.kind === "typeForm" ||
  (type?.kind === "union" && type.members.some(({ kind }) => kind === "typeForm"));
