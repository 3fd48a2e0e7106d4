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
import type { Argument, CallError, CallTarget } from "./model.js";

export interface MatchedArgument {
  readonly argument: Argument;
  readonly parameter: Parameter;
  /** The element of a `*` argument that goes to this parameter. */
  readonly element?: Type | undefined;
  /** The part of a `*` argument, of unknown length, that goes to `*args`. */
  readonly remainder?: TupleType | undefined;
}

export interface ArgumentMatching {
  readonly pairs: readonly MatchedArgument[];
  readonly errors: readonly CallError[];
}

export const describeParameter = (parameter: Parameter, { parameters }: Signature): string =>
  parameter.name === undefined
    ? String(parameters.indexOf(parameter) + 1)
    : `\`${parameter.name}\``;

const takesOtherPositions = ({ category }: Parameter): boolean => category === "variadic";
const takesOtherKeywords = ({ category }: Parameter): boolean => category === "keywords";

/** The two halves of a `ParamSpec` that is in scope must both be passed on. */
function isRequired(parameter: Parameter, { typeParameters }: Signature): boolean {
  if (!isVariadic(parameter)) return !parameter.default;
  const { type } = parameter;
  return (
    type.kind === "typevar" &&
    type.part !== undefined &&
    !typeParameters.some(({ info }) => info === type.info)
  );
}

class Matcher implements ArgumentMatching {
  readonly pairs: MatchedArgument[] = [];
  readonly errors: CallError[] = [];
  /** The parameters that take an argument by position. */
  private readonly slots: readonly Parameter[];
  private readonly variadic: Parameter | undefined;
  private readonly keywords: Parameter | undefined;
  /** The tuple that `*args: *tuple[...]` takes. */
  private readonly packed: TupleType | undefined;
  private readonly capacity: number;
  private readonly filled: Parameter[] = [];
  private firstSurplus: Argument | undefined = undefined;
  private nextSlot = 0;
  /** Past a `*` argument of unknown length, positions no longer determine parameters. */
  private isUncertain = false;
  /** How many positional arguments there are at least. */
  private certain = 0;

  constructor(
    private readonly target: CallTarget,
    private readonly signature: Signature,
    private readonly args: readonly Argument[],
  ) {
    const { parameters } = signature;
    const slots = (this.slots = parameters.filter(isPositional));
    const hasOthers = slots.length < parameters.length;
    const variadic = (this.variadic = hasOthers ? parameters.find(takesOtherPositions) : undefined);
    this.keywords = hasOthers ? parameters.find(takesOtherKeywords) : undefined;
    const packed = variadic?.unpacked && variadic.type.kind === "tuple" ? variadic.type : undefined;
    this.packed = packed;
    this.capacity =
      variadic && !(packed && !packed.rest)
        ? Infinity
        : slots.length + (packed?.prefix.length ?? 0);
  }

  match(): ArgumentMatching {
    const { args } = this;
    let hasKeywords = false;
    for (let i = 0; i < args.length; i++) {
      const argument = args[i] as Argument;
      if (argument.kind === "positional") this.place(argument, undefined);
      else if (argument.kind === "star") this.spread(argument, args.slice(i + 1));
      else hasKeywords = true;
    }
    if (hasKeywords) this.matchKeywords();
    if (this.firstSurplus) this.reportSurplus();
    const isOneEach = !this.variadic && !hasKeywords;
    if (!isOneEach || this.filled.length < this.signature.parameters.length) this.reportMissing();
    return this;
  }

  private fail(
    rule: RuleName,
    argument: Argument | undefined,
    message: () => string,
    parameter = argument?.name,
  ): void {
    this.errors.push({ rule, argument, message, parameter, site: this.target.site });
  }

  private fill(pair: MatchedArgument): void {
    this.pairs.push(pair);
    if (this.filled.at(-1) !== pair.parameter) this.filled.push(pair.parameter);
  }

  private place(argument: Argument, element: Type | undefined): void {
    const parameter = this.slots[this.nextSlot++] ?? this.variadic;
    if (++this.certain > this.capacity) this.firstSurplus ??= argument;
    else if (parameter) this.fill({ argument, parameter, element });
  }

  private spread(argument: Argument, later: readonly Argument[]): void {
    const { slots, variadic } = this;
    const type = argument.type();
    const tuple = type.kind === "tuple" ? type : tupleType([], type);
    for (const element of tuple.prefix) this.place(argument, element);
    const element = restElement(tuple);
    if (!element) return;
    const isNamed = (slot: Parameter): boolean =>
      slot.category === "standard" && this.args.some(({ name }) => name === slot.name);
    const reserved = variadic
      ? 0
      : later.filter(({ kind }) => kind === "positional").length + tuple.suffix.length;
    for (
      let slot = slots[this.nextSlot];
      slot && !isNamed(slot) && this.nextSlot < slots.length - reserved;
      slot = slots[++this.nextSlot]
    )
      this.fill({ argument, parameter: slot, element });
    this.isUncertain = true;
    if (variadic && this.nextSlot >= slots.length)
      this.fill({ argument, parameter: variadic, element, remainder: tupleType([], tuple.rest) });
    for (const last of tuple.suffix) this.place(argument, last);
  }

  private matchKeywords(): void {
    const { args, keywords } = this;
    for (const argument of args) if (argument.kind === "keyword") this.matchKeyword(argument);
    const mappings = args.filter(({ kind }) => kind === "doubleStar");
    if (!mappings.length) return;
    const open = this.signature.parameters.filter(
      (item) => item === keywords || (acceptsKeyword(item) && !this.filled.includes(item)),
    );
    for (const mapping of mappings) this.matchMapping(mapping, open);
  }

  private matchKeyword(argument: Argument): void {
    const { target, slots, keywords, filled } = this;
    const { name = "" } = argument;
    // Methods of built-in classes take `self` by position only, though their stubs do not say so.
    const receiver =
      keywords && target.fn?.owner?.qualified.startsWith("builtins.") ? slots[0] : undefined;
    const parameter =
      this.signature.parameters.find(
        (item) => item.name === name && acceptsKeyword(item) && item !== receiver,
      ) ?? keywords;
    const hidden = parameter ? undefined : slots.find((item) => item.name === name);
    if (hidden) {
      filled.push(hidden);
      this.fail(
        "positional-only-parameter-as-kwarg",
        argument,
        () =>
          `Parameter \`${name}\` of ${target.label} is positional-only, ` +
          "and cannot be passed by keyword",
      );
    } else if (!parameter)
      this.fail(
        "unknown-argument",
        argument,
        () => `There is no parameter \`${name}\` in ${target.label}`,
      );
    else if (parameter !== keywords && filled.includes(parameter))
      this.fail(
        "parameter-already-assigned",
        argument,
        () => `Parameter \`${name}\` of ${target.label} is given more than one value`,
      );
    else this.fill({ argument, parameter, element: undefined });
  }

  /** Offers the values of a `**` argument to the parameters that are still `open`. */
  private matchMapping(argument: Argument, open: readonly Parameter[]): void {
    const { keywords } = this;
    const offered = open.map((parameter) => ({
      argument,
      parameter,
      element: parameter === keywords ? undefined : argument.item?.(parameter.name ?? ""),
    }));
    // Where the keys can be seen, a parameter that is not among them is left to its default.
    const hasKnownKeys = argument.hasKnownKeys ?? offered.some(({ element }) => element);
    const values = unionMembers(argument.type());
    const fitting = ({ type }: Parameter): Type[] =>
      values.filter((value) => type.contains & Contains.TypeVar || isAssignable(value, type));
    // Elsewhere the values are taken to be meant for the parameters that they fit.
    const isMeantForSome = open.some((parameter) => fitting(parameter).length);
    for (const pair of offered) {
      const { element, parameter } = pair;
      const fits = element ? [] : fitting(parameter);
      if (!element && parameter.default && (hasKnownKeys || (isMeantForSome && !fits.length)))
        continue;
      if (fits.length && fits.length < values.length && parameter !== keywords)
        pair.element = union(fits);
      if (argument.optional) this.pairs.push(pair);
      else this.fill(pair);
    }
  }

  private reportSurplus(): void {
    this.fail("too-many-positional-arguments", this.firstSurplus, () => {
      const { args, capacity, certain } = this;
      const implicit = args.filter(({ node }) => !node).length;
      const hidden = implicit < args.length ? Math.min(implicit, this.slots.length) : 0;
      const counts = `expected ${capacity - hidden}, found ${certain - hidden}`;
      return `Too many positional arguments to ${this.target.label}: ${counts}`;
    });
  }

  private reportMissing(): void {
    const { signature, variadic, packed } = this;
    const missing = signature.parameters.filter(
      (item) => isRequired(item, signature) && !this.filled.includes(item),
    );
    const isShort =
      packed &&
      !this.isUncertain &&
      Math.max(0, this.certain - this.slots.length) < minimumLength(packed);
    if (variadic && isShort && !missing.length) missing.push(variadic);
    if (!missing.length) return;
    const message = (): string => {
      const names = missing.map((item) => describeParameter(item, signature)).join(", ");
      const noun = missing.length > 1 ? "parameters" : "parameter";
      return `No argument for ${noun} ${names} of ${this.target.label}`;
    };
    this.fail("missing-argument", undefined, message, missing.map(({ name }) => name).join(", "));
  }
}

export const matchArguments = (
  target: CallTarget,
  signature: Signature,
  args: readonly Argument[],
): ArgumentMatching => new Matcher(target, signature, args).match();
