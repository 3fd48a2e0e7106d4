/**
 * Calls to `isinstance` and `issubclass`, whose stubs describe the second argument only roughly.
 */
import { runtimeType } from "../../operations/runtime-types.js";
import type * as ast from "../../syntax/ast.js";
import { boolLiteral, boolType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { detailOf } from "../../types/known-objects.js";
import type { Type } from "../../types/model.js";
import { tupleElements } from "../../types/tuples.js";
import { unionMembers } from "../../types/unions.js";
import { capture, type InferenceContext, reportCaptured } from "../context.js";
import { isParameterised, narrowByClassTest, testedClasses } from "../narrowing/class-tests.js";
import { inferExpression } from "./expression.js";

/** The first member of a union in `classes` that has type arguments. */
function parameterisedMember(classes: Type): Type | undefined {
  if (classes.kind === "tuple")
    return tupleElements(classes)
      .map(parameterisedMember)
      .find((member) => member);
  const form = detailOf(classes, "form");
  return form?.form === "Union" ? unionMembers(form.type).find(isParameterised) : undefined;
}

/** The result of such a call, or `undefined` where it has to be checked against the stub. */
export function inferClassTest(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
): Type | undefined {
  const name = callee.kind === "function" ? callee.info.qualified : undefined;
  if (name !== "builtins.isinstance" && name !== "builtins.issubclass") return undefined;
  const [first, second, more] = node.args;
  if (
    !first ||
    !second ||
    more ||
    node.keywords.length ||
    first.kind === "Starred" ||
    second.kind === "Starred"
  )
    return undefined;
  const classes = capture(cx, (quiet) => inferExpression(quiet, second));
  const refused = parameterisedMember(classes.value);
  if (refused)
    cx.report(
      second,
      "invalid-argument-type",
      `A class test cannot take a type with arguments, such as ${quoted(refused)}`,
    );
  if (name === "builtins.issubclass" || !testedClasses(classes.value)) return undefined;
  const valueType = runtimeType(inferExpression(cx, first));
  const tested = reportCaptured(cx.report, classes);
  if (
    valueType.kind !== "never" &&
    narrowByClassTest(valueType, tested, false, false).kind === "never"
  )
    return boolLiteral(true);
  if (
    cx.inference.constraints &&
    narrowByClassTest(valueType, tested, false, true).kind === "never"
  )
    return boolLiteral(false);
  // Code often tests a declared type on purpose, so the result is `False` only where an earlier
  // test has already excluded the class.
  const isRepeated =
    valueType.kind === "intersection" &&
    valueType.negative.some((part) =>
      testedClasses(tested)?.every(({ instances }) => instances === part),
    );
  return isRepeated ? boolLiteral(false) : boolType();
}
