/** `%`, `str.format` and logging calls whose values do not fit the format. */
import { typeOf } from "../../infer/expressions/expression.js";
import type { ScopeInference } from "../../infer/scope-inference.js";
import type * as ast from "../../syntax/ast.js";
import { dottedName } from "../../syntax/walk.js";
import { isInstanceOf, isNone, stringValue } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { nominal } from "../../types/fallback.js";
import type { Type } from "../../types/model.js";
import { unionMembers } from "../../types/unions.js";
import { Provenance, provenanceOf } from "../basis/provenance.js";
import { classOrFunctionOf } from "../basis/subjects.js";
import type { ExecutedCode } from "./executed-code.js";
import { braceFields, percentPlaceholders, type Placeholder } from "./format-strings.js";

const LOGGING_METHODS = /^(debug|info|warn|warning|error|exception|critical|fatal|log)$/;
const LOGGING_OWNERS = /^logging\.((Logger|LoggerAdapter)\.)?\w+$/;

/** The text of a literal, a constant, or either under `gettext`, which keeps the placeholders. */
function formatOf(inference: ScopeInference, expr: ast.Expr): string | undefined {
  if (expr.kind === "Str") return expr.exact ? expr.value : undefined;
  if (expr.kind === "Name") return stringValue(typeOf(inference, expr));
  if (expr.kind !== "Call" || expr.args.length !== 1 || expr.keywords.length) return undefined;
  const [text] = expr.args;
  const isTranslated = /^(_|u?gettext(_lazy)?)$/.test(dottedName(expr.func) ?? "");
  return isTranslated && text?.kind === "Str" ? formatOf(inference, text) : undefined;
}

const count = (n: number): string => `${n} value${n === 1 ? "" : "s"}`;
const isStarred = ({ kind }: ast.Expr): boolean => kind === "Starred";

const isOneOf = (type: Type, names: readonly string[]): boolean =>
  unionMembers(nominal(type)).every((member) =>
    names.some((name) => isInstanceOf(nominal(member), `builtins.${name}`)),
  );

function wrongValue(
  inference: ScopeInference,
  { conversion }: Placeholder,
  value: ast.Expr,
): string | undefined {
  if ("crsab".includes(conversion)) return undefined;
  const type = typeOf(inference, value);
  const isWrong = isOneOf(type, ["str", "bytes", "list", "dict", "set"]) || isNone(type);
  return type.kind !== "never" && isWrong && provenanceOf(inference, value) === Provenance.Written
    ? `\`%${conversion}\` takes a number, and is given ${quoted(type)}`
    : undefined;
}

function faultOfValues(
  inference: ScopeInference,
  placeholders: readonly Placeholder[],
  values: readonly ast.Expr[],
): string | undefined {
  if (values.some(isStarred)) return undefined;
  if (placeholders.some(({ key }) => key !== undefined))
    return "it has named placeholders, which take a mapping";
  if (values.length !== placeholders.length)
    return `it takes ${count(placeholders.length)}, and is given ${values.length}`;
  return placeholders
    .map((one, i) => values[i] && wrongValue(inference, one, values[i]))
    .find(Boolean);
}

/** For an operand that may be a tuple, a mapping or a single value. */
function faultOfOperand(
  inference: ScopeInference,
  placeholders: readonly Placeholder[],
  operand: ast.Expr,
  spreadsTuple: boolean,
): string | undefined {
  const keys = placeholders.flatMap(({ key }) => key ?? []);
  if (operand.kind === "Dict" && keys.length) {
    const given = operand.items.map(({ key }) => (key?.kind === "Str" ? key.value : undefined));
    const missing = keys.find((key) => !given.includes(key));
    return missing === undefined || given.includes(undefined)
      ? undefined
      : `no value is given for \`%(${missing})\``;
  }
  if (spreadsTuple && operand.kind === "Tuple")
    return faultOfValues(inference, placeholders, operand.elements);
  const [only, second] = placeholders;
  if (only && !second && !keys.length) return wrongValue(inference, only, operand);
  // Logging passes a lone argument on as one value, unless it is a mapping.
  if (!spreadsTuple && !keys.length)
    return !only && isOneOf(typeOf(inference, operand), ["dict"])
      ? undefined
      : faultOfValues(inference, placeholders, [operand]);
  const type = typeOf(inference, operand);
  const singles = ["str", "int", "float", "bool", ...(second && !keys.length ? ["list"] : [])];
  return type.kind !== "never" &&
    isOneOf(type, singles) &&
    provenanceOf(inference, operand) === Provenance.Written
    ? faultOfValues(inference, placeholders, [operand])
    : undefined;
}

function faultOfPercent(inference: ScopeInference, { left, right }: ast.BinOp): string | undefined {
  const format = left.kind === "Bytes" ? left.value : formatOf(inference, left);
  const placeholders =
    format === undefined ? undefined : percentPlaceholders(format, left.kind === "Bytes");
  return typeof placeholders === "object"
    ? faultOfOperand(inference, placeholders, right, true)
    : placeholders;
}

function faultOfBraces(format: string, { args, keywords }: ast.Call): string | undefined {
  const fields = braceFields(format);
  if (typeof fields === "string") return fields;
  const needed = Math.max(-1, ...fields.filter((field) => typeof field === "number")) + 1;
  if (needed > args.length && !args.some(isStarred))
    return `it takes ${count(needed)} by position, and is given ${args.length}`;
  const missing = fields.find(
    (field) => typeof field === "string" && keywords.every(({ name }) => name && name.id !== field),
  );
  return missing === undefined ? undefined : `no value is given for \`{${missing}}\``;
}

function faultOfLogging(
  inference: ScopeInference,
  call: ast.Call,
  method: string,
): string | undefined {
  const [message, ...values] = call.args.slice(method === "log" ? 1 : 0);
  const [first, second] = values;
  const format =
    message && first && !values.some(isStarred) ? formatOf(inference, message) : undefined;
  // A project may set its loggers up to format with braces.
  if (format === undefined || !first || (format.includes("{") && !format.includes("%")))
    return undefined;
  const placeholders = percentPlaceholders(format, false);
  const fault =
    typeof placeholders !== "object"
      ? placeholders
      : second
        ? faultOfValues(inference, placeholders, values)
        : faultOfOperand(inference, placeholders, first, false);
  if (!fault) return undefined;
  const callee = typeOf(inference, call.func);
  // A subclass of the project's may format in its own way.
  if (callee.kind === "boundMethod" && classOrFunctionOf(callee.receiver)?.site) return undefined;
  const fn = callee.kind === "boundMethod" ? callee.fn : callee;
  return fn.kind === "function" && LOGGING_OWNERS.test(fn.info.qualified) ? fault : undefined;
}

export function checkFormats({ expressions, report }: ExecutedCode): void {
  for (const { node, inference } of expressions) {
    let fault: string | undefined;
    let isLogged = false;
    if (node.kind === "BinOp" && node.op === "%") fault = faultOfPercent(inference, node);
    else if (node.kind === "Call" && node.func.kind === "Attribute") {
      const { value, attr } = node.func;
      const format = attr.id === "format" ? formatOf(inference, value) : undefined;
      isLogged = LOGGING_METHODS.test(attr.id);
      if (isLogged) fault = faultOfLogging(inference, node, attr.id);
      else if (format !== undefined) fault = faultOfBraces(format, node);
    }
    // Logging prints the failure in place of the message, and the program goes on.
    if (fault)
      report(node, "invalid-format", `This format fails: ${fault}`, {
        basis: isLogged ? "declared" : "certain",
      });
  }
}
