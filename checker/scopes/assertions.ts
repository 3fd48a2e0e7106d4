/** The assertion methods of `unittest`, which narrow as an `assert` statement does. */
import type * as ast from "../syntax/ast.js";
import { IndexBuilder } from "./builder.js";
import { UNREACHABLE } from "./places.js";

/** The test that has passed once `call` returns, written out from its arguments. */
function assertedBy(call: ast.Call, flow: number): ast.Expr | undefined {
  const { func, args, start, end } = call;
  const [value, cls] = args;
  if (func.kind !== "Attribute" || !value || value.kind === "Starred") return undefined;
  switch (func.attr.id) {
    case "assertTrue":
      return value;
    case "assertIsNotNone": {
      const right: ast.Expr = { kind: "None", start: value.end, end };
      return { kind: "Compare", left: value, comparisons: [{ op: "is not", right }], start, end };
    }
    case "assertIsInstance": {
      const test: ast.Name = {
        kind: "Name",
        id: "isinstance",
        flow,
        start: func.attr.start,
        end: func.end,
      };
      return cls && { kind: "Call", func: test, args: [value, cls], keywords: [], start, end };
    }
    default:
      return undefined;
  }
}

/** Adds the flow nodes for the assertion `call` having passed. The call is indexed already. */
export function indexAssertion(b: IndexBuilder, call: ast.Call): void {
  const antecedent = b.flow;
  const test = antecedent === UNREACHABLE ? undefined : assertedBy(call, antecedent.id);
  if (!test) return;
  b.noteTest(test);
  for (const positive of [false, true])
    b.step({ kind: "condition", id: b.nextId, antecedent, test, positive });
}
