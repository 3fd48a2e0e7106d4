/**
 * The patterns of a `match` statement: their values, their classes and the names that they bind.
 */
import { type InferenceContext, reportCaptured } from "../infer/context.js";
import { bindingOf } from "../infer/definitions/bindings.js";
import { valueOf } from "../infer/expressions/expression.js";
import { attributeNames, positionsOf } from "../infer/narrowing/class-patterns.js";
import { testedClasses } from "../infer/narrowing/class-tests.js";
import { isDisjoint } from "../relations/disjoint.js";
import { isAssignable } from "../relations/relation.js";
import { isRuntimeCheckable } from "../relations/runtime-protocols.js";
import type * as ast from "../syntax/ast.js";
import { capturedName, patternExpressions, subpatterns } from "../syntax/walk.js";
import { isProtocol, isTypedDict } from "../types/class-facts.js";
import { objectType, strType, typeType } from "../types/construct.js";
import { quoted } from "../types/display.js";
import { specialName } from "../types/known-objects.js";
import type { Type } from "../types/model.js";
import { isFinalClass } from "../types/mro.js";
import { homogeneousTuple } from "../types/tuples.js";

export function checkMatchPatterns(cx: InferenceContext, { cases }: ast.Match): void {
  for (const { pattern } of cases) checkPattern(cx, pattern);
}

function checkPattern(cx: InferenceContext, pattern: ast.Pattern): void {
  const { inference, report } = cx;
  for (const expr of patternExpressions(pattern)) {
    const type = reportCaptured(report, valueOf(inference, expr));
    if (pattern.kind === "MatchClass") checkClassPattern(cx, pattern, type);
  }
  for (const inner of subpatterns(pattern)) checkPattern(cx, inner);
  const name = capturedName(pattern);
  const definition = name && inference.file.index.definitions.get(name);
  if (definition) reportCaptured(report, bindingOf(inference, definition));
}

function checkClassPattern(cx: InferenceContext, pattern: ast.MatchClass, type: Type): void {
  const cls = type.kind === "class" ? type.cls : undefined;
  if (cls && isTypedDict(cls))
    cx.report(
      pattern.cls,
      "isinstance-against-typed-dict",
      `A class pattern cannot test for the TypedDict \`${cls.name}\`: use a mapping pattern`,
      { declaration: cls.site },
    );
  else if (cls && isProtocol(cls) && !isRuntimeCheckable(cls))
    cx.report(
      pattern.cls,
      "isinstance-against-protocol",
      `A class pattern cannot test for the protocol \`${cls.name}\`: ` +
        "it is not decorated with `@runtime_checkable`",
      { declaration: cls.site },
    );
  else if (type.kind === "class" && type.args && !isFinalClass(type.cls))
    cx.report(
      pattern.cls,
      "invalid-match-pattern",
      `A class pattern cannot take a class with type arguments, such as ${quoted(type)}`,
    );
  else if (cls || specialName(type) === "Callable") {
    checkPositions(cx, pattern, type);
    checkAttributeNames(cx, pattern, type);
  } else if (!isAssignable(type, typeType()))
    cx.report(
      pattern.cls,
      "invalid-match-pattern",
      `A class pattern needs a class, found ${quoted(type)}`,
    );
}

function checkPositions(cx: InferenceContext, pattern: ast.MatchClass, type: Type): void {
  const instances = pattern.patterns.length ? testedClasses(type)?.[0]?.instances : undefined;
  if (!instances) return;
  const positions = positionsOf(instances);
  if (positions.kind === "other" && isDisjoint(positions.type, homogeneousTuple(objectType())))
    cx.report(
      pattern.cls,
      "invalid-match-pattern",
      `The \`__match_args__\` of ${quoted(type)} must be a tuple of strings, ` +
        `not ${quoted(positions.type)}`,
    );
  const limit =
    positions.kind === "self"
      ? 1
      : positions.kind === "attributes"
        ? positions.names.length
        : Infinity;
  const surplus = pattern.patterns[limit];
  if (surplus)
    cx.report(
      surplus,
      "invalid-match-pattern",
      `Too many positional subpatterns for ${quoted(type)}: ` +
        `expected at most ${limit}, found ${pattern.patterns.length}`,
    );
}

/** Python refuses a position whose name is no string, and an attribute that is tested twice. */
function checkAttributeNames(cx: InferenceContext, pattern: ast.MatchClass, type: Type): void {
  const instances = pattern.patterns.length ? testedClasses(type)?.[0]?.instances : undefined;
  if (!instances) return;
  const positions = positionsOf(instances);
  const names = attributeNames(pattern, instances);
  subpatterns(pattern).forEach((inner, i) => {
    const name = names[i];
    const isPositional = i < pattern.patterns.length;
    const entry =
      isPositional && positions.kind === "attributes" ? positions.types?.[i] : undefined;
    if (entry && isDisjoint(entry, strType()))
      cx.report(
        inner,
        "invalid-match-pattern",
        `The \`__match_args__\` of ${quoted(type)} must hold strings, not ${quoted(entry)}`,
      );
    else if (name !== undefined && names.indexOf(name) < Math.min(i, pattern.patterns.length))
      cx.report(inner, "invalid-match-pattern", `\`${name}\` has a positional subpattern already`);
  });
}
