/** Objects of which more is known than their class: special forms, properties, `super()`, ... */
import { containedIn, ids, stdlibInstance, intern } from "./construct.js";
import type { AliasInfo, NewTypeInfo, TypeVarInfo } from "./declarations.js";
import type { KnownType, Type } from "./model.js";

export const TYPING_FORMS = [
  "Any",
  "Union",
  "Optional",
  "Literal",
  "LiteralString",
  "Annotated",
  "Callable",
  "Tuple",
  "Type",
  "Never",
  "NoReturn",
  "Self",
  "Generic",
  "Protocol",
  "TypedDict",
  "NamedTuple",
  "TypeAlias",
  "TypeGuard",
  "TypeIs",
  "TypeForm",
  "Concatenate",
  "Unpack",
  "Final",
  "ClassVar",
  "Required",
  "NotRequired",
  "ReadOnly",
  "List",
  "Dict",
  "Set",
  "FrozenSet",
  "DefaultDict",
  "OrderedDict",
  "Counter",
  "Deque",
  "ChainMap",
] as const;
export const EXTENSION_FORMS = [
  "Unknown",
  "Not",
  "Intersection",
  "TypeOf",
  "CallableTypeOf",
  "RegularCallableTypeOf",
  "Top",
  "Bottom",
  "AlwaysTruthy",
  "AlwaysFalsy",
] as const;
export type SpecialForm = (typeof TYPING_FORMS)[number] | (typeof EXTENSION_FORMS)[number];

/** The classes behind `typing.List` and its like. */
export const CLASS_ALIASES: Partial<Record<SpecialForm, string>> = {
  List: "builtins.list",
  Dict: "builtins.dict",
  Set: "builtins.set",
  FrozenSet: "builtins.frozenset",
  Tuple: "builtins.tuple",
  Type: "builtins.type",
  DefaultDict: "collections.defaultdict",
  OrderedDict: "collections.OrderedDict",
  Counter: "collections.Counter",
  Deque: "collections.deque",
  ChainMap: "collections.ChainMap",
};

export type Detail =
  | { readonly tag: "special"; readonly name: SpecialForm }
  /** The value of a type expression such as `int | str`, which denotes `type`. */
  | {
      readonly tag: "form";
      readonly form: SpecialForm;
      readonly type: Type;
      /** The values that `Annotated` attaches. */
      readonly metadata?: readonly Type[];
    }
  /** `Generic[...]` or `Protocol[...]`. */
  | {
      readonly tag: "genericBase";
      readonly form: "Generic" | "Protocol";
      readonly args: readonly Type[];
    }
  | { readonly tag: "typevar"; readonly info: TypeVarInfo }
  | { readonly tag: "alias"; readonly alias: AliasInfo; readonly args: readonly Type[] | undefined }
  | { readonly tag: "newType"; readonly info: NewTypeInfo }
  | {
      readonly tag: "property";
      readonly getter: Type | undefined;
      readonly setter: Type | undefined;
      readonly deleter: Type | undefined;
    }
  /** `getter`, `setter` or `deleter` of a property, before it is called. */
  | {
      readonly tag: "accessor";
      readonly property: KnownType;
      readonly slot: "getter" | "setter" | "deleter";
    }
  | { readonly tag: "super"; readonly pivot: Type; readonly receiver: Type }
  /** The result of calling `callee`, with the arguments, for decorators and field specifiers. */
  | {
      readonly tag: "call";
      readonly callee: Type;
      readonly positional: readonly Type[];
      readonly keywords: ReadonlyMap<string, Type>;
    }
  /**
   * Any other object, private to the `feature` that creates it. It is shown as `label`, with `{0}`
   * for its first part.
   */
  | {
      readonly tag: "opaque";
      readonly feature: string;
      readonly label: string;
      readonly parts: readonly Type[];
      readonly payload: unknown;
    };

export type DetailOf<Tag extends Detail["tag"]> = Extract<Detail, { tag: Tag }>;

export function detailOf<Tag extends Detail["tag"]>(
  type: Type | undefined,
  tag: Tag,
): DetailOf<Tag> | undefined {
  return type?.kind === "known" && type.detail.tag === tag
    ? (type.detail as DetailOf<Tag>)
    : undefined;
}

export const specialName = (type: Type | undefined): SpecialForm | undefined =>
  detailOf(type, "special")?.name;

/** The types in `detail` that substitution reaches. */
export function detailParts(detail: Detail): readonly Type[] {
  switch (detail.tag) {
    case "form":
      return [detail.type];
    case "genericBase":
      return detail.args;
    case "alias":
      return detail.args ?? [];
    case "property":
      return [detail.getter, detail.setter, detail.deleter].filter((part) => part !== undefined);
    case "opaque":
      return detail.parts;
    default:
      return [];
  }
}

export function mapDetail(detail: Detail, map: (type: Type) => Type): Detail {
  switch (detail.tag) {
    case "form":
      return { ...detail, type: map(detail.type) };
    case "genericBase":
      return { ...detail, args: detail.args.map(map) };
    case "alias":
      return { ...detail, args: detail.args?.map(map) };
    case "property":
      return {
        tag: "property",
        getter: detail.getter && map(detail.getter),
        setter: detail.setter && map(detail.setter),
        deleter: detail.deleter && map(detail.deleter),
      };
    case "opaque":
      return { ...detail, parts: detail.parts.map(map) };
    default:
      return detail;
  }
}

function detailKey(detail: Detail): string {
  switch (detail.tag) {
    case "special":
      return detail.name;
    case "form":
      return `${detail.form}${detail.type.id}${detail.metadata ? `:${ids(detail.metadata)}` : ""}`;
    case "genericBase":
      return detail.form + ids(detail.args);
    case "typevar":
    case "newType":
      return String(detail.info.id);
    case "alias":
      return `${detail.alias.id}:${detail.args ? ids(detail.args) : "-"}`;
    case "property":
      return [detail.getter?.id, detail.setter?.id, detail.deleter?.id].join();
    case "accessor":
      return `${detail.slot}${detail.property.id}`;
    case "super":
      return ids([detail.pivot, detail.receiver]);
    case "call": {
      const keywords = [...detail.keywords].map(([name, type]) => `${name}=${type.id}`);
      return `${ids([detail.callee, ...detail.positional])};${keywords.join()}`;
    }
    case "opaque":
      return `${detail.feature}:${detail.label}:${ids(detail.parts)}`;
  }
}

export function knownObject(detail: Detail, fallback: Type): KnownType {
  return intern(`k${detail.tag}${fallback.id}:${detailKey(detail)}`, (id) => ({
    kind: "known",
    id,
    contains: containedIn([fallback, ...detailParts(detail)]),
    detail,
    fallback,
  }));
}

export function special(name: SpecialForm): KnownType {
  return knownObject(
    { tag: "special", name },
    stdlibInstance(
      CLASS_ALIASES[name] && name !== "Tuple" && name !== "Type"
        ? "typing._Alias"
        : "typing._SpecialForm",
    ),
  );
}

export function formValue(form: SpecialForm, type: Type): KnownType {
  return knownObject(
    { tag: "form", form, type },
    stdlibInstance(form === "Union" ? "types.UnionType" : "types.GenericAlias"),
  );
}
