import type { Module } from "../syntax/ast.js";
import { Builder, placeIn } from "./builder.js";
import type { FileIndex, Scope } from "./model.js";
import { isLocal } from "./places.js";
import { indexBlock } from "./statements.js";

export function indexFile(syntax: Module): FileIndex {
  const b = new Builder();
  indexBlock(b, syntax.body);
  b.module.end = b.flow;
  for (const scope of b.scopes.values()) {
    for (const { key, redirect, definitions } of scope.places.values()) {
      const owner =
        redirect === "global" ? b.module : redirect === "nonlocal" && nonlocalOwner(scope, key);
      if (owner && definitions.length) placeIn(owner, key).nested.push(...definitions);
    }
  }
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

/** The enclosing function that `nonlocal name` in `scope` refers to. */
export function nonlocalOwner(scope: Scope, name: string): Scope | undefined {
  for (let outer = scope.parent; outer?.parent; outer = outer.parent) {
    if (outer.kind === "class") continue;
    const place = outer.places.get(name);
    if (place?.redirect === "global") return undefined;
    if (isLocal(place)) return outer;
  }
  return undefined;
}
