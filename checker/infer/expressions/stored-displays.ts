/**
 * A display that is assigned and then passed, as in `xs = [1]; f(xs)`. `f([1])` would infer it for
 * the parameter's type, such as `list[float]`, and naming it first must not make it an error.
 */
import { isAssignable } from "../../relations/relation.js";
import type { Definition } from "../../scopes/model.js";
import { flowAt, isLocal, storedValue } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import type { Type } from "../../types/model.js";
import { union } from "../../types/unions.js";
import { contextIn } from "../context.js";
import { reaching } from "../flow/reaching.js";
import { ScopeInference } from "../scope-inference.js";
import { COLLECTION_DISPLAYS, laterUses } from "./collection-uses.js";
import { tryExpression } from "./expression.js";

/** The one definition that the variable has, if it has no other. */
function onlyDefinition(from: ScopeInference, name: ast.Name): Definition | undefined {
  for (let inference: ScopeInference | undefined = from; inference; inference = inference.parent) {
    const place = inference.scope.places.get(name.id);
    if (!isLocal(place) || (inference !== from && inference.scope.kind === "class")) continue;
    const definitions =
      inference === from && name.flow >= 0
        ? reaching(inference, name.id, flowAt(inference.file.index, name), ({ binds }) => binds)
            .definitions
        : place.definitions;
    const isPlain = !place.nested.length && !place.definitions.some(({ declares }) => declares);
    return isPlain && definitions.length === 1 ? definitions[0] : undefined;
  }
  return undefined;
}

/** The type of `expr`, which by itself is `type`, where `expected` is wanted. */
export function adaptStoredDisplay(
  inference: ScopeInference,
  expr: ast.Expr,
  type: Type,
  expected: Type | undefined,
): Type {
  if (!expected || expr.kind !== "Name" || type.kind !== "instance" || !type.args.length)
    return type;
  const definition = isAssignable(type, expected) ? undefined : onlyDefinition(inference, expr);
  const display = definition && storedValue(definition);
  if (!definition || !display || !COLLECTION_DISPLAYS.has(display.kind)) return type;
  const cx = contextIn(inference.at(definition.scope));
  const { value, findings } = tryExpression(cx, display, expected);
  // The constants that later statements add to it must fit as well.
  const added =
    laterUses(cx, display, display.kind === "Dict" || display.kind === "DictComp")?.added ?? [];
  const held = value.kind === "instance" && value.cls === type.cls ? value.args : [];
  const takesAdded = held.every((part, i) => isAssignable(union(added[i] ?? []), part));
  return !findings.length && takesAdded && isAssignable(value, expected) ? value : type;
}
