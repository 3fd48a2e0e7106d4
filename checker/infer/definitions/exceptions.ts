/** What an `except` clause catches. */
import { isAssignable, isSubtype } from "../../relations/relation.js";
import type { ExceptHandler } from "../../syntax/ast.js";
import { stdlibInstance } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { nominal } from "../../types/fallback.js";
import { instancesOf } from "../../types/meta.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { asTuple } from "../../types/mro.js";
import { isPlaceholder } from "../../types/placeholder.js";
import { tupleElements } from "../../types/tuples.js";
import { mapUnion, union } from "../../types/unions.js";
import type { InferenceContext } from "../context.js";
import { inferExpression } from "../expressions/expression.js";

export const baseException = (): Type => stdlibInstance("builtins.BaseException");

export function caughtType(cx: InferenceContext, { type: expr, isStar }: ExceptHandler): Type {
  if (!expr) return baseException();
  // Unlike `isinstance`, a handler takes no tuple inside a tuple.
  const instancesIn = (classes: Type, isElement = false): Type =>
    mapUnion(classes, (member) => {
      if (isPlaceholder(member)) return UNKNOWN;
      const plain =
        member.kind === "intersection"
          ? (member.positive.find((part) => asTuple(part)) ?? member)
          : member.kind === "typevar"
            ? nominal(member)
            : member;
      const tuple = isElement ? undefined : asTuple(plain);
      if (tuple) return union(tupleElements(tuple).map((element) => instancesIn(element, true)));
      if (plain.kind === "union") return instancesIn(plain, isElement);
      const instances =
        member.kind === "instance" && member.cls.qualified === "builtins.type"
          ? UNKNOWN
          : instancesOf(member);
      if (instances && isAssignable(instances, baseException())) return instances;
      if (member.kind !== "intersection" || !member.positive.some(({ kind }) => kind === "dynamic"))
        cx.report(
          expr,
          "invalid-exception-caught",
          `Cannot catch ${quoted(member)}: ` +
            "expected a subclass of `BaseException` or a tuple of them",
        );
      return UNKNOWN;
    });
  const caught = instancesIn(inferExpression(cx, expr));
  if (!isStar) return caught;
  return stdlibInstance(
    isSubtype(caught, stdlibInstance("builtins.Exception"))
      ? "builtins.ExceptionGroup"
      : "builtins.BaseExceptionGroup",
    [caught],
  );
}
