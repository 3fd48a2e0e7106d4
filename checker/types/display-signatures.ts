/** Formatting functions and callables, for `display.ts`. */
import { isNone } from "./construct.js";
import type { FunctionInfo } from "./declarations.js";
import { formatType, formatLiteral, type DisplayContext } from "./display.js";
import type { FunctionType, Parameter, Signature, TypeVarType } from "./model.js";
import { hasGradualTail, paramSpecOf } from "./signatures.js";
import { somePart } from "./traverse.js";
import { isTypeVarTuple } from "./tuples.js";

const MAX_NESTED_FUNCTIONS = 4;

/** In `def f() -> Callable[[T], T]`, `T` is scoped to the returned callable: `T'return`. */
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

export const formatOverloads = (texts: readonly string[]): string =>
  texts.length === 1 ? texts.join("") : `Overload[${texts.join(", ")}]`;

export function formatFunction(
  fn: FunctionType,
  heading: string,
  signatures: readonly Signature[],
  outer: DisplayContext,
): string {
  if (
    outer.enclosingFunctions.length >= MAX_NESTED_FUNCTIONS ||
    outer.enclosingFunctions.some(({ info }) => info === fn.info)
  )
    return `${heading}(...)`;
  const context = { ...outer, enclosingFunctions: [...outer.enclosingFunctions, fn] };
  return (
    (signatures.length === 1 ? heading : "") +
    formatOverloads(signatures.map((item) => formatSignature(item, context, true)))
  );
}

export function formatSignature(
  item: Signature,
  outer: DisplayContext,
  withReturn: boolean,
): string {
  const context = { ...outer, introduced: [...outer.introduced, ...item.typeParameters] };
  const isWritten = (variable: TypeVarType): boolean =>
    variable.info.category !== "Self" ||
    (context.mode !== "plain" &&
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
            : "") + (context.mode === "exact" ? variableName(variable) : variable.info.name),
    );
  const returns =
    item.returns.kind === "callable" && item.returns.signatures.length === 1
      ? `(${formatType(item.returns, context)})`
      : formatType(item.returns, context);
  const generic = variables.length ? `[${variables.join(", ")}]` : "";
  const arrow = withReturn ? ` -> ${returns}` : "";
  const text = `${generic}(${formatParameters(item, context)})${arrow}`;
  return item.tail === "top" && context.mode !== "plain" ? `Top[${text}]` : text;
}

function formatParameters(item: Signature, context: DisplayContext): string {
  const { parameters } = item;
  const spec = parameters.length === 2 && paramSpecOf(item);
  if (spec) return `**${formatType(spec, context)}`;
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
        formatParameter(parameter, context),
        ...(closesPositional ? ["/"] : []),
      ];
    })
    .join(", ");
}

function formatParameter(
  { name, category, type, annotated, default: value, unpacked }: Parameter,
  context: DisplayContext,
): string {
  const alone =
    unpacked &&
    type.kind === "tuple" &&
    !type.prefix.length &&
    !type.suffix.length &&
    isTypeVarTuple(type.rest)
      ? type.rest
      : type;
  const annotation = (unpacked ? "*" : "") + formatType(alone, context);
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
    (given.kind === "literal" ? formatLiteral(given, context) : isNone(given) ? "None" : "...")
  );
}
