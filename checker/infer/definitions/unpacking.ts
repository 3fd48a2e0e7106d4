/** Assignments, `for` loops and `with` items: their values, and the part that each target gets. */
import { entered } from "../../operations/context-managers.js";
import { asyncElementOf, elementOf, iterate } from "../../operations/iteration.js";
import { complainAt } from "../../operations/outcome.js";
import { splitAround } from "../../operations/tuple-slices.js";
import { isAssignable } from "../../relations/relation.js";
import type { UnpackingSource } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { stdlibInstance, isNone } from "../../types/construct.js";
import { NEVER, type TupleType, type Type, UNKNOWN, UNSPECIFIED } from "../../types/model.js";
import { promote } from "../../types/promote.js";
import type { Recursion } from "../../types/query.js";
import { minimumLength, resizeTuple, tupleElement, tupleType } from "../../types/tuples.js";
import { union, unionMembers, unknownIfLenient } from "../../types/unions.js";
import { GROWING, hasConverged, widenType } from "../../types/widen.js";
import { type InferenceContext, regionQuery, reportCaptured } from "../context.js";
import { inferExactly, inferExpression, typeOf, valueOf } from "../expressions/expression.js";
import type { ScopeInference } from "../scope-inference.js";
import { widenMixinSelf } from "../untyped/mixins.js";
import { declaredTypeAt } from "./declarations.js";
import { definingCallValue } from "./defining-calls.js";
import { expectedOfMember } from "./member-targets.js";

function expectedOf(cx: InferenceContext, target: ast.Expr): Type | undefined {
  const definition = cx.inference.file.index.definitions.get(target);
  if (target.kind === "Tuple" || target.kind === "List") {
    const elements = target.elements.map((element) => expectedOf(cx, element));
    const isUseful =
      elements.some((type) => type) && target.elements.every(({ kind }) => kind !== "Starred");
    return isUseful ? tupleType(elements.map((type) => type ?? UNSPECIFIED)) : undefined;
  }
  if (target.kind === "Attribute" || target.kind === "Subscript")
    return expectedOfMember(cx.inference, target);
  return definition && declaredTypeAt(cx.inference, definition)?.type;
}

const NEEDS_NO_CONTEXT: ReadonlySet<string> = new Set([
  "Name",
  "Attribute",
  "Int",
  "Str",
  "Bool",
  "None",
  "Float",
  "Subscript",
  "Compare",
  "FString",
]);

/** The right-hand side of an assignment, inferred once for all of its targets. */
export const assignedValue = regionQuery<ast.Assign, Type>(
  "assigned",
  ({ value }) => value,
  (cx, { targets, value }) => {
    const [target] = targets;
    if (value.kind === "Ellipsis" && cx.inference.file.isStub) return UNKNOWN;
    const defined =
      value.kind === "Call" && target?.kind === "Name" && targets.length === 1
        ? definingCallValue(cx, value, target)
        : undefined;
    return (
      defined ??
      (targets.every(({ kind }) => kind === "Name") ? inferExactly : inferExpression)(
        cx,
        value,
        NEEDS_NO_CONTEXT.has(value.kind) && target?.kind !== "Name"
          ? undefined
          : targets.map((item) => expectedOf(cx, item)).find((type) => type),
      )
    );
  },
  GROWING,
);

/**
 * The value for one target of `a = b = []`. It is inferred again if that target expects another
 * type than the first.
 */
const valueForTarget = regionQuery<UnpackingSource & { readonly kind: "assignment" }, Type>(
  "assignedTo",
  ({ target }) => target,
  (cx, { target, statement }) => {
    const shared = assignedValue(cx.inference, statement).value;
    const expected = expectedOf(cx, target);
    return expected && !isAssignable(shared, expected)
      ? inferExpression(cx, statement.value, expected)
      : shared;
  },
  GROWING,
);

const SIMPLE_ELEMENTS: ReadonlySet<string> = new Set([
  "Str",
  "Bytes",
  "Int",
  "Bool",
  "None",
  "UnaryOp",
  "Name",
  "Attribute",
]);

/** Nothing can mutate the list in `for x in ["a", "b"]`, so its literals are not widened. */
function literalElements(inference: ScopeInference, iterable: ast.Expr): Type | undefined {
  if (iterable.kind !== "List" || !iterable.elements.every(({ kind }) => SIMPLE_ELEMENTS.has(kind)))
    return undefined;
  const elements = iterable.elements.map((element) => typeOf(inference, element));
  return elements.length && elements.every((type) => type.kind === "literal" || isNone(type))
    ? union(elements)
    : undefined;
}

/** The same holds of a list that is unpacked at once: `a, b = [1, 2]` is `a, b = 1, 2`. */
function listDisplayAsTuple(
  inference: ScopeInference,
  target: ast.Expr,
  value: ast.Expr,
): Type | undefined {
  if (
    (target.kind !== "Tuple" && target.kind !== "List") ||
    value.kind !== "List" ||
    value.elements.some(({ kind }) => kind === "Starred")
  )
    return undefined;
  const isAligned = target.elements.every(({ kind }) => kind !== "Starred");
  return tupleType(
    value.elements.map(
      (element, i) =>
        (isAligned && target.elements[i]
          ? listDisplayAsTuple(inference, target.elements[i], element)
          : undefined) ?? typeOf(inference, element),
    ),
  );
}

function wholeValue(cx: InferenceContext, source: UnpackingSource): Type {
  const { inference, report } = cx;
  switch (source.kind) {
    case "assignment":
      return (
        listDisplayAsTuple(inference, source.target, source.statement.value) ??
        assignedValue(inference, source.statement).value
      );
    case "with":
      return entered(
        reportCaptured(report, valueOf(inference, source.item.manager)),
        source.isAsync,
        complainAt(report, source.item.manager),
      );
    case "for": {
      const { iter, isAsync } = source.loop;
      // A comprehension's first iterable is evaluated in the scope around it.
      const isOuter =
        inference.scope.kind === "comprehension" && inference.scope.node.clauses[0] === source.loop;
      const iterInference = isOuter ? (inference.parent ?? inference) : inference;
      const iterable = widenMixinSelf(reportCaptured(report, valueOf(iterInference, iter)));
      if (isAsync) return asyncElementOf(iterable, complainAt(report, iter));
      return literalElements(iterInference, iter) ?? elementOf(iterable, complainAt(report, iter));
    }
  }
}

type TargetTypes = ReadonlyMap<ast.Span, Type>;

function elementsFor(
  cx: InferenceContext,
  target: ast.Tuple | ast.List,
  tuple: TupleType,
): readonly Type[] {
  const { length } = target.elements;
  const star = target.elements.findIndex(({ kind }) => kind === "Starred");
  const split = star < 0 ? undefined : splitAround(tuple, star, length - star - 1);
  const rest = (element: Type): Type =>
    stdlibInstance("builtins.list", [element.kind === "never" ? UNKNOWN : promote(element)]);
  const elements =
    star < 0
      ? resizeTuple(tuple, length)
      : split && [...split.before, rest(tupleElement(split.middle)), ...split.after];
  if (elements) return elements;
  const found = minimumLength(tuple);
  const problem = found > length ? "Too many" : "Not enough";
  const expected = star < 0 ? length : `at least ${length - 1}`;
  const actual = tuple.rest ? `at least ${found}` : found;
  cx.report(
    target,
    "invalid-assignment",
    `${problem} values to unpack: expected ${expected}, found ${actual}`,
  );
  return target.elements.map((_, i) => (i === star ? rest(UNKNOWN) : UNKNOWN));
}

function distribute(
  cx: InferenceContext,
  target: ast.Expr,
  value: Type,
  parts: Map<ast.Span, Type>,
): void {
  if (target.kind === "Starred") distribute(cx, target.value, value, parts);
  else if (target.kind !== "Tuple" && target.kind !== "List") parts.set(target, value);
  else {
    const rows = unionMembers(unknownIfLenient(value)).map((member) =>
      elementsFor(cx, target, iterate(member, complainAt(cx.report, target))),
    );
    target.elements.forEach((element, i) => {
      distribute(cx, element, union(rows.map((row) => row[i] ?? UNKNOWN)), parts);
    });
  }
}

const TARGET_TYPES_RECURSION: Recursion<TargetTypes> = {
  seed: () => new Map(),
  same: (a, b) => [...b].every(([target, type]) => hasConverged(a.get(target) ?? NEVER, type)),
  widen: (previous, next, round) =>
    new Map(
      [...next].map(([target, type]) => [
        target,
        widenType(previous.get(target) ?? NEVER, type, round),
      ]),
    ),
};

export const unpacking = regionQuery<UnpackingSource, TargetTypes>(
  "unpacking",
  ({ target }) => target,
  (cx, source) => {
    const parts = new Map<ast.Span, Type>();
    distribute(cx, source.target, wholeValue(cx, source), parts);
    return parts;
  },
  TARGET_TYPES_RECURSION,
);

export function unpackedType(
  inference: ScopeInference,
  source: UnpackingSource,
  target: ast.Span,
): Type {
  if (source.kind === "assignment" && source.target === target)
    return (
      source.statement.targets.length > 1
        ? valueForTarget(inference, source)
        : assignedValue(inference, source.statement)
    ).value;
  return unpacking(inference, source).value.get(target) ?? NEVER;
}
