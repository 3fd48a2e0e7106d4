/** Failures that the code expects: optional imports, probes, and tests that demand an exception. */
import type { Finding } from "../diagnostics/diagnostic.js";
import type { RuleName } from "../diagnostics/registry.js";
import { SourceFile } from "../infer/scope-inference.js";
import type * as ast from "../syntax/ast.js";
import { blocksOf, dottedName, indexItems } from "../syntax/walk.js";
import { guardOf, isExpectedToRaise } from "./basis/guards.js";
import { encloses, type EnclosingSyntax, enclosingSyntaxOf } from "./basis/enclosing-syntax.js";
import { widensCollection } from "./growing-collections.js";

const isImport = ({ kind }: ast.Stmt): boolean => kind === "Import" || kind === "ImportFrom";

/** The top-level packages that an import statement names. */
function packagesOf(statement: ast.Stmt | undefined): string[] {
  const names =
    statement?.kind === "Import"
      ? statement.names.map(({ name }) => name.id)
      : statement?.kind === "ImportFrom" && !statement.level
        ? [statement.module?.id ?? ""]
        : [];
  return names.map((name) => name.split(".", 1)[0] ?? name);
}

/**
 * Whether the `try` is there to survive a failed import. `except Exception` counts if the body has
 * only imports and assignments.
 */
function guardsImports({ body, handlers }: ast.Try): boolean {
  const caught = handlers.flatMap(({ type }) =>
    type ? indexItems(type).map(dottedName) : ["Exception"],
  );
  return (
    caught.some((name) => name === "ImportError" || name === "ModuleNotFoundError") ||
    (caught.includes("Exception") &&
      body.every((inner) => isImport(inner) || inner.kind === "Assign"))
  );
}

/** The packages that `block` imports under such a guard. */
function guardedPackages(block: ast.Block): string[] {
  return block.flatMap((statement) => [
    ...(statement.kind === "Try" && guardsImports(statement)
      ? statement.body.flatMap(packagesOf)
      : []),
    ...blocksOf(statement).flatMap(guardedPackages),
  ]);
}

export function isOptionalImport(enclosing: EnclosingSyntax): boolean {
  const { inference, span, statements } = enclosing;
  const { program, module: importer, index } = inference.file;
  const [statement] = statements;
  // A name that a module of the project has lost is a mistake, which the fallback only hides.
  if (statement?.kind === "ImportFrom") {
    const module = program.resolver.resolveFrom(importer, statement.level, statement.module?.id);
    if (module?.origin.kind === "project" && !module.directories.length) return false;
  }
  const isPresent = (name: string): boolean =>
    program.resolver.resolve(name, importer) !== undefined;
  for (const outer of statements) {
    if (outer.kind === "FunctionDef") break;
    if (outer.kind !== "Try" || !guardsImports(outer)) continue;
    if (outer.body.some((inner) => encloses(inner, span))) return true;
    const isFallback = outer.handlers.some((handler) => encloses(handler, span));
    if (isFallback && outer.body.flatMap(packagesOf).some(isPresent)) return true;
  }
  const isProbed = (name: string): boolean =>
    new RegExp(`(find_spec|importorskip)\\(\\s*["']${name}["'.]`).test(index.syntax.text) ||
    (statements.length > 1 && guardedPackages(index.syntax.body).includes(name));
  return (
    isExpectedToRaise(enclosing, "unresolved-import") ||
    packagesOf(statement).some((name) => !isPresent(name) && isProbed(name))
  );
}

/** In a longer `try` or `with` body, a failure may not be the one that the author expects. */
const MAX_GUARDED = 2;

const FAILURES: ReadonlySet<RuleName> = new Set([
  "call-non-callable",
  "index-out-of-bounds",
  "invalid-argument-type",
  "invalid-assignment",
  "invalid-attribute-access",
  "invalid-context-manager",
  "invalid-key",
  "missing-argument",
  "no-matching-overload",
  "not-iterable",
  "not-subscriptable",
  "parameter-already-assigned",
  "positional-only-parameter-as-kwarg",
  "too-many-positional-arguments",
  "unknown-argument",
  "unresolved-attribute",
  "unresolved-reference",
  "unsupported-operator",
]);

/** Whether the failure that `finding` predicts is one that the author of the code counts on. */
export function isIntended(file: SourceFile, finding: Finding): boolean {
  const { rule } = finding;
  // In a `py.typed` package even an optional import is reported: its users cannot get the types of
  // a module that it never declares.
  if (rule === "unresolved-import")
    return isOptionalImport(enclosingSyntaxOf(file.top, finding)) && !file.promisesTypes();
  if (widensCollection(file, finding)) return true;
  const guard = FAILURES.has(rule)
    ? guardOf(enclosingSyntaxOf(file.top, finding), rule)
    : undefined;
  return guard !== undefined && guard.body.length <= MAX_GUARDED;
}
