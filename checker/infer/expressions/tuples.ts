/** Tuple displays. */
import { argumentsAs, iterate } from "../../operations/iteration.js";
import { complainAt } from "../../operations/outcome.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { stdlibInstance } from "../../types/construct.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { promote } from "../../types/promote.js";
import { concatTuples, resizeTuple, tupleElements, tupleType } from "../../types/tuples.js";
import { union, unionMembers } from "../../types/unions.js";
import type { InferenceContext } from "../context.js";
import { inferElement } from "./collections.js";

/** A longer tuple is a table of data, whose literals nobody asks about. */
const MAX_PRECISE_LENGTH = 64;

/** For each position, what any tuple or iterable in `expected` wants there. */
function expectedElements(expected: Type, length: number): (Type | undefined)[] {
  const rows = unionMembers(expected).flatMap((option) => {
    const element =
      option.kind === "instance" ? argumentsAs(option, "typing.Iterable")?.[0] : undefined;
    const row =
      option.kind === "tuple"
        ? resizeTuple(option, length)
        : element && Array<Type>(length).fill(element);
    return row ? [row] : [];
  });
  return rows.length
    ? Array.from({ length }, (_, i) => union(rows.flatMap((row) => row[i] ?? [])))
    : [];
}

function anyElement(expected: Type): Type | undefined {
  const elements = unionMembers(expected).flatMap((option) =>
    option.kind === "tuple"
      ? tupleElements(option)
      : (argumentsAs(option, "typing.Iterable")?.[0] ?? []),
  );
  return elements.length ? union(elements) : undefined;
}

/** `(*[a, b], c)` has the elements of `(a, b, c)`. */
function spliced(expr: ast.Expr): readonly ast.Expr[] {
  const inner = expr.kind === "Starred" ? expr.value : undefined;
  if (
    inner?.kind === "List" ||
    inner?.kind === "Tuple" ||
    (inner?.kind === "Set" && inner.elements.length === 1)
  )
    return inner.elements.flatMap(spliced);
  return inner?.kind === "Dict" && !inner.items.length ? [] : [expr];
}

export function inferTuple(
  cx: InferenceContext,
  node: ast.Tuple,
  expected: Type | undefined,
): Type {
  const elements = node.elements.flatMap(spliced);
  if (elements.some(({ kind }) => kind === "Starred")) {
    // Positions are not known, so only what is expected of every element can help.
    const any = expected && anyElement(expected);
    const iterable = any && stdlibInstance("typing.Iterable", [any]);
    return concatTuples(
      elements.map((expr) =>
        expr.kind === "Starred"
          ? iterate(inferElement(cx, expr.value, iterable), complainAt(cx.report, expr))
          : tupleType([inferElement(cx, expr, any)]),
      ),
    );
  }
  const wanted = expected ? expectedElements(expected, elements.length) : [];
  const types = elements.map((expr, i) => inferElement(cx, expr, wanted[i]));
  return tupleType(
    types.length > MAX_PRECISE_LENGTH
      ? types.map((type, i) =>
          isAssignable(promote(type), wanted[i] ?? UNKNOWN) ? promote(type) : type,
        )
      : types,
  );
}
