/** `value[index]` as an operation on values. */
import { callDunder } from "../calls/call.js";
import { type Argument, positional } from "../calls/model.js";
import { readDunder } from "../classes/attributes.js";
import {
  bytesLiteral,
  intLiteral,
  intValue,
  isNone,
  stringValue,
  strLiteral,
} from "../types/construct.js";
import { quoted } from "../types/display.js";
import { nominal } from "../types/fallback.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { asTuple } from "../types/mro.js";
import { sliceItems, tupleItem } from "../types/tuples.js";
import { mapUnion } from "../types/unions.js";
import { asPlainValue } from "./enum-values.js";
import type { Complain } from "./outcome.js";
import { typedDictItem } from "./typed-dicts/items.js";
import { runtimeType } from "./runtime-types.js";
import { callSpecialWith } from "./special-methods.js";
import { type Bounds, sliceOfTuple } from "./tuple-slices.js";
import { intersect } from "../types/intersections.js";
import { presentKeys } from "./typed-dicts/present-keys.js";
import { forEachCase } from "./operators.js";

const BUILT_IN_SEQUENCES = /^builtins\.(list|str|bytes|bytearray|range|memoryview)$/;
const ZERO_STEP = "The step of a slice cannot be zero";

/** The start, stop and step of a slice, if each is a literal or `None`. */
function sliceBounds(index: Type): Bounds | undefined {
  if (
    index.kind !== "instance" ||
    index.cls.qualified !== "builtins.slice" ||
    !index.args.every((part) => isNone(part) || intValue(part) !== undefined)
  )
    return undefined;
  const [start, stop, step] = index.args.map((part) =>
    isNone(part) ? undefined : Number(intValue(part)),
  );
  return [start, stop, step];
}

/** Indexes and slices of tuples and of string literals. */
function preciseItem(value: Type, index: Type, report: Complain): Type | undefined {
  const position = intValue(asPlainValue(index, "int")),
    bounds = sliceBounds(index);
  if (position === undefined && !bounds) return undefined;
  if (value.kind === "intersection") {
    const items = value.positive.flatMap((part) => preciseItem(part, index, report) ?? []);
    return items.length ? intersect(items) : undefined;
  }
  const text =
    value.kind === "literal" && typeof value.value === "string" && !value.enumClass
      ? Array.from(value.value)
      : undefined;
  const isBytes = value.kind === "literal" && value.family === "bytes";
  const found = text ? undefined : asTuple(nominal(value));
  const tuple =
    found &&
    (value.kind === "tuple" ||
      readDunder(value, "__getitem__")?.owner?.qualified === "builtins.tuple")
      ? found
      : undefined;
  if (!text && !tuple) {
    if (
      bounds?.[2] === 0 &&
      readDunder(value, "__getitem__")?.owner?.qualified.match(BUILT_IN_SEQUENCES)
    )
      report("zero-stepsize-in-slice", ZERO_STEP);
    return undefined;
  }
  if (bounds?.[2] === 0) {
    report("zero-stepsize-in-slice", ZERO_STEP);
    return UNKNOWN;
  }
  if (bounds)
    return tuple
      ? sliceOfTuple(tuple, bounds)
      : (isBytes ? bytesLiteral : strLiteral)(sliceItems(text ?? [], ...bounds).join(""));
  const character = text?.at(Number(position));
  const item = tuple
    ? tupleItem(tuple, Number(position))
    : character && (isBytes ? intLiteral(character.charCodeAt(0)) : strLiteral(character));
  if (item) return item;
  const length = text?.length ?? tuple?.prefix.length;
  report(
    "index-out-of-bounds",
    `Index ${position} is out of range for ${quoted(value)}, whose length is ${length}`,
  );
  return UNKNOWN;
}

export function getItem(container: Type, index: Argument, report: Complain): Type {
  return mapUnion(container, (value) => {
    const key = index.type();
    // A variable that narrowing has cut down is read as what is left of its bound.
    const runtime = value.kind === "intersection" ? runtimeType(value) : value;
    if (runtime !== value) return getItem(runtime, index, report);
    if (presentKeys(value).some((name) => name === stringValue(key))) return UNKNOWN;
    const byConstraint =
      value.kind === "typevar" && value.info.constraints().length
        ? forEachCase(value, UNKNOWN, (constraint) => getItem(constraint, index, report))
        : undefined;
    if (byConstraint) return byConstraint;
    if (key.kind === "union" && (value.kind === "tuple" || value.kind === "literal"))
      return mapUnion(key, (member) => getItem(value, positional(member), report));
    const precise =
      preciseItem(value, runtimeType(key), report) ?? typedDictItem(value, key, report);
    if (precise) return precise;
    const result = callSpecialWith(value, "__getitem__", index);
    if (!result)
      report(
        "not-subscriptable",
        `An object of type ${quoted(value)} cannot be subscripted: it has no \`__getitem__\``,
      );
    else if (result.errors[0]?.rule === "call-non-callable")
      report("call-non-callable", `The \`__getitem__\` of ${quoted(value)} is not callable`);
    else if (result.errors.length)
      report(
        "invalid-argument-type",
        `An object of type ${quoted(value)} cannot be subscripted with ${quoted(key)}`,
      );
    else if (!result.definite)
      report(
        "possibly-missing-implicit-call",
        `The \`__getitem__\` of ${quoted(value)} may be missing`,
      );
    return result?.returns ?? UNKNOWN;
  });
}

/** `container[index] = value`, or without a value `del container[index]`. */
export function changeItem(
  container: Type,
  index: Argument,
  value: Argument | undefined,
  report: Complain,
): void {
  const method = value ? "__setitem__" : "__delitem__";
  const result = callDunder(container, method, value ? [index, value] : [index]);
  if (!result)
    report(
      value ? "invalid-assignment" : "not-subscriptable",
      `An object of type ${quoted(container)} does not support ` +
        `item ${value ? "assignment" : "deletion"}`,
    );
  else if (result.errors[0]?.rule === "call-non-callable")
    report("call-non-callable", `The \`${method}\` of ${quoted(container)} is not callable`);
  else if (result.errors.length && value)
    report(
      "invalid-assignment",
      `Cannot store a value of type ${quoted(value.type())} ` +
        `under a key of type ${quoted(index.type())} in ${quoted(container)}`,
    );
  else if (result.errors.length)
    report(
      "invalid-argument-type",
      `Cannot delete a key of type ${quoted(index.type())} from ${quoted(container)}`,
    );
  else if (!result.definite)
    report(
      "possibly-missing-implicit-call",
      `The \`${method}\` of ${quoted(container)} may be missing`,
    );
}
