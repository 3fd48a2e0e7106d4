/** Whether a use fits a `def`, by the number and names of its arguments alone. */
import type * as ast from "../syntax/ast.js";
import { blocksOf, expressionsOf, walkExpression } from "../syntax/walk.js";
import type { Supplier, Use } from "./outline.js";

/** These leave a function's parameters as they are. */
const PLAIN_DECORATOR = /^([\w.]+\.)?(staticmethod|classmethod|abstractmethod|override|final)$/;

/** The start of a value that is surely no function. */
const LITERAL = /^(True$|False$|[\d.]+$|\[\]$|\{\}$|"[^"]*"$|'[^']*'$)/;

export const isPlain = ({ decorators = "" }: Supplier): boolean =>
  !decorators || decorators.split("@").every((one) => PLAIN_DECORATOR.test(one));
const isProperty = ({ decorators = "" }: Supplier): boolean =>
  /property|\.(setter|getter|deleter)|attr\b|reify/i.test(decorators);

const isPositional = ({ category }: ast.Parameter): boolean =>
  category === "positionalOnly" || category === "standard";
const takesKeyword = ({ category }: ast.Parameter): boolean =>
  category === "standard" || category === "keywordOnly";

/** Without the receiver of a method. */
function parametersOf({ node, owner, decorators = "" }: Supplier): readonly ast.Parameter[] {
  const [first, ...rest] = node?.parameters ?? [];
  const isBound = owner !== "" && !decorators.includes("staticmethod");
  return first && !(isBound && isPositional(first)) ? [first, ...rest] : rest;
}

function statementsIn(block: ast.Block): ast.Stmt[] {
  return block.flatMap((statement) =>
    statement.kind === "FunctionDef" || statement.kind === "ClassDef"
      ? []
      : [statement, ...blocksOf(statement).flatMap(statementsIn)],
  );
}

function someExpression({ body }: ast.FunctionDef, test: (expr: ast.Expr) => boolean): boolean {
  let found = false;
  for (const expr of statementsIn(body).flatMap(expressionsOf))
    if (expr) walkExpression(expr, (part) => (found ||= test(part)));
  return found;
}

const isGenerator = (node: ast.FunctionDef): boolean =>
  someExpression(node, ({ kind }) => kind === "Yield" || kind === "YieldFrom");

/** A method that calls its namesake on another object shows that something else has the name. */
export const callsNamesake = ({ node, name }: Supplier): boolean =>
  node !== undefined &&
  someExpression(
    node,
    (expr) =>
      expr.kind === "Attribute" &&
      expr.attr.id === name &&
      !(expr.value.kind === "Name" && expr.value.id === node.parameters[0]?.name.id),
  );

function argumentFault(parameters: readonly ast.Parameter[], call: ast.Call): string | undefined {
  const slots = parameters.filter(isPositional);
  const has = (wanted: ast.ParameterKind): boolean =>
    parameters.some(({ category }) => category === wanted);
  const given = call.args.filter(({ kind }) => kind !== "Starred").length;
  if (given > slots.length && !has("variadic"))
    return `it takes at most ${slots.length} positional argument${slots.length === 1 ? "" : "s"}`;
  const filled = new Set(slots.slice(0, given));
  for (const { name } of call.keywords) {
    const parameter = parameters.find((one) => takesKeyword(one) && one.name.id === name?.id);
    if (name && !parameter && !has("keywords")) return `it has no parameter \`${name.id}\``;
    if (parameter && filled.has(parameter)) return `\`${parameter.name.id}\` gets two values`;
    if (parameter) filled.add(parameter);
  }
  const missing = parameters.find(
    (parameter) =>
      !filled.has(parameter) &&
      !parameter.default &&
      (isPositional(parameter) || takesKeyword(parameter)) &&
      !(isPositional(parameter) && given < call.args.length) &&
      !(takesKeyword(parameter) && call.keywords.some(({ name }) => !name)),
  );
  return missing && `it needs an argument for \`${missing.name.id}\``;
}

function resultFault(node: ast.FunctionDef, { result }: Use): string | undefined {
  if (result === "passed" || isGenerator(node)) return undefined;
  if (node.isAsync)
    return result === "awaited" ? undefined : "it is a coroutine, and is not awaited";
  const mayBeAwaitable = (statement: ast.Stmt): boolean =>
    statement.kind === "Raise" ||
    (statement.kind === "Return" &&
      ["Call", "Name", "Attribute", "Subscript", "IfExp", "BoolOp"].includes(
        statement.value?.kind ?? "",
      ));
  const isStub = node.body.every(({ kind }) => kind === "Expr" || kind === "Pass") && node.returns;
  return result === "awaited" && !isStub && !statementsIn(node.body).some(mayBeAwaitable)
    ? "it is no coroutine, and cannot be awaited"
    : undefined;
}

/**
 * Why `use` cannot work with `supplier`. Only a call can be faulted, and that of a
 * decorated `def` only if its decorator is known to pass the arguments on.
 */
export function faultOf(
  supplier: Supplier,
  use: Use,
  passesOn = isPlain(supplier),
): string | undefined {
  const { node, code = "" } = supplier;
  if (!node && use.call && LITERAL.test(code)) return "it is not callable";
  if (!node || !use.call || !passesOn || isProperty(supplier)) return undefined;
  return (
    argumentFault(parametersOf(supplier), use.call) ??
    (isPlain(supplier) ? resultFault(node, use) : undefined)
  );
}

/** Whether `now` certainly takes all that `old` took, so that no use need be looked for. */
export function coversAllOf(now: Supplier, old: Supplier): boolean {
  if (!now.node || !old.node) return true;
  const spell = ({ name, category }: ast.Parameter): string => `${category} ${name.id}`;
  const before = parametersOf(old);
  const kept = new Map(before.map((parameter) => [spell(parameter), parameter]));
  const after = parametersOf(now);
  const slots = after.filter(isPositional).map(spell);
  return (
    now.node.isAsync === old.node.isAsync &&
    before.every((parameter) => after.some((other) => spell(other) === spell(parameter))) &&
    before.filter(isPositional).every((parameter, i) => spell(parameter) === slots[i]) &&
    after.every(
      (parameter) =>
        parameter.default ||
        (kept.has(spell(parameter))
          ? !kept.get(spell(parameter))?.default
          : !isPositional(parameter) && !takesKeyword(parameter)),
    )
  );
}
