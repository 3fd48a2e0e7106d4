/**
 * `typed-dicts/` infers the expressions that define, build or use a TypedDict. Its schema is in
 * `classes/typed-dicts/`, and its subscripts are in `operations/typed-dicts/`. Enter at:
 * - `constructTypedDict`, here, for a call of the class;
 * - `inferTypedDictDisplay` and `inferTypedDictCall` (displays.ts) for `{...}` and `dict(...)`;
 * - `callTypedDictMethod` (methods.ts) for `get`, `pop`, `setdefault` and `update`;
 * - `inferTypedDictDefinition` (definitions.ts) for the functional syntax.
 *
 * What is written is first read into entries (entries.ts), which `checkEntries` then checks.
 */
import { call } from "../../calls/call.js";
import type { Argument } from "../../calls/model.js";
import { itemParameters } from "../../classes/typed-dicts/members.js";
import { typedDictSchema } from "../../classes/typed-dicts/schema.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { instancesOfClass, ownInstance } from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import type { ClassType, Type } from "../../types/model.js";
import { callableType, signature } from "../../types/signatures.js";
import { type InferenceContext, silenced } from "../context.js";
import { deferredArgument } from "../expressions/arguments.js";
import { type DictEntry, keywordEntries, positionalEntries } from "./entries.js";
import { checkEntries } from "./entry-checks.js";

/**
 * The type arguments of a generic TypedDict are solved as if each written item were a parameter.
 */
export function solvedInstance(
  cx: InferenceContext,
  cls: ClassInfo,
  entries: readonly DictEntry[],
  expected: Type | undefined,
): Type {
  const self = ownInstance(cls);
  const schema = typedDictSchema(self);
  const written = new Map(
    entries.flatMap((entry) =>
      entry.kind === "item" &&
      // The items of a union of TypedDicts vary together, which one solution cannot say.
      ("expr" in entry.value || entry.value.type.kind !== "union") &&
      (schema?.extra ?? schema?.items.has(entry.key))
        ? [[entry.key, entry.value] as const]
        : [],
    ),
  );
  const constructor = callableType([
    signature(schema ? itemParameters(schema, true) : [], self, cls.typeParameters()),
  ]);
  return call(
    constructor,
    [...written].map(([name, value]): Argument =>
      "expr" in value
        ? deferredArgument(silenced(cx), value.expr, name)
        : { kind: "keyword", name, type: () => value.type },
    ),
    expected,
  ).returns;
}

export function constructTypedDict(
  cx: InferenceContext,
  node: ast.Call,
  type: ClassType,
  expected: Type | undefined,
): Type {
  const entries = [...positionalEntries(cx, node), ...keywordEntries(cx, node.keywords)];
  const solved =
    !type.args && type.cls.typeParameters().length
      ? solvedInstance(cx, type.cls, entries, expected)
      : undefined;
  // If the items contradict the expected type, report each wrong item, not the whole result.
  const wanted =
    solved &&
    expected?.kind === "instance" &&
    expected.cls === type.cls &&
    !isAssignable(solved, expected)
      ? expected
      : solved;
  const made = wanted?.kind === "instance" ? wanted : instancesOfClass(type);
  checkEntries(cx, node, made, entries);
  return made;
}
