/** What import statements bind, and what is wrong with them. */
import { callWith } from "../../calls/call.js";
import type { CallResult } from "../../calls/model.js";
import { didYouMean } from "../../diagnostics/spelling.js";
import type { Module } from "../../modules/resolver.js";
import { standardLifetime } from "../../modules/typeshed.js";
import { isLocal } from "../../scopes/places.js";
import { sourceFacts } from "../../scopes/source-facts.js";
import type * as ast from "../../syntax/ast.js";
import { BodyFlags } from "../../syntax/ast.js";
import { moduleType } from "../../types/construct.js";
import { type ModuleType, type Type, UNKNOWN } from "../../types/model.js";
import { libraries, semantics, typeStore } from "../../types/type-store.js";
import type { InferenceContext } from "../context.js";
import { noteDeprecated } from "../expressions/deprecations.js";
import { isReachable } from "../flow/reachability.js";
import type { SourceFile } from "../scope-inference.js";
import { dottedPrefixes, exportedMember } from "./module-members.js";

/** For each package, the dotted names under it that the file's `import` statements load. */
const importedUnder = sourceFacts("imported under", (index) => {
  index.syntax.readBodies(BodyFlags.DottedImport);
  const names = index.imports.flatMap((statement) =>
    statement.kind === "Import" ? statement.names.map(({ name }) => name.id) : [],
  );
  const byPackage = new Map<string, string[]>();
  for (const name of new Set(names.sort()))
    for (const parent of dottedPrefixes(name).slice(0, -1))
      byPackage.set(parent, [...(byPackage.get(parent) ?? []), name]);
  return byPackage;
});

/** `module` as `file` sees it, with the submodules that the file imports by their full names. */
const moduleSeenFrom = (file: SourceFile, module: Module): ModuleType =>
  moduleType(module, module.directories.length ? importedUnder(file.index, module.name) : []);

/** The failed call, if the module has a `__getattr__` that does not accept one argument. */
function brokenGetattr(file: SourceFile | undefined): CallResult | undefined {
  const hook = file && exportedMember(file, "__getattr__");
  const result = hook && callWith(hook.type, [UNKNOWN]);
  return result?.errors.length ? result : undefined;
}

/** Whether the module `name`, which may be relative, exists but has no source or stub to read. */
function isOpaque({ program, module }: SourceFile, name: string): boolean {
  const level = name.search(/[^.]|$/);
  const base = level ? program.resolver.resolveFrom(module, level, undefined)?.name : "";
  if (base === undefined) return false;
  const absolute = (base && `${base}.`) + name.slice(level);
  return program.resolver.isOpaque(absolute, module) || libraries().isGenerated(absolute) === true;
}

export function reportUnresolvedModule(cx: InferenceContext, node: ast.Span, name: string): void {
  if (isOpaque(cx.inference.file, name)) return;
  const [first, last] = standardLifetime(name) ?? [0, Infinity];
  const { version } = typeStore().target;
  const hint =
    version < first
      ? `: it was added in Python 3.${first}, and the project targets 3.${version}`
      : version > last
        ? `: it was removed after Python 3.${last}`
        : "";
  cx.report(node, "unresolved-import", `Cannot find module \`${name}\`${hint}`);
}

export function inferImport(cx: InferenceContext, alias: ast.Alias): Type {
  const { file } = cx.inference;
  const { id } = alias.name;
  const resolve = (name: string): Module | undefined =>
    file.program.resolver.resolve(name, file.module);
  const module = resolve(id);
  if (!module) reportUnresolvedModule(cx, alias.name, id);
  const isPresent = module !== undefined || isOpaque(file, id);
  const bound = alias.asName || !isPresent ? module : resolve(id.split(".", 1)[0] ?? id);
  return bound ? moduleSeenFrom(file, bound) : UNKNOWN;
}

/** A clause to end the message about a name that the module `source` does not provide. */
function whyMissing(source: SourceFile | undefined, name: string): string {
  if (!source) return "";
  const { places } = source.index.module;
  const definitions = places.get(name)?.definitions ?? [];
  if (definitions.length && definitions.every(({ before }) => !isReachable(source.top, before)))
    return " in this version of Python, or on this platform";
  if (definitions.length) return "";
  const defined = [...places.keys()].filter((key) => isLocal(places.get(key)));
  return didYouMean(name, defined);
}

export function inferImportFrom(
  cx: InferenceContext,
  statement: ast.ImportFrom,
  alias: ast.Alias,
): Type {
  const { file } = cx.inference;
  const { program } = file;
  const { id } = alias.name;
  const module = program.resolver.resolveFrom(file.module, statement.level, statement.module?.id);
  if (!module) return UNKNOWN;
  const source = program.open(module);
  const submodule = program.resolver.submodule(module, id);
  // In a package's own `__init__`, `from . import a` is what gives the package its `a`.
  if (submodule && source === file && !cx.inference.parent) return moduleSeenFrom(file, submodule);
  const exported = source && exportedMember(source, id);
  if (submodule && (!exported?.definite || exported.type.kind === "never"))
    return moduleSeenFrom(file, submodule);
  const member = exported ?? semantics().readAttribute(moduleType(module), id);
  const broken = member ? undefined : brokenGetattr(source);
  if (broken) {
    cx.report(
      alias.name,
      "invalid-module-getattr-call",
      `The \`__getattr__\` of module \`${module.name}\` ` +
        "cannot be called with the name of an attribute",
    );
    return broken.returns;
  }

  if (!member && isOpaque(file, `${module.name}.${id}`)) return UNKNOWN;
  if (!member)
    cx.report(
      alias.name,
      "unresolved-import",
      `Module \`${module.name}\` has no member \`${id}\`${whyMissing(source, id)}`,
    );
  else if (!member.definite)
    cx.report(
      alias.name,
      "possibly-missing-import",
      `Module \`${module.name}\` may not have a member \`${id}\``,
    );
  return member?.type.kind === "module" && !member.type.imported.length
    ? moduleSeenFrom(file, member.type.module)
    : noteDeprecated(cx, alias.name, member?.type ?? UNKNOWN);
}
