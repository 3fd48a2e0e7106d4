/** A dict display, or a call of `dict`, where a TypedDict is expected. */
import { typedDictSchema } from "../../classes/typed-dicts/schema.js";
import { schemaOf } from "../../operations/typed-dicts/items.js";
import { isAssignable } from "../../relations/relation.js";
import { isSpecified } from "../../relations/solver.js";
import type * as ast from "../../syntax/ast.js";
import type { Type } from "../../types/model.js";
import { expandAlias } from "../../types/substitute.js";
import { unionMembers } from "../../types/unions.js";
import { capture, type InferenceContext, type Inferred, reportCaptured } from "../context.js";
import { tryExpression } from "../expressions/expression.js";
import { definitionWithValue } from "../special-classes/assigned-values.js";
import { solvedInstance } from "./construction.js";
import {
  displayEntries,
  type DictEntry,
  keywordEntries,
  pairsAsDisplay,
  positionalEntries,
} from "./entries.js";
import { checkEntries } from "./entry-checks.js";

export const typedDictsIn = (expected: Type): Type[] =>
  unionMembers(expandAlias(expected)).filter((option) => typedDictSchema(option));

/**
 * Whether a literal key of `entries` already rules `option` out, which spares inferring the values.
 */
function lacksKey(option: Type, entries: readonly DictEntry[]): boolean {
  const schema = typedDictSchema(option);
  return (
    !schema?.extra &&
    entries.some((entry) => entry.kind === "item" && !schema?.items.has(entry.key))
  );
}

/**
 * The first TypedDict in `expected` that the entries fit, or else what `asDict` makes of them.
 *
 * Where only one TypedDict can be meant, errors are reported key by key. The result is then still a
 * plain `dict`, so that an overload is rejected. A call of `dict`, an assigned value and a
 * parameter's default get the TypedDict instead.
 */
function inferAsTypedDict(
  cx: InferenceContext,
  node: ast.Dict | ast.Call,
  expected: Type,
  read: (cx: InferenceContext) => DictEntry[],
  asDict: (cx: InferenceContext) => Type,
): Type {
  const options = typedDictsIn(expected);
  const [only] = options;
  if (!only) return asDict(cx);
  const entries = capture(cx, read);
  let attempt: Inferred<boolean> | undefined;
  for (const wanted of options) {
    if (options.length > 1 && lacksKey(wanted, entries.value)) continue;
    // If the enclosing call has not solved the type arguments yet, solve them from the items.
    const solved =
      wanted.kind === "instance" && !isSpecified(wanted)
        ? solvedInstance(cx, wanted.cls, entries.value, wanted)
        : wanted;
    const option = solved.kind === "instance" && isAssignable(solved, wanted) ? solved : wanted;
    attempt = capture(cx, (quiet) =>
      checkEntries(quiet, node, option, reportCaptured(quiet.report, entries)),
    );
    if (attempt.value && reportCaptured(cx.report, attempt)) return option;
  }
  const plain = capture(cx, asDict);
  if (!attempt || options.length > 1 || isAssignable(plain.value, expected))
    return reportCaptured(cx.report, plain);
  reportCaptured(cx.report, attempt);
  return node.kind === "Call" || definitionWithValue(cx.inference.scope, node) ? only : plain.value;
}

export const inferTypedDictDisplay = (
  cx: InferenceContext,
  node: ast.Dict,
  expected: Type,
  asDict: (cx: InferenceContext) => Type,
): Type => inferAsTypedDict(cx, node, expected, (inner) => displayEntries(inner, node), asDict);

/** `dict(...)` with keywords, or with a first argument whose keys are known. */
export function inferTypedDictCall(
  cx: InferenceContext,
  node: ast.Call,
  expected: Type,
  asDict: (cx: InferenceContext) => Type,
): Type | undefined {
  const [first, more] = node.args;
  if (first && (more || first.kind === "Starred" || !typedDictsIn(expected).length))
    return undefined;
  const hasKnownKeys =
    !first ||
    first.kind === "Dict" ||
    pairsAsDisplay(first) !== undefined ||
    unionMembers(tryExpression(cx, first, undefined).value).every(schemaOf);
  const read = (inner: InferenceContext): DictEntry[] => [
    ...positionalEntries(inner, node),
    ...keywordEntries(inner, node.keywords),
  ];
  return hasKnownKeys ? inferAsTypedDict(cx, node, expected, read, asDict) : undefined;
}
