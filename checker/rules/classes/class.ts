/** The check of a `class`: its header, its body, then the class as a whole. */
import { hasTotalOrdering, orderingRoot } from "../../classes/total-ordering.js";
import { type Context, release } from "../../infer/context.js";
import { basesOf, classInfo } from "../../infer/definitions/classes.js";
import { valueOf } from "../../infer/expressions/expression.js";
import type * as ast from "../../syntax/ast.js";
import { checkBlock } from "../statements.js";
import { checkTypeParameters } from "../type-variables.js";
import { checkInheritance } from "./inheritance.js";

export function checkClass(cx: Context, node: ast.ClassDef): void {
  const { frame, report } = cx;
  const header = frame.header(node);
  const cls = classInfo(frame, node);
  for (const decorator of node.decorators) release(report, valueOf(frame, decorator));
  checkTypeParameters(cx, node);
  release(report, basesOf(header, node));
  for (const { value } of node.keywords) release(report, valueOf(header, value));
  checkBlock(frame.inside(node), node.body, report);
  checkInheritance(cx, node, cls);
  if (hasTotalOrdering(cls) && !orderingRoot(cls))
    report(
      node.decorators[
        cls
          .decorators()
          .findIndex((type) => type.kind === "function" && type.info.name === "total_ordering")
      ] ?? node.name,
      "invalid-total-ordering",
      "`@total_ordering` needs one of `__lt__`, `__le__`, `__gt__` and `__ge__` to derive the others from",
    );
}
