/** `@dataclass`: its options, its fields, and the methods that it writes. */
import { classFact, decoratorName } from "../types/class-facts.js";
import {
  boolType,
  boolValue,
  instanceOfKnown,
  isInstanceOf,
  noneType,
  ownInstance,
  strLiteral,
  strType,
} from "../types/construct.js";
import {
  type BodyEntry,
  type ClassInfo,
  type Member,
  plainMember,
  Qualifier,
} from "../types/declarations.js";
import { detailOf } from "../types/known.js";
import { ANY, type Parameter, type Type, UNKNOWN } from "../types/model.js";
import { ancestorClasses, ownMro } from "../types/mro.js";
import { assuming } from "../types/query.js";
import { defaultOfType, parameter } from "../types/signatures.js";
import { substitute, substitution } from "../types/substitute.js";
import { tupleType } from "../types/tuples.js";
import { synthesizedMethod } from "./synthesize.js";

export interface DataclassOptions {
  readonly init: boolean;
  readonly order: boolean;
  readonly frozen: boolean;
  readonly kwOnly: boolean;
  readonly matchArgs: boolean;
}

export interface Field {
  readonly name: string;
  readonly type: Type;
  readonly default: Type | undefined;
  readonly init: boolean;
  readonly kwOnly: boolean;
}

export const dataclassOptions = classFact<DataclassOptions | undefined>(
  "dataclass",
  (cls) => {
    const decorator = cls
      .decorators()
      .find((type) => decoratorName(type) === "dataclasses.dataclass");
    const flag = (name: string, otherwise: boolean): boolean =>
      boolValue(detailOf(decorator, "call")?.keywords.get(name)) ?? otherwise;
    return (
      decorator && {
        init: flag("init", true),
        order: flag("order", false),
        frozen: flag("frozen", false),
        kwOnly: flag("kw_only", false),
        matchArgs: flag("match_args", true),
      }
    );
  },
  () => assuming<DataclassOptions | undefined>(undefined),
);

function readField(entry: BodyEntry, type: Type, kwOnly: boolean): Field {
  const call = entry.call();
  if (!call || decoratorName(call.callee) !== "dataclasses.field")
    return { name: entry.name, type, default: entry.value(), init: true, kwOnly };
  const { keywords } = call;
  return {
    name: entry.name,
    type,
    default: keywords.get("default") ?? (keywords.has("default_factory") ? UNKNOWN : undefined),
    init: boolValue(keywords.get("init")) ?? true,
    kwOnly: boolValue(keywords.get("kw_only")) ?? kwOnly,
  };
}

function ownFields(cls: ClassInfo, options: DataclassOptions): Field[] {
  let { kwOnly } = options;
  return cls.body.entries().flatMap((entry) => {
    const annotation = entry.annotation();
    if (!annotation || annotation.qualifiers & Qualifier.ClassVar) return [];
    const type = annotation.type ?? UNKNOWN;
    if (!isInstanceOf(type, "dataclasses.KW_ONLY")) return [readField(entry, type, kwOnly)];
    kwOnly = true;
    return [];
  });
}

/** The fields of `cls` and of the dataclasses among its ancestors, the oldest first. */
export function dataclassFields(cls: ClassInfo): Field[] {
  const fields = new Map<string, Field>();
  for (const ancestor of ownMro(cls).toReversed()) {
    const options = ancestor.kind === "class" && dataclassOptions(ancestor.cls);
    if (!options) continue;
    const mapping = substitution(ancestor.cls.typeParameters(), ancestor.args ?? []);
    for (const field of ownFields(ancestor.cls, options))
      fields.set(field.name, { ...field, type: substitute(field.type, mapping) });
  }
  return [...fields.values()];
}

const initParameter = (field: Field): Parameter =>
  parameter(
    field.name,
    field.kwOnly ? "keywordOnly" : "standard",
    field.type,
    field.default && defaultOfType(field.default),
  );

export function dataclassMember(cls: ClassInfo, name: string): Member | undefined {
  const options = name.startsWith("__") ? dataclassOptions(cls) : undefined;
  if (!options || cls.body.member(name)) return undefined;
  const fields = (kwOnly: boolean): Field[] =>
    dataclassFields(cls).filter((field) => field.init && field.kwOnly === kwOnly);
  switch (name) {
    case "__init__":
      return options.init
        ? synthesizedMethod(cls, [
            [[...fields(false), ...fields(true)].map(initParameter), noneType()],
          ])
        : undefined;
    case "__lt__":
    case "__le__":
    case "__gt__":
    case "__ge__":
      return options.order
        ? synthesizedMethod(cls, [[[parameter("other", "standard", ownInstance(cls))], boolType()]])
        : undefined;
    case "__match_args__":
      return options.matchArgs
        ? plainMember(tupleType(fields(false).map((field) => strLiteral(field.name))), cls)
        : undefined;
    case "__dataclass_fields__":
      return {
        ...plainMember(
          instanceOfKnown("builtins.dict", [
            strType(),
            instanceOfKnown("dataclasses.Field", [ANY]),
          ]),
          cls,
        ),
        qualifiers: Qualifier.ClassVar,
      };
    default:
      return undefined;
  }
}

/** Whether `name` is a field that a frozen dataclass in the MRO of `cls` protects. */
export function isFrozenField(cls: ClassInfo, name: string): boolean {
  return ancestorClasses(cls).some(
    (ancestor) =>
      dataclassOptions(ancestor)?.frozen &&
      (ancestor === cls || dataclassFields(ancestor).some((field) => field.name === name)),
  );
}
