/** Iterating, awaiting and entering: the protocols behind `for`, `await` and `with`. */
import { callDunder } from "../calls/call.js";
import { positional } from "../calls/model.js";
import { intLiteral, intType, isInstanceOf, noneType, strLiteral } from "../types/construct.js";
import { quoted } from "../types/display.js";
import { nominal } from "../types/fallback.js";
import { type TupleType, type Type, UNKNOWN } from "../types/model.js";
import { asTuple, classOf, findAncestor } from "../types/mro.js";
import { expandAlias } from "../types/substitute.js";
import { homogeneousTuple, tupleElement, tupleType } from "../types/tuples.js";
import { mapUnion, union } from "../types/unions.js";
import { semantics } from "../types/universe.js";
import { readDunder } from "../classes/attributes.js";
import { type Complain, IGNORE, succeeded } from "./outcome.js";

/** Longer string literals are iterated as `str`. */
const MAX_SPELT_LENGTH = 128;

/** The elements that iterating gives, with their number and order where those are known. */
export function iterate(iterable: Type, complain: Complain = IGNORE): TupleType {
  const type = expandAlias(iterable);
  if (type.kind === "union") {
    const parts = type.members.map((member) =>
      iterate(member, (rule, message) => {
        complain(rule, `${message}, and ${quoted(type)} may be one`);
      }),
    );
    const [first] = parts;
    if (first && parts.every(({ prefix, rest }) => !rest && prefix.length === first.prefix.length))
      return tupleType(
        first.prefix.map((_, i) => union(parts.flatMap(({ prefix }) => prefix[i] ?? []))),
      );
    return homogeneousTuple(union(parts.map(tupleElement)));
  }
  if (type.kind === "never") return homogeneousTuple(UNKNOWN);
  if (type.kind === "typevar" && !type.part && nominal(type).kind !== "instance")
    return iterate(nominal(type), complain);
  if (
    type.kind === "literal" &&
    typeof type.value === "string" &&
    !type.enumClass &&
    type.value.length <= MAX_SPELT_LENGTH
  ) {
    return tupleType(
      Array.from(type.value, (character) =>
        type.family === "str" ? strLiteral(character) : intLiteral(character.charCodeAt(0)),
      ),
    );
  }
  const tuple = (type.kind === "intersection" ? type.positive : [type])
    .map((part) => asTuple(nominal(part)))
    .find((part) => part);
  if (
    tuple &&
    (type.kind === "tuple" || readDunder(type, "__iter__")?.owner?.qualified === "builtins.tuple")
  )
    return tuple;
  return homogeneousTuple(nextElement(type, complain));
}

export const elementOf = (iterable: Type, complain: Complain = IGNORE): Type =>
  iterable.kind === "never" ? iterable : tupleElement(iterate(iterable, complain));

function nextElement(type: Type, complain: Complain): Type {
  const refuse = (reason: string): void => {
    complain("not-iterable", `An object of type ${quoted(type)} is not iterable: ${reason}`);
  };
  const iterator = callDunder(type, "__iter__", []);
  const elements: Type[] = [];
  if (iterator) {
    const next = iterator.errors.length ? undefined : callDunder(iterator.returns, "__next__", []);
    if (iterator.errors.length) refuse("its `__iter__` cannot be called without arguments");
    else if (!succeeded(next))
      refuse(
        `its \`__iter__\` returns ${quoted(iterator.returns)}, which has no usable \`__next__\``,
      );
    elements.push(next?.returns ?? UNKNOWN);
  }
  if (!iterator?.definite) {
    const item = callDunder(type, "__getitem__", [positional(intType())]);
    if (!succeeded(item)) refuse("it has no `__iter__`, and no `__getitem__` that takes an `int`");
    if (item) elements.push(item.returns);
  }
  return elements.length ? union(elements) : UNKNOWN;
}

export function asyncElementOf(type: Type, complain: Complain = IGNORE): Type {
  const iterator = callDunder(type, "__aiter__", []);
  const next = iterator && callDunder(iterator.returns, "__anext__", []);
  if (!succeeded(iterator) || !succeeded(next))
    complain(
      "not-iterable",
      `An object of type ${quoted(type)} is not an asynchronous iterable: it needs \`__aiter__\`, returning an object with \`__anext__\``,
    );
  return next ? awaited(next.returns) : UNKNOWN;
}

/** The type arguments that `type` gives its standard ancestor, such as "typing.Generator". */
export function argumentsAs(type: Type, qualified: string): readonly Type[] | undefined {
  const plain = nominal(type);
  if (plain.kind === "intersection")
    return plain.positive.map((part) => argumentsAs(part, qualified)).find((args) => args);
  const cls = semantics().knownClass(qualified);
  return cls && (plain.kind === "instance" || plain.kind === "tuple")
    ? findAncestor(classOf(plain), cls)?.args
    : undefined;
}

export function awaited(type: Type, complain: Complain = IGNORE): Type {
  const generator = callDunder(type, "__await__", []);
  const result =
    generator &&
    mapUnion(generator.returns, (member) =>
      member.kind === "dynamic"
        ? member
        : (argumentsAs(member, "typing.Generator")?.[2] ?? UNKNOWN),
    );
  if (
    !succeeded(generator) ||
    !succeeded(generator && callDunder(generator.returns, "__next__", []))
  )
    complain("invalid-await", `An object of type ${quoted(type)} cannot be awaited`);
  return result ?? UNKNOWN;
}

const NO_EXCEPTION = (): ReturnType<typeof positional>[] =>
  [noneType(), noneType(), noneType()].map(positional);

/** What `with manager as target` binds. */
export function entered(manager: Type, isAsync: boolean, complain: Complain = IGNORE): Type {
  const [enter, exit] = isAsync ? ["__aenter__", "__aexit__"] : ["__enter__", "__exit__"];
  const result = callDunder(manager, enter, []);
  const broken = [
    succeeded(result) ? [] : [enter],
    succeeded(callDunder(manager, exit, NO_EXCEPTION())) ? [] : [exit],
  ].flat();
  if (broken.length)
    complain(
      "invalid-context-manager",
      `An object of type ${quoted(manager)} cannot be used in \`${isAsync ? "async with" : "with"}\`: it has no usable ${broken.map((name) => `\`${name}\``).join(" or ")}`,
    );
  return !result ? UNKNOWN : isAsync ? awaited(result.returns) : result.returns;
}

/** By the typing specification, a manager may swallow exceptions if its exit method returns `bool`. */
export function swallowsExceptions(manager: Type, isAsync: boolean): boolean {
  const result = callDunder(
    manager,
    isAsync ? "__aexit__" : "__exit__",
    [UNKNOWN, UNKNOWN, UNKNOWN].map(positional),
  )?.returns;
  const returns = result && isAsync ? awaited(result) : result;
  return (
    isInstanceOf(returns, "builtins.bool") ||
    (returns?.kind === "literal" && returns.value === true)
  );
}
