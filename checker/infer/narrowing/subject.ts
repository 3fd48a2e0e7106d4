/** The place that is being narrowed, and which expressions in a test refer to it. */
import { positional } from "../../calls/model.js";
import { readAttribute } from "../../classes/attributes.js";
import { IGNORE } from "../../operations/outcome.js";
import { getItem } from "../../operations/subscripts.js";
import { lookupOf } from "../../scopes/lookups.js";
import type { ConditionStep, Loop, PatternStep } from "../../scopes/model.js";
import { flowAt, placeKey } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { filterUnion } from "../../types/unions.js";
import { typeOf } from "../expressions/expression.js";
import type { RelevantNodes } from "../flow/relevant-nodes.js";
import { reaching } from "../flow/reaching.js";
import type { ScopeInference } from "../scope-inference.js";

export interface NarrowedPlace {
  readonly inference: ScopeInference;
  readonly key: string;
  readonly relevantNodes: RelevantNodes;
  /** The id of the flow node for this outcome of the test. */
  readonly point: number;
  /** The last walrus that assigns the place. Tests before it are about an older value. */
  readonly rebound: ast.NamedExpr | undefined;
}

export function narrowedPlaceOf(
  inference: ScopeInference,
  key: string,
  relevantNodes: RelevantNodes,
  step: ConditionStep | PatternStep,
): NarrowedPlace {
  const source = relevantNodes.lastDefinition(step.id)?.source;
  const tested = step.kind === "pattern" ? step.statement.subject : step.test;
  const rebound =
    source?.kind === "named" && source.node.end <= tested.end ? source.node : undefined;
  return { inference, key, relevantNodes, point: step.id, rebound };
}

/** Whether `expr` is the place, or assigns it from or to another. */
export function refersTo(place: NarrowedPlace, expr: ast.Expr): boolean {
  const { key, rebound } = place;
  if (placeKey(expr) === key) return !rebound || expr === rebound || expr.end > rebound.end;
  if (key.endsWith(")") && lookupOf(expr)?.value === key) return true;
  return expr.kind === "NamedExpr" && refersTo(place, expr.value);
}

/** The condition that `name` holds, if neither it nor the place can have changed since. */
export function aliasedCondition(
  { inference, relevantNodes, point }: NarrowedPlace,
  name: ast.Name,
): ast.Expr | undefined {
  const { index } = inference.file;
  const alias = index.aliases.get(name);
  if (!alias || relevantNodes.isShared || alias.definition.place.nested.length) return undefined;
  const { definition } = alias;
  let until = point;
  for (let loop: Loop | undefined = alias.loop; loop && loop.id > definition.id; loop = loop.outer)
    until = Math.max(until, loop.lastId);
  if ((relevantNodes.lastDefinition(until)?.id ?? 0) >= definition.id) return undefined;
  const { definitions, open } = reaching(
    inference,
    name.id,
    flowAt(index, name),
    ({ binds }) => binds,
  );
  return !open && definitions.length === 1 && definitions[0] === definition
    ? alias.value
    : undefined;
}

/**
 * If `expr` is an attribute or item of the place, keeps the members of `type` in which that tag has
 * a type that `fits`.
 */
export function narrowByTag(
  place: NarrowedPlace,
  expr: ast.Expr,
  type: Type,
  fits: (tag: Type) => boolean,
): Type {
  if (expr.kind === "NamedExpr") return narrowByTag(place, expr.value, type, fits);
  if (
    type.kind !== "union" ||
    (expr.kind !== "Attribute" && expr.kind !== "Subscript") ||
    !refersTo(place, expr.value)
  )
    return type;
  return filterUnion(type, (member) => {
    const tag =
      expr.kind === "Attribute"
        ? (readAttribute(member, expr.attr.id)?.type ?? UNKNOWN)
        : getItem(member, positional(typeOf(place.inference, expr.index)), IGNORE);
    return tag.kind === "never" || fits(tag);
  });
}
