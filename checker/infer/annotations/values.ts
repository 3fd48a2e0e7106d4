/** Conversions between types and the run-time objects that denote them. */
import type { Span } from "../../syntax/ast.js";
import {
  aliasReference,
  stdlibInstance,
  instancesOfClass,
  isInstanceOf,
  isNone,
  newTypeInstance,
  typeForm,
} from "../../types/construct.js";
import type { AliasInfo } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import {
  CLASS_ALIASES,
  formValue,
  knownObject,
  type SpecialForm,
  specialName,
} from "../../types/known-objects.js";
import {
  ALWAYS_FALSY,
  ALWAYS_TRUTHY,
  ANY,
  type ClassType,
  LITERAL_STRING,
  NEVER,
  type Type,
  UNKNOWN,
} from "../../types/model.js";
import { classOf } from "../../types/mro.js";
import { complexAnnotation, floatAnnotation } from "../../types/promote.js";
import { isSentinel } from "../../types/sentinels.js";
import { callableType, gradualSignature } from "../../types/signatures.js";
import { defaultArguments, substitute, substitution } from "../../types/substitute.js";
import { mapUnion } from "../../types/unions.js";
import { aliasParameters } from "./alias-variables.js";
import { invalidType, type TypeContext } from "./context.js";
import { bindTypeVar, evaluateSelf } from "./scoping.js";
import { withoutUnknownGenerics } from "./unknown-generics.js";

/** A recursive alias stays a reference. Any other is its value. */
export function applyAlias(alias: AliasInfo, args: readonly Type[]): Type {
  return alias.isRecursive()
    ? aliasReference(alias, args)
    : substitute(alias.value(), substitution(alias.typeParameters(), args));
}

function classAsType(value: ClassType): Type {
  const { qualified } = value.cls;
  return qualified === "builtins.float"
    ? floatAnnotation()
    : qualified === "builtins.complex"
      ? complexAnnotation()
      : instancesOfClass(value);
}

function bareForm(name: SpecialForm): Type | undefined {
  switch (name) {
    case "Any":
      return ANY;
    case "Unknown":
      return UNKNOWN;
    case "Never":
    case "NoReturn":
      return NEVER;
    case "LiteralString":
      return LITERAL_STRING;
    case "AlwaysTruthy":
      return ALWAYS_TRUTHY;
    case "AlwaysFalsy":
      return ALWAYS_FALSY;
    case "Callable":
      return callableType([gradualSignature(UNKNOWN, UNKNOWN)]);
    case "TypeForm":
      return typeForm(ANY);
    case "NamedTuple":
      return stdlibInstance("_typeshed._type_checker_internals.NamedTupleFallback");
    default: {
      const aliased = CLASS_ALIASES[name];
      return aliased === undefined ? undefined : stdlibInstance(aliased);
    }
  }
}

/** The type that `value` denotes in any context. An alias's type variables are left free. */
export function spelledType(value: Type): Type | undefined {
  switch (value.kind) {
    case "dynamic":
      return value;
    case "never":
      return UNKNOWN;
    case "class":
      return classAsType(value);
    case "instance":
      return isNone(value) ? value : undefined;
    case "known": {
      const { detail } = value;
      if (isSentinel(value)) return value;
      if (detail.tag === "special") return bareForm(detail.name);
      if (detail.tag === "alias")
        return applyAlias(
          detail.alias,
          detail.args ?? defaultArguments(detail.alias.typeParameters()),
        );
      return detail.tag === "form"
        ? detail.type
        : detail.tag === "newType"
          ? newTypeInstance(detail.info)
          : undefined;
    }
    default:
      return undefined;
  }
}

/** Objects that may well be types, which only running the code would tell. */
const mayBeType = (value: Type): boolean =>
  (value.kind === "subclassOf" && value.of.kind === "dynamic") ||
  (value.kind === "intersection" && value.positive.some(({ kind }) => kind === "dynamic")) ||
  [
    "builtins.type",
    "typing._SpecialForm",
    "types.GenericAlias",
    "types.UnionType",
    "typing.TypeAliasType",
    "typing.TypeVar",
  ].some((name) => isInstanceOf(value, name));

export const isInitVar = (value: Type | undefined): boolean =>
  value?.kind === "class" && value.cls.qualified === "dataclasses.InitVar";

/** Reports a generic class, or `Callable`, that needs type arguments and is named without any. */
export function checkBareGeneric({ report }: TypeContext, value: Type, node: Span): void {
  const isBare =
    value.kind === "class" &&
    !value.args &&
    value.cls.typeParameters().some(({ info }) => !info.default());
  if (isBare || specialName(value) === "Callable")
    report(
      node,
      "missing-type-argument",
      `\`${isBare ? value.cls.name : "Callable"}\` is generic, and is used without type arguments`,
    );
}

const isClassOrKnownObject = ({ kind }: Type): boolean => kind === "class" || kind === "known";

function invalidTypeMessage(value: Type): string {
  const detail = value.kind === "known" ? value.detail : undefined;
  if (isInitVar(value))
    return "`InitVar` can be used only as the outermost part of a dataclass field's annotation";
  if (detail?.tag === "special") return `\`${detail.name}\` cannot be used as a type here`;
  if (detail?.tag !== "typevar") return `A value of type ${quoted(value)} cannot be used as a type`;
  const { name, category } = detail.info;
  return category === "ParamSpec"
    ? `\`${name}\` is a \`ParamSpec\`, which stands for parameters and not for a type`
    : `\`${name}\` is a \`TypeVarTuple\`, which must be unpacked: \`*${name}\``;
}

/** The type that a name with the value `value` means in a type expression. */
export function valueAsType(cx: TypeContext, value: Type, node: Span): Type {
  if (value.kind === "never") return UNKNOWN;
  return mapUnion(value, (narrowed) => {
    const member =
      narrowed.kind === "intersection"
        ? (narrowed.positive.find(isClassOrKnownObject) ?? narrowed)
        : narrowed;
    const detail = member.kind === "known" ? member.detail : undefined;
    if (detail?.tag === "special" && detail.name === "Self") return evaluateSelf(cx, node);
    if (detail?.tag === "typevar" && detail.info.category === "TypeVar")
      return bindTypeVar(cx, detail.info, node);
    const type = isInitVar(member) ? undefined : spelledType(member);
    if (!type)
      return mayBeType(member) ? UNKNOWN : invalidType(cx, node, invalidTypeMessage(member));
    checkBareGeneric(cx, member, node);
    const open = aliasParameters(type);
    return open.length
      ? withoutUnknownGenerics(substitute(type, substitution(open, defaultArguments(open))))
      : type;
  });
}

/** The object that a type expression evaluates to at run time. `form` is what it subscripts. */
export function typeAsValue(type: Type, form?: SpecialForm): Type {
  if (type === UNKNOWN || (isNone(type) && (!form || form === "Union"))) return type;
  // A union of one class is that class.
  if ((!form || form === "Union") && (type.kind === "tuple" || type.kind === "instance"))
    return classOf(type);
  const shown =
    form ??
    (type.kind === "callable"
      ? "Callable"
      : type.kind === "subclassOf"
        ? "Type"
        : type.kind === "literal"
          ? "Literal"
          : "Union");
  // These are not classes, and have none of the attributes that a `GenericAlias` forwards.
  return shown === "Annotated" ||
    (shown === "Type" && type.kind === "subclassOf" && type.of.kind === "dynamic")
    ? knownObject({ tag: "form", form: shown, type }, stdlibInstance("typing._SpecialForm"))
    : formValue(shown, type);
}
