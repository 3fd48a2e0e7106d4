/** Statements that parse, but are not allowed where they stand. */
import { scopeOf } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { blocksOf, expressionsOf, walkExpression } from "../../syntax/walk.js";
import { checkScopeDeclaration } from "./global-statements.js";
import { checkExpression, checkParameterNames, isAsyncScope } from "./invalid-expressions.js";
import { checkCases } from "./invalid-patterns.js";
import { type Compilation, reportDuplicates, type SyntaxContext } from "./syntax-context.js";

const FUTURE_FEATURES = new Set([
  "nested_scopes",
  "generators",
  "division",
  "absolute_import",
  "with_statement",
  "print_function",
  "unicode_literals",
  "barry_as_FLUFL",
  "generator_stop",
  "annotations",
]);

export function checkPlacement(compilation: Compilation): void {
  const { index, reportError } = compilation;
  checkBlock(
    { ...compilation, scope: index.module, inLoop: false, inTry: false },
    index.syntax.body,
  );
  if (!index.syntax.text.includes("__debug__")) return;
  for (const { place, target, binds } of index.definitions.values())
    if (place.key === "__debug__" && binds)
      reportError(target, "`__debug__` cannot be assigned or deleted");
}

function checkBlock(at: SyntaxContext, block: ast.Block): void {
  for (const statement of block) {
    for (const expr of expressionsOf(statement)) if (expr) checkExpression(at, expr);
    checkStatement(at, statement);
    for (const inner of blocksOf(statement))
      checkBlock(contextOfBlock(at, statement, inner), inner);
  }
}

function contextOfBlock(at: SyntaxContext, statement: ast.Stmt, block: ast.Block): SyntaxContext {
  switch (statement.kind) {
    case "FunctionDef":
    case "ClassDef":
      return { ...at, scope: scopeOf(at.index, statement), inLoop: false, inTry: false };
    case "For":
    case "While":
      return block === statement.body ? { ...at, inLoop: true } : at;
    case "Try":
      return { ...at, inTry: true };
    default:
      return at;
  }
}

function checkStatement(at: SyntaxContext, statement: ast.Stmt): void {
  const { scope, reportError } = at;
  switch (statement.kind) {
    case "Return":
      if (scope.kind !== "function")
        reportError(statement, "`return` is allowed only in a function");
      else if (statement.value && scope.isGenerator && scope.node.isAsync)
        reportError(statement, "An asynchronous generator cannot return a value");
      return;
    case "Break":
    case "Continue":
      if (!at.inLoop)
        reportError(statement, `\`${statement.kind.toLowerCase()}\` is allowed only in a loop`);
      return;
    case "For":
    case "With":
      if (statement.isAsync && !isAsyncScope(scope))
        reportError(
          { start: statement.start, end: statement.start + 5 },
          `\`async ${statement.kind.toLowerCase()}\` is allowed only in an \`async def\``,
        );
      return;
    case "Global":
    case "Nonlocal":
      checkScopeDeclaration(at, statement);
      return;
    case "Import":
    case "ImportFrom":
      checkImport(at, statement);
      return;
    case "Match":
      checkCases(at, statement);
      return;
    case "AnnAssign": {
      const { target, annotation } = statement;
      const redirect = target.kind === "Name" && scope.places.get(target.id)?.redirect;
      if (redirect && redirect !== "enclosing")
        reportError(
          target,
          `\`${target.id}\` is declared \`${redirect}\`, and cannot be annotated here`,
        );
      if (annotationsAreLazy(at)) checkLazyExpressions(at, [annotation], "an annotation");
      return;
    }
    case "FunctionDef":
    case "ClassDef":
    case "TypeAlias":
      checkHeader(at, statement);
      return;
    default:
      return;
  }
}

const annotationsAreLazy = ({ version, index }: SyntaxContext): boolean =>
  version >= 14 || index.defersAnnotations;

/** What is evaluated in a scope of its own cannot yield, await or assign. */
function checkLazyExpressions(
  { reportError }: SyntaxContext,
  expressions: readonly (ast.Expr | undefined)[],
  where: string,
): void {
  for (const expr of expressions) {
    if (!expr || expr.kind === "Name") continue;
    walkExpression(expr, (node) => {
      const what =
        node.kind === "NamedExpr"
          ? ":="
          : node.kind === "Await"
            ? "await"
            : node.kind === "Yield" || node.kind === "YieldFrom"
              ? "yield"
              : undefined;
      if (what) reportError(node, `\`${what}\` is not allowed in ${where}`);
    });
  }
}

function checkHeader(
  at: SyntaxContext,
  node: ast.FunctionDef | ast.ClassDef | ast.TypeAlias,
): void {
  const { typeParameters } = node;
  reportDuplicates(
    at,
    typeParameters,
    ({ name }) => name.id,
    (name) => `Type parameter \`${name}\` is listed twice`,
  );
  checkLazyExpressions(
    at,
    typeParameters.flatMap((parameter) => [parameter.bound, parameter.default]),
    "a type parameter",
  );
  if (node.kind === "TypeAlias") checkLazyExpressions(at, [node.value], "a type alias");
  else if (node.kind === "ClassDef")
    checkLazyExpressions(
      at,
      typeParameters.length ? node.bases : [],
      "the bases of a generic class",
    );
  else {
    checkParameterNames(at, node.parameters);
    if (typeParameters.length || annotationsAreLazy(at))
      checkLazyExpressions(
        at,
        [...node.parameters.map(({ annotation }) => annotation), node.returns],
        "an annotation",
      );
  }
}

function checkImport(at: SyntaxContext, statement: ast.Import | ast.ImportFrom): void {
  const { index, scope, reportError } = at;
  const isLazy = (node: ast.Stmt): boolean => index.syntax.text.startsWith("lazy", node.start);
  const isFuture = (node: ast.Stmt): boolean =>
    node.kind === "ImportFrom" && !node.level && node.module?.id === "__future__";
  const isStar = statement.names[0]?.name.id === "*";
  if (isLazy(statement)) {
    if (scope.parent || at.inTry)
      reportError(statement, "A lazy import is allowed only at module level, outside `try`");
    else if (isStar || isFuture(statement))
      reportError(statement, `A ${isStar ? "star" : "`__future__`"} import cannot be lazy`);
  } else if (isStar && scope.parent)
    reportError(statement, "A star import is allowed only at module level");
  else if (isFuture(statement)) {
    const firstOther = index.syntax.body.find(
      (other, i) =>
        (!isFuture(other) || isLazy(other)) &&
        !(i === 0 && other.kind === "Expr" && other.value.kind === "Str"),
    );
    if (firstOther && firstOther.start <= statement.start)
      reportError(statement, "A `__future__` import must come before all other code");
    for (const { name } of statement.names)
      if (!FUTURE_FEATURES.has(name.id))
        reportError(name, `There is no future feature \`${name.id}\``);
  }
}
