/** The nodes of `def` and `class`, whose bodies are parsed on demand. */
import { note, type Read, unlogged } from "../reads/log.js";
import type * as ast from "./ast.js";

/** A body that has not been read yet. Reading it calls `parse`, and then `onRead`. */
export interface PendingBody extends ast.UnreadBody {
  readonly parse: () => ast.Block;
}

abstract class NodeWithBody {
  declare readonly start: number;
  declare readonly end: number;
  declare flow: number;
  declare unread: PendingBody | undefined;
  declare bodyRead: Read | undefined;
  declare private block: ast.Block;

  constructor({ start, end }: ast.Span, body: ast.Block | PendingBody) {
    this.start = start;
    this.end = end;
    this.flow = -1;
    this.bodyRead = undefined;
    this.unread = "parse" in body ? body : undefined;
    this.block = "parse" in body ? [] : body;
  }

  get body(): ast.Block {
    note(this.bodyRead);
    this.read();
    return this.block;
  }

  read(): void {
    const { unread } = this;
    if (!unread) return;
    this.block = unread.parse();
    this.unread = undefined;
    try {
      if (unread.onRead) unlogged(unread.onRead);
    } catch (error) {
      // The body is only partly indexed, so every later read must fail as this one did.
      const parse = (): never => {
        throw error;
      };
      this.unread = { ...unread, parse };
      throw error;
    }
  }
}

export class FunctionNode extends NodeWithBody implements ast.FunctionDef {
  readonly kind = "FunctionDef";

  constructor(
    span: ast.Span,
    body: ast.Block | PendingBody,
    readonly name: ast.Identifier,
    readonly decorators: readonly ast.Expr[],
    readonly typeParameters: readonly ast.TypeParameter[],
    readonly parameters: readonly ast.Parameter[],
    readonly returns: ast.Expr | undefined,
    readonly isAsync: boolean,
  ) {
    super(span, body);
  }

  /** The scope of a class notes each name that is read. That of a function does not. */
  override read(): void {
    note(this.bodyRead);
    super.read();
  }
}

export class ClassNode extends NodeWithBody implements ast.ClassDef {
  readonly kind = "ClassDef";

  constructor(
    span: ast.Span,
    body: ast.Block | PendingBody,
    readonly name: ast.Identifier,
    readonly decorators: readonly ast.Expr[],
    readonly typeParameters: readonly ast.TypeParameter[],
    readonly bases: readonly ast.Expr[],
    readonly keywords: readonly ast.Keyword[],
  ) {
    super(span, body);
  }
}
