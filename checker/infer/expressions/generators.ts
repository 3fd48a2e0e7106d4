/** `yield` and `yield from`, against what the generator is declared to be. */
import { argumentsAs, elementOf } from "../../operations/iteration.js";
import { complainAt } from "../../operations/outcome.js";
import { explainMismatch } from "../../relations/explain.js";
import { isAssignable } from "../../relations/relation.js";
import { fitsUnsoundly } from "../../relations/soundness.js";
import type * as ast from "../../syntax/ast.js";
import { stdlibInstance, noneType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { expandAlias } from "../../types/substitute.js";
import { mapUnion, union, unionMembers } from "../../types/unions.js";
import type { InferenceContext } from "../context.js";
import { returnAnnotation } from "../definitions/signatures.js";
import { ScopeInference } from "../scope-inference.js";
import { inferExpression } from "./expression.js";

export interface GeneratorTypes {
  readonly yields: Type;
  readonly receives: Type;
  readonly returns: Type;
}

function generatorParts(type: Type): readonly (Type | undefined)[] | undefined {
  const full = argumentsAs(type, "typing.Generator") ?? argumentsAs(type, "typing.AsyncGenerator");
  const simple = full
    ? undefined
    : (argumentsAs(type, "typing.Iterable") ?? argumentsAs(type, "typing.AsyncIterable"));
  return full ?? (simple && [simple[0], noneType(), noneType()]);
}

/** What calling a generator function makes, whatever it yields. */
export const anyGenerator = (isAsync: boolean): Type =>
  isAsync
    ? stdlibInstance("types.AsyncGeneratorType", [UNKNOWN, UNKNOWN])
    : stdlibInstance("types.GeneratorType", [UNKNOWN, UNKNOWN, UNKNOWN]);

/** The members of the return annotation that a generator can be. */
function declaredOptions(inference: ScopeInference): readonly Type[] {
  if (inference.scope.kind !== "function") return [];
  const { node } = inference.scope;
  return unionMembers(expandAlias(returnAnnotation(inference, node).value)).filter((option) =>
    isAssignable(anyGenerator(node.isAsync), option),
  );
}

/** What the annotation of the generator whose body is `inference` says of it. */
export function declaredGenerator(inference: ScopeInference): GeneratorTypes {
  const rows = declaredOptions(inference)
    .map(generatorParts)
    .filter((row) => row !== undefined);
  const part = (i: number): Type =>
    rows.length ? union(rows.map((row) => row[i] ?? noneType())) : UNKNOWN;
  return { yields: part(0), receives: part(1), returns: part(2) };
}

function checkYielded(cx: InferenceContext, node: ast.Span, found: Type, expected: Type): void {
  if (!isAssignable(found, expected))
    cx.report(
      node,
      "invalid-yield",
      `Wrong yielded value: expected ${quoted(expected, found)}, ` +
        `found ${quoted(found, expected)}${explainMismatch(found, expected)}`,
    );
  else if (fitsUnsoundly(found, expected))
    cx.report(
      node,
      "unsound-yield",
      `Nothing ensures that this ${quoted(found, expected)} ` +
        `is the declared ${quoted(expected, found)}`,
    );
}

export function inferYield(cx: InferenceContext, node: ast.Yield): Type {
  const { yields, receives } = declaredGenerator(cx.inference);
  checkYielded(
    cx,
    node.value ?? node,
    node.value ? inferExpression(cx, node.value, yields) : noneType(),
    yields,
  );
  return receives;
}

export function inferYieldFrom(cx: InferenceContext, { value }: ast.YieldFrom): Type {
  const { yields, receives } = declaredGenerator(cx.inference);
  const iterable = inferExpression(cx, value, stdlibInstance("typing.Iterable", [yields]));
  checkYielded(cx, value, elementOf(iterable, complainAt(cx.report, value)), yields);
  const canBeSentTo = declaredOptions(cx.inference).some((option) =>
    argumentsAs(option, "typing.Generator"),
  );
  return mapUnion(iterable, (delegate) => {
    const [, takes = UNKNOWN, returns = UNKNOWN] = argumentsAs(delegate, "typing.Generator") ?? [];
    if (canBeSentTo && !isAssignable(receives, takes))
      cx.report(
        value,
        "invalid-yield",
        `This generator is sent ${quoted(receives, takes)}, ` +
          `but delegates to one that takes ${quoted(takes, receives)}`,
      );
    return returns;
  });
}
