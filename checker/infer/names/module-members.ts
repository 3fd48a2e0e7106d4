/** The members of a module, as attribute access and imports see them. */
import { callWith } from "../../calls/call.js";
import { dynamicMember, orElse } from "../../classes/members.js";
import { sourceFacts } from "../../scopes/source-facts.js";
import type * as ast from "../../syntax/ast.js";
import { BodyFlags } from "../../syntax/ast.js";
import { boolLiteral, moduleType, strLiteral } from "../../types/construct.js";
import { type Member, plainMember } from "../../types/declarations.js";
import { LITERAL_STRING, type ModuleType, type Type, UNKNOWN } from "../../types/model.js";
import { libraries, typeStore } from "../../types/type-store.js";
import type { Program, SourceFile } from "../scope-inference.js";
import { isComputedGlobal } from "../untyped/computed-attributes.js";
import { dunderAll } from "./dunder-all.js";
import { moduleGlobal } from "./implicit.js";
import { finalMember } from "./public.js";

/**
 * Constants of the standard library that the checker fixes, such as the target's `sys.platform`.
 */
function targetConstant({ module }: SourceFile, name: string): Type | undefined {
  const { platform } = typeStore().target;
  if (name === "TYPE_CHECKING" && module.name.startsWith("typing")) return boolLiteral(true);
  if (name === "platform" && module.name === "sys")
    return platform === "all" ? LITERAL_STRING : strLiteral(platform);
  return name === "name" && module.name === "os" && platform !== "all"
    ? strLiteral(platform === "win32" ? "nt" : "posix")
    : undefined;
}

/** A stub's imports are private, unless written `import a as a` or listed in `__all__`. */
function isPrivateImport(file: SourceFile, name: string): boolean {
  const definitions = file.isStub ? (file.index.module.places.get(name)?.definitions ?? []) : [];
  const hidden =
    definitions.length > 0 &&
    definitions.every(
      ({ source }) =>
        (source.kind === "import" || source.kind === "importFrom") &&
        source.alias.asName?.id !== source.alias.name.id &&
        !(
          source.kind === "importFrom" &&
          source.statement.level === 1 &&
          !source.statement.module &&
          !source.alias.asName
        ),
    );
  return hidden && name !== "__all__" && !dunderAll(file)?.has(name);
}

export function exportedMember(file: SourceFile, name: string): Member | undefined {
  const { index } = file;
  const added = libraries().moduleMember(file.module, name);
  if (added) return added;
  if ((!index.module.places.has(name) && !index.starImports.length) || isPrivateImport(file, name))
    return undefined;
  const constant = targetConstant(file, name);
  return constant ? plainMember(constant) : finalMember(file.top, name);
}

/** `a`, `a.b` and `a.b.c` for `a.b.c`. */
export const dottedPrefixes = (name: string): string[] =>
  name.split(".").map((_, i, parts) => parts.slice(0, i + 1).join("."));

/** The modules that the file's imports load. One in its own package may start with a dot. */
const loadsModule = sourceFacts("loads", (index) => {
  index.syntax.readBodies(BodyFlags.Import);
  const names = index.imports.flatMap((statement) =>
    statement.kind === "Import"
      ? statement.names.map(({ name }) => name.id)
      : statement.module && statement.level < 2
        ? ".".repeat(statement.level) + statement.module.id
        : [],
  );
  return new Map(names.flatMap(dottedPrefixes).map((name) => [name, true]));
});

/** Whether the package's own `__init__` loads its submodule `name`, which makes it an attribute. */
const loadsSubmodule = ({ index, module }: SourceFile, name: string): boolean =>
  loadsModule(index, `.${name}`) ?? loadsModule(index, `${module.name}.${name}`) ?? false;

export function ownSubmodule(file: SourceFile, name: string): Type | undefined {
  const submodule = file.program.resolver.submodule(file.module, name);
  return submodule && loadsSubmodule(file, name) ? moduleType(submodule) : undefined;
}

function moduleGetattr(file: SourceFile | undefined, name: string): Member | undefined {
  const hook = file && exportedMember(file, "__getattr__");
  const result = hook && callWith(hook.type, [strLiteral(name)]);
  return result && !result.errors.length ? dynamicMember(result.returns) : undefined;
}

export function moduleMember(
  program: Program,
  { module, imported }: ModuleType,
  name: string,
): Member | undefined {
  const file = program.open(module);
  const full = `${module.name}.${name}`;
  const loaded = imported.filter((other) => other === full || other.startsWith(`${full}.`));
  const submodule = loaded.length ? program.resolver.submodule(module, name) : undefined;
  const member = file && exportedMember(file, name);
  // The importer loads this submodule, and its import reports a missing one. It may be compiled.
  if (loaded.length && !submodule && !member) return dynamicMember(UNKNOWN);
  // `from .run import run` in a package leaves the function, not the module, under that name.
  if (
    submodule &&
    (!file || !member || member.type.kind === "module" || !loadsSubmodule(file, name))
  )
    return plainMember(
      moduleType(
        member?.type.kind === "module" ? member.type.module : submodule,
        loaded.filter((other) => other !== full),
      ),
    );
  return orElse(member, () => {
    const implicit =
      (file && ownSubmodule(file, name)) ??
      (name.startsWith("__") ? moduleGlobal(file, name) : undefined);
    return implicit
      ? plainMember(implicit)
      : (moduleGetattr(file, name) ??
          (file &&
          !name.startsWith("_") &&
          (hasUnreadableStarImport(file) || isComputedGlobal(file, name))
            ? dynamicMember(UNKNOWN)
            : undefined));
  });
}

/** What `from module import *` binds under `name`. */
export function starImported(
  importer: SourceFile,
  statement: ast.ImportFrom,
  name: string,
): Member | undefined {
  const { program } = importer;
  const module = program.resolver.resolveFrom(
    importer.module,
    statement.level,
    statement.module?.id,
  );
  const file = module && program.open(module);
  if (!file || file === importer) return undefined;
  const listed = dunderAll(file);
  if (!listed) return name.startsWith("_") ? undefined : exportedMember(file, name);
  if (!listed.has(name)) return undefined;
  const submodule = program.resolver.submodule(module, name);
  return (
    exportedMember(file, name) ??
    (submodule
      ? plainMember(moduleType(submodule))
      : (moduleGetattr(file, name) ?? (file.isStub ? undefined : dynamicMember(UNKNOWN))))
  );
}

/** Whether a star import may have bound any name at all, because its module is unresolved. */
export function hasUnreadableStarImport({ index, module, program }: SourceFile): boolean {
  return index.starImports.some(
    ({ statement }) => !program.resolver.resolveFrom(module, statement.level, statement.module?.id),
  );
}
