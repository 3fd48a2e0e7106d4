/** Recognises code that expects an exception, and code that never runs. */
import type { RuleName } from "../../diagnostics/registry.js";
import type * as ast from "../../syntax/ast.js";
import { isOnlyForCheckers } from "../../syntax/checking-blocks.js";
import { dottedName, indexItems } from "../../syntax/walk.js";
import { encloses, type EnclosingSyntax } from "./enclosing-syntax.js";

/** The exceptions that breaking a rule raises, where that is not `TypeError`. */
const RAISED: Partial<Record<RuleName, readonly string[]>> = {
  "index-out-of-bounds": ["IndexError", "LookupError"],
  "invalid-assignment": ["AttributeError", "TypeError", "ValueError"],
  "invalid-format": ["IndexError", "KeyError", "TypeError", "ValueError"],
  "invalid-key": ["KeyError", "LookupError"],
  "invalid-result-use": ["AttributeError", "TypeError", "ValueError"],
  "type-checking-only-name": ["ImportError", "NameError"],
  "unassigned-local": ["NameError", "UnboundLocalError"],
  "undefined-name": ["NameError"],
  "undefined-type-checking": ["NameError"],
  "unimported-submodule": ["AttributeError"],
  "unresolved-attribute": ["AttributeError"],
  "unresolved-import": ["ImportError", "ModuleNotFoundError"],
  "unresolved-patch-target": ["AttributeError"],
  "unresolved-reference": ["NameError", "UnboundLocalError"],
};

/** Code that is given a value of the wrong type may answer with any exception. */
const BAD_VALUES: readonly RuleName[] = [
  "invalid-argument-type",
  "invalid-assignment",
  "no-matching-overload",
];

const lastName = (expr: ast.Expr): string => dottedName(expr)?.split(".").at(-1) ?? "";

/**
 * The statement that catches the failure by name, or in which a test demands one.
 * `except Exception` does not count: it hides a mistake, and does not show that anyone expected it.
 */
export function guardOf(
  { span, statements }: EnclosingSyntax,
  rule: RuleName,
): ast.Try | ast.With | undefined {
  const isRaised = (expr: ast.Expr): boolean =>
    (RAISED[rule] ?? ["TypeError"]).includes(lastName(expr));
  const expects = ({ manager }: ast.WithItem): boolean =>
    manager.kind === "Call" &&
    ((/^(raises|assert_?raises\w*)$/i.test(lastName(manager.func)) &&
      (BAD_VALUES.includes(rule) || manager.args.slice(0, 1).flatMap(indexItems).some(isRaised))) ||
      (lastName(manager.func) === "suppress" && manager.args.some(isRaised)));
  for (const statement of statements) {
    if (statement.kind === "FunctionDef") return undefined;
    if (statement.kind !== "Try" && statement.kind !== "With") continue;
    const isGuarded =
      statement.kind === "With"
        ? statement.items.some(expects)
        : statement.handlers.some(({ type }) => type && indexItems(type).some(isRaised));
    if (isGuarded && statement.body.some((inner) => encloses(inner, span))) return statement;
  }
  return undefined;
}

export const isExpectedToRaise = (enclosing: EnclosingSyntax, rule: RuleName): boolean =>
  guardOf(enclosing, rule) !== undefined;

/** Whether Python never evaluates the flagged code. */
export function isNeverRun({ span, inference, statements, expressions }: EnclosingSyntax): boolean {
  const { isStub, index } = inference.file;
  if (isStub || isOnlyForCheckers(index.syntax.body, span)) return true;
  const [statement] = statements;
  if (expressions.length || !statement) return false;
  if (statement.kind === "TypeAlias") return true;
  if (statement.kind !== "FunctionDef" && statement.kind !== "AnnAssign") return false;
  const isLocalVariable = statement.kind === "AnnAssign" && inference.scope.kind === "function";
  const annotations =
    statement.kind === "AnnAssign"
      ? [statement.annotation]
      : [statement.returns, ...statement.parameters.map(({ annotation }) => annotation)];
  const annotation = annotations.find((expr) => expr && encloses(expr, span));
  if (!annotation) return false;
  const before = index.syntax.text.slice(annotation.start, span.start);
  const isQuoted = (before.match(/["']/g)?.length ?? 0) % 2 === 1;
  return isQuoted || isLocalVariable || index.defersAnnotations;
}
