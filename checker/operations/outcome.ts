/** How an operation reports errors, and whether its special method succeeded. */
import type { CallResult } from "../calls/model.js";
import type { Details, Report } from "../diagnostics/diagnostic.js";
import type { RuleName } from "../diagnostics/registry.js";
import type { Span } from "../syntax/ast.js";

/** Reports a problem at the expression that an operation belongs to. */
export type Complain = (rule: RuleName, message: string, details?: Details) => void;

export const IGNORE: Complain = () => undefined;

export const complainAt =
  (report: Report, node: Span): Complain =>
  (rule, message, details) => {
    report(node, rule, message, details);
  };

/** Whether a special method was there on every path and accepted its arguments. */
export const succeeded = (
  result: (CallResult & { readonly definite: boolean }) | undefined,
): boolean => result !== undefined && result.definite && !result.errors.length;
