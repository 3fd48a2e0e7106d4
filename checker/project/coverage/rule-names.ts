/** The names under which mypy and Pyright report what our rules do. */
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { RuleName } from "../../diagnostics/registry.js";

export interface OtherCheckerNames {
  readonly mypy: string;
  readonly pyright: string;
}

const named = (mypy: string, pyright: string): OtherCheckerNames => ({
  mypy,
  pyright: `report${pyright}`,
});

const NAMES: Partial<Record<RuleName, OtherCheckerNames>> = {
  "call-abstract-method": named("safe-super", "AbstractUsage"),
  "call-non-callable": named("operator", "CallIssue"),
  "index-out-of-bounds": named("misc", "GeneralTypeIssues"),
  "invalid-argument-type": named("arg-type", "ArgumentType"),
  "invalid-assignment": named("assignment", "AssignmentType"),
  "invalid-attribute-access": named("misc", "AttributeAccessIssue"),
  "invalid-attribute-override": named("assignment", "IncompatibleVariableOverride"),
  "invalid-await": named("misc", "GeneralTypeIssues"),
  "invalid-context-manager": named("attr-defined", "GeneralTypeIssues"),
  "invalid-key": named("typeddict-item", "GeneralTypeIssues"),
  "invalid-method-override": named("override", "IncompatibleMethodOverride"),
  "invalid-parameter-default": named("assignment", "ArgumentType"),
  "invalid-return-type": named("return-value", "ReturnType"),
  "invalid-yield": named("misc", "ReturnType"),
  "missing-argument": named("call-arg", "CallIssue"),
  "missing-typed-dict-key": named("typeddict-item", "AssignmentType"),
  "no-matching-overload": named("call-overload", "CallIssue"),
  "not-iterable": named("attr-defined", "GeneralTypeIssues"),
  "not-subscriptable": named("index", "IndexIssue"),
  "too-many-positional-arguments": named("call-arg", "CallIssue"),
  "type-assertion-failure": named("assert-type", "AssertTypeFailure"),
  "undefined-export": named("name-defined", "UnsupportedDunderAll"),
  "unknown-argument": named("call-arg", "CallIssue"),
  "unresolved-attribute": named("attr-defined", "AttributeAccessIssue"),
  "unresolved-import": named("import-not-found", "MissingImports"),
  "unsupported-operator": named("operator", "OperatorIssue"),
};

/** Both use other names when only the `None` of an optional is wrong. */
const NAMES_FOR_NONE: Partial<Record<RuleName, OtherCheckerNames>> = {
  "call-non-callable": named("misc", "OptionalCall"),
  "invalid-context-manager": named("union-attr", "OptionalContextManager"),
  "not-iterable": named("union-attr", "OptionalIterable"),
  "not-subscriptable": named("index", "OptionalSubscript"),
  "unresolved-attribute": named("union-attr", "OptionalMemberAccess"),
  "unsupported-operator": named("operator", "OptionalOperand"),
};

export function otherCheckerNamesOf({ rule, about }: Diagnostic): OtherCheckerNames | undefined {
  const name = rule as RuleName;
  // A member that a module lacks is an attribute to both.
  if (name === "unresolved-import" && about?.owner) return NAMES["unresolved-attribute"];
  return (about?.optional && NAMES_FOR_NONE[name]) || NAMES[name];
}
