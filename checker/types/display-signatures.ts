/** Spelling functions and callables, for `display.ts`. */
import { isNone } from "./construct.js";
import type { FunctionInfo } from "./declarations.js";
import { spell, spellLiteral, type Style } from "./display.js";
import type { FunctionType, Parameter, Signature, TypeVarType } from "./model.js";
import { hasGradualTail, paramSpecOf } from "./signatures.js";
import { somePart } from "./traverse.js";
import { isTypeVarTuple } from "./tuples.js";

const MAX_NESTED_FUNCTIONS = 4;

/** A variable that only the callable returned by its function mentions belongs to that callable. */
export function variableName({ info, binder }: TypeVarType): string {
  const own = "signature" in binder ? (binder as FunctionInfo).signature() : undefined;
  const isReturned =
    own &&
    !own.typeParameters.some((other) => other.info === info) &&
    somePart(
      own.returns,
      (part) =>
        part.kind === "callable" &&
        part.signatures.some(({ typeParameters }) =>
          typeParameters.some((other) => other.info === info),
        ),
    );
  return isReturned ? `${info.name}'return` : info.name;
}

export const overloaded = (texts: readonly string[]): string =>
  texts.length === 1 ? texts.join("") : `Overload[${texts.join(", ")}]`;

export function spellFunction(
  fn: FunctionType,
  heading: string,
  signatures: readonly Signature[],
  outer: Style,
): string {
  if (outer.open.length >= MAX_NESTED_FUNCTIONS || outer.open.some(({ info }) => info === fn.info))
    return `${heading}(...)`;
  const style = { ...outer, open: [...outer.open, fn] };
  return (
    (signatures.length === 1 ? heading : "") +
    overloaded(signatures.map((item) => spellSignature(item, style, true)))
  );
}

export function spellSignature(item: Signature, outer: Style, withReturn: boolean): string {
  const style = { ...outer, introduced: [...outer.introduced, ...item.typeParameters] };
  const isWritten = (variable: TypeVarType): boolean =>
    variable.info.category !== "Self" ||
    (style.manner !== "plain" &&
      [
        ...item.parameters.filter(({ annotated }) => annotated).map(({ type }) => type),
        item.returns,
      ].some((type) => somePart(type, (part) => part === variable)));
  const variables = item.typeParameters
    .filter(isWritten)
    .map(
      (variable) =>
        (variable.info.category === "ParamSpec"
          ? "**"
          : variable.info.category === "TypeVarTuple"
            ? "*"
            : "") + (style.manner === "exact" ? variableName(variable) : variable.info.name),
    );
  const returns =
    item.returns.kind === "callable" && item.returns.signatures.length === 1
      ? `(${spell(item.returns, style)})`
      : spell(item.returns, style);
  const text = `${variables.length ? `[${variables.join(", ")}]` : ""}(${spellParameters(item, style)})${withReturn ? ` -> ${returns}` : ""}`;
  return item.tail === "top" && style.manner !== "plain" ? `Top[${text}]` : text;
}

function spellParameters(item: Signature, style: Style): string {
  const { parameters } = item;
  const spec = parameters.length === 2 && paramSpecOf(item);
  if (spec) return `**${spell(spec, style)}`;
  if ((item.tail ?? hasGradualTail(item)) && parameters.length === 2) return "...";
  return parameters
    .flatMap((parameter, i) => {
      const previous = parameters[i - 1]?.category;
      const opensKeywords =
        parameter.category === "keywordOnly" &&
        previous !== "keywordOnly" &&
        previous !== "variadic";
      const closesPositional =
        parameter.category === "positionalOnly" && parameters[i + 1]?.category !== "positionalOnly";
      return [
        ...(opensKeywords ? ["*"] : []),
        spellParameter(parameter, style),
        ...(closesPositional ? ["/"] : []),
      ];
    })
    .join(", ");
}

function spellParameter(
  { name, category, type, annotated, default: value, unpacked }: Parameter,
  style: Style,
): string {
  const alone =
    unpacked &&
    type.kind === "tuple" &&
    !type.prefix.length &&
    !type.suffix.length &&
    isTypeVarTuple(type.rest)
      ? type.rest
      : type;
  const annotation = (unpacked ? "*" : "") + spell(alone, style);
  if (name === undefined) return annotation;
  const heading =
    (category === "variadic" ? "*" : category === "keywords" ? "**" : "") +
    name +
    (annotated ? `: ${annotation}` : "");
  if (!value) return heading;
  const given = value.type();
  return (
    heading +
    (annotated ? " = " : "=") +
    (given.kind === "literal" ? spellLiteral(given, style) : isNone(given) ? "None" : "...")
  );
}
