import type { Module } from "../syntax/ast.js";
import { Builder } from "./builder.js";
import type { FileIndex } from "./model.js";
import { indexBlock } from "./statements.js";

export function indexFile(syntax: Module): FileIndex {
  const b = new Builder();
  indexBlock(b, syntax.body);
  b.module.end = b.flow;
  b.linkRedirects();
  const defersAnnotations = b.imports.some(
    (statement) =>
      statement.kind === "ImportFrom" &&
      statement.module?.id === "__future__" &&
      statement.names.some(({ name }) => name.id === "annotations"),
  );
  const { module, nodes: flow, scopes, definitions, imports, starImports, dunderAll } = b;
  return {
    syntax,
    module,
    flow,
    gates: b.gates,
    skips: b.skips,
    aliases: b.aliases,
    scopes,
    definitions,
    imports,
    starImports,
    dunderAll,
    defersAnnotations,
  };
}
