/** `yield` and `yield from`, against what the generator is declared to be. */
import { argumentsAs, elementOf } from "../../operations/iteration.js";
import { complainAt } from "../../operations/outcome.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { instanceOfKnown, noneType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { expandAlias } from "../../types/substitute.js";
import { union, unionMembers } from "../../types/unions.js";
import type { Context } from "../context.js";
import { returnAnnotation } from "../definitions/signatures.js";
import type { Frame } from "../frame.js";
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

/** What the annotation of the generator whose body is `frame` says of it. */
export function declaredGenerator(frame: Frame): GeneratorTypes {
  const declared =
    frame.scope.kind === "function"
      ? unionMembers(expandAlias(returnAnnotation(frame, frame.scope.node).value))
      : [];
  const rows = declared.map(generatorParts).filter((row) => row !== undefined);
  const part = (i: number): Type =>
    rows.length ? union(rows.map((row) => row[i] ?? noneType())) : UNKNOWN;
  return { yields: part(0), receives: part(1), returns: part(2) };
}

function checkYielded(cx: Context, node: ast.Span, found: Type, expected: Type): void {
  if (!isAssignable(found, expected))
    cx.report(
      node,
      "invalid-yield",
      `Wrong yielded value: expected ${quoted(expected, found)}, found ${quoted(found, expected)}`,
    );
}

export function inferYield(cx: Context, node: ast.Yield): Type {
  const { yields, receives } = declaredGenerator(cx.frame);
  checkYielded(
    cx,
    node.value ?? node,
    node.value ? inferExpression(cx, node.value, yields) : noneType(),
    yields,
  );
  return receives;
}

export function inferYieldFrom(cx: Context, { value }: ast.YieldFrom): Type {
  const { yields } = declaredGenerator(cx.frame);
  const iterable = inferExpression(cx, value, instanceOfKnown("typing.Iterable", [yields]));
  checkYielded(cx, value, elementOf(iterable, complainAt(cx.report, value)), yields);
  return argumentsAs(iterable, "typing.Generator")?.[2] ?? UNKNOWN;
}
