/** Whether `@dataclass` or a `dataclass_transform` applies to a class, and with which options. */
import { classFact, decoratorName } from "../../types/class-facts.js";
import { boolValue } from "../../types/construct.js";
import type { ClassInfo, FunctionInfo } from "../../types/declarations.js";
import { type DetailOf, detailOf } from "../../types/known-objects.js";
import { metaclassOf } from "../../types/meta.js";
import type { Type } from "../../types/model.js";
import { ancestorClasses } from "../../types/mro.js";
import { cached } from "../../types/query.js";
import { memoTable, typeStore } from "../../types/type-store.js";

export interface DataclassOptions {
  readonly init: boolean;
  readonly eq: boolean;
  readonly order: boolean;
  readonly unsafeHash: boolean;
  /**
   * Absent for the class that introduces a transforming metaclass: it is neither frozen nor not.
   */
  readonly frozen: boolean | undefined;
  readonly kwOnly: boolean;
  readonly matchArgs: boolean;
  readonly slots: boolean;
  readonly weakrefSlot: boolean;
  /** The qualified name of the decorator, base or metaclass that made it a dataclass. */
  readonly maker: string;
  /** The qualified names of the functions and classes that describe a field. */
  readonly specifiers: readonly string[];
  /** Any argument that the class was made with. */
  keyword(name: string): Type | undefined;
}

export const STANDARD_DATACLASS = "dataclasses.dataclass";

/** The arguments of a `dataclass_transform`. */
type Transform = ReadonlyMap<string, Type>;

/** Libraries that predate the standard decorator define their own under this name. */
const isTransformMarker = (name: string | undefined): boolean =>
  name === "typing.dataclass_transform" || (name?.endsWith(".__dataclass_transform__") ?? false);

function transformOn(declaration: { decorators(): readonly Type[] }): Transform | undefined {
  return detailOf(
    declaration.decorators().find((decorator) => isTransformMarker(decoratorName(decorator))),
    "call",
  )?.keywords;
}

const functionTransforms = memoTable<FunctionInfo, Transform | null>();

/** The marker counts on the implementation or on any one overload. */
function functionTransform(info: FunctionInfo): Transform | undefined {
  return (
    cached(
      functionTransforms(),
      info,
      () => [info, ...info.overloads()].map(transformOn).find((found) => found) ?? null,
    ) ?? undefined
  );
}

export const makesDataclasses = (callee: Type): boolean =>
  callee.kind === "function" &&
  (callee.info.qualified === STANDARD_DATACLASS || functionTransform(callee.info) !== undefined);

/** The call that made a dataclass decorator, written on the class or kept in a variable. */
export function decoratorCall(decorator: Type): DetailOf<"call"> | undefined {
  const kept = detailOf(decorator, "opaque");
  return detailOf(kept?.feature === "dataclass" ? kept.parts[0] : decorator, "call");
}

function readOptions(
  maker: string,
  transform: Transform | undefined,
  keyword: (name: string) => Type | undefined,
): DataclassOptions {
  const flag = (name: string, otherwise: boolean): boolean =>
    boolValue(keyword(name)) ?? boolValue(transform?.get(`${name}_default`)) ?? otherwise;
  const isAvailable = (since: number): boolean =>
    transform !== undefined || typeStore().target.version >= since;
  const listed = transform?.get("field_specifiers") ?? transform?.get("field_descriptors");
  return {
    init: flag("init", true),
    eq: flag("eq", true),
    order: flag("order", false),
    unsafeHash: flag("unsafe_hash", false),
    frozen: flag("frozen", false),
    kwOnly: isAvailable(10) && flag("kw_only", false),
    matchArgs: typeStore().target.version >= 10 && flag("match_args", true),
    slots: isAvailable(10) && flag("slots", false),
    weakrefSlot: isAvailable(11) && flag("weakref_slot", false),
    maker,
    specifiers: !transform
      ? ["dataclasses.field"]
      : listed?.kind === "tuple"
        ? listed.prefix.flatMap((item) => decoratorName(item) ?? [])
        : [],
    keyword,
  };
}

/** The options that `decorator` gives a class, or `undefined` if it makes no dataclass of it. */
export function decoratorOptions(decorator: Type): DataclassOptions | undefined {
  const call = decoratorCall(decorator);
  const callee = call?.callee ?? decorator;
  const fn = callee.kind === "boundMethod" ? callee.fn : callee;
  if (fn.kind !== "function" || !makesDataclasses(fn)) return undefined;
  return readOptions(fn.info.qualified, functionTransform(fn.info), (name) =>
    call?.keywords.get(name),
  );
}

function inheritedOptions(cls: ClassInfo): DataclassOptions | undefined {
  const ancestors = ancestorClasses(cls);
  if (ancestors.some(({ qualified }) => qualified === "builtins.type")) return undefined;
  const metaclass = metaclassOf(cls).type;
  const metaclasses = metaclass.kind === "class" ? ancestorClasses(metaclass.cls) : [];
  const maker = [...ancestors.slice(1), ...metaclasses].find(transformOn);
  if (!maker) return undefined;
  const options = readOptions(maker.qualified, transformOn(maker), (name) => cls.keyword(name));
  const introducesIt =
    metaclasses.includes(maker) && cls.keyword("metaclass") && !cls.keyword("frozen");
  return introducesIt ? { ...options, frozen: undefined } : options;
}

export const dataclassOptions = classFact<DataclassOptions | undefined>(
  "dataclass",
  (cls) =>
    cls.qualified.startsWith("builtins.")
      ? undefined
      : (cls
          .decorators()
          .map(decoratorOptions)
          .find((options) => options) ?? inheritedOptions(cls)),
  () => ({ seed: () => undefined, same: (a, b) => a?.maker === b?.maker }),
);
