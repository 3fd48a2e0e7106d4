/** `Generic[...]` and `Protocol[...]`, which list the type parameters of a class. */
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import { stdlibInstance } from "../../types/construct.js";
import { knownObject } from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { isTypeVarTuple } from "../../types/tuples.js";
import type { TypeContext } from "./context.js";
import { inferOperand, namedVariable } from "./operands.js";
import { unquoted } from "./quotes.js";
import { bindTypeVar } from "./scoping.js";
import { unpackOperand } from "./variadics.js";

function listedVariable(cx: TypeContext, item: ast.Expr, form: string): Type {
  const operand = unpackOperand(cx, item);
  const info = unquoted(cx, operand ?? item, namedVariable);
  if (info && (!operand || info.category === "TypeVarTuple")) {
    if (!operand && info.category === "TypeVarTuple")
      cx.report(
        item,
        "invalid-generic-class",
        `\`${info.name}\` is a \`TypeVarTuple\`, which must be unpacked: \`*${info.name}\``,
      );
    return bindTypeVar(cx, info, item);
  }
  const { kind } = inferOperand(cx, operand ?? item);
  if (kind !== "dynamic" && kind !== "never" && kind !== "union" && kind !== "instance")
    cx.report(
      item,
      "invalid-argument-type",
      `Each argument of \`${form}\` must be a type variable`,
    );
  return UNKNOWN;
}

export function genericBase(
  cx: TypeContext,
  node: ast.Subscript,
  form: "Generic" | "Protocol",
): Type {
  const args = indexItems(node.index).map((item) => listedVariable(cx, item, form));
  const repeated = args.find((type, i) => type.kind === "typevar" && args.indexOf(type) < i);
  if (repeated?.kind === "typevar")
    cx.report(
      node,
      "invalid-generic-class",
      `\`${form}\` lists type variable \`${repeated.info.name}\` more than once`,
    );
  else if (args.filter(isTypeVarTuple).length > 1)
    cx.report(node, "invalid-generic-class", `\`${form}\` can list only one \`TypeVarTuple\``);
  return knownObject({ tag: "genericBase", form, args }, stdlibInstance("typing._SpecialForm"));
}
