/** Lists, sets, dicts and comprehensions, whose element types depend on the expected type. */
import { elementOf } from "../../operations/iteration.js";
import { complainAt } from "../../operations/outcome.js";
import { isAssignable, Relation } from "../../relations/relation.js";
import { isSpecified, Solver } from "../../relations/solver.js";
import type * as ast from "../../syntax/ast.js";
import { forEachChild } from "../../syntax/walk.js";
import { stdlibInstance, isNone, noneType, strLiteral, typeVar } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { nominal } from "../../types/fallback.js";
import { NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { asPlaceholder, withoutPlaceholders } from "../../types/placeholder.js";
import { promote, promoteSingletons, promoteTupleLengths } from "../../types/promote.js";
import { filterUnion, asLenientUnion, union, unionMembers } from "../../types/unions.js";
import { semantics } from "../../types/type-store.js";
import { capture, type InferenceContext, type Inferred, reportCaptured } from "../context.js";
import { checkTargets } from "../definitions/targets.js";
import { inferTypedDictDisplay } from "../typed-dicts/displays.js";
import { mappingItems } from "./arguments.js";
import { laterUses } from "./collection-uses.js";
import { inferExpression, inferTest, tryExpression } from "./expression.js";
import { isRecord } from "./records.js";

/** What is expected of one type argument. If it is `exact`, no narrower type would do. */
interface Expectation {
  readonly type: Type;
  readonly exact: boolean;
  /** What an invariant argument must include while the rest is unsolved: `int` in `T | int`. */
  readonly lowerBound: Type;
}

/** Given the expected type of each type argument, infers the types of the elements for each. */
type Elements = (
  cx: InferenceContext,
  expected: readonly (Type | undefined)[],
) => readonly (readonly Type[])[];

function expectationsOf(
  qualified: string,
  expected: Type,
): (Expectation | undefined)[] | undefined {
  const cls = semantics().stdlibClass(qualified);
  if (!cls || expected.kind !== "instance" || !expected.args.length) return undefined;
  const variables = cls
    .typeParameters()
    .map(({ info, binder }) => typeVar(info, binder, undefined, 1));
  const solver = new Solver(variables);
  if (!new Relation("assignable", solver).holds(stdlibInstance(qualified, variables), expected))
    return undefined;
  return variables.map((variable) => {
    const [upper] = solver.recorded(variable, "upper"),
      [lower] = solver.recorded(variable, "lower");
    return (
      upper && {
        type: upper,
        exact: lower !== undefined && isSpecified(upper),
        lowerBound: filterUnion(lower ?? NEVER, isSpecified),
      }
    );
  });
}

/** `written` says whether all the tuples among `types` are tuple displays. */
function joinElements(
  types: readonly Type[],
  expectation: Expectation | undefined,
  written: boolean,
): Type {
  if (expectation?.exact) return expectation.type;
  const lowerBound = expectation?.lowerBound ?? NEVER;
  const each = [...new Set(types)].map(promote);
  const promoted = union([
    ...(written && (!expectation || expectation.type.kind === "dynamic")
      ? promoteTupleLengths(each)
      : each),
    lowerBound,
  ]);
  if (!expectation && types.includes(UNKNOWN) && types.some(isNone)) return asPlaceholder(promoted);
  if (!expectation) return types.length ? promoteSingletons(promoted) : UNKNOWN;
  if (!types.length)
    return isSpecified(expectation.type) ? expectation.type : union([UNKNOWN, lowerBound]);
  return isAssignable(promoted, expectation.type) ? promoted : union([...types, lowerBound]);
}

/** Whether the tuples among `types` are all written out, so that no length was declared. */
const areTuplesDisplays = (
  exprs: readonly (ast.Expr | undefined)[] | undefined,
  types: readonly Type[],
): boolean =>
  exprs !== undefined &&
  types.every(
    (type, i) =>
      exprs[i]?.kind === "Tuple" ||
      !unionMembers(nominal(type)).some(
        (member) => member.kind === "tuple" || member.kind === "intersection",
      ),
  );

/** The expression behind each element, for each type argument. */
function sourcesOf(node: ast.Expr): readonly (readonly (ast.Expr | undefined)[])[] {
  if (node.kind === "List" || node.kind === "Set") return [node.elements];
  return node.kind === "Dict"
    ? [node.items.map(({ key }) => key), node.items.map(({ key, value }) => key && value)]
    : [];
}

function inferContainer(
  cx: InferenceContext,
  node: ast.Expr,
  qualified: string,
  given: Type | undefined,
  written: Elements,
): Type {
  const later = given ? undefined : laterUses(cx, node, qualified === "builtins.dict");
  const elements: Elements = later
    ? (inner, wanted) =>
        written(inner, wanted).map((types, i) => [...types, ...(later.added[i] ?? [])])
    : written;
  const build = (
    columns: ReturnType<Elements>,
    expectations: readonly (Expectation | undefined)[],
  ): Type =>
    stdlibInstance(
      qualified,
      columns.map((types, i) => {
        const joined = joinElements(
          types,
          expectations[i],
          types.some(({ kind }) => kind === "tuple") &&
            areTuplesDisplays(sourcesOf(node)[i], types),
        );
        const isFree =
          i === columns.length - 1 && (expectations[i]?.type.kind ?? "dynamic") === "dynamic";
        return isFree && isRecord(node, joined) ? asLenientUnion(joined) : joined;
      }),
    );
  const mismatches: Inferred<ReturnType<Elements>>[] = [];
  for (const option of unionMembers(given ?? later?.declared ?? NEVER)) {
    const expectations = expectationsOf(qualified, option);
    if (!expectations) continue;
    const attempt = capture(cx, (quiet) =>
      elements(
        quiet,
        expectations.map((expectation) => expectation?.type),
      ),
    );
    const fits = attempt.value.every((types, i) =>
      types.every((type) => isAssignable(type, expectations[i]?.type ?? UNKNOWN)),
    );
    if (fits) return build(reportCaptured(cx.report, attempt), expectations);
    mismatches.push(attempt);
  }
  // If only one member of the expected type was a candidate, its findings are the useful ones.
  const [only] = given && mismatches.length === 1 ? mismatches : [];
  const plain = build(
    only?.findings.length ? reportCaptured(cx.report, only) : elements(cx, []),
    [],
  );
  return mismatches.length ? withoutPlaceholders(plain) : plain;
}

/** A compound element is cached, since each enclosing display may try it again. */
export function inferElement(
  cx: InferenceContext,
  expr: ast.Expr,
  expected: Type | undefined,
): Type {
  if (expr.kind === "Starred")
    return elementOf(
      inferElement(cx, expr.value, expected && stdlibInstance("typing.Iterable", [expected])),
      complainAt(cx.report, expr),
    );
  const isLeaf =
    expr.kind === "Name" ||
    expr.kind === "Str" ||
    expr.kind === "Int" ||
    expr.kind === "Attribute" ||
    expr.kind === "Float";
  return isLeaf
    ? inferExpression(cx, expr, expected)
    : reportCaptured(cx.report, tryExpression(cx, expr, expected));
}

export function inferSequence(
  cx: InferenceContext,
  node: ast.List | ast.SetDisplay,
  expected: Type | undefined,
): Type {
  return inferContainer(
    cx,
    node,
    node.kind === "List" ? "builtins.list" : "builtins.set",
    expected,
    (inner, [element]) => [node.elements.map((expr) => inferElement(inner, expr, element))],
  );
}

function dictColumns(
  cx: InferenceContext,
  items: readonly ast.DictItem[],
  [wantedKey, wantedValue]: readonly (Type | undefined)[],
): Type[][] {
  const keys: Type[] = [],
    values: Type[] = [];
  for (const { key, value } of items) {
    const mapping = key
      ? undefined
      : inferElement(
          cx,
          value,
          wantedKey && wantedValue && stdlibInstance("typing.Mapping", [wantedKey, wantedValue]),
        );
    const pair = key
      ? [inferElement(cx, key, wantedKey), inferElement(cx, value, wantedValue)]
      : mapping && mappingItems(mapping);
    if (!pair && mapping)
      cx.report(
        value,
        "invalid-argument-type",
        `The value after \`**\` must be a mapping, not ${quoted(mapping)}`,
      );
    keys.push(pair?.[0] ?? UNKNOWN);
    values.push(pair?.[1] ?? UNKNOWN);
  }
  return [keys, values];
}

export function inferDict(cx: InferenceContext, node: ast.Dict, expected: Type | undefined): Type {
  const asDict = (inner: InferenceContext): Type =>
    inferContainer(inner, node, "builtins.dict", expected, (context, wanted) =>
      dictColumns(context, node.items, wanted),
    );
  return expected ? inferTypedDictDisplay(cx, node, expected, asDict) : asDict(cx);
}

/** `dict(a=1)` is inferred as `{"a": 1}` is, and `list()` as `[]`, which their stubs cannot say. */
export function inferCollectionCall(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
  expected: Type | undefined,
): Type | undefined {
  const { args, keywords } = node;
  if (callee.kind !== "class" || callee.args || args.length) return undefined;
  const { qualified } = callee.cls;
  if (qualified === "builtins.list" || qualified === "builtins.set")
    return keywords.length ? undefined : inferContainer(cx, node, qualified, expected, () => [[]]);
  const keys = keywords.flatMap(({ name }) => (name ? [strLiteral(name.id)] : []));
  if (qualified !== "builtins.dict" || keys.length < keywords.length) return undefined;
  return inferContainer(cx, node, qualified, expected, (inner, [, wanted]) => [
    keys,
    keywords.map(({ value }) => inferElement(inner, value, wanted)),
  ]);
}

export function inferComprehension(
  outer: InferenceContext,
  node: ast.Comprehension,
  expected: Type | undefined,
): Type {
  if (!outer.inference.file.index.scopes.has(node)) return UNKNOWN;
  const cx = { ...outer, inference: outer.inference.inside(node), deferred: false };
  for (const { target, conditions } of node.clauses) {
    checkTargets(cx, target);
    for (const condition of conditions) inferTest(cx, condition);
  }
  const { kind, key, element } = node;
  if (kind === "DictComp")
    return inferContainer(cx, node, "builtins.dict", expected, (inner, wanted) =>
      dictColumns(inner, [{ key, value: element }], wanted),
    );
  if (kind !== "GeneratorExp")
    return inferContainer(
      cx,
      node,
      kind === "ListComp" ? "builtins.list" : "builtins.set",
      expected,
      (inner, [wanted]) => [[inferElement(inner, element, wanted)]],
    );
  const [wanted] = expected
    ? unionMembers(expected).flatMap(
        (option) => expectationsOf("types.GeneratorType", option)?.[0]?.type ?? [],
      )
    : [];
  const yielded = inferElement(cx, element, wanted);
  return isAsynchronous(node)
    ? stdlibInstance("types.AsyncGeneratorType", [yielded, noneType()])
    : stdlibInstance("types.GeneratorType", [yielded, noneType(), noneType()]);
}

/** Whether evaluating `expr` suspends the code that it is written in. */
function suspends(expr: ast.Expr): boolean {
  if (expr.kind === "Await") return true;
  if (expr.kind === "Lambda") return false;
  // Only its first iterable is evaluated where a generator expression is written.
  if (expr.kind === "GeneratorExp")
    return expr.clauses.slice(0, 1).some(({ iter }) => suspends(iter));
  let found = "clauses" in expr && expr.clauses.some(({ isAsync }) => isAsync);
  forEachChild(expr, (child) => {
    found ||= suspends(child);
  });
  return found;
}

function isAsynchronous({ clauses, element }: ast.Comprehension): boolean {
  return (
    suspends(element) ||
    clauses.some(
      ({ isAsync, conditions, iter }, i) =>
        isAsync || conditions.some(suspends) || (i > 0 && suspends(iter)),
    )
  );
}
