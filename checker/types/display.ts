/** Spelling types: for `reveal_type` as ty spells them, and for messages as programmers write them. */
import { isInstanceOf, isNone } from "./construct.js";
import type { Declaration } from "./declarations.js";
import { plainType } from "./display-plain.js";
import { overloaded, spellFunction, spellSignature, variableName } from "./display-signatures.js";
import { CLASS_ALIASES, type Detail, EXTENSION_FORMS } from "./known.js";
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
import { semantics } from "./universe.js";

const MAX_DEPTH = 40;
/** In a message, a longer spelling is cut. */
const MAX_QUOTED_LENGTH = 400;

export interface Style {
  /**
   * "exact" is ty's spelling, and "plain" that of messages. "distinct" is for a message about two
   * types that would read the same: it keeps `Self` and intersections, and says whose a variable is.
   */
  readonly manner: "exact" | "plain" | "distinct";
  /** Names that more than one class or alias in the type goes by. */
  readonly ambiguous: ReadonlySet<string>;
  /** The functions being spelt, which may mention themselves. */
  readonly open: readonly FunctionType[];
  /** Variables that an enclosing signature introduces, and that need no `@scope`. */
  readonly introduced: readonly TypeVarType[];
  readonly depth: number;
}

function styleFor(types: readonly Type[], manner: Style["manner"]): Style {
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
  return { manner, ambiguous, open: [], introduced: [], depth: 0 };
}

/** Classes of one name in `type` and `alongside` are told apart by their modules. */
export const display = (type: Type, ...alongside: Type[]): string =>
  spell(type, styleFor([type, ...alongside], "exact"));

/** The spelling for a message. It differs from that of each other type in `alongside` if it can. */
export function described(type: Type, ...alongside: Type[]): string {
  const style = styleFor([type, ...alongside], "plain");
  const text = spell(type, style);
  const isConfusing = alongside.some((other) => other !== type && spell(other, style) === text);
  return isConfusing ? spell(type, { ...style, manner: "distinct" }) : text;
}

/** `described` in backticks. */
export function quoted(type: Type, ...alongside: Type[]): string {
  const text = described(type, ...alongside);
  return `\`${text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}...` : text}\``;
}

const nameOf = (declaration: Declaration, style: Style): string =>
  style.ambiguous.has(declaration.name) ? declaration.qualified : declaration.name;
const list = (types: readonly Type[], style: Style): string =>
  types.map((type) => spell(type, style)).join(", ");

const wrapped = (side: Materialization | undefined, text: string): string =>
  side ? `${side === "top" ? "Top" : "Bottom"}[${text}]` : text;

const inManner = (type: Type, { manner }: Style): Type =>
  manner === "plain" ? plainType(type) : type;

function spellVariable(type: TypeVarType, style: Style): string {
  const { info, binder, part } = type;
  const isIntroduced = style.introduced.some(
    (other) => other.info === info && other.binder === binder,
  );
  const suffix = part ? `.${part}` : "";
  if (style.manner === "exact")
    return variableName(type) + (isIntroduced || !binder.name ? "" : `@${binder.name}`) + suffix;
  const isPlain =
    style.manner === "plain" || isIntroduced || !binder.name || info.category === "Self";
  return info.name + suffix + (isPlain ? "" : ` of ${binder.name}`);
}

export function spell(given: Type, outer: Style): string {
  if (outer.depth > MAX_DEPTH) return "...";
  const type = inManner(given, outer);
  const isExact = outer.manner === "exact";
  const style = { ...outer, depth: outer.depth + 1 };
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
      return `Literal[${spellLiteral(type, style)}]`;
    case "tuple":
      return `tuple[${tupleItems(type, style).join(", ") || "()"}]`;
    case "instance": {
      if (isNone(type)) return "None";
      if (isInstanceOf(type, "builtins.type")) return "type";
      if (isInstanceOf(type, "typing._NoDefaultType")) return "NoDefault";
      if (isInstanceOf(type, "builtins.float") || isInstanceOf(type, "builtins.complex"))
        return type.cls.name + (isExact ? "*" : "");
      const text =
        nameOf(type.cls, style) + spellArguments(type.cls.typeParameters(), type.args, style);
      return outer.manner === "plain" ? text : wrapped(type.materialized, text);
    }
    case "class": {
      const text = type.tuple
        ? spell(type.tuple, style)
        : nameOf(type.cls, style) +
          spellArguments(type.cls.typeParameters(), type.args ?? [], style);
      return outer.manner === "plain" ? `type[${text}]` : `<class '${text}'>`;
    }
    case "subclassOf":
      return `type[${spell(type.of, style).replace(/\*$/, "")}]`;
    case "typevar":
      return spellVariable(type, style);
    case "function":
      return spellFunction(type, `def ${type.info.name}`, signaturesOf(type), style);
    case "boundMethod":
      return spellFunction(
        type.fn,
        `bound method ${operand(type.receiver, style)}.${type.fn.info.name}`,
        semantics().bindReceiver(callableType(signaturesOf(type.fn)), type.receiver).signatures,
        style,
      );
    case "callable":
      return overloaded(
        type.signatures.map((item) => spellSignature(item, style, type.flavor !== "parameters")),
      );
    case "module":
      return `<module '${type.module.name}'>`;
    case "union":
      return spellUnion(type.members, style);
    case "intersection":
      return [
        ...type.positive.map((part) => operand(part, style)),
        ...type.negative.map((part) => `~${operand(part, style)}`),
      ].join(" & ");
    case "alias":
      return wrapped(
        type.materialized,
        nameOf(type.alias, style) + spellArguments(type.alias.typeParameters(), type.args, style),
      );
    case "newType":
      return nameOf(type.info, style);
    case "guard":
      return `${type.form}[${spell(type.type, style)}${type.place ? ` @ ${type.place}` : ""}]`;
    case "typeForm":
      return `TypeForm[${spell(type.type, style)}]`;
    case "hasAttribute":
      return `<Protocol with members '${type.name}'>`;
    case "known":
      return spellDetail(type.detail, style) ?? spell(type.fallback, style);
  }
}

/** A member of a union or an intersection, in parentheses where it would be ambiguous. */
function operand(given: Type, style: Style): string {
  const type = inManner(given, style);
  const text = spell(type, style);
  const isCallable =
    type.kind === "function" ||
    type.kind === "boundMethod" ||
    (type.kind === "callable" && type.signatures[0]?.tail !== "top");
  return isCallable ||
    (type.kind === "intersection" && type.positive.length + type.negative.length > 1)
    ? `(${text})`
    : text;
}

function spellUnion(members: readonly Type[], style: Style): string {
  const has = (name: string): boolean =>
    members.some((member) => isInstanceOf(member, `builtins.${name}`));
  const tower =
    style.manner !== "distinct" && has("int") && has("float")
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
    if (!group) return [operand(member, style)];
    if (groups.has(group)) return [];
    groups.add(group);
    if (group === "literal")
      return [`Literal[${literals.map((literal) => spellLiteral(literal, style)).join(", ")}]`];
    return group === "number"
      ? tower.slice(0, 1)
      : [
          classes.length > 1
            ? `type[${spellUnion(
                classes.map(({ of }) => of),
                style,
              )}]`
            : spell(member, style),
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

export function spellLiteral({ family, value, enumClass }: LiteralType, style: Style): string {
  if (enumClass) return `${nameOf(enumClass, style)}.${value}`;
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

function tupleItems({ prefix, rest, suffix }: TupleType, style: Style, bare = true): string[] {
  const each = (types: readonly Type[]): string[] => types.map((type) => spell(type, style));
  if (!rest) return each(prefix);
  if (isTypeVarTuple(rest)) return [...each(prefix), `*${spell(rest, style)}`, ...each(suffix)];
  const repeated = `${spell(rest, style)}, ...`;
  return bare && !prefix.length && !suffix.length
    ? [repeated]
    : [...each(prefix), `*tuple[${repeated}]`, ...each(suffix)];
}

function spellArguments(
  parameters: readonly TypeVarType[],
  args: readonly Type[],
  style: Style,
): string {
  if (!args.length) return "";
  const items = args.flatMap((argument, i) => {
    if (!isTypeVarTuple(parameters[i])) return [spell(argument, style)];
    return argument.kind === "tuple"
      ? tupleItems(argument, style, false)
      : [`*${spell(argument, style)}`];
  });
  return `[${items.join(", ") || "()"}]`;
}

function spellDetail(detail: Detail, style: Style): string | undefined {
  switch (detail.tag) {
    case "special": {
      const module = (EXTENSION_FORMS as readonly string[]).includes(detail.name)
        ? "ty_extensions"
        : "typing";
      return `<special-form '${module}.${detail.name}'>`;
    }
    case "form": {
      const text = spell(detail.type, style);
      if (detail.form === "Union") return `<types.UnionType special-form '${text}'>`;
      if (detail.form === "Callable") return `<Callable special-form '${text}'>`;
      return detail.form === "Annotated"
        ? `<special-form 'typing.Annotated[${text}, <metadata>]'>`
        : `<special-form '${CLASS_ALIASES[detail.form] && detail.type.kind === "class" ? `type[${detail.type.cls.name}]` : text}'>`;
    }
    case "genericBase":
      return `<special-form 'typing.${detail.form}[${list(detail.args, style)}]'>`;
    case "alias":
      return (
        detail.args &&
        `<type alias '${detail.alias.name}${spellArguments(detail.alias.typeParameters(), detail.args, style)}'>`
      );
    case "newType":
      return `<NewType pseudo-class '${detail.info.name}'>`;
    case "super":
      return style.manner === "exact"
        ? `<super: ${list([detail.pivot, detail.receiver], style)}>`
        : "super()";
    case "opaque":
      return (
        detail.label.replace(/\{(\d+)\}/g, (text, i: string) => {
          const part = detail.parts[Number(i)];
          return part ? spell(part, style) : text;
        }) || undefined
      );
    case "typevar":
    case "property":
    case "accessor":
    case "call":
      return undefined;
  }
}
