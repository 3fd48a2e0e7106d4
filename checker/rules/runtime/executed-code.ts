/** What Python evaluates when it runs a function, or one statement outside any, as flat lists. */
import type { Finding, Report } from "../../diagnostics/diagnostic.js";
import { isReachable } from "../../infer/flow/reachability.js";
import type { ScopeInference } from "../../infer/scope-inference.js";
import { flowAt } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { blocksOf, expressionsOf, forEachChild } from "../../syntax/walk.js";
import { typeStore } from "../../types/type-store.js";
import { encloses, opensScopeFor } from "../basis/enclosing-syntax.js";

export interface EvaluatedExpr {
  readonly node: ast.Expr;
  /** The scope that evaluates it: the body, or a lambda or comprehension in it. */
  readonly inference: ScopeInference;
  readonly parent: EvaluatedExpr | undefined;
  readonly statement: ast.Stmt;
}

export interface ExecutedCode {
  readonly inference: ScopeInference;
  readonly block: ast.Block;
  /** In source order, without the bodies of nested definitions. */
  readonly statements: readonly ast.Stmt[];
  /** In source order, assignment targets included. */
  readonly expressions: readonly EvaluatedExpr[];
  /** The expressions that are calls. */
  readonly calls: readonly (EvaluatedExpr & { readonly node: ast.Call })[];
  /** What the ordinary check of the body found, whatever the levels of the rules. */
  readonly findings: readonly Finding[];
  readonly report: Report;
}

/** The value that `TYPE_CHECKING`, which is false at run time, forces on `test`. */
export function runtimeTruth(test: ast.Expr): boolean | undefined {
  switch (test.kind) {
    case "Name":
    case "Attribute":
      return (test.kind === "Name" ? test : test.attr).id === "TYPE_CHECKING" ? false : undefined;
    case "UnaryOp": {
      const operand = test.op === "not" ? runtimeTruth(test.operand) : undefined;
      return operand === undefined ? undefined : !operand;
    }
    case "BoolOp": {
      const decisive = test.op === "or";
      return test.values.some((value) => runtimeTruth(value) === decisive) ? decisive : undefined;
    }
    default:
      return undefined;
  }
}

/** The branches of an `if` whose tests Python may evaluate. */
function testedBranches({ branches }: ast.If): readonly ast.Branch[] {
  const taken = branches.findIndex(({ test }) => runtimeTruth(test) === true);
  return taken < 0 ? branches : branches.slice(0, taken + 1);
}

/** The blocks directly inside `statement` that may run with it. */
export function blocksThatRun(statement: ast.Stmt): readonly ast.Block[] {
  if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") return [];
  if (statement.kind !== "If") return blocksOf(statement);
  const tested = testedBranches(statement);
  const bodies = tested.filter(({ test }) => runtimeTruth(test) !== false).map(({ body }) => body);
  return tested.some(({ test }) => runtimeTruth(test)) ? bodies : [...bodies, statement.orelse];
}

/** Whether `TYPE_CHECKING` keeps `node`, which is somewhere in `block`, from running. */
export function isSkipped(block: ast.Block, node: ast.Span): boolean {
  const statement = block.find((outer) => encloses(outer, node));
  const inner =
    statement && blocksOf(statement).find((one) => one.some((part) => encloses(part, node)));
  if (!inner) return false;
  return (
    (statement.kind === "If" && !blocksThatRun(statement).includes(inner)) || isSkipped(inner, node)
  );
}

function evaluatedAnnotations(
  inference: ScopeInference,
  statement: ast.Stmt,
): (ast.Expr | undefined)[] {
  if (statement.kind !== "FunctionDef" && statement.kind !== "AnnAssign") return [];
  if (inference.file.index.defersAnnotations || typeStore().target.version >= 14) return [];
  if (statement.kind === "FunctionDef")
    return [...statement.parameters.map(({ annotation }) => annotation), statement.returns];
  return inference.scope.kind === "function" ? [] : [statement.annotation];
}

function evaluatedChildren(node: ast.Expr): readonly ast.Expr[] {
  if (node.kind === "IfExp") {
    const truth = runtimeTruth(node.test);
    if (truth !== undefined) return [node.test, truth ? node.body : node.orelse];
  } else if (node.kind === "BoolOp") {
    const last = node.values.findIndex((value) => runtimeTruth(value) === (node.op === "or"));
    return last < 0 ? node.values : node.values.slice(0, last + 1);
  }
  const children: ast.Expr[] = [];
  forEachChild(node, (child) => children.push(child));
  return children;
}

/** Iterates with an explicit stack, since a chain of operators may be thousands deep. */
function addExpression(root: EvaluatedExpr, expressions: EvaluatedExpr[]): void {
  const { statement } = root;
  const pending = [root];
  for (let parent = pending.pop(); parent; parent = pending.pop()) {
    expressions.push(parent);
    if (parent.node.kind === "Name" || parent.node.kind === "Str") continue;
    const children = evaluatedChildren(parent.node);
    for (let i = children.length - 1; i >= 0; i--) {
      const node = children[i] as ast.Expr;
      const { inference, node: outer } = parent;
      const inner = opensScopeFor(outer, node) ? inference.inside(outer) : inference;
      pending.push({ node, inference: inner, parent, statement });
    }
  }
}

/** Adds to `expressions` what `statement` evaluates outside its blocks. */
export function evaluatedBy(
  inference: ScopeInference,
  statement: ast.Stmt,
  expressions: EvaluatedExpr[] = [],
): EvaluatedExpr[] {
  const own =
    statement.kind === "If"
      ? testedBranches(statement).map(({ test }) => test)
      : expressionsOf(statement);
  for (const node of [...own, ...evaluatedAnnotations(inference, statement)])
    if (node) addExpression({ node, inference, parent: undefined, statement }, expressions);
  return expressions;
}

const isCall = (use: EvaluatedExpr): use is ExecutedCode["calls"][number] =>
  use.node.kind === "Call";

export function evaluatedIn(
  inference: ScopeInference,
  body: ast.Block,
): Pick<ExecutedCode, "statements" | "expressions" | "calls"> {
  const statements: ast.Stmt[] = [];
  const expressions: EvaluatedExpr[] = [];
  const addBlock = (block: ast.Block): void => {
    for (const statement of block) {
      if (!isReachable(inference, flowAt(inference.file.index, statement))) continue;
      statements.push(statement);
      evaluatedBy(inference, statement, expressions);
      if (inference.scope.kind === "function") blocksThatRun(statement).forEach(addBlock);
    }
  };
  addBlock(body);
  return { statements, expressions, calls: expressions.filter(isCall) };
}

/** Whether the expression is read, as opposed to being only assigned or deleted. */
export function isRead({ node, inference }: EvaluatedExpr): boolean {
  const source = inference.file.index.definitions.get(node)?.source;
  return !source || source.kind === "augmented";
}

/** Whether the conditions in its own statement let control get to a reference. */
export const isReached = (inference: ScopeInference, node: ast.Reference): boolean =>
  isReachable(inference, flowAt(inference.file.index, node));
