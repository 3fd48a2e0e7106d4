/**
 * Calls that inspect a protocol at run time: `isinstance`, `issubclass`, `get_protocol_members`.
 */
import {
  hasUnsafeOverlap,
  isDataProtocol,
  isRuntimeCheckable,
} from "../../relations/runtime-protocols.js";
import { protocolMembers } from "../../relations/protocol-members.js";
import type * as ast from "../../syntax/ast.js";
import { isProtocol } from "../../types/class-facts.js";
import { boolLiteral, stdlibInstance, strLiteral } from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { detailOf } from "../../types/known-objects.js";
import { instancesOf } from "../../types/meta.js";
import { isProtocolForConcrete } from "../../relations/class-objects.js";
import { isPositional } from "../../types/signatures.js";
import type { FunctionType, Type } from "../../types/model.js";
import { tupleElements } from "../../types/tuples.js";
import { union, unionMembers } from "../../types/unions.js";
import { type InferenceContext, silenced } from "../context.js";
import { inferExpression } from "./expression.js";

/** Reports misuse, and returns the call's type where it is more precise than the stub's. */
export function inspectProtocolCall(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
): Type | undefined {
  if (callee.kind === "boundMethod") checkClassArguments(cx, node, callee.fn, 1);
  if (callee.kind !== "function") return undefined;
  checkClassArguments(cx, node, callee, 0);
  const [first, second] = node.args;
  const typeOf = (expr: ast.Expr): Type => inferExpression(silenced(cx), expr);
  switch (callee.info.qualified) {
    case "builtins.isinstance":
    case "builtins.issubclass":
      if (first && second)
        for (const protocol of testedProtocols(typeOf(second)))
          checkTest(cx, node, callee.info.name, protocol, typeOf(first));
      return undefined;
    case "typing.is_protocol": {
      const type = first && typeOf(first);
      return type?.kind === "class" ? boolLiteral(!type.args && isProtocol(type.cls)) : undefined;
    }
    case "typing.get_protocol_members": {
      const type = first && typeOf(first);
      if (type?.kind !== "class" || type.args) return undefined;
      if (isProtocol(type.cls))
        return stdlibInstance("builtins.frozenset", [
          union([...protocolMembers(type.cls).keys()].sort().map(strLiteral)),
        ]);
      cx.report(node, "invalid-argument-type", `Expected a protocol class, found ${quoted(type)}`, {
        declaration: type.cls.site,
      });
      return undefined;
    }
    default:
      return undefined;
  }
}

/** A parameter of type `type[P]` takes classes that implement the protocol `P`, not `P` itself. */
function checkClassArguments(
  cx: InferenceContext,
  node: ast.Call,
  fn: FunctionType,
  skipped: number,
): void {
  const signatures = fn.info.signatures();
  if (signatures.length !== 1) return;
  signatures[0]?.parameters.forEach((parameter, i) => {
    if (parameter.type.kind !== "subclassOf" || parameter.type.of.kind !== "instance") return;
    const expr =
      (isPositional(parameter) ? node.args[i - skipped] : undefined) ??
      node.keywords.find(({ name }) => name && name.id === parameter.name)?.value;
    const value =
      (expr?.kind === "Name" || expr?.kind === "Attribute") && inferExpression(silenced(cx), expr);
    if (value && isProtocolForConcrete(value, parameter.type))
      cx.report(
        expr,
        "invalid-argument-type",
        `Expected a class that can be instantiated for ${quoted(parameter.type)}, ` +
          `found the protocol ${quoted(value)}`,
        { declaration: fn.info.site },
      );
  });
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
  { report }: InferenceContext,
  node: ast.Call,
  test: string,
  protocol: ClassInfo,
  tested: Type,
): void {
  const reportReason = (reason: string): void => {
    report(
      node,
      "isinstance-against-protocol",
      `\`${test}\` cannot test for the protocol \`${protocol.name}\`: ${reason}`,
      { declaration: protocol.site },
    );
  };
  const instances = test === "issubclass" ? instancesOf(tested) : tested;
  if (!isRuntimeCheckable(protocol)) reportReason("it is not decorated with `@runtime_checkable`");
  else if (test === "issubclass" && isDataProtocol(protocol))
    reportReason("it has members that are not methods");
  else if (instances && hasUnsafeOverlap(instances, protocol))
    reportReason(
      `${quoted(instances)} has all of its members, so the test passes, but their types do not fit`,
    );
}
