/** Names that checkers see under `if TYPE_CHECKING`, and that do not exist at run time. */
import { isEmptyBody } from "../../infer/definitions/functions.js";
import type { ScopeInference, SourceFile } from "../../infer/scope-inference.js";
import { builtin } from "../../infer/names/implicit.js";
import { resolveIn } from "../../infer/names/lookup.js";
import { hasUnreadableStarImport, starImported } from "../../infer/names/module-members.js";
import type { Definition, FileIndex, Place, Scope } from "../../scopes/model.js";
import { isLocal } from "../../scopes/places.js";
import { sourceFacts } from "../../scopes/source-facts.js";
import type * as ast from "../../syntax/ast.js";
import { blocksOf } from "../../syntax/walk.js";
import { encloses } from "../basis/enclosing-syntax.js";
import {
  blocksThatRun,
  type ExecutedCode,
  type EvaluatedExpr,
  isReached,
  isRead,
  runtimeTruth,
} from "./executed-code.js";

/** The blocks of a scope that `TYPE_CHECKING` keeps from running. */
function skippedBlocks(block: ast.Block): ast.Block[] {
  return block.flatMap((statement) => {
    if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") return [];
    const run = blocksThatRun(statement);
    return blocksOf(statement).flatMap((inner) =>
      run.includes(inner) ? skippedBlocks(inner) : [inner],
    );
  });
}

/** A variable, a `def` or `import a as a` there usually describes what is injected at run time. */
function isImportOrType({ source }: Definition): boolean {
  if (source.kind === "importFrom") return source.alias.asName?.id !== source.alias.name.id;
  if (source.kind === "assignment" || source.kind === "annotated") {
    const { value } = source.statement;
    if (value?.kind !== "Call") return value?.kind === "Subscript" || value?.kind === "BinOp";
    const callee = value.func.kind === "Attribute" ? value.func.attr : value.func;
    return "id" in callee && /^(TypeVar|ParamSpec|TypeVarTuple|NewType)$/.test(callee.id);
  }
  return ["import", "importFrom", "class", "typeAlias"].includes(source.kind);
}

function checkingOnlyNames(scope: Scope, block: ast.Block): string[] {
  const skipped = skippedBlocks(block).flat();
  if (!skipped.length) return [];
  const isForCheckers = (definition: Definition): boolean =>
    isImportOrType(definition) &&
    skipped.some((statement) => encloses(statement, definition.target));
  const isMissing = (place: Place): boolean =>
    isLocal(place) && !place.nested.length && place.definitions.every(isForCheckers);
  return [...scope.places.values()].filter(isMissing).map(({ key }) => key);
}

/**
 * The globals of a module that exist only for checkers. Each is missing "everywhere", or only
 * "inside" the module if others may get it from a lazy loader. The key "" is set if there are any.
 */
const missingGlobal = sourceFacts("only for checkers", ({ syntax, module }: FileIndex) => {
  const names = syntax.text.includes("TYPE_CHECKING") ? checkingOnlyNames(module, syntax.body) : [];
  const isDynamic =
    names.length > 0 && /\b(globals|vars)\(\)(\[|\.update|\.setd)/.test(syntax.text);
  const isLazy =
    names.length > 0 &&
    (module.places.has("__getattr__") || /\bmodules\[|\bglobals\(\)/.test(syntax.text));
  const keys = isDynamic || !names.length ? [] : ["", ...names];
  return new Map(keys.map((name) => [name, isLazy ? "inside" : "everywhere"]));
});

const isStarImported = (file: SourceFile, name: string): boolean =>
  hasUnreadableStarImport(file) ||
  file.index.starImports.some(({ statement }) => starImported(file, statement, name));

/** Whether the global `name` of a module does not exist at run time. */
const isMissingFrom = (file: SourceFile, name: string): boolean =>
  !isStarImported(file, name) && !file.program.resolver.submodule(file.module, name);

/** The scope that defines the variable which `name` refers to in `from`. */
function definingScope(from: ScopeInference, name: string): ScopeInference {
  for (let inference = from; ; inference = inference.parent) {
    if (!inference.parent) return inference;
    const isVisible = inference === from || inference.scope.kind !== "class";
    if (isVisible && isLocal(inference.scope.places.get(name))) return inference;
  }
}

function checkName(
  { report }: ExecutedCode,
  use: EvaluatedExpr,
  node: ast.Name,
  owner: ScopeInference,
): void {
  const { file } = owner;
  const { id } = node;
  if (!owner.parent && (builtin(file, id) || !isMissingFrom(file, id))) return;
  if (!isRead(use) || !isReached(use.inference, node)) return;
  const definition = owner.scope.places.get(id)?.definitions[0];
  report(
    node,
    "type-checking-only-name",
    `\`${id}\` is defined only under \`if TYPE_CHECKING\`, so it does not exist when this runs`,
    { about: { name: id }, declaration: definition && file.site(definition.target) },
  );
}

/** A module of types alone is often imported only under `TYPE_CHECKING`, and then never runs. */
function holdsOnlyTypes({ index }: SourceFile): boolean {
  const hasCode = (statement: ast.Stmt): boolean =>
    statement.kind === "FunctionDef"
      ? !isEmptyBody(statement.body)
      : (statement.kind === "Expr" && statement.value.kind === "Call") ||
        blocksOf(statement).flat().some(hasCode);
  const { body } = index.syntax;
  return body.some(({ kind }) => kind === "ClassDef") && !body.some(hasCode);
}

function checkImport({ inference, report }: ExecutedCode, statement: ast.ImportFrom): void {
  const { program, module: importer } = inference.file;
  const module = program.resolver.resolveFrom(importer, statement.level, statement.module?.id);
  const source = module?.origin.kind === "project" && !module.isStub && program.open(module);
  if (!source || source === inference.file) return;
  if (!missingGlobal(source.index, "")) return;
  for (const { name } of statement.names)
    if (missingGlobal(source.index, name.id) === "everywhere" && isMissingFrom(source, name.id))
      report(
        name,
        "type-checking-only-name",
        `Module \`${module.name}\` defines \`${name.id}\` only under \`if TYPE_CHECKING\`, ` +
          "so this import fails",
        {
          about: { name: name.id, owner: module.name },
          basis: holdsOnlyTypes(inference.file) ? "inferred" : "certain",
        },
      );
}

function checkTypeCheckingDefined(
  { report }: ExecutedCode,
  use: EvaluatedExpr,
  node: ast.Name,
): void {
  const { inference } = use;
  if (
    !isRead(use) ||
    definingScope(inference, node.id).scope.places.get(node.id)?.definitions.length
  )
    return;
  if (resolveIn(inference, node.id, undefined) || hasUnreadableStarImport(inference.file)) return;
  report(node, "undefined-type-checking", "`TYPE_CHECKING` is not imported from `typing`", {
    about: { name: node.id },
  });
}

export function checkTypeCheckingNames(code: ExecutedCode): void {
  const { inference, block, statements, expressions } = code;
  const { index } = inference.file;
  // A class body falls back on the globals, so only a function's own names are certain to fail.
  const hasLocals =
    inference.scope.kind === "function" &&
    statements.some(
      (one) =>
        one.kind === "If" && one.branches.some(({ test }) => runtimeTruth(test) !== undefined),
    );
  const locals = hasLocals ? checkingOnlyNames(inference.scope, block) : [];
  const hasGlobals = missingGlobal(index, "") !== undefined;
  for (const use of expressions) {
    const { node } = use;
    if (node.kind !== "Name") continue;
    if (node.id === "TYPE_CHECKING") checkTypeCheckingDefined(code, use, node);
    const isGlobal = hasGlobals && missingGlobal(index, node.id) !== undefined;
    if (!isGlobal && !locals.includes(node.id)) continue;
    const owner = definingScope(use.inference, node.id);
    if (owner.parent ? owner === inference && locals.includes(node.id) : isGlobal)
      checkName(code, use, node, owner);
  }
  for (const statement of statements)
    if (statement.kind === "ImportFrom") checkImport(code, statement);
}
