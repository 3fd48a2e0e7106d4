/**
 * Where only `None` makes an operation fail, the message names the expression that may be `None`.
 */
import type { Finding } from "../diagnostics/diagnostic.js";
import type { RuleName } from "../diagnostics/registry.js";
import { typeOf } from "../infer/expressions/expression.js";
import { ScopeInference, SourceFile } from "../infer/scope-inference.js";
import type * as ast from "../syntax/ast.js";
import { isNone } from "../types/construct.js";
import { nominal } from "../types/fallback.js";
import { isPlaceholder } from "../types/placeholder.js";
import { unionMembers } from "../types/unions.js";
import { operandsOf } from "./basis/operands.js";
import { enclosingSyntaxOf } from "./basis/enclosing-syntax.js";

/** An expression that takes more room than this is called "this value". */
const MAX_QUOTED = 60;

/** What `None` cannot do, for the rules whose message has nothing else to say. */
const NONE_FAILURES: Partial<Record<RuleName, string>> = {
  "call-non-callable": "is not callable",
  "invalid-await": "cannot be awaited",
  "invalid-context-manager": "cannot be used in `with`",
  "not-iterable": "is not iterable",
  "not-subscriptable": "cannot be subscripted",
};

function mayBeNone(inference: ScopeInference, value: ast.Expr): boolean {
  const members = unionMembers(nominal(typeOf(inference, value)));
  return members.length > 1 && members.some((member) => isNone(member) && !isPlaceholder(member));
}

function describeOptional(file: SourceFile, value: ast.Expr): string {
  const text = file.index.syntax.textOf(value);
  const isShort = text.length <= MAX_QUOTED && !/[\n`]/.test(text);
  return `${isShort ? `\`${text}\`` : "this value"} may be \`None\``;
}

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** The message of `finding`, reworded if it is about an optional value. */
export function optionalMessageOf(file: SourceFile, finding: Finding): string {
  const { rule, message } = finding;
  if (!message.includes("None")) return message;
  const enclosing = enclosingSyntaxOf(file.top, finding);
  const {
    inference,
    expressions: [node],
  } = enclosing;
  const isStore =
    rule === "invalid-assignment" &&
    (node?.kind === "Attribute" || (node?.kind === "Subscript" && message.includes("`None`")));
  if (isStore && mayBeNone(inference, node.value))
    return (
      `${capitalised(describeOptional(file, node.value))}, ` +
      `which does not support ${node.kind === "Attribute" ? "attribute" : "item"} assignment`
    );
  const operands = operandsOf(finding, enclosing);
  const values =
    operands?.failure === "ifNone"
      ? operands.values.filter((one) => mayBeNone(inference, one))
      : [];
  if (!values.length) return message;
  const optional = values.map((value) => describeOptional(file, value)).join(", and ");
  const failure =
    rule === "unresolved-attribute" && node?.kind === "Attribute"
      ? `has no attribute \`${node.attr.id}\``
      : NONE_FAILURES[rule];
  if (failure) return `${capitalised(optional)}, which ${failure}`;
  return `${message.replace(/; `None` does not fit$/, "")}; ${optional}`;
}
