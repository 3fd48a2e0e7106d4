/**
 * `expressions/` infers the types of value expressions. This file dispatches on the kind of
 * expression, and handles the kinds that need only a line or two. Enter at:
 * - `typeOf` for the cached type of an expression on its own;
 * - `inferExpression` to infer one inside a region, with an expected type and with findings;
 * - `tryExpression` to infer one speculatively.
 *
 * A display is a written-out collection such as `[1, 2]`, as in Python's language reference.
 */
import { specialiseFactory } from "../../calls/callbacks.js";
import { awaited } from "../../operations/iteration.js";
import { complainAt } from "../../operations/outcome.js";
import { truthiness } from "../../operations/truthiness.js";
import type * as ast from "../../syntax/ast.js";
import {
  boolLiteral,
  bytesLiteral,
  stdlibInstance,
  intLiteral,
  noneType,
  strLiteral,
} from "../../types/construct.js";
import { LITERAL_STRING, type Truth, type Type, UNKNOWN } from "../../types/model.js";
import { expandAlias } from "../../types/substitute.js";
import { unknownIfLenient } from "../../types/unions.js";
import { GROWING } from "../../types/widen.js";
import { inferAsTypeForm } from "../annotations/type-forms.js";
import {
  capture,
  type InferenceContext,
  type Inferred,
  regionQuery,
  reportCaptured,
} from "../context.js";
import { bindingOf } from "../definitions/bindings.js";
import { staticTruth } from "../flow/static-conditions.js";
import type { ScopeInference } from "../scope-inference.js";
import { inferName } from "../names/lookup.js";
import { narrowLookup } from "../narrowing/lookups.js";
import { inferAttribute } from "./attributes.js";
import { inferBoolean, inferConditional } from "./branches.js";
import { inferCall } from "./calls.js";
import { inferComprehension, inferDict, inferSequence } from "./collections.js";
import { noteDeprecated } from "./deprecations.js";
import { inferYield, inferYieldFrom } from "./generators.js";
import { inferLambda } from "./lambdas.js";
import { inferBinary, inferComparison, inferUnary } from "./operators.js";
import { inferInterpolated } from "./strings.js";
import { inferSubscript } from "./subscripts.js";
import { inferTuple } from "./tuples.js";

/** Longer string literals are `LiteralString`. */
const MAX_LITERAL_LENGTH = 4096;

/** An expression inferred on its own, with nothing expected of it. */
export const valueOf = regionQuery<ast.Expr, Type>(
  "value",
  (expr) => expr,
  (cx, expr) => inferExpression(cx, expr),
  GROWING,
);
export const typeOf = (inference: ScopeInference, expr: ast.Expr): Type =>
  valueOf(inference, expr).value;

/** `expected` guides inference where several types would be right. It is not checked here. */
export const inferExpression = (cx: InferenceContext, expr: ast.Expr, expected?: Type): Type =>
  unknownIfLenient(inferExactly(cx, expr, expected));

/**
 * For a value that is revealed or stored. A field of a record keeps its union here, where
 * `inferExpression` gives `Unknown`.
 */
export function inferExactly(cx: InferenceContext, expr: ast.Expr, expected?: Type): Type {
  const wanted = expected && expandAlias(expected);
  return (
    (wanted && inferAsTypeForm(cx, expr, wanted)) ?? expandAlias(inferByKind(cx, expr, wanted))
  );
}

/** Infers `expr` under `expected` without reporting, at most once for each pair. */
export function tryExpression(
  cx: InferenceContext,
  expr: ast.Expr,
  expected: Type | undefined,
): Inferred {
  const tried = (cx.attempts.tried ??= new Map<ast.Expr, Map<Type | undefined, Inferred>>());
  let byExpected = tried.get(expr);
  if (!byExpected) tried.set(expr, (byExpected = new Map<Type | undefined, Inferred>()));
  let result = byExpected.get(expected);
  if (!result)
    byExpected.set(
      expected,
      (result = capture(cx, (quiet) => inferExpression(quiet, expr, expected))),
    );
  return result;
}

/** Infers an expression that Python converts to `bool`. */
export function inferTest(cx: InferenceContext, test: ast.Expr): Truth {
  const type = cx.deferred
    ? inferExpression(cx, test)
    : reportCaptured(cx.report, valueOf(cx.inference, test));
  const truth = truthiness(type, complainAt(cx.report, test));
  return staticTruth(test) ?? truth;
}

function inferByKind(cx: InferenceContext, expr: ast.Expr, expected: Type | undefined): Type {
  switch (expr.kind) {
    case "Name":
      return specialiseFactory(noteDeprecated(cx, expr, inferName(cx, expr)), expected);
    case "Attribute":
      return specialiseFactory(noteDeprecated(cx, expr.attr, inferAttribute(cx, expr)), expected);
    case "Call":
      return narrowLookup(cx, expr, inferCall(cx, expr, expected));
    case "Subscript":
      return inferSubscript(cx, expr);
    case "Int":
      return intLiteral(expr.value);
    case "Bool":
      return boolLiteral(expr.value);
    case "None":
      return noneType();
    case "Float":
      return stdlibInstance("builtins.float");
    case "Imaginary":
      return stdlibInstance("builtins.complex");
    case "Ellipsis":
      return stdlibInstance("types.EllipsisType");
    case "Str":
      return expr.exact && expr.value.length <= MAX_LITERAL_LENGTH
        ? strLiteral(expr.value)
        : LITERAL_STRING;
    case "Bytes":
      return bytesLiteral(expr.value);
    case "FString":
    case "TString":
      return inferInterpolated(cx, expr);
    case "Tuple":
      return inferTuple(cx, expr, expected);
    case "List":
    case "Set":
      return inferSequence(cx, expr, expected);
    case "Dict":
      return inferDict(cx, expr, expected);
    case "ListComp":
    case "SetComp":
    case "DictComp":
    case "GeneratorExp":
      return inferComprehension(cx, expr, expected);
    case "BinOp":
      return inferBinary(cx, expr, expected);
    case "UnaryOp":
      return inferUnary(cx, expr);
    case "BoolOp":
      return inferBoolean(cx, expr, expected);
    case "Compare":
      return inferComparison(cx, expr);
    case "Lambda":
      return inferLambda(cx, expr, expected);
    case "Yield":
      return inferYield(cx, expr);
    case "YieldFrom":
      return inferYieldFrom(cx, expr);
    case "Await":
      return awaited(
        inferExpression(cx, expr.value, expected && stdlibInstance("typing.Awaitable", [expected])),
        complainAt(cx.report, expr),
      );
    case "Slice":
      return stdlibInstance(
        "builtins.slice",
        [expr.lower, expr.upper, expr.step].map((part) =>
          part ? inferExpression(cx, part) : noneType(),
        ),
      );
    case "IfExp":
      return inferConditional(cx, expr, expected);
    case "NamedExpr": {
      const definition = cx.inference.file.index.definitions.get(expr.target);
      return (
        (definition && reportCaptured(cx.report, bindingOf(cx.inference, definition))) ?? UNKNOWN
      );
    }
    case "Starred":
      inferExpression(cx, expr.value);
      return UNKNOWN;
    case "Invalid":
      return UNKNOWN;
  }
}
