/** What the code around an expression does with its value, and whether that raises for a type. */
import { call } from "../../calls/call.js";
import { positional } from "../../calls/model.js";
import { readAttribute, readDunder } from "../../classes/attributes.js";
import { contextIn } from "../../infer/context.js";
import { argumentsOf } from "../../infer/expressions/arguments.js";
import { typeOf } from "../../infer/expressions/expression.js";
import { plainFunction } from "../../infer/inferred-returns/returns.js";
import type * as ast from "../../syntax/ast.js";
import { isNone } from "../../types/construct.js";
import type { Type } from "../../types/model.js";
import { type EvaluatedExpr, isRead } from "./executed-code.js";

/** Says how the use fails for a type that is no union, in words that follow "which". */
export type UseCheck = (type: Type) => string | undefined;

const requiringMethod =
  (failure: string, ...methods: string[]): UseCheck =>
  (type) =>
    methods.some((method) => readDunder(type, method)) ? undefined : failure;

const ITERATED = requiringMethod("is not iterable", "__iter__", "__aiter__", "__getitem__");
const SEARCHED = requiringMethod(
  "does not support `in`",
  "__contains__",
  "__iter__",
  "__getitem__",
);
const INDEXED = requiringMethod(
  "is not subscriptable",
  "__getitem__",
  "__setitem__",
  "__delitem__",
);
const CALLED = requiringMethod("is not callable", "__call__");
const AWAITED = requiringMethod("cannot be awaited", "__await__");
const ENTERED = requiringMethod("is not a context manager", "__enter__", "__aenter__");
const SPREAD: UseCheck = (type) => (readAttribute(type, "keys") ? undefined : "is not a mapping");

const ARITY = /^(missing-argument|too-many-positional-arguments|unknown-argument)$/;

function unpackedInto(targets: readonly ast.Expr[]): UseCheck {
  const isOpen = targets.some(({ kind }) => kind === "Starred");
  return (type) => {
    if (type.kind !== "tuple" || type.rest) return ITERATED(type);
    const { length } = type.prefix;
    return length === targets.length || (isOpen && length >= targets.length - 1)
      ? undefined
      : `cannot be unpacked into ${targets.length} targets`;
  };
}

function asOwner(access: EvaluatedExpr, { attr }: ast.Attribute): UseCheck {
  return (type) => {
    const member = readAttribute(type, attr.id);
    if (!member)
      return isRead(access) || isNone(type) ? `has no attribute \`${attr.id}\`` : undefined;
    const outer = access.parent?.node;
    if (outer?.kind !== "Call" || outer.func !== access.node || !plainFunction(member.type)?.site)
      return undefined;
    const args = argumentsOf(contextIn(access.inference), outer.args, outer.keywords);
    const error = call(member.type, args).errors.find(({ rule }) => ARITY.test(rule));
    return error && `rejects this call of \`${attr.id}\`. ${error.message()}`;
  };
}

/** Built-in functions and the methods of strings are compiled, and do reject a wrong `None`. */
function asArgument({ inference, node }: EvaluatedExpr, outer: ast.Call): UseCheck {
  return (type) => {
    const callee = isNone(type) ? typeOf(inference, outer.func) : undefined;
    const fn = callee?.kind === "boundMethod" ? callee.fn : callee;
    const declaration =
      fn?.kind === "function" ? fn.info : fn?.kind === "class" ? fn.cls : undefined;
    if (!callee || !/^builtins\.((str|bytes)\.)?\w+$/.test(declaration?.qualified ?? ""))
      return undefined;
    const args = argumentsOf(contextIn(inference), outer.args, outer.keywords);
    const position = outer.args.indexOf(node);
    const given = args.map((argument, i) => (i === position ? positional(type) : argument));
    return call(callee, given).errors.length && !call(callee, args).errors.length
      ? `\`${declaration?.name ?? ""}\` does not accept`
      : undefined;
  };
}

/** Few classes do arithmetic or ordering with `None`, and no built-in one does. */
const asOperand =
  (op: string): UseCheck =>
  (type) =>
    isNone(type) ? `does not support \`${op}\`` : undefined;

function useInStatement({ node, statement }: EvaluatedExpr): UseCheck | undefined {
  switch (statement.kind) {
    case "For":
      return statement.iter === node ? ITERATED : undefined;
    case "With":
      return statement.items.some(({ manager }) => manager === node) ? ENTERED : undefined;
    case "Assign": {
      const [target] = statement.targets;
      return statement.value === node && target && "elements" in target
        ? unpackedInto(target.elements)
        : undefined;
    }
    case "AugAssign":
      return statement.op === "%" ? undefined : asOperand(`${statement.op}=`);
    default:
      return undefined;
  }
}

export function useCheckFor(value: EvaluatedExpr): UseCheck | undefined {
  const { node, parent } = value;
  if (!parent) return useInStatement(value);
  const outer = parent.node;
  switch (outer.kind) {
    case "Attribute":
      return asOwner(parent, outer);
    case "Subscript":
      return outer.value === node ? INDEXED : undefined;
    case "Call":
      if (outer.func === node) return CALLED;
      if (outer.args.includes(node)) return asArgument(value, outer);
      return outer.keywords.some((one) => one.value === node && !one.name) ? SPREAD : undefined;
    case "Dict":
      return outer.items.some((one) => one.value === node && !one.key) ? SPREAD : undefined;
    case "Await":
      return AWAITED;
    case "Starred":
    case "YieldFrom":
      return ITERATED;
    case "BinOp":
      return outer.op === "%" || outer.op === "|" ? undefined : asOperand(outer.op);
    case "Compare": {
      const [{ op } = { op: "" }, second] = outer.comparisons;
      if (second) return undefined;
      if (/^[<>]/.test(op)) return asOperand(op);
      return op.endsWith("in") && outer.left !== node ? SEARCHED : undefined;
    }
    default:
      return "clauses" in outer && outer.clauses.some(({ iter }) => iter === node)
        ? ITERATED
        : undefined;
  }
}
