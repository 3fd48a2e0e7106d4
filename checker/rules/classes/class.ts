/** The check of a `class`: its header, its body, then the class as a whole. */
import { type Context, release } from "../../infer/context.js";
import { basesOf, classInfo } from "../../infer/definitions/classes.js";
import { valueOf } from "../../infer/expressions/expression.js";
import type * as ast from "../../syntax/ast.js";
import { checkBlock } from "../statements.js";
import { checkTypeParameters } from "../type-variables.js";
import { checkGenericClass } from "./generics.js";
import { checkInheritance } from "./inheritance.js";
import { checkProtocolClass } from "./protocols.js";
import { checkRecordClass } from "./records.js";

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
  checkGenericClass(cx, node, cls);
  checkProtocolClass(cx, node, cls);
  checkRecordClass(cx, node, cls);
}
