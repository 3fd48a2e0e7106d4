/** After `d = {"a": 1, "b": "x"}`, the item `d["a"]` has the type of what was written for it. */
import { isAssignable } from "../../relations/relation.js";
import type { Definition } from "../../scopes/model.js";
import { flowAt, indexKey, ownerKeys, placeKey, storedValue } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { isNone } from "../../types/construct.js";
import type { Type } from "../../types/model.js";
import { isLenientUnion } from "../../types/unions.js";
import { type InferenceContext, contextIn } from "../context.js";
import { narrowOnAssignment } from "../definitions/bindings.js";
import { inferExpression } from "../expressions/expression.js";
import { stateAt } from "../flow/place-types.js";
import type { ScopeInference } from "../scope-inference.js";

/** The expression at `path`, such as `[0]["a"]`, that is the value of a key in nested displays. */
function itemAt(display: ast.Expr, path: string): ast.Expr | undefined {
  if (display.kind === "Dict") {
    for (const { key, value } of display.items.toReversed()) {
      const index = key && indexKey(key);
      if (index === undefined) return undefined;
      const step = `[${index}]`;
      if (path.startsWith(step))
        return path === step ? value : itemAt(value, path.slice(step.length));
    }
  } else if (display.kind === "List" || display.kind === "Tuple") {
    const [step, position] = /^\[(\d+)\]/.exec(path) ?? [];
    const leading = display.elements.slice(0, Number(position) + 1);
    const element =
      step && leading.every(({ kind }) => kind !== "Starred")
        ? leading[Number(position)]
        : undefined;
    if (step && element) return itemAt(element, path.slice(step.length));
  }
  return undefined;
}

/** The type that `definition` gives to `key`, an item of its target, declared as `declared`. */
export function itemFromDisplay(
  inference: ScopeInference,
  definition: Definition,
  key: string,
  declared: Type,
): Type | undefined {
  const display = declared.kind === "dynamic" ? undefined : storedValue(definition);
  const item = display && itemAt(display, key.slice(definition.place.key.length));
  const type = item && inferExpression(contextIn(inference), item, declared);
  // `None` stands in for a value that other code, which is handed the dictionary, will fill in.
  return type && !isNone(type) && isAssignable(type, declared)
    ? narrowOnAssignment(declared, type)
    : undefined;
}

/** The type of `mapping[key]`, if an assignment in this scope has given that item a value. */
export function keyType(
  { inference }: InferenceContext,
  mapping: ast.Expr,
  key: string,
  declared: Type,
): Type | undefined {
  const owner = placeKey(mapping);
  if (owner === undefined || !("flow" in mapping)) return undefined;
  const owners = [owner, ...ownerKeys(mapping)];
  const state = stateAt(
    inference,
    `${owner}[${JSON.stringify(key)}]`,
    owners,
    flowAt(inference.file.index, mapping),
    declared,
  );
  return state.bound && !(state.unbound && isLenientUnion(declared)) ? state.type : undefined;
}
