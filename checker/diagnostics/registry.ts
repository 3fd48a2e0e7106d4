/** Every rule. Names and default levels are those of ty. */
import { ANNOTATIONS } from "./rules/annotations.js";
import { ASSIGNMENTS } from "./rules/assignments.js";
import { CALLS } from "./rules/calls.js";
import { CHANGES } from "./rules/changes.js";
import { CLASSES } from "./rules/classes.js";
import { DIRECTIVES } from "./rules/directives.js";
import { FUNCTIONS } from "./rules/functions.js";
import { NAMES } from "./rules/names.js";
import { OPERATIONS } from "./rules/operations.js";
import { SPECIAL_CLASSES } from "./rules/special-classes.js";
import { RUNTIME } from "./rules/runtime.js";
import type { Basis } from "./rule.js";

export type { Basis, Level, Rule } from "./rule.js";

export const RULES_BY_TOPIC = {
  "Names, imports and modules": NAMES,
  "Assignments and attributes": ASSIGNMENTS,
  Calls: CALLS,
  "What a change takes away": CHANGES,
  "Operators and statements": OPERATIONS,
  Functions: FUNCTIONS,
  "Classes and inheritance": CLASSES,
  "Dataclasses, enums, named tuples and TypedDicts": SPECIAL_CLASSES,
  "Type expressions and generics": ANNOTATIONS,
  "Failures at run time": RUNTIME,
  "Directives and suppressions": DIRECTIVES,
};

export const RULES = {
  ...NAMES,
  ...ASSIGNMENTS,
  ...CALLS,
  ...CHANGES,
  ...OPERATIONS,
  ...FUNCTIONS,
  ...CLASSES,
  ...SPECIAL_CLASSES,
  ...ANNOTATIONS,
  ...RUNTIME,
  ...DIRECTIVES,
};

/** These cannot be configured or suppressed. */
export const FIXED_RULES = {
  "invalid-syntax": "error",
  "internal-error": "error",
  "revealed-type": "info",
} as const;

export type ConfigurableRule = keyof typeof RULES;
export type RuleName = ConfigurableRule | keyof typeof FIXED_RULES;

export const isConfigurableRule = (name: string): name is ConfigurableRule =>
  Object.hasOwn(RULES, name);

export const defaultBasis = (rule: RuleName): Basis =>
  isConfigurableRule(rule) ? RULES[rule].basis : "certain";
