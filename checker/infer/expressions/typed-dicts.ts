/** A dict display where a TypedDict is expected. */
import { typedDictSchema } from "../../classes/typed-dicts.js";
import { schemaOf } from "../../operations/typed-dict-access.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { stringValue } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import type { Type } from "../../types/model.js";
import { unionMembers } from "../../types/unions.js";
import type { TypedDictSchema } from "../../types/universe.js";
import { capture, type Context, release } from "../context.js";
import { inferElement } from "./collections.js";

function checkItems(cx: Context, node: ast.Dict, type: Type, schema: TypedDictSchema): void {
  const given = new Set<string>();
  let open = false;
  for (const { key, value } of node.items) {
    const name = key && stringValue(inferElement(cx, key, undefined));
    const item = name === undefined ? undefined : schema.items.get(name);
    const found = inferElement(cx, value, item?.type);
    const unpacked = key ? undefined : schemaOf(found);
    for (const other of unpacked?.items.keys() ?? (name === undefined ? [] : [name]))
      given.add(other);
    if (name === undefined) open ||= !unpacked;
    else if (!item) cx.report(key ?? value, "invalid-key", `${quoted(type)} has no key "${name}"`);
    else if (!isAssignable(found, item.type))
      cx.report(
        value,
        "invalid-argument-type",
        `Wrong value for key "${name}" of ${quoted(type)}: expected ${quoted(item.type)}, found ${quoted(found)}`,
      );
  }
  for (const [name, { required }] of schema.items)
    if (required && !open && !given.has(name))
      cx.report(node, "missing-typed-dict-key", `Key "${name}" of ${quoted(type)} is required`);
}

/** The first TypedDict in `expected` that the display fits; else whatever `asDict` makes of it. */
export function inferTypedDictDisplay(
  cx: Context,
  node: ast.Dict,
  expected: Type,
  asDict: (cx: Context) => Type,
): Type {
  const attempts = unionMembers(expected).flatMap((option) => {
    const schema = typedDictSchema(option);
    return schema
      ? [
          capture(cx, (quiet) => {
            checkItems(quiet, node, option, schema);
            return option;
          }),
        ]
      : [];
  });
  const [first] = attempts;
  if (!first) return asDict(cx);
  const fitting = attempts.find(({ findings }) => !findings.length);
  const plain = fitting ?? capture(cx, asDict);
  return release(
    cx.report,
    attempts.length > 1 || isAssignable(plain.value, expected) ? plain : first,
  );
}
