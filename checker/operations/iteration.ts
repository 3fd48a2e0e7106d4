/** Iterating and awaiting: the protocols behind `for`, unpacking and `await`. */
import { intLiteral, intType, strLiteral } from "../types/construct.js";
import { intersect } from "../types/intersections.js";
import { quoted } from "../types/display.js";
import { nominal } from "../types/fallback.js";
import { type IntersectionType, type TupleType, type Type, UNKNOWN } from "../types/model.js";
import { asTuple, classOf, findAncestor } from "../types/mro.js";
import { expandAlias } from "../types/substitute.js";
import { homogeneousTuple, resizeTuple, tupleElement, tupleType } from "../types/tuples.js";
import { mapUnion, union } from "../types/unions.js";
import { semantics } from "../types/type-store.js";
import { readDunder } from "../classes/attributes.js";
import { type Complain, IGNORE, succeeded } from "./outcome.js";
import { runtimeType } from "./runtime-types.js";
import { callSpecial } from "./special-methods.js";

/** Longer string literals are iterated as `str`. */
const MAX_ITERATED_LITERAL_LENGTH = 128;

/** The elements that iterating gives, with their number and order where those are known. */
export function iterate(iterable: Type, report: Complain = IGNORE): TupleType {
  const type = expandAlias(iterable);
  if (type.kind === "union") {
    const parts = type.members.flatMap((member) => {
      const problems: string[] = [];
      const elements = iterate(member, (rule, message) => {
        problems.push(rule);
        report(rule, `${message}, and ${quoted(type)} may be one`);
      });
      return problems.length && elements.rest === UNKNOWN && !readDunder(member, "__iter__")
        ? []
        : [elements];
    });
    const [first] = parts;
    if (first && parts.every(({ prefix, rest }) => !rest && prefix.length === first.prefix.length))
      return tupleType(
        first.prefix.map((_, i) => union(parts.flatMap(({ prefix }) => prefix[i] ?? []))),
      );
    return homogeneousTuple(first ? union(parts.map(tupleElement)) : UNKNOWN);
  }
  if (type.kind === "never") return homogeneousTuple(UNKNOWN);
  if (type.kind === "typevar" && !type.part && nominal(type).kind !== "instance")
    return iterate(nominal(type), report);
  if (
    type.kind === "literal" &&
    typeof type.value === "string" &&
    !type.enumClass &&
    type.value.length <= MAX_ITERATED_LITERAL_LENGTH
  ) {
    return tupleType(
      Array.from(type.value, (character) =>
        type.family === "str" ? strLiteral(character) : intLiteral(character.charCodeAt(0)),
      ),
    );
  }
  if (type.kind === "intersection") return iterateIntersection(type, report);
  const tuple = asTuple(nominal(type));
  if (
    tuple &&
    (type.kind === "tuple" || readDunder(type, "__iter__")?.owner?.qualified === "builtins.tuple")
  )
    return tuple;
  return homogeneousTuple(nextElement(type, report));
}

/** The object is all of its parts, so its elements are what each part that is iterable says. */
function iterateIntersection(type: IntersectionType, report: Complain): TupleType {
  const runtime = runtimeType(type);
  if (runtime !== type) return iterate(runtime, report);
  const parts = type.positive.flatMap((part) => {
    const problems: string[] = [];
    const elements = iterate(part, (rule) => problems.push(rule));
    return problems.length ? [] : [elements];
  });
  const [first, second] = parts;
  if (!first || !second) return first ?? homogeneousTuple(nextElement(type, report));
  const length = parts.find(({ rest }) => !rest)?.prefix.length;
  const meet = (types: readonly Type[]): Type => {
    const met = intersect(types);
    return met.kind === "never" ? (types[0] ?? met) : met;
  };
  if (length === undefined) return homogeneousTuple(meet(parts.map(tupleElement)));
  const rows = parts.map((part) => resizeTuple(part, length) ?? []);
  return tupleType(Array.from({ length }, (_, i) => meet(rows.flatMap((row) => row[i] ?? []))));
}

export const elementOf = (iterable: Type, report: Complain = IGNORE): Type =>
  iterable.kind === "never" ? iterable : tupleElement(iterate(iterable, report));

function nextElement(type: Type, report: Complain): Type {
  const reportNotIterable = (reason: string): void => {
    report("not-iterable", `An object of type ${quoted(type)} is not iterable: ${reason}`);
  };
  const iterator = callSpecial(type, "__iter__");
  const elements: Type[] = [];
  if (iterator) {
    const next = callSpecial(iterator.returns, "__next__");
    if (iterator.errors.length)
      reportNotIterable("its `__iter__` cannot be called without arguments");
    else if (!succeeded(next))
      reportNotIterable(
        `its \`__iter__\` returns ${quoted(iterator.returns)}, which has no usable \`__next__\``,
      );
    elements.push(next?.returns ?? UNKNOWN);
  }
  if (!iterator?.definite) {
    const item = callSpecial(type, "__getitem__", [intType()]);
    if (!succeeded(item))
      reportNotIterable("it has no `__iter__`, and no `__getitem__` that takes an `int`");
    if (item) elements.push(item.returns);
  }
  return elements.length ? union(elements) : UNKNOWN;
}

export function asyncElementOf(iterable: Type, report: Complain = IGNORE): Type {
  const type = iterable.kind === "intersection" ? runtimeType(iterable) : iterable;
  const iterator = callSpecial(type, "__aiter__");
  const next = iterator && callSpecial(iterator.returns, "__anext__");
  if (!succeeded(iterator) || !succeeded(next))
    report(
      "not-iterable",
      `An object of type ${quoted(type)} is not an asynchronous iterable: ` +
        `it needs \`__aiter__\`, returning an object with \`__anext__\``,
    );
  if (!next) return UNKNOWN;
  return awaited(next.returns, () => {
    report(
      "not-iterable",
      `An object of type ${quoted(type)} is not an asynchronous iterable: ` +
        `its \`__anext__\` returns ${quoted(next.returns)}, which cannot be awaited`,
    );
  });
}

/** The type arguments that `type` gives its standard ancestor, such as "typing.Generator". */
export function argumentsAs(type: Type, qualified: string): readonly Type[] | undefined {
  const plain = nominal(type);
  if (plain.kind === "intersection")
    return plain.positive.map((part) => argumentsAs(part, qualified)).find((args) => args);
  const cls = semantics().stdlibClass(qualified);
  return cls && (plain.kind === "instance" || plain.kind === "tuple")
    ? findAncestor(classOf(plain), cls)?.args
    : undefined;
}

export function awaited(type: Type, report: Complain = IGNORE): Type {
  if (type.kind === "instance" && type.cls.qualified === "types.CoroutineType" && type.args[2])
    return type.args[2];
  if (type.kind === "intersection") {
    const runtime = runtimeType(type);
    if (runtime !== type) return awaited(runtime, report);
    const parts = type.positive.filter((part) => callSpecial(part, "__await__"));
    if (parts.length) return intersect(parts.map((part) => awaited(part, report)));
  }
  if (type.kind === "union") return mapUnion(type, (member) => awaited(member, report));
  const generator = callSpecial(type, "__await__");
  const result =
    generator &&
    mapUnion(generator.returns, (member) =>
      member.kind === "dynamic"
        ? member
        : (argumentsAs(member, "typing.Generator")?.[2] ?? UNKNOWN),
    );
  if (!succeeded(generator) || !succeeded(generator && callSpecial(generator.returns, "__next__")))
    report("invalid-await", `An object of type ${quoted(type)} cannot be awaited`);
  return result ?? UNKNOWN;
}
