/** From configured rule levels to the severity of a diagnostic. */
import type { Severity } from "./diagnostic.js";
import { FIXED_RULES, isConfigurableRule, type Level, type RuleName, RULES } from "./registry.js";

/** Levels by rule name. "all" sets every rule, and a named rule wins over it. */
export type RuleLevels = Readonly<Record<string, Level>>;

/** How a finding of `rule` is reported, or `undefined` if it is not. */
export function severityOf(rule: RuleName, levels: RuleLevels): Severity | undefined {
  if (!isConfigurableRule(rule)) return FIXED_RULES[rule];
  const level = levels[rule] ?? levels["all"] ?? RULES[rule].level;
  return level === "ignore" ? undefined : level === "warn" ? "warning" : "error";
}
