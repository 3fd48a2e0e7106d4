/** `# type: ignore` comments. */
import type { Finding } from "../diagnostics/diagnostic.js";
import { isConfigurableRule } from "../diagnostics/registry.js";
import type { Module } from "../syntax/ast.js";
import type { LineIndex } from "../syntax/lines.js";

const TYPE_IGNORE = /#\s*type:\s*ignore(?![\w-])/;

/** The findings that no comment waives. One before any code waives the whole file. */
export function applySuppressions(
  syntax: Module,
  lines: LineIndex,
  findings: readonly Finding[],
): Finding[] {
  const comments = syntax.comments.filter(({ start, end }) =>
    TYPE_IGNORE.test(syntax.text.slice(start, end)),
  );
  const everywhere = comments.some(({ start }) => start < (syntax.body[0]?.start ?? 0));
  const waived = new Set(comments.map(({ start }) => lines.line(start)));
  return findings.filter(
    ({ rule, start, end }) =>
      !isConfigurableRule(rule) ||
      !(everywhere || waived.has(lines.line(start)) || waived.has(lines.line(end))),
  );
}
