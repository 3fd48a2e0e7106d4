/** Matching arguments to parameters by position and name, before any type is looked at. */
import type { RuleName } from "../diagnostics/registry.js";
import { isAssignable } from "../relations/relation.js";
import {
  Contains,
  type Parameter,
  type Signature,
  type TupleType,
  type Type,
} from "../types/model.js";
import { acceptsKeyword, isPositional, isVariadic } from "../types/signatures.js";
import { minimumLength, restElement, tupleType } from "../types/tuples.js";
import { union, unionMembers } from "../types/unions.js";
import type { Argument, CallError, Target } from "./model.js";

export interface Pair {
  readonly argument: Argument;
  readonly parameter: Parameter;
  /** The element of a `*` argument that goes to this parameter. */
  readonly element?: Type | undefined;
  /** The part of a `*` argument, of unknown length, that goes to `*args`. */
  readonly remainder?: TupleType | undefined;
}

export interface Matching {
  readonly pairs: readonly Pair[];
  readonly errors: readonly CallError[];
}

export const describeParameter = (parameter: Parameter, { parameters }: Signature): string =>
  parameter.name === undefined
    ? String(parameters.indexOf(parameter) + 1)
    : `\`${parameter.name}\``;

export function matchArguments(
  target: Target,
  signature: Signature,
  args: readonly Argument[],
): Matching {
  const { parameters } = signature;
  const slots = parameters.filter(isPositional);
  const variadic = parameters.find(({ category }) => category === "variadic");
  const keywords = parameters.find(({ category }) => category === "keywords");
  const pairs: Pair[] = [];
  const errors: CallError[] = [];
  const filled = new Set<Parameter>();
  const surplus: Argument[] = [];
  const fail = (
    rule: RuleName,
    argument: Argument | undefined,
    message: () => string,
    parameter = argument?.name,
  ): void => {
    errors.push({ rule, argument, message, parameter, site: target.site });
  };
  const fill = (pair: Pair): void => {
    pairs.push(pair);
    filled.add(pair.parameter);
  };
  let next = 0;
  /** Past a `*` argument of unknown length, nobody knows which parameter a position is. */
  let uncertain = false;
  /** How many positional arguments there are at least. */
  let certain = 0;
  const packed = variadic?.unpacked && variadic.type.kind === "tuple" ? variadic.type : undefined;
  const capacity =
    variadic && !(packed && !packed.rest) ? Infinity : slots.length + (packed?.prefix.length ?? 0);

  const place = (argument: Argument, element?: Type): void => {
    const parameter = slots[next++] ?? variadic;
    if (++certain > capacity) surplus.push(argument);
    else if (parameter) fill({ argument, parameter, element });
  };
  const spread = (argument: Argument, tuple: TupleType, later: number): void => {
    for (const element of tuple.prefix) place(argument, element);
    const element = restElement(tuple);
    if (!element) return;
    const isNamed = (slot: Parameter): boolean =>
      slot.category === "standard" && args.some(({ name }) => name === slot.name);
    const reserved = variadic ? 0 : later + tuple.suffix.length;
    for (
      let slot = slots[next];
      slot && !isNamed(slot) && next < slots.length - reserved;
      slot = slots[++next]
    )
      fill({ argument, parameter: slot, element });
    uncertain = true;
    if (variadic && next >= slots.length)
      fill({ argument, parameter: variadic, element, remainder: tupleType([], tuple.rest) });
    for (const last of tuple.suffix) place(argument, last);
  };

  args.forEach((argument, i) => {
    if (argument.kind === "positional") place(argument);
    else if (argument.kind === "star") {
      const tuple = argument.type();
      spread(
        argument,
        tuple.kind === "tuple" ? tuple : tupleType([], tuple),
        args.slice(i + 1).filter(({ kind }) => kind === "positional").length,
      );
    }
  });
  // The methods of built-in classes take `self` by position only, though their stubs do not say so.
  const receiver =
    keywords && target.fn?.owner?.qualified.startsWith("builtins.") ? slots[0] : undefined;
  for (const argument of args) {
    if (argument.kind !== "keyword") continue;
    const { name = "" } = argument;
    const parameter =
      parameters.find((item) => item.name === name && acceptsKeyword(item) && item !== receiver) ??
      keywords;
    const hidden = parameter ? undefined : slots.find((item) => item.name === name);
    if (hidden) {
      filled.add(hidden);
      fail(
        "positional-only-parameter-as-kwarg",
        argument,
        () =>
          `Parameter \`${name}\` of ${target.label} is positional-only, and cannot be passed by keyword`,
      );
    } else if (!parameter)
      fail(
        "unknown-argument",
        argument,
        () => `There is no parameter \`${name}\` in ${target.label}`,
      );
    else if (parameter !== keywords && filled.has(parameter))
      fail(
        "parameter-already-assigned",
        argument,
        () => `Parameter \`${name}\` of ${target.label} is given more than one value`,
      );
    else fill({ argument, parameter });
  }
  const open = parameters.filter(
    (item) => item === keywords || (acceptsKeyword(item) && !filled.has(item)),
  );
  for (const argument of args) {
    if (argument.kind !== "doubleStar") continue;
    const offered = open.map((parameter) => ({
      argument,
      parameter,
      element: parameter === keywords ? undefined : argument.item?.(parameter.name ?? ""),
    }));
    // Where the keys can be seen, a parameter that is not among them is left to its default.
    const isSpeltOut = argument.spelt ?? offered.some(({ element }) => element);
    const values = unionMembers(argument.type());
    const fitting = ({ type }: Parameter): Type[] =>
      values.filter((value) => type.contains & Contains.TypeVar || isAssignable(value, type));
    // Elsewhere the values are taken to be meant for the parameters that they fit.
    const isMeantForSome = open.some((parameter) => fitting(parameter).length);
    for (const pair of offered) {
      const { element, parameter } = pair;
      const fits = element ? [] : fitting(parameter);
      if (!element && parameter.default && (isSpeltOut || (isMeantForSome && !fits.length)))
        continue;
      if (fits.length && fits.length < values.length && parameter !== keywords)
        pair.element = union(fits);
      if (argument.optional) pairs.push(pair);
      else fill(pair);
    }
  }

  if (surplus.length) {
    const implicit = args.filter(({ node }) => !node).length;
    const shown = args.some(({ node }) => node) ? Math.min(implicit, slots.length) : 0;
    fail(
      "too-many-positional-arguments",
      surplus[0],
      () =>
        `Too many positional arguments to ${target.label}: expected ${capacity - shown}, found ${certain - shown}`,
    );
  }
  // The two halves of a `ParamSpec` that is in scope must both be passed on.
  const isRequired = (item: Parameter): boolean =>
    isVariadic(item)
      ? item.type.kind === "typevar" &&
        item.type.part !== undefined &&
        !signature.typeParameters.some(
          ({ info }) => item.type.kind === "typevar" && info === item.type.info,
        )
      : !item.default;
  const missing = parameters.filter((item) => !filled.has(item) && isRequired(item));
  if (
    variadic &&
    packed &&
    !uncertain &&
    !missing.length &&
    Math.max(0, certain - slots.length) < minimumLength(packed)
  )
    missing.push(variadic);
  if (missing.length)
    fail(
      "missing-argument",
      undefined,
      () =>
        `No argument for ${missing.length > 1 ? "parameters" : "parameter"} ${missing.map((item) => describeParameter(item, signature)).join(", ")} of ${target.label}`,
      missing.map(({ name }) => name).join(", "),
    );
  return { pairs, errors };
}
