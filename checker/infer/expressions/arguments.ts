/** The arguments of a call, inferred as late as possible so that parameters can guide them. */
import { callDunder } from "../../calls/call.js";
import { type Argument, type CallResult, positional, wantsTypeForm } from "../../calls/model.js";
import { readAttribute } from "../../classes/attributes.js";
import { replay } from "../../diagnostics/diagnostic.js";
import { elementOf, iterate } from "../../operations/iteration.js";
import { complainAt } from "../../operations/outcome.js";
import { schemaOf } from "../../operations/typed-dicts/items.js";
import { isAssignable } from "../../relations/relation.js";
import { isSpecified } from "../../relations/solver.js";
import type * as ast from "../../syntax/ast.js";
import { strType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { Contains, type Type, UNKNOWN } from "../../types/model.js";
import { mapTuple, somePart } from "../../types/traverse.js";
import { homogeneousTuple, minimumLength } from "../../types/tuples.js";
import { union, unionMembers, unknownIfLenient } from "../../types/unions.js";
import { semantics } from "../../types/type-store.js";
import { type InferenceContext, type Inferred, reportCaptured } from "../context.js";
import { keyType } from "../narrowing/dict-displays.js";
import { widenMixinSelf } from "../untyped/mixins.js";
import { inferExpression, tryExpression } from "./expression.js";
import { asSortKey } from "./sort-keys.js";
import { adaptStoredDisplay } from "./stored-displays.js";

/** An argument whose findings are reported only once its parameter's type is known. */
export interface DeferredArgument extends Argument {
  reportFindings(expected: Type | undefined): void;
}

/**
 * When an expression is inferred under the expected type: "always" where that decides its type, as
 * for `[]`; "onMismatch" where it only helps if the type inferred without it does not fit or has
 * `Unknown` in it.
 */
function needForExpectedType(expr: ast.Expr): "always" | "onMismatch" | undefined {
  switch (expr.kind) {
    case "List":
    case "Set":
    case "Dict":
    case "ListComp":
    case "SetComp":
    case "DictComp":
    case "Lambda":
      return "always";
    case "Call":
    case "BinOp":
    case "Await":
    case "GeneratorExp":
      return "onMismatch";
    case "Tuple":
    case "BoolOp":
    case "IfExp": {
      const needs = (
        expr.kind === "Tuple"
          ? expr.elements
          : expr.kind === "BoolOp"
            ? expr.values
            : [expr.body, expr.orelse]
      ).map(needForExpectedType);
      return needs.includes("always") ? "always" : needs.find((need) => need);
    }
    default:
      return undefined;
  }
}

function containsLambda(expr: ast.Expr): boolean {
  switch (expr.kind) {
    case "Tuple":
    case "List":
      return expr.elements.some(containsLambda);
    case "BoolOp":
      return expr.values.some(containsLambda);
    case "IfExp":
      return containsLambda(expr.body) || containsLambda(expr.orelse);
    default:
      return expr.kind === "Lambda";
  }
}

const hasTypeArguments = (type: Type): boolean =>
  somePart(
    type,
    (part) => (part.kind === "instance" && part.args.length > 0) || part.kind === "callable",
  );

/** Whether inferring a value of type `plain` again, with `wanted` in mind, could improve it. */
function mayImprove(plain: Type, wanted: Type): boolean {
  if (!hasTypeArguments(plain)) return false;
  if (!isAssignable(plain, wanted)) return true;
  return (
    (plain.contains & Contains.Dynamic) !== 0 &&
    wanted !== plain &&
    (wanted.kind === "callable" || (isSpecified(wanted) && hasTypeArguments(wanted))) &&
    somePart(plain, (part) => part === UNKNOWN)
  );
}

/** Each enclosing call may try an argument under new types. A limit keeps deep nesting linear. */
const MAX_EXPECTED_TYPES = 48;

const errorCount = ({ findings }: Inferred): number =>
  findings.filter(({ rule }) => rule !== "revealed-type").length;

export function deferredArgument(
  cx: InferenceContext,
  expr: ast.Expr,
  name?: string,
  node: ast.Span = expr,
): DeferredArgument {
  const kind = name === undefined ? "positional" : "keyword";
  const need = needForExpectedType(expr);
  if (!need) {
    const type = widenMixinSelf(inferExpression(cx, expr));
    return {
      kind,
      name,
      node,
      type: (expected) =>
        wantsTypeForm(expected)
          ? tryExpression(cx, expr, expected).value
          : adaptStoredDisplay(cx.inference, expr, type, expected),
      reportFindings(expected) {
        if (!wantsTypeForm(expected)) return;
        const reported = tryExpression(cx, expr, undefined).findings;
        replay(
          tryExpression(cx, expr, expected).findings.filter(
            ({ rule }) => !reported.some((other) => other.rule === rule),
          ),
          cx.report,
        );
      },
    };
  }
  const inferUnder = (expected: Type | undefined): Inferred => {
    const tried = cx.attempts.tried?.get(expr);
    const isOverBudget =
      tried !== undefined && tried.size > MAX_EXPECTED_TYPES && !tried.has(expected);
    const wanted = isOverBudget || expected?.kind === "dynamic" ? undefined : expected;
    if (need === "always" || wantsTypeForm(wanted)) return tryExpression(cx, expr, wanted);
    const plain = tryExpression(cx, expr, undefined);
    return wanted && mayImprove(plain.value, wanted) ? tryExpression(cx, expr, wanted) : plain;
  };
  const context = containsLambda(expr) ? "lambda" : "sensitive";
  return {
    kind,
    name,
    node,
    context,
    mismatches(expected) {
      const errors = context === "lambda" ? 0 : errorCount(inferUnder(expected));
      return errors > 0 && errors > errorCount(inferUnder(undefined));
    },
    type: (expected) => inferUnder(expected).value,
    reportFindings: (expected) => {
      reportCaptured(cx.report, inferUnder(expected));
    },
  };
}

/** The types of the keys and values that `**mapping` gives, or `undefined` if it is no mapping. */
export function mappingItems(mapping: Type): readonly [Type, Type] | undefined {
  const keys = readAttribute(mapping, "keys");
  const key = keys?.definite ? elementOf(semantics().call(keys.type, []).returns) : undefined;
  const value = key && callDunder(mapping, "__getitem__", [positional(key)]);
  return key && value && [key, value.returns];
}

const fixedArgument = (
  kind: Argument["kind"],
  node: ast.Span,
  type: Type,
  more?: Partial<Argument>,
): DeferredArgument => ({ kind, node, type: () => type, reportFindings: () => undefined, ...more });

/** `*args` of a union with more members than this counts as one tuple of unknown length. */
const MAX_TUPLE_OPTIONS = 8;

function starredArgument(cx: InferenceContext, expr: ast.Starred): DeferredArgument {
  const iterable = inferExpression(cx, expr.value);
  if (iterable.kind === "typevar" && iterable.part)
    return fixedArgument("star", expr, homogeneousTuple(iterable));
  const tuple = mapTuple(iterate(iterable, complainAt(cx.report, expr)), unknownIfLenient);
  const members = unionMembers(iterable);
  const options =
    tuple.rest && members.length > 1 && members.length <= MAX_TUPLE_OPTIONS
      ? [...new Set(members.map((member) => iterate(member)))]
      : [];
  return fixedArgument("star", expr, tuple, {
    options: options.some((option) => !option.rest || minimumLength(option)) ? options : undefined,
  });
}

/** The items of a TypedDict, or of any of a union of them, as keyword arguments. */
function typedDictKeywords(mapping: Type, node: ast.Span): DeferredArgument[] | undefined {
  const schemas = unionMembers(mapping)
    .filter(({ kind }) => kind !== "dynamic")
    .map((member) => schemaOf(member));
  if (!schemas.length || !schemas.every((schema) => schema !== undefined)) return undefined;
  const names = new Set(schemas.flatMap(({ items }) => [...items.keys()]));
  const keywords = [...names].map((name) => {
    const items = schemas.map((schema) => schema.items.get(name));
    return fixedArgument("keyword", node, union(items.flatMap((item) => item?.type ?? [])), {
      name,
      optional: !items.every((item) => item?.required),
      unpacked: true,
    });
  });
  const extra = union(schemas.flatMap((schema) => schema.extra?.type ?? []));
  return extra.kind === "never"
    ? keywords
    : [...keywords, fixedArgument("doubleStar", node, extra, { optional: true })];
}

function unpackedKeywords(cx: InferenceContext, { value }: ast.Keyword): DeferredArgument[] {
  const mapping = inferExpression(cx, value);
  if (mapping.kind === "typevar" && mapping.part)
    return [fixedArgument("doubleStar", value, mapping)];
  const keywords = typedDictKeywords(mapping, value);
  if (keywords) return keywords;
  const items = mappingItems(mapping);
  if (!items)
    cx.report(
      value,
      "invalid-argument-type",
      `The argument after \`**\` must be a mapping, not ${quoted(mapping)}`,
    );
  else if (!isAssignable(items[0], strType()))
    cx.report(
      value,
      "invalid-argument-type",
      `The keys of the mapping after \`**\` must be strings, not ${quoted(items[0])}`,
    );
  const declared = items?.[1] ?? UNKNOWN;
  if (value.kind === "Dict" && value.items.every(({ key }) => key?.kind === "Str")) {
    const item = (name: string): Type | undefined => {
      const written = value.items.findLast(({ key }) => key?.kind === "Str" && key.value === name);
      return written && tryExpression(cx, written.value, undefined).value;
    };
    return [fixedArgument("doubleStar", value, declared, { item, hasKnownKeys: true })];
  }
  return [
    fixedArgument("doubleStar", value, declared, {
      item: (key) => (declared.kind === "dynamic" ? undefined : keyType(cx, value, key, declared)),
    }),
  ];
}

export function argumentsOf(
  cx: InferenceContext,
  args: readonly ast.Expr[],
  keywords: readonly ast.Keyword[],
): DeferredArgument[] {
  return [
    ...args.map((expr) =>
      expr.kind === "Starred" ? starredArgument(cx, expr) : deferredArgument(cx, expr),
    ),
    ...keywords.flatMap((keyword) =>
      keyword.name
        ? [asSortKey(deferredArgument(cx, keyword.value, keyword.name.id, keyword), keyword.value)]
        : unpackedKeywords(cx, keyword),
    ),
  ];
}

/** Reports what is wrong inside each argument, as it was inferred for the chosen signature. */
export function reportArgumentFindings(
  args: readonly DeferredArgument[],
  { bindings }: CallResult,
): void {
  for (const argument of args)
    argument.reportFindings(
      bindings.findLast(({ expected }) => expected.has(argument))?.expected.get(argument),
    );
}
