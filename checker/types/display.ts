/** Formatting types: for `reveal_type` as ty does, and for messages as programmers write them. */
import { isInstanceOf, isNone } from "./construct.js";
import type { Declaration } from "./declarations.js";
import { plainType } from "./display-plain.js";
import {
  formatOverloads,
  formatFunction,
  formatSignature,
  variableName,
} from "./display-signatures.js";
import { CLASS_ALIASES, type Detail, EXTENSION_FORMS } from "./known-objects.js";
import type {
  FunctionType,
  LiteralType,
  Materialization,
  TupleType,
  Type,
  TypeVarType,
} from "./model.js";
import { callableType, signaturesOf } from "./signatures.js";
import { partsOf } from "./traverse.js";
import { isTypeVarTuple } from "./tuples.js";
import { semantics } from "./type-store.js";

const MAX_DEPTH = 40;
/** In a message, a longer type is truncated. */
const MAX_QUOTED_LENGTH = 400;

export interface DisplayContext {
  /**
   * "exact" is ty's format, and "plain" that of messages. "distinct" is for a message about two
   * types that would read the same: it keeps `Self` and intersections, and names the scope of each
   * type variable.
   */
  readonly mode: "exact" | "plain" | "distinct";
  /** Names that more than one class or alias in the type goes by. */
  readonly ambiguous: ReadonlySet<string>;
  /** The functions being formatted, which may mention themselves. */
  readonly enclosingFunctions: readonly FunctionType[];
  /** Variables that an enclosing signature introduces, and that need no `@scope`. */
  readonly introduced: readonly TypeVarType[];
  readonly depth: number;
}

function contextFor(types: readonly Type[], mode: DisplayContext["mode"]): DisplayContext {
  const named = new Map<string, Declaration>();
  const ambiguous = new Set<string>();
  const visit = (type: Type): void => {
    const declaration =
      type.kind === "instance" || type.kind === "class"
        ? type.cls
        : type.kind === "literal"
          ? type.enumClass
          : type.kind === "alias"
            ? type.alias
            : type.kind === "newType"
              ? type.info
              : undefined;
    if (declaration && (named.get(declaration.name) ?? declaration) !== declaration)
      ambiguous.add(declaration.name);
    if (declaration) named.set(declaration.name, declaration);
    if (type.kind !== "known") partsOf(type).forEach(visit);
  };
  types.forEach(visit);
  return { mode, ambiguous, enclosingFunctions: [], introduced: [], depth: 0 };
}

/** Classes of one name in `type` and `alongside` are told apart by their modules. */
export const display = (type: Type, ...alongside: Type[]): string =>
  formatType(type, contextFor([type, ...alongside], "exact"));

/** The text for a message. It differs from that of each other type in `alongside` if it can. */
export function describeType(type: Type, ...alongside: Type[]): string {
  const context = contextFor([type, ...alongside], "plain");
  const text = formatType(type, context);
  const isConfusing = alongside.some(
    (other) => other !== type && formatType(other, context) === text,
  );
  return isConfusing ? formatType(type, { ...context, mode: "distinct" }) : text;
}

/** `described` in backticks. */
export function quoted(type: Type, ...alongside: Type[]): string {
  const text = describeType(type, ...alongside);
  return `\`${text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}...` : text}\``;
}

const nameOf = (declaration: Declaration, context: DisplayContext): string =>
  context.ambiguous.has(declaration.name) ? declaration.qualified : declaration.name;
const formatList = (types: readonly Type[], context: DisplayContext): string =>
  types.map((type) => formatType(type, context)).join(", ");

const withMaterialization = (side: Materialization | undefined, text: string): string =>
  side ? `${side === "top" ? "Top" : "Bottom"}[${text}]` : text;

const simplifiedFor = (type: Type, { mode }: DisplayContext): Type =>
  mode === "plain" ? plainType(type) : type;

function formatVariable(type: TypeVarType, context: DisplayContext): string {
  const { info, binder, part } = type;
  const isIntroduced = context.introduced.some(
    (other) => other.info === info && other.binder === binder,
  );
  const suffix = part ? `.${part}` : "";
  if (context.mode === "exact")
    return variableName(type) + (isIntroduced || !binder.name ? "" : `@${binder.name}`) + suffix;
  const isPlain =
    context.mode === "plain" || isIntroduced || !binder.name || info.category === "Self";
  return info.name + suffix + (isPlain ? "" : ` of ${binder.name}`);
}

export function formatType(given: Type, outer: DisplayContext): string {
  if (outer.depth > MAX_DEPTH) return "...";
  const type = simplifiedFor(given, outer);
  const isExact = outer.mode === "exact";
  const context = { ...outer, depth: outer.depth + 1 };
  switch (type.kind) {
    case "dynamic":
      return type.name;
    case "never":
      return "Never";
    case "literalString":
      return "LiteralString";
    case "truthiness":
      return type.truthy ? "AlwaysTruthy" : "AlwaysFalsy";
    case "literal":
      return `Literal[${formatLiteral(type, context)}]`;
    case "tuple":
      return `tuple[${tupleItems(type, context).join(", ") || "()"}]`;
    case "instance": {
      if (isNone(type)) return "None";
      if (isInstanceOf(type, "builtins.type")) return "type";
      if (isInstanceOf(type, "typing._NoDefaultType")) return "NoDefault";
      if (isInstanceOf(type, "builtins.float") || isInstanceOf(type, "builtins.complex"))
        return type.cls.name + (isExact ? "*" : "");
      const text =
        nameOf(type.cls, context) + formatArguments(type.cls.typeParameters(), type.args, context);
      return outer.mode === "plain" ? text : withMaterialization(type.materialized, text);
    }
    case "class": {
      const text = type.tuple
        ? formatType(type.tuple, context)
        : nameOf(type.cls, context) +
          formatArguments(type.cls.typeParameters(), type.args ?? [], context);
      return outer.mode === "plain" ? `type[${text}]` : `<class '${text}'>`;
    }
    case "subclassOf":
      return `type[${formatType(type.of, context).replace(/\*$/, "")}]`;
    case "typevar":
      return formatVariable(type, context);
    case "function":
      return formatFunction(type, `def ${type.info.name}`, signaturesOf(type), context);
    case "boundMethod":
      return formatFunction(
        type.fn,
        `bound method ${formatOperand(type.receiver, context)}.${type.fn.info.name}`,
        semantics().bindReceiver(callableType(signaturesOf(type.fn)), type.receiver).signatures,
        context,
      );
    case "callable":
      return formatOverloads(
        type.signatures.map((item) => formatSignature(item, context, type.flavor !== "parameters")),
      );
    case "module":
      return `<module '${type.module.name}'>`;
    case "union":
      return formatUnion(type.members, context);
    case "intersection":
      return [
        ...type.positive.map((part) => formatOperand(part, context)),
        ...type.negative.map((part) => `~${formatOperand(part, context)}`),
      ].join(" & ");
    case "alias":
      return withMaterialization(
        type.materialized,
        nameOf(type.alias, context) +
          formatArguments(type.alias.typeParameters(), type.args, context),
      );
    case "newType":
      return nameOf(type.info, context);
    case "guard": {
      const place = type.place ? ` @ ${type.place}` : "";
      return `${type.form}[${formatType(type.type, context)}${place}]`;
    }
    case "typeForm":
      return `TypeForm[${formatType(type.type, context)}]`;
    case "hasAttribute":
      return `<Protocol with members '${type.name}'>`;
    case "known":
      return formatDetail(type.detail, context) ?? formatType(type.fallback, context);
  }
}

/** A member of a union or an intersection, in parentheses where it would be ambiguous. */
function formatOperand(given: Type, context: DisplayContext): string {
  const type = simplifiedFor(given, context);
  const text = formatType(type, context);
  const isCallable =
    type.kind === "function" ||
    type.kind === "boundMethod" ||
    (type.kind === "callable" && type.signatures[0]?.tail !== "top");
  return isCallable ||
    (type.kind === "intersection" && type.positive.length + type.negative.length > 1)
    ? `(${text})`
    : text;
}

function formatUnion(members: readonly Type[], context: DisplayContext): string {
  const has = (name: string): boolean =>
    members.some((member) => isInstanceOf(member, `builtins.${name}`));
  const tower =
    context.mode !== "distinct" && has("int") && has("float")
      ? has("complex")
        ? ["complex", "float", "int"]
        : ["float", "int"]
      : [];
  const literals = members.filter((member) => member.kind === "literal");
  const classes = members.filter((member) => member.kind === "subclassOf");
  const groups = new Set<string>();
  const texts = members.flatMap((member) => {
    const group =
      member.kind === "literal" || member.kind === "subclassOf"
        ? member.kind
        : tower.some((name) => isInstanceOf(member, `builtins.${name}`))
          ? "number"
          : undefined;
    if (!group) return [formatOperand(member, context)];
    if (groups.has(group)) return [];
    groups.add(group);
    if (group === "literal")
      return [`Literal[${literals.map((literal) => formatLiteral(literal, context)).join(", ")}]`];
    return group === "number"
      ? tower.slice(0, 1)
      : [
          classes.length > 1
            ? `type[${formatUnion(
                classes.map(({ of }) => of),
                context,
              )}]`
            : formatType(member, context),
        ];
  });
  return texts.join(" | ");
}

const ESCAPES: Readonly<Record<string, string>> = {
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\\": "\\\\",
  '"': '\\"',
};

export function formatLiteral(
  { family, value, enumClass }: LiteralType,
  context: DisplayContext,
): string {
  if (enumClass) return `${nameOf(enumClass, context)}.${value}`;
  if (typeof value !== "string")
    return value === true ? "True" : value === false ? "False" : String(value);
  const escape = (character: string): string => {
    const code = (character.codePointAt(0) ?? 0).toString(16);
    return (
      ESCAPES[character] ??
      (code.length <= 2
        ? `\\x${code.padStart(2, "0")}`
        : code.length <= 4
          ? `\\u${code.padStart(4, "0")}`
          : `\\U${code.padStart(8, "0")}`)
    );
  };
  return family === "bytes"
    ? `b"${value.replace(/[^ -~]|["\\]/g, escape)}"`
    : `"${value.replace(/[\p{C}\u2028\u2029"\\]/gu, escape)}"`;
}

function tupleItems(
  { prefix, rest, suffix }: TupleType,
  context: DisplayContext,
  bare = true,
): string[] {
  const each = (types: readonly Type[]): string[] => types.map((type) => formatType(type, context));
  if (!rest) return each(prefix);
  if (isTypeVarTuple(rest))
    return [...each(prefix), `*${formatType(rest, context)}`, ...each(suffix)];
  const repeated = `${formatType(rest, context)}, ...`;
  return bare && !prefix.length && !suffix.length
    ? [repeated]
    : [...each(prefix), `*tuple[${repeated}]`, ...each(suffix)];
}

function formatArguments(
  parameters: readonly TypeVarType[],
  args: readonly Type[],
  context: DisplayContext,
): string {
  if (!args.length) return "";
  const items = args.flatMap((argument, i) => {
    if (!isTypeVarTuple(parameters[i])) return [formatType(argument, context)];
    return argument.kind === "tuple"
      ? tupleItems(argument, context, false)
      : [`*${formatType(argument, context)}`];
  });
  return `[${items.join(", ") || "()"}]`;
}

function formatDetail(detail: Detail, context: DisplayContext): string | undefined {
  switch (detail.tag) {
    case "special": {
      const module = (EXTENSION_FORMS as readonly string[]).includes(detail.name)
        ? "ty_extensions"
        : "typing";
      return `<special-form '${module}.${detail.name}'>`;
    }
    case "form": {
      const text = formatType(detail.type, context);
      if (detail.form === "Union") return `<types.UnionType special-form '${text}'>`;
      if (detail.form === "Callable") return `<Callable special-form '${text}'>`;
      if (detail.form === "Annotated")
        return `<special-form 'typing.Annotated[${text}, <metadata>]'>`;
      return CLASS_ALIASES[detail.form] && detail.type.kind === "class"
        ? `<special-form 'type[${detail.type.cls.name}]'>`
        : `<special-form '${text}'>`;
    }
    case "genericBase":
      return `<special-form 'typing.${detail.form}[${formatList(detail.args, context)}]'>`;
    case "alias": {
      if (!detail.args) return undefined;
      const args = formatArguments(detail.alias.typeParameters(), detail.args, context);
      return `<type alias '${detail.alias.name}${args}'>`;
    }
    case "newType":
      return `<NewType pseudo-class '${detail.info.name}'>`;
    case "super":
      return context.mode === "exact"
        ? `<super: ${formatList([detail.pivot, detail.receiver], context)}>`
        : "super()";
    case "opaque":
      return (
        detail.label.replace(/\{(\d+)\}/g, (text, i: string) => {
          const part = detail.parts[Number(i)];
          return part ? formatType(part, context) : text;
        }) || undefined
      );
    case "typevar":
    case "property":
    case "accessor":
    case "call":
      return undefined;
  }
}
