/** Calls that inspect a protocol at run time: `isinstance`, `issubclass` and `get_protocol_members`. */
import {
  hasUnsafeOverlap,
  isDataProtocol,
  isRuntimeCheckable,
} from "../../relations/runtime-protocols.js";
import { protocolMembers } from "../../relations/protocol-members.js";
import type * as ast from "../../syntax/ast.js";
import { isProtocol } from "../../types/class-facts.js";
import { instanceOfKnown, strLiteral } from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { detailOf } from "../../types/known.js";
import { instancesOf } from "../../types/meta.js";
import type { Type } from "../../types/model.js";
import { tupleElements } from "../../types/tuples.js";
import { union, unionMembers } from "../../types/unions.js";
import { type Context, silenced } from "../context.js";
import { inferExpression } from "./expression.js";

/** Reports what is wrong with such a call, and gives its result where that is more than declared. */
export function inspectProtocolCall(cx: Context, node: ast.Call, callee: Type): Type | undefined {
  if (callee.kind !== "function") return undefined;
  const [first, second] = node.args;
  const typeOf = (expr: ast.Expr): Type => inferExpression(silenced(cx), expr);
  switch (callee.info.qualified) {
    case "builtins.isinstance":
    case "builtins.issubclass":
      if (first && second)
        for (const protocol of testedProtocols(typeOf(second)))
          checkTest(cx, node, callee.info.name, protocol, typeOf(first));
      return undefined;
    case "typing.get_protocol_members": {
      const type = first && typeOf(first);
      if (type?.kind !== "class" || type.args) return undefined;
      if (isProtocol(type.cls))
        return instanceOfKnown("builtins.frozenset", [
          union([...protocolMembers(type.cls).keys()].sort().map(strLiteral)),
        ]);
      cx.report(
        node,
        "invalid-argument-type",
        `Expected a protocol class, found ${quoted(type)}`,
        type.cls.site,
      );
      return undefined;
    }
    default:
      return undefined;
  }
}

function testedProtocols(classes: Type): ClassInfo[] {
  if (classes.kind === "tuple") return tupleElements(classes).flatMap(testedProtocols);
  if (classes.kind === "class") return isProtocol(classes.cls) ? [classes.cls] : [];
  const form = detailOf(classes, "form");
  return unionMembers(form?.form === "Union" ? form.type : classes).flatMap((member) =>
    form && member.kind === "instance" && isProtocol(member.cls) ? [member.cls] : [],
  );
}

function checkTest(
  { report }: Context,
  node: ast.Call,
  test: string,
  protocol: ClassInfo,
  subject: Type,
): void {
  const complain = (reason: string): void => {
    report(
      node,
      "isinstance-against-protocol",
      `\`${test}\` cannot test for the protocol \`${protocol.name}\`: ${reason}`,
      protocol.site,
    );
  };
  const instances = test === "issubclass" ? instancesOf(subject) : subject;
  if (!isRuntimeCheckable(protocol)) complain("it is not decorated with `@runtime_checkable`");
  else if (test === "issubclass" && isDataProtocol(protocol))
    complain("it has members that are not methods");
  else if (instances && hasUnsafeOverlap(instances, protocol))
    complain(
      `${quoted(instances)} has all of its members, so the test passes, but their types do not fit`,
    );
}
