/** `package.submodule` exists only once some module has imported it. */
import { typeOf } from "../../infer/expressions/expression.js";
import type { SourceFile } from "../../infer/frame.js";
import { dottedPrefixes } from "../../infer/names/module-members.js";
import type { Module } from "../../modules/resolver.js";
import { sourceFacts } from "../../scopes/source-facts.js";
import type * as ast from "../../syntax/ast.js";
import { Holds } from "../../syntax/ast.js";
import type { Code } from "./code.js";

/** Past this many modules, the submodule is taken to be imported somewhere. */
const MAX_MODULES = 400;

/** The interpreter's start, or the code behind their package's stub, loads these. */
const ALWAYS_LOADED =
  /^(collections\.abc$|importlib\._|(asyncio|concurrent\.futures|encodings|json|sqlite3|unittest(?!\.mock)|multiprocessing(?=\.(context|process|reduction)$))\.)/;

/** Under the key "": each name that an import of the file may load, with its number of dots. */
const importedNames = sourceFacts("imported names", (index) => {
  index.syntax.readBodies(Holds.Import);
  const namesOf = (statement: ast.Import | ast.ImportFrom): [number, string][] => {
    if (statement.kind === "Import") return statement.names.map(({ name }) => [0, name.id]);
    const prefix = statement.module ? `${statement.module.id}.` : "";
    return statement.names.map(({ name }) => [statement.level, prefix + name.id]);
  };
  const inOrder = index.imports.toSorted((a, b) => a.start - b.start);
  return new Map([["", inOrder.flatMap(namesOf)]]);
});

function modulesLoadedBy({ program, module, index }: SourceFile): Module[] {
  const packages = dottedPrefixes(module.name).map((name): [number, string] => [0, name]);
  return [...packages, ...(importedNames(index, "") ?? [])].flatMap(([level, name]) =>
    dottedPrefixes(name).flatMap((part) => program.resolver.resolveFrom(module, level, part) ?? []),
  );
}

function mayBeLoaded(from: SourceFile, submodule: Module): boolean {
  const files = new Set([from]);
  for (const file of files) {
    if (files.size > MAX_MODULES) return true;
    for (const module of modulesLoadedBy(file)) {
      if (module.name === submodule.name) return true;
      const next = module.origin.kind === "project" && from.program.open(module);
      if (next) files.add(next);
    }
  }
  return false;
}

export function checkSubmodules({ findings, expressions, report }: Code): void {
  for (const { rule, start, end } of findings) {
    if (rule !== "possibly-missing-submodule") continue;
    const use = expressions.find(({ node }) => node.start === start && node.end === end);
    if (use?.node.kind !== "Attribute") continue;
    const { file } = use.frame;
    const owner = typeOf(use.frame, use.node.value);
    if (owner.kind !== "module") continue;
    const submodule = file.program.resolver.submodule(owner.module, use.node.attr.id);
    // What a dependency loads by itself is not at hand.
    if (!submodule || submodule.origin.kind === "installed") continue;
    if (ALWAYS_LOADED.test(submodule.name) || mayBeLoaded(file, submodule)) continue;
    report(
      use.node,
      "unimported-submodule",
      `Nothing that this file loads imports \`${submodule.name}\`: add \`import ${submodule.name}\``,
      { about: { name: use.node.attr.id, owner: owner.module.name } },
    );
  }
}
