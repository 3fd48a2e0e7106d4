/** Reports a use of `package.submodule` where no loaded module imports the submodule. */
import { typeOf } from "../../infer/expressions/expression.js";
import type { SourceFile } from "../../infer/scope-inference.js";
import { dottedPrefixes } from "../../infer/names/module-members.js";
import type { Module } from "../../modules/resolver.js";
import { sourceFacts } from "../../scopes/source-facts.js";
import type * as ast from "../../syntax/ast.js";

import { blocksThatRun, type ExecutedCode, isSkipped } from "./executed-code.js";

/** Past this many modules, the submodule is taken to be imported somewhere. */
const MAX_MODULES = 400;

/** Standard packages that load their submodules, although their stubs may not say so. */
const LOADED_BY_PACKAGE =
  /^(asyncio|collections|concurrent\.futures|encodings|json|sqlite3|unittest|zoneinfo)\.(?!mock$)/;
const ALSO_LOADED =
  /\._|^(multiprocessing\.(context|process|reduction)|html\.entities|tkinter\.constants)$/;

/** A name that an import may load, after its number of leading dots. */
type Imported = readonly [number, string];

function namesIn(statement: ast.Stmt): Imported[] {
  if (statement.kind === "Import") return statement.names.map(({ name }) => [0, name.id]);
  if (statement.kind !== "ImportFrom") return blocksThatRun(statement).flat().flatMap(namesIn);
  const prefix = statement.module ? `${statement.module.id}.` : "";
  return statement.names.map(({ name }) => [statement.level, prefix + name.id]);
}

/** What a module imports as it is loaded, stored under the key "". */
const importedAtOnce = sourceFacts(
  "imported at once",
  ({ syntax }) => new Map([["", syntax.body.flatMap(namesIn)]]),
);

function modulesLoadedBy({ program, module }: SourceFile, imported: readonly Imported[]): Module[] {
  const packages = dottedPrefixes(module.name).map((name): Imported => [0, name]);
  return [...packages, ...imported].flatMap(([level, name]) =>
    dottedPrefixes(name).flatMap((part) => program.resolver.resolveFrom(module, level, part) ?? []),
  );
}

/** The imports in the functions of `from` count too, since they may have run. */
function mayBeLoaded(from: SourceFile, owner: Module, { name, origin }: Module): boolean {
  const { imports, syntax } = from.index;
  const own = imports.filter((statement) => !isSkipped(syntax.body, statement)).flatMap(namesIn);
  // The submodules of a standard package import each other, which their stubs do not show.
  const isSibling = (module: Module): boolean => module.name.startsWith(`${owner.name}.`);
  if (
    origin.kind === "standard" &&
    (LOADED_BY_PACKAGE.test(name) ||
      ALSO_LOADED.test(name) ||
      modulesLoadedBy(from, own).some(isSibling))
  )
    return true;
  const files = new Set([from]);
  for (const file of files) {
    if (files.size > MAX_MODULES) return true;
    const imported = file === from ? own : (importedAtOnce(file.index, "") ?? []);
    for (const module of modulesLoadedBy(file, imported)) {
      if (module.name === name) return true;
      const next = module.origin.kind === "project" && from.program.open(module);
      if (next) files.add(next);
    }
  }
  return false;
}

export function checkSubmodules({ findings, expressions, report }: ExecutedCode): void {
  for (const { rule, start, end } of findings) {
    if (rule !== "possibly-missing-submodule") continue;
    const use = expressions.find(({ node }) => node.start === start && node.end === end);
    if (use?.node.kind !== "Attribute") continue;
    const { file } = use.inference;
    const owner = typeOf(use.inference, use.node.value);
    if (owner.kind !== "module") continue;
    const submodule = file.program.resolver.submodule(owner.module, use.node.attr.id);
    // What a dependency imports by itself is not known.
    if (!submodule || submodule.origin.kind === "installed") continue;
    if (mayBeLoaded(file, owner.module, submodule)) continue;
    report(
      use.node,
      "unimported-submodule",
      `Nothing that this file loads imports \`${submodule.name}\`, so it may be missing`,
      { about: { name: use.node.attr.id, owner: owner.module.name } },
    );
  }
}
