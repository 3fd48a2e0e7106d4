/**
 * This folder is the binder: it finds one file's scopes, definitions and control-flow graph,
 * without types. `indexFile` builds the `FileIndex` (`model.ts`) by running `index-statements.ts`
 * on an `IndexBuilder` (`builder.ts`). `places.ts` has the functions that query it.
 *
 * The index of a project's file logs what is read of it: see `reads/`.
 */
import { ALL_VALUES, type FileReads, namesPrefix } from "../reads/file-reads.js";
import { note, unlogged } from "../reads/log.js";
import type * as ast from "../syntax/ast.js";
import { IndexBuilder } from "./builder.js";
import type { FileIndex } from "./model.js";
import { indexBlock } from "./index-statements.js";

class LoggedSyntax implements ast.Module {
  constructor(
    private readonly syntax: ast.Module,
    private readonly reads: FileReads,
  ) {}

  private get whole(): ast.Module {
    note(this.reads.text);
    return this.syntax;
  }

  get text(): string {
    return this.whole.text;
  }
  get comments(): ast.Module["comments"] {
    return this.whole.comments;
  }
  get faults(): ast.Module["faults"] {
    return this.whole.faults;
  }
  get versioned(): ast.Module["versioned"] {
    return this.whole.versioned;
  }
  hasFaultSoFar(): boolean {
    return this.whole.hasFaultSoFar();
  }
  readBodies(wanted?: ast.BodyFlags): void {
    this.whole.readBodies(wanted);
  }

  get body(): ast.Block {
    note(this.reads.of(namesPrefix("") + ALL_VALUES));
    return this.syntax.body;
  }

  // These log nothing: a caller that has a node already depends on the text of its statement.
  textOf(expr: ast.Expr): string {
    return this.syntax.textOf(expr);
  }
  textBefore(expr: ast.Expr, sibling: ast.Span): string {
    return this.syntax.textBefore(expr, sibling);
  }
  quoted(node: ast.Str): ast.Quoted {
    return this.syntax.quoted(node);
  }
}

/** A member must note a read if it reveals more than the node or id that it is given. */
class Index implements FileIndex {
  readonly module;
  readonly flow;
  readonly reachabilityNodes;
  readonly skips;
  readonly aliases;
  readonly scopes;
  readonly definitions;
  readonly starImports;
  readonly defersAnnotations;

  constructor(
    readonly syntax: ast.Module,
    private readonly built: IndexBuilder,
    readonly reads: FileReads | undefined,
  ) {
    this.module = built.module;
    this.flow = built.nodes;
    this.reachabilityNodes = built.reachabilityNodes;
    this.skips = built.skips;
    this.aliases = built.aliases;
    this.scopes = built.scopes;
    this.definitions = built.definitions;
    this.starImports = built.starImports;
    this.defersAnnotations = built.imports.some(
      (statement) =>
        statement.kind === "ImportFrom" &&
        statement.module?.id === "__future__" &&
        statement.names.some(({ name }) => name.id === "annotations"),
    );
  }

  get imports(): FileIndex["imports"] {
    note(this.reads?.text);
    return this.built.imports;
  }

  get dunderAll(): FileIndex["dunderAll"] {
    note(this.reads?.of(`${namesPrefix("")}__all__`));
    return this.built.dunderAll;
  }
}

export function indexFile(syntax: ast.Module, reads?: FileReads): FileIndex {
  const b = new IndexBuilder(reads);
  unlogged(() => {
    indexBlock(b, syntax.body);
    b.module.end = b.flow;
    b.linkRedirects();
  });
  return new Index(reads ? new LoggedSyntax(syntax, reads) : syntax, b, reads);
}
