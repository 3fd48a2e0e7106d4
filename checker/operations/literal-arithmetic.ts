/** Operators on literals, whose results are literals too. */
import type { BinaryOperator } from "../syntax/ast.js";
import { boolLiteral, bytesLiteral, intLiteral, intValue, strLiteral } from "../types/construct.js";
import { LITERAL_STRING, type LiteralType, type Type } from "../types/model.js";

const MAX_TEXT_LENGTH = 4096;

function integerResult(a: bigint, op: BinaryOperator, b: bigint): bigint | undefined {
  const remainder = (): bigint => ((a % b) + b) % b;
  switch (op) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "//":
      return b ? (a - remainder()) / b : undefined;
    case "%":
      return b ? remainder() : undefined;
    case "**":
      return b >= 0n && b <= 64n ? a ** b : undefined;
    case "<<":
      return b >= 0n && b <= 64n ? a << b : undefined;
    case ">>":
      return b >= 0n ? a >> b : undefined;
    case "|":
      return a | b;
    case "&":
      return a & b;
    case "^":
      return a ^ b;
    case "/":
    case "@":
      return undefined;
  }
}

const isText = (type: LiteralType): boolean => type.family === "str" || type.family === "bytes";

function textResult({ family }: LiteralType, length: number, text: () => string): Type | undefined {
  if (length > MAX_TEXT_LENGTH) return family === "str" ? LITERAL_STRING : undefined;
  return family === "str" ? strLiteral(text()) : bytesLiteral(text());
}

export function foldLiterals(
  left: LiteralType,
  op: BinaryOperator,
  right: LiteralType,
): Type | undefined {
  const a = intValue(left),
    b = intValue(right);
  if (a !== undefined && b !== undefined) {
    const result = integerResult(a, op, b);
    if (result === undefined) return undefined;
    return left.family === "bool" && right.family === "bool" && "|&^".includes(op)
      ? boolLiteral(result !== 0n)
      : intLiteral(result);
  }
  if (op === "+" && isText(left) && left.family === right.family) {
    const text = `${left.value}${right.value}`;
    return textResult(left, text.length, () => text);
  }
  const [repeated, count] = a === undefined ? [left, b] : [right, a];
  if (op !== "*" || count === undefined || !isText(repeated)) return undefined;
  const times = Math.max(0, Number(count)),
    unit = String(repeated.value);
  return textResult(repeated, unit.length * times, () => unit && unit.repeat(times));
}
