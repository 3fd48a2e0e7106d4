/**
 * What one file says about its names, without types: scopes, definitions and control flow.
 *
 * Nothing here depends on the Python version, the platform or another file, so an index is shared
 * by every snapshot that holds the same text. Conditions are recorded, and `infer/` decides them.
 */
import type { FileReads } from "../reads/file-reads.js";
import type * as ast from "../syntax/ast.js";

export type ScopeOwner =
  | { readonly kind: "module"; readonly node: undefined }
  | { readonly kind: "class"; readonly node: ast.ClassDef }
  | { readonly kind: "function"; readonly node: ast.FunctionDef }
  | { readonly kind: "lambda"; readonly node: ast.Lambda }
  | { readonly kind: "comprehension"; readonly node: ast.Comprehension }
  | {
      readonly kind: "typeParameters";
      readonly node: ast.ClassDef | ast.FunctionDef | ast.TypeAlias;
    }
  | { readonly kind: "typeAlias"; readonly node: ast.TypeAlias };

export type Scope = ScopeOwner & {
  readonly parent: Scope | undefined;
  /** The point in the parent's flow at which this scope is created. */
  readonly createdAt: FlowNode;
  /** Where control falls off the end. */
  end: FlowNode;
  readonly places: Map<string, Place>;
  isGenerator: boolean;
  /** For a lambda: whether the enclosing call runs it at once, as `sorted(key=lambda ...)` does. */
  isCalledAtOnce: boolean;
  /** In a class: what the methods read so far assign, by attribute name. Ask `attributesOf`. */
  attributes: Map<string, AttributeAssignment[]> | undefined;
  /** The methods that may add to `attributes`. */
  unreadMethods: ast.FunctionDef[] | undefined;
};

export interface AttributeAssignment {
  readonly definition: Definition;
  readonly method: ast.FunctionDef;
  /** Whether it is made on an instance that the method has created, not on its first parameter. */
  readonly isOnNewInstance: boolean;
}

/** A name, or a chain of attributes and literal subscripts on one, whose type can be narrowed. */
export interface Place {
  readonly key: string;
  readonly definitions: Definition[];
  /** Definitions in nested scopes that write here through `global` or `nonlocal`. */
  readonly nested: Definition[];
  /** Ascending ids of the conditions that may narrow this place. */
  readonly conditions: number[];
  /** "enclosing" is for the target of a walrus in a comprehension. */
  redirect: "global" | "nonlocal" | "enclosing" | undefined;
}

export type DefinitionSource =
  | { readonly kind: "import"; readonly alias: ast.Alias }
  | { readonly kind: "importFrom"; readonly statement: ast.ImportFrom; readonly alias: ast.Alias }
  | { readonly kind: "function"; readonly node: ast.FunctionDef }
  | { readonly kind: "class"; readonly node: ast.ClassDef }
  | { readonly kind: "typeAlias"; readonly node: ast.TypeAlias }
  | { readonly kind: "typeParameter"; readonly node: ast.TypeParameter }
  | { readonly kind: "parameter"; readonly node: ast.Parameter }
  | { readonly kind: "annotated"; readonly statement: ast.AnnAssign }
  | { readonly kind: "augmented"; readonly statement: ast.AugAssign }
  | { readonly kind: "named"; readonly node: ast.NamedExpr }
  | UnpackingSource
  | { readonly kind: "except"; readonly handler: ast.ExceptHandler }
  | { readonly kind: "capture"; readonly statement: ast.Match; readonly matchCase: ast.MatchCase }
  | { readonly kind: "delete" }
  | { readonly kind: "invalid" };

/** A source whose `target` may be a tuple or list of targets. */
export type UnpackingSource =
  | { readonly kind: "assignment"; readonly target: ast.Expr; readonly statement: ast.Assign }
  | { readonly kind: "for"; readonly target: ast.Expr; readonly loop: ast.For | ast.ForClause }
  | {
      readonly kind: "with";
      readonly target: ast.Expr;
      readonly item: ast.WithItem;
      readonly isAsync: boolean;
    };

export interface Definition {
  readonly source: DefinitionSource;
  readonly place: Place;
  /** The scope in which the source's expressions are evaluated. */
  readonly scope: Scope;
  /** The name or reference that is written to. */
  readonly target: ast.Identifier | ast.Reference;
  /** Whether it gives the place a value (or takes it away), and whether it states a type. */
  readonly binds: boolean;
  readonly declares: boolean;
  /** The id of its flow node, and the flow just before that. */
  readonly id: number;
  readonly before: FlowNode;
}

/** In one scope ids ascend in source order, so a range of ids stands for a range of code. */
interface Step {
  readonly id: number;
  readonly antecedent: FlowNode;
}

export interface TerminalNode {
  readonly kind: "start" | "unreachable";
  readonly id: number;
}
export interface DefinitionStep extends Step {
  readonly kind: "definition";
  readonly definition: Definition;
  /** For a walrus that binds outside its comprehension: that comprehension, which may be empty. */
  readonly escapes: Scope | undefined;
}
/** The value of an annotated assignment raised: its place is declared, but was not assigned. */
export interface DeclarationStep extends Step {
  readonly kind: "declaration";
  readonly definition: Definition;
}
/** An iterable of known length, such as `[1, 2]`, had elements (`positive`) or had none. */
export interface IterationStep extends Step {
  readonly kind: "iteration";
  readonly test: ast.Expr;
  readonly positive: boolean;
}
export interface StarImportStep extends Step {
  readonly kind: "starImport";
  readonly statement: ast.ImportFrom;
}
/** `test` was found truthy (`positive`) or falsy. It is never a `not`, `and` or `or`. */
export interface ConditionStep extends Step {
  readonly kind: "condition";
  readonly test: ast.Expr;
  readonly positive: boolean;
}
export interface PatternStep extends Step {
  readonly kind: "pattern";
  readonly statement: ast.Match;
  readonly test: ast.MatchCase;
  readonly positive: boolean;
}
/** Control passed a call statement. It is unreachable if the callee returns `NoReturn`. */
export interface CallStep extends Step {
  readonly kind: "call";
  readonly statement: ast.ExprStmt;
}
/** A context manager swallowed an exception. */
export interface SuppressionStep extends Step {
  readonly kind: "suppression";
  readonly statement: ast.With;
  readonly item: ast.WithItem;
}
/** Control left a `finally` block (the antecedent) that it entered without an exception or jump. */
export interface FinallyStep extends Step {
  readonly kind: "finally";
  readonly entry: FlowNode;
  readonly firstId: number;
}
export interface Join {
  readonly kind: "join";
  readonly id: number;
  readonly antecedents: readonly FlowNode[];
  /** Every path to the join passes here. A place untouched since then skips the branches. */
  readonly fork: FlowNode;
}
export interface Loop extends Step {
  readonly kind: "loop";
  readonly node: ast.Span;
  readonly outer: Loop | undefined;
  readonly backEdges: FlowNode[];
  lastId: number;
}

export type FlowNode =
  | TerminalNode
  | DefinitionStep
  | DeclarationStep
  | IterationStep
  | StarImportStep
  | ConditionStep
  | PatternStep
  | CallStep
  | SuppressionStep
  | FinallyStep
  | Join
  | Loop;

/** A tested name whose latest assignment stored a condition: `ok = x is not None`, then `if ok`. */
export interface ConditionAlias {
  readonly definition: Definition;
  readonly value: ast.Expr;
  /** The innermost loop around the test. */
  readonly loop: Loop | undefined;
}

/** It grows as function and class bodies are read. `syntax.readBodies()` completes it. */
export interface FileIndex {
  readonly syntax: ast.Module;
  /** Present if what is read of the file is noted piece by piece. */
  readonly reads: FileReads | undefined;
  readonly module: Scope;
  /** By id, which is what the `flow` slots of the syntax tree hold. */
  readonly flow: readonly FlowNode[];
  /** By id: the nearest node at or before it that can make code unreachable. */
  readonly reachabilityNodes: readonly FlowNode[];
  /** By id: a dominator, to which a backward walk can skip if it needs nothing in between. */
  readonly skips: readonly FlowNode[];
  readonly aliases: ReadonlyMap<ast.Name, ConditionAlias>;
  /** The body scope of each class, function, lambda, comprehension and `type` statement. */
  readonly scopes: ReadonlyMap<ast.Span, Scope>;
  /** By `Definition.target`. */
  readonly definitions: ReadonlyMap<ast.Span, Definition>;
  readonly imports: readonly (ast.Import | ast.ImportFrom)[];
  readonly starImports: readonly StarImportStep[];
  /** The module-level statements that set or change `__all__`. */
  readonly dunderAll: readonly ast.Stmt[];
  readonly defersAnnotations: boolean;
}
