/** Code that expects to raise, and code that never runs. */
import type { RuleName } from "../../diagnostics/registry.js";
import type * as ast from "../../syntax/ast.js";
import { isOnlyForCheckers } from "../../syntax/checking-blocks.js";
import { dottedName, indexItems } from "../../syntax/walk.js";
import { holds, type Position } from "./position.js";

/** The exceptions that breaking a rule raises, where that is not `TypeError`. */
const RAISED: Partial<Record<RuleName, readonly string[]>> = {
  "index-out-of-bounds": ["IndexError", "LookupError"],
  "invalid-assignment": ["AttributeError", "TypeError", "ValueError"],
  "invalid-key": ["KeyError", "LookupError"],
  "unresolved-attribute": ["AttributeError"],
  "unresolved-import": ["ImportError", "ModuleNotFoundError"],
  "unresolved-reference": ["NameError", "UnboundLocalError"],
};

const lastName = (expr: ast.Expr): string => dottedName(expr)?.split(".").at(-1) ?? "";

/**
 * Whether the failure is caught by name, or a test demands one. `except Exception` does not count:
 * it hides a mistake, and does not show that anyone expected it.
 */
export function isExpectedToRaise({ span, statements }: Position, rule: RuleName): boolean {
  const isRaised = (expr: ast.Expr): boolean =>
    (RAISED[rule] ?? ["TypeError"]).includes(lastName(expr));
  const expects = ({ manager }: ast.WithItem): boolean =>
    manager.kind === "Call" &&
    (/^(raises|assert_?raises\w*)$/i.test(lastName(manager.func)) ||
      (lastName(manager.func) === "suppress" && manager.args.some(isRaised)));
  for (const statement of statements) {
    if (statement.kind === "FunctionDef") return false;
    if (statement.kind !== "Try" && statement.kind !== "With") continue;
    const isGuarded =
      statement.kind === "With"
        ? statement.items.some(expects)
        : statement.handlers.some(({ type }) => type && indexItems(type).some(isRaised));
    if (isGuarded && statement.body.some((inner) => holds(inner, span))) return true;
  }
  return false;
}

/** Whether Python never evaluates the flagged code. */
export function isNeverRun({ span, frame, statements, expressions }: Position): boolean {
  const { isStub, index } = frame.file;
  if (isStub || isOnlyForCheckers(index.syntax.body, span)) return true;
  const [statement] = statements;
  if (expressions.length || !statement) return false;
  if (statement.kind === "TypeAlias") return true;
  if (statement.kind !== "FunctionDef" && statement.kind !== "AnnAssign") return false;
  const isLocalVariable = statement.kind === "AnnAssign" && frame.scope.kind === "function";
  const annotations =
    statement.kind === "AnnAssign"
      ? [statement.annotation]
      : [statement.returns, ...statement.parameters.map(({ annotation }) => annotation)];
  const annotation = annotations.find((expr) => expr && holds(expr, span));
  if (!annotation) return false;
  const before = index.syntax.text.slice(annotation.start, span.start);
  const isQuoted = (before.match(/["']/g)?.length ?? 0) % 2 === 1;
  return isQuoted || isLocalVariable || index.defersAnnotations;
}
