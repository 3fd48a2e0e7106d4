/** Which statement each condition of a function belongs to, which the flow graph does not say. */
import type * as ast from "../../../syntax/ast.js";
import { blocksOf } from "../../../syntax/walk.js";
import { encloses } from "../../basis/enclosing-syntax.js";

/** An operand of the test of an `if`, under any `and`, `or` and `not`. */
export interface IfOperand {
  readonly statement: ast.If;
  readonly branch: ast.Branch;
  readonly isNegated: boolean;
}

const JUMPS: ReadonlySet<ast.Stmt["kind"]> = new Set([
  "Return",
  "Raise",
  "Continue",
  "Break",
  "Assert",
]);

export class StatementLayout {
  private readonly tests = new Map<ast.Expr, IfOperand>();
  private readonly blockEnds = new Set<ast.Stmt | undefined>();
  private readonly jumps: readonly ast.Stmt[];

  /** `statements` are all those of the function, in source order. */
  constructor(readonly statements: readonly ast.Stmt[]) {
    this.jumps = statements.filter(({ kind }) => JUMPS.has(kind));
    for (const statement of statements) {
      if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") continue;
      for (const block of blocksOf(statement)) this.blockEnds.add(block.at(-1));
      if (statement.kind === "If")
        for (const branch of statement.branches)
          this.addTest(branch.test, { statement, branch, isNegated: false });
    }
  }

  private addTest(expr: ast.Expr, test: IfOperand): void {
    if (expr.kind === "UnaryOp" && expr.op === "not")
      this.addTest(expr.operand, { ...test, isNegated: !test.isNegated });
    else if (expr.kind === "BoolOp") for (const value of expr.values) this.addTest(value, test);
    else this.tests.set(expr, test);
  }

  testOf(expr: ast.Expr): IfOperand | undefined {
    return this.tests.get(expr);
  }

  statementOf(expr: ast.Expr): ast.Stmt | undefined {
    return (
      this.tests.get(expr)?.statement ?? this.statements.findLast((outer) => encloses(outer, expr))
    );
  }

  /** The loops that repeat `node`, the outermost first. The `else` of a loop is not repeated. */
  loopsAround(node: ast.Span): ast.Stmt[] {
    return this.statements.filter(
      (loop) =>
        (loop.kind === "For" || loop.kind === "While") &&
        encloses(loop, node) &&
        !loop.orelse.some((statement) => encloses(statement, node)),
    );
  }

  endsBlock(statement: ast.Stmt): boolean {
    return this.blockEnds.has(statement);
  }

  /** Whether control may fail to get from the start of `statement` to what follows it. */
  mayLeave(statement: ast.Stmt): boolean {
    const endsInCall = (block: ast.Block): boolean => block.at(-1)?.kind === "Expr";
    return (
      this.jumps.some((jump) => encloses(statement, jump)) ||
      (statement.kind === "If" && statement.branches.length > 1 && endsInCall(statement.orelse))
    );
  }
}
