/**
 * The syntax tree. Node names follow CPython's `ast`. Positions are UTF-16 offsets into the text.
 *
 * A tree is shared by every snapshot that holds the same text, so it never stores a type. The
 * `flow` slots are the one thing written after parsing: `scopes/` fills them, once.
 */
import type { Read } from "../reads/log.js";

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Identifier extends Span {
  readonly id: string;
}

/** A node that has a position in the control-flow graph; -1 inside a quoted annotation. */
interface InFlow extends Span {
  flow: number;
}

export type BinaryOperator =
  "+" | "-" | "*" | "@" | "/" | "//" | "%" | "**" | "<<" | ">>" | "|" | "^" | "&";
export type UnaryOperator = "+" | "-" | "~" | "not";
export type CompareOperator =
  "==" | "!=" | "<" | "<=" | ">" | ">=" | "is" | "is not" | "in" | "not in";

export interface Name extends InFlow {
  readonly kind: "Name";
  readonly id: string;
}
export interface Attribute extends InFlow {
  readonly kind: "Attribute";
  readonly value: Expr;
  readonly attr: Identifier;
}
export interface Subscript extends InFlow {
  readonly kind: "Subscript";
  readonly value: Expr;
  readonly index: Expr;
}
export interface Int extends Span {
  readonly kind: "Int";
  readonly value: bigint;
}
export interface Float extends Span {
  readonly kind: "Float" | "Imaginary";
}
export interface Bool extends Span {
  readonly kind: "Bool";
  readonly value: boolean;
}
export interface NoneLiteral extends Span {
  readonly kind: "None";
}
export interface Ellipsis extends Span {
  readonly kind: "Ellipsis";
}
export interface Str extends Span {
  readonly kind: "Str";
  readonly value: string;
  /** False when the text names a character (`\N{...}`), which `value` does not resolve. */
  readonly exact: boolean;
  /** How many adjacent literals were joined. */
  readonly parts: number;
}
/** Each character of `value` stands for one byte. */
export interface Bytes extends Span {
  readonly kind: "Bytes";
  readonly value: string;
}
export interface Interpolation extends Span {
  readonly value: Expr;
  /** Whether `=`, a conversion or a format specifier changes how the value is written. */
  readonly formatted: boolean;
  readonly spec: readonly Interpolation[];
}
export interface FString extends Span {
  readonly kind: "FString" | "TString";
  readonly parts: readonly (string | Interpolation)[];
}
export interface Tuple extends Span {
  readonly kind: "Tuple";
  readonly elements: readonly Expr[];
  readonly parenthesized: boolean;
}
export interface List extends Span {
  readonly kind: "List";
  readonly elements: readonly Expr[];
}
export interface SetDisplay extends Span {
  readonly kind: "Set";
  readonly elements: readonly Expr[];
}
/** An item without a key is `**value`. */
export interface DictItem {
  readonly key: Expr | undefined;
  readonly value: Expr;
}
export interface Dict extends Span {
  readonly kind: "Dict";
  readonly items: readonly DictItem[];
}
export interface ForClause extends Span {
  readonly target: Expr;
  readonly iter: Expr;
  readonly conditions: readonly Expr[];
  readonly isAsync: boolean;
}
export interface Comprehension extends Span {
  readonly kind: "ListComp" | "SetComp" | "DictComp" | "GeneratorExp";
  /** Only a dict comprehension has a key, and `{**m for m in ms}` has none. */
  readonly key: Expr | undefined;
  readonly element: Expr;
  readonly clauses: readonly ForClause[];
}
export interface BinOp extends Span {
  readonly kind: "BinOp";
  readonly left: Expr;
  readonly op: BinaryOperator;
  readonly right: Expr;
}
export interface UnaryOp extends Span {
  readonly kind: "UnaryOp";
  readonly op: UnaryOperator;
  readonly operand: Expr;
}
export interface BoolOp extends Span {
  readonly kind: "BoolOp";
  readonly op: "and" | "or";
  readonly values: readonly Expr[];
}
export interface Comparison {
  readonly op: CompareOperator;
  readonly right: Expr;
}
export interface Compare extends Span {
  readonly kind: "Compare";
  readonly left: Expr;
  readonly comparisons: readonly Comparison[];
}
/** A keyword without a name is `**value`. */
export interface Keyword extends Span {
  readonly name: Identifier | undefined;
  readonly value: Expr;
}
export interface Call extends Span {
  readonly kind: "Call";
  readonly func: Expr;
  readonly args: readonly Expr[];
  readonly keywords: readonly Keyword[];
}
export interface IfExp extends Span {
  readonly kind: "IfExp";
  readonly test: Expr;
  readonly body: Expr;
  readonly orelse: Expr;
}
export interface Lambda extends Span {
  readonly kind: "Lambda";
  readonly parameters: readonly Parameter[];
  readonly body: Expr;
}
export interface NamedExpr extends Span {
  readonly kind: "NamedExpr";
  readonly target: Name;
  readonly value: Expr;
}
export interface Starred extends Span {
  readonly kind: "Starred";
  readonly value: Expr;
}
export interface Await extends Span {
  readonly kind: "Await";
  readonly value: Expr;
}
export interface Yield extends Span {
  readonly kind: "Yield";
  readonly value: Expr | undefined;
}
export interface YieldFrom extends Span {
  readonly kind: "YieldFrom";
  readonly value: Expr;
}
export interface Slice extends Span {
  readonly kind: "Slice";
  readonly lower: Expr | undefined;
  readonly upper: Expr | undefined;
  readonly step: Expr | undefined;
}
/** Text that did not parse, with the names that it seems to bind. */
export interface Invalid extends Span {
  readonly kind: "Invalid";
  readonly binds: readonly Identifier[];
}

export type Reference = Name | Attribute | Subscript;
export type Expr =
  | Reference
  | Int
  | Float
  | Bool
  | NoneLiteral
  | Ellipsis
  | Str
  | Bytes
  | FString
  | Tuple
  | List
  | SetDisplay
  | Dict
  | Comprehension
  | BinOp
  | UnaryOp
  | BoolOp
  | Compare
  | Call
  | IfExp
  | Lambda
  | NamedExpr
  | Starred
  | Await
  | Yield
  | YieldFrom
  | Slice
  | Invalid;

export type ParameterKind = "positionalOnly" | "standard" | "variadic" | "keywordOnly" | "keywords";
export interface Parameter extends Span {
  readonly name: Identifier;
  readonly category: ParameterKind;
  readonly annotation: Expr | undefined;
  readonly default: Expr | undefined;
}
export interface TypeParameter extends Span {
  readonly name: Identifier;
  readonly category: "TypeVar" | "TypeVarTuple" | "ParamSpec";
  readonly bound: Expr | undefined;
  readonly default: Expr | undefined;
}

export interface MatchValue extends Span {
  readonly kind: "MatchValue";
  readonly value: Expr;
}
export interface MatchSingleton extends Span {
  readonly kind: "MatchSingleton";
  readonly value: Bool | NoneLiteral;
}
export interface MatchSequence extends Span {
  readonly kind: "MatchSequence";
  readonly patterns: readonly Pattern[];
}
export interface MatchMapping extends Span {
  readonly kind: "MatchMapping";
  readonly items: readonly { readonly key: Expr; readonly pattern: Pattern }[];
  readonly rest: Identifier | undefined;
}
export interface MatchClass extends Span {
  readonly kind: "MatchClass";
  readonly cls: Expr;
  readonly patterns: readonly Pattern[];
  readonly keywords: readonly { readonly name: Identifier; readonly pattern: Pattern }[];
}
export interface MatchStar extends Span {
  readonly kind: "MatchStar";
  readonly name: Identifier | undefined;
}
/** A capture, the wildcard `_`, or `pattern as name`. */
export interface MatchAs extends Span {
  readonly kind: "MatchAs";
  readonly pattern: Pattern | undefined;
  readonly name: Identifier | undefined;
}
export interface MatchOr extends Span {
  readonly kind: "MatchOr";
  readonly patterns: readonly Pattern[];
}
export type Pattern =
  | MatchValue
  | MatchSingleton
  | MatchSequence
  | MatchMapping
  | MatchClass
  | MatchStar
  | MatchAs
  | MatchOr;

export type Block = readonly Stmt[];

/** What a body that is not parsed yet may contain. A flag may be set needlessly. */
export const enum BodyFlags {
  Nothing = 0,
  Global = 1,
  Yield = 2,
  Import = 4,
  DottedImport = 8,
  /** An attribute that is assigned or annotated. */
  AttributeTarget = 16,
}
export interface UnreadBody {
  readonly holds: BodyFlags;
  /** Called once, when the body is first read, before it is returned. */
  onRead: (() => void) | undefined;
}
/** The body of a function or class is parsed when it is first read. */
interface WithBody extends InFlow {
  readonly body: Block;
  readonly unread: UnreadBody | undefined;
  /** What to note when the body is asked for. Like `flow`, `scopes/` fills it. */
  bodyRead: Read | undefined;
  /** Parses and indexes the body. Call it, or take `body`, before using a function's scope. */
  read(): void;
}
export interface FunctionDef extends WithBody {
  readonly kind: "FunctionDef";
  readonly name: Identifier;
  readonly decorators: readonly Expr[];
  readonly typeParameters: readonly TypeParameter[];
  readonly parameters: readonly Parameter[];
  readonly returns: Expr | undefined;
  readonly isAsync: boolean;
}
export interface ClassDef extends WithBody {
  readonly kind: "ClassDef";
  readonly name: Identifier;
  readonly decorators: readonly Expr[];
  readonly typeParameters: readonly TypeParameter[];
  readonly bases: readonly Expr[];
  readonly keywords: readonly Keyword[];
}
export interface TypeAlias extends InFlow {
  readonly kind: "TypeAlias";
  readonly name: Identifier;
  readonly typeParameters: readonly TypeParameter[];
  readonly value: Expr;
}
export interface Assign extends InFlow {
  readonly kind: "Assign";
  readonly targets: readonly Expr[];
  readonly value: Expr;
}
export interface AnnAssign extends InFlow {
  readonly kind: "AnnAssign";
  readonly target: Expr;
  readonly annotation: Expr;
  readonly value: Expr | undefined;
}
export interface AugAssign extends InFlow {
  readonly kind: "AugAssign";
  readonly target: Expr;
  readonly op: BinaryOperator;
  readonly value: Expr;
}
export interface ExprStmt extends InFlow {
  readonly kind: "Expr";
  readonly value: Expr;
}
export interface Return extends InFlow {
  readonly kind: "Return";
  readonly value: Expr | undefined;
}
export interface Delete extends InFlow {
  readonly kind: "Delete";
  readonly targets: readonly Expr[];
}
export interface Raise extends InFlow {
  readonly kind: "Raise";
  readonly exception: Expr | undefined;
  readonly cause: Expr | undefined;
}
export interface Assert extends InFlow {
  readonly kind: "Assert";
  readonly test: Expr;
  readonly message: Expr | undefined;
}
export interface Jump extends InFlow {
  readonly kind: "Pass" | "Break" | "Continue";
}
export interface ScopeDeclaration extends InFlow {
  readonly kind: "Global" | "Nonlocal";
  readonly names: readonly Identifier[];
}
/** `name.id` is dotted in an `import`, and `*` in a star import. */
export interface Alias extends Span {
  readonly name: Identifier;
  readonly asName: Identifier | undefined;
}
export interface Import extends InFlow {
  readonly kind: "Import";
  readonly names: readonly Alias[];
}
export interface ImportFrom extends InFlow {
  readonly kind: "ImportFrom";
  readonly level: number;
  readonly module: Identifier | undefined;
  readonly names: readonly Alias[];
}
export interface Branch {
  readonly test: Expr;
  readonly body: Block;
}
/** `elif` branches are a flat list, so that a long chain costs no stack. */
export interface If extends InFlow {
  readonly kind: "If";
  readonly branches: readonly Branch[];
  readonly orelse: Block;
}
export interface While extends InFlow {
  readonly kind: "While";
  readonly test: Expr;
  readonly body: Block;
  readonly orelse: Block;
}
export interface For extends InFlow {
  readonly kind: "For";
  readonly target: Expr;
  readonly iter: Expr;
  readonly body: Block;
  readonly orelse: Block;
  readonly isAsync: boolean;
}
export interface WithItem {
  readonly manager: Expr;
  readonly target: Expr | undefined;
}
export interface With extends InFlow {
  readonly kind: "With";
  readonly items: readonly WithItem[];
  readonly body: Block;
  readonly isAsync: boolean;
}
export interface ExceptHandler extends Span {
  readonly type: Expr | undefined;
  readonly name: Identifier | undefined;
  readonly body: Block;
  readonly isStar: boolean;
}
export interface Try extends InFlow {
  readonly kind: "Try";
  readonly body: Block;
  readonly handlers: readonly ExceptHandler[];
  readonly orelse: Block;
  readonly finalbody: Block;
}
export interface MatchCase extends Span {
  readonly pattern: Pattern;
  readonly guard: Expr | undefined;
  readonly body: Block;
}
export interface Match extends InFlow {
  readonly kind: "Match";
  readonly subject: Expr;
  readonly cases: readonly MatchCase[];
}

export type Stmt =
  | FunctionDef
  | ClassDef
  | TypeAlias
  | Assign
  | AnnAssign
  | AugAssign
  | ExprStmt
  | Return
  | Delete
  | Raise
  | Assert
  | Jump
  | ScopeDeclaration
  | Import
  | ImportFrom
  | If
  | While
  | For
  | With
  | Try
  | Match;

export interface SyntaxFault extends Span {
  readonly message: string;
}

/** A use of syntax that only Python 3.`since` and later accept. */
export interface VersionedSyntax extends Span {
  readonly feature: string;
  readonly since: number;
}

/** A quoted annotation's expression, or why it has none. */
export type Quoted =
  | { readonly kind: "parsed"; readonly expr: Expr }
  | { readonly kind: "concatenated" | "raw" | "escaped" }
  | { readonly kind: "invalid"; readonly fault: SyntaxFault };

/** Taking `comments`, `faults` or `versioned` parses every body in the module. */
export interface Module {
  /** A check that takes this depends on the whole text. The next three methods avoid that. */
  readonly text: string;
  textOf(expr: Expr): string;
  /** What lies between `expr` and an earlier part of the same statement. */
  textBefore(expr: Expr, sibling: Span): string;
  /** Parses the text inside `node` in place, so that its nodes have their positions in the file. */
  quoted(node: Str): Quoted;
  readonly body: Block;
  /** Reads the bodies that may hold one of `wanted`, or all of them. */
  readBodies(wanted?: BodyFlags): void;
  readonly comments: readonly Span[];
  readonly faults: readonly SyntaxFault[];
  readonly versioned: readonly VersionedSyntax[];
  /** Whether what has been read so far has a fault. */
  hasFaultSoFar(): boolean;
}
