/**
 * The search for paths on which a local is read before it is assigned. It walks the flow graph
 * backwards from the use, and gives a path up as soon as its conditions contradict each other.
 * Only the first iteration of a loop is followed, since later ones can only assign more.
 */
import { isReachable } from "../../../infer/flow/reachability.js";
import type { ScopeInference } from "../../../infer/scope-inference.js";
import { mayEndFlow } from "../../../infer/inferred-returns/endings.js";
import type { ConditionStep, Definition, FlowNode, Place } from "../../../scopes/model.js";
import { storedValue } from "../../../scopes/places.js";
import type * as ast from "../../../syntax/ast.js";
import { encloses } from "../../basis/enclosing-syntax.js";
import { areContradictory, type ConditionFact, factOf, factsOfValue, isPartOf } from "./facts.js";
import type { StatementLayout, IfOperand } from "./statement-layout.js";

/** After this many steps the use is taken to be safe. */
const MAX_STEPS = 3000;

/** One condition on a path. `test` is absent for an operand outside the test of a statement. */
export interface PathCondition {
  readonly step: ConditionStep;
  readonly fact: ConditionFact;
  readonly test: IfOperand | undefined;
}

/** What a path passes. The lists start at the use. */
export interface FlowPath {
  readonly conditions: readonly PathCondition[];
  /** The assignments to what later conditions test. */
  readonly assignments: readonly Definition[];
  /** What the later conditions say about the values at this point. */
  readonly facts: readonly ConditionFact[];
}

export interface PathSearch {
  readonly inference: ScopeInference;
  readonly layout: StatementLayout;
  readonly place: Place;
  readonly use: ast.Name;
}

const assignsIn = ({ definitions }: Place, span: ast.Span): boolean =>
  definitions.some(({ target, binds }) => binds && encloses(span, target));

/** Whether a condition bears on the use. Skipping others lets unrelated branches merge again. */
function isRelevant(
  { inference, layout, place, use }: PathSearch,
  step: ConditionStep,
  path: FlowPath,
): boolean {
  const statement = layout.statementOf(step.test);
  if (!statement || encloses(statement, use) || layout.mayLeave(statement)) return true;
  const assignsTested = ({ subject }: ConditionFact): boolean => {
    const tested = inference.scope.places.get(subject);
    return tested !== undefined && assignsIn(tested, statement);
  };
  return assignsIn(place, statement) || path.facts.some(assignsTested);
}

function withCondition(
  search: PathSearch,
  step: ConditionStep,
  path: FlowPath,
): FlowPath | undefined {
  if (!isRelevant(search, step, path)) return path;
  const fact = factOf(search.inference.file.index.syntax, step.test, step.positive);
  const facts = [...path.facts, fact];
  if (areContradictory(facts.filter(({ subject }) => subject === fact.subject))) return undefined;
  const condition = { step, fact, test: search.layout.testOf(step.test) };
  return { ...path, facts, conditions: [...path.conditions, condition] };
}

function withAssignment(
  { inference }: PathSearch,
  definition: Definition,
  path: FlowPath,
): FlowPath | undefined {
  const { key } = definition.place;
  const isChanged = ({ places }: ConditionFact): boolean =>
    places.some((place) => isPartOf(place, key));
  if (!definition.binds || !path.facts.some(isChanged)) return path;
  const value = storedValue(definition);
  const known = value ? factsOfValue(inference.file.index.syntax, key, value) : [];
  if (areContradictory([...known, ...path.facts.filter(({ subject }) => subject === key)]))
    return undefined;
  const facts = path.facts.filter((fact) => !isChanged(fact));
  return { ...path, facts, assignments: [...path.assignments, definition] };
}

/** `path` with `node` put before it, unless that makes it impossible or too unlikely. */
function extended(search: PathSearch, node: FlowNode, path: FlowPath): FlowPath | undefined {
  const { inference, layout, place, use } = search;
  switch (node.kind) {
    case "condition":
      return withCondition(search, node, path);
    case "definition":
      if (node.definition.place !== place) return withAssignment(search, node.definition, path);
      return node.definition.binds ? undefined : path;
    case "loop":
      // A loop that assigns is trusted to run, and to find what it looks for.
      return assignsIn(place, node.node) &&
        !layout.loopsAround(use).some((loop) => loop === node.node)
        ? undefined
        : path;
    case "pattern":
      // A `match` that assigns is trusted to cover all cases.
      return encloses(node.statement, use) || !assignsIn(place, node.statement) ? path : undefined;
    case "call":
      return layout.endsBlock(node.statement) && mayEndFlow(inference, node.statement.value)
        ? undefined
        : path;
    case "finally":
      return place.definitions.some(({ id }) => id >= node.firstId && id < node.id)
        ? undefined
        : path;
    case "suppression":
    case "unreachable":
      return undefined;
    default:
      return path;
  }
}

function antecedentsOf(node: FlowNode): readonly FlowNode[] {
  if (node.kind === "join") return node.antecedents;
  if (node.kind === "finally") return [node.entry];
  return "antecedent" in node ? [node.antecedent] : [];
}

export function* unassignedPaths(search: PathSearch, from: FlowNode): Generator<FlowPath> {
  const seen = new Map<FlowNode, Set<FlowPath>>();
  const pending: [FlowNode, FlowPath][] = [[from, { conditions: [], assignments: [], facts: [] }]];
  for (let steps = 0, next = pending.pop(); next && steps < MAX_STEPS; next = pending.pop()) {
    const [node, later] = next;
    const paths = seen.get(node) ?? new Set();
    if (paths.has(later) || !isReachable(search.inference, node)) continue;
    seen.set(node, paths.add(later));
    steps++;
    const path = extended(search, node, later);
    if (!path) continue;
    if (node.kind === "start") yield path;
    for (const antecedent of antecedentsOf(node)) pending.push([antecedent, path]);
  }
}

/** The assignments that can be the latest one at `from` without a loop going round again. */
export function earlierAssignments(place: Place, from: FlowNode): Definition[] {
  const found: Definition[] = [];
  const nodes = new Set([from]);
  for (const node of nodes)
    if (node.kind === "definition" && node.definition.place === place && node.definition.binds)
      found.push(node.definition);
    else for (const antecedent of antecedentsOf(node)) nodes.add(antecedent);
  return found.sort((a, b) => a.id - b.id);
}
