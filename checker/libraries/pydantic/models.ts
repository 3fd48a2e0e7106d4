/**
 * pydantic models. Their constructor validates instead of assigning: it converts arguments, knows
 * fields by their aliases, and by default drops keywords that it does not know.
 */
import { inheritedFieldType, synthesizedMethod } from "../../classes/special-classes/synthesize.js";
import { classFact, classFlag, decoratorName } from "../../types/class-facts.js";
import {
  boolValue,
  isInstanceOf,
  isNone,
  noneType,
  ownInstance,
  stringValue,
} from "../../types/construct.js";
import {
  type BodyEntry,
  type ClassInfo,
  type Member,
  Qualifier,
} from "../../types/declarations.js";
import { type DetailOf, detailOf } from "../../types/known-objects.js";
import type { Field } from "../../types/library.js";
import { ANY, type Parameter, type Type, UNKNOWN } from "../../types/model.js";
import { ancestorClasses, inheritsFrom, inheritsUnknown, ownMro } from "../../types/mro.js";
import { defaultOfType, parameter, signaturesOf } from "../../types/signatures.js";
import { methodDecorators, settingsIn } from "../class-source.js";
import { laxInput } from "./inputs.js";
import { annotatedMetadata } from "./metadata.js";

const ROOTS = ["pydantic.main.BaseModel", "pydantic.v1.main.BaseModel"];

export const isPydanticModel = classFlag("pydantic", (cls) =>
  ROOTS.some((root) => inheritsFrom(cls, root)),
);

export const isVersion1 = (cls: ClassInfo): boolean =>
  ancestorClasses(cls).some(
    ({ qualified, body }) => ROOTS.includes(qualified) && body.member("Config"),
  );

const isSettingsRoot = ({ qualified }: ClassInfo): boolean =>
  /^pydantic.*\.BaseSettings$/.test(qualified);

/**
 * The value of a configuration option, from the nearest class that sets it. It is `Unknown` if a
 * class computes its configuration.
 */
function configValue(cls: ClassInfo, name: string): Type | undefined {
  for (const ancestor of ancestorClasses(cls)) {
    if (ROOTS.includes(ancestor.qualified)) continue;
    const configName = ["model_config", "Config"].find(
      (candidate) => ancestor.body.member(candidate)?.assigned,
    );
    const settings = configName && settingsIn(ancestor, configName);
    const value = ancestor.keyword(name) ?? (settings ? settings.get(name) : configName && UNKNOWN);
    if (value) return value;
  }
  return undefined;
}

const mayBeOn = (value: Type | undefined): boolean =>
  value !== undefined && !isNone(value) && boolValue(value) !== false;

/**
 * The fields whose input a validator of the class sees before pydantic does. "*" stands for all, ""
 * for the model.
 */
function prevalidated(cls: ClassInfo): Set<string | undefined> {
  const names = ancestorClasses(cls)
    .filter(({ qualified }) => !/^(pydantic|builtins)/.test(qualified))
    .flatMap((ancestor) => methodDecorators(ancestor))
    .flatMap((decorator) => {
      const call = detailOf(decorator, "call");
      const name = decoratorName(decorator) ?? "";
      const mode = call?.keywords.get("mode");
      if (
        !call ||
        !/^pydantic\..*validator$/.test(name) ||
        !(mode ? stringValue(mode) !== "after" : mayBeOn(call.keywords.get("pre")))
      )
        return [];
      return call.positional.length
        ? call.positional.map((field) => stringValue(field) ?? "*")
        : [""];
    });
  return new Set(names);
}

export interface PydanticField {
  readonly name: string;
  readonly declared: Type;
  readonly input: Type;
  /** The keywords that give it a value, or `undefined` if they are computed. */
  readonly keywords: readonly string[] | undefined;
  readonly hasDefault: boolean;
  readonly isFrozen: boolean;
}

const isFieldCall = (call: DetailOf<"call"> | undefined): call is DetailOf<"call"> =>
  /^(pydantic|sqlmodel|fastapi)\b.*\.(Field|FieldInfo|Query|Body|Header|Cookie|Form|Path)$/.test(
    decoratorName(call?.callee ?? UNKNOWN) ?? "",
  );

/** `...` as a default says that the field is required. */
const givesDefault = (value: Type | undefined): boolean =>
  value !== undefined && !isInstanceOf(value, "types.EllipsisType");

const CONSTRAINING_METADATA =
  /^pydantic\..*\.(Field|AfterValidator|StringConstraints|Strict|\w*Serializer|WithJsonSchema)$/;

/** Metadata that only constrains or describes a value leaves what is accepted as it is. */
function changesInput(metadata: Type): boolean {
  if (metadata.kind === "literal") return false;
  const name = decoratorName(metadata) ?? "";
  return !name.startsWith("annotated_types.") && !CONSTRAINING_METADATA.test(name);
}

function keywordsOf(
  model: ClassInfo,
  name: string,
  alias: Type | undefined,
): readonly string[] | undefined {
  if (!alias || isNone(alias))
    return mayBeOn(configValue(model, "alias_generator")) ? undefined : [name];
  const aliasText = stringValue(alias);
  if (boolValue(configValue(model, "validate_by_alias")) === false) return [name];
  const takesName = ["populate_by_name", "validate_by_name", "allow_population_by_field_name"].some(
    (option) => mayBeOn(configValue(model, option)),
  );
  return aliasText === undefined
    ? undefined
    : [...new Set(takesName ? [aliasText, name] : [aliasText])];
}

function readField(
  model: ClassInfo,
  owner: ClassInfo,
  entry: BodyEntry,
  declared: Type,
  isPrevalidated: boolean,
): PydanticField {
  const metadata = annotatedMetadata(owner, entry.name);
  const assigned = entry.call();
  const calls = [assigned, ...metadata.map((item) => detailOf(item, "call")).toReversed()].filter(
    isFieldCall,
  );
  const option = (name: string): Type | undefined =>
    calls.map(({ keywords }) => keywords.get(name)).find((value) => value);
  const written = isFieldCall(assigned) ? undefined : entry.value();
  const isStrict =
    boolValue(option("strict") ?? configValue(model, "strict")) ??
    metadata.some((item) => decoratorName(item)?.endsWith(".Strict"));
  return {
    name: entry.name,
    declared,
    input:
      isPrevalidated || metadata.some(changesInput)
        ? ANY
        : isStrict
          ? declared
          : laxInput(declared),
    keywords: keywordsOf(model, entry.name, option("validation_alias") ?? option("alias")),
    hasDefault:
      givesDefault(
        written ??
          option("default") ??
          calls.map(({ positional }) => positional[0]).find((value) => value),
      ) || mayBeOn(option("default_factory")),
    isFrozen: boolValue(option("frozen")) === true,
  };
}

export interface PydanticModel {
  readonly fields: readonly PydanticField[];
  /** What becomes of a keyword that names no field. */
  readonly extra: "ignore" | "allow" | "forbid";
}

function readModel(cls: ClassInfo): PydanticModel {
  const fields = new Map<string, PydanticField>();
  const prevalidatedNames = prevalidated(cls);
  const isV1 = isVersion1(cls);
  // Values may come from the environment, or from a validator that rewrites the arguments.
  const isFilledIn = prevalidatedNames.has("") || ancestorClasses(cls).some(isSettingsRoot);
  for (const ancestor of ownMro(cls).toReversed()) {
    if (ancestor.kind !== "class") continue;

    for (const entry of ancestor.cls.body.entries()) {
      const annotation =
        entry.name.startsWith("_") || entry.name === "model_config"
          ? undefined
          : entry.annotation();
      if (!annotation || annotation.qualifiers & Qualifier.ClassVar) continue;
      const field = readField(
        cls,
        ancestor.cls,
        entry,
        inheritedFieldType(annotation.type ?? UNKNOWN, ancestor, cls),
        ["", "*", entry.name].some((name) => prevalidatedNames.has(name)),
      );
      fields.set(entry.name, isFilledIn || isV1 ? { ...field, hasDefault: true } : field);
    }
  }
  const given = configValue(cls, "extra");
  const extra = given ? stringValue(given) : "ignore";
  const isOpen =
    isV1 ||
    prevalidatedNames.has("") ||
    inheritsUnknown(cls) ||
    [...fields.values()].some(({ keywords }) => !keywords);
  return {
    fields: [...fields.values()],
    extra: !isOpen && (extra === "ignore" || extra === "forbid") ? extra : "allow",
  };
}

const modelOf = classFact<PydanticModel>("pydanticModel", readModel, () => ({
  seed: () => ({ fields: [], extra: "allow" }),
  same: (a, b) =>
    a.extra === b.extra &&
    a.fields.length === b.fields.length &&
    a.fields.every(({ input }, i) => input === b.fields[i]?.input),
}));

/** The model that calling `cls` validates, unless a custom `__init__` comes first in the MRO. */
export function constructedModel(cls: ClassInfo): PydanticModel | undefined {
  const owner = isPydanticModel(cls)
    ? ancestorClasses(cls).find(({ body }) => body.declares("__init__"))
    : undefined;
  return owner && owner !== cls && (ROOTS.includes(owner.qualified) || isSettingsRoot(owner))
    ? modelOf(cls)
    : undefined;
}

/** The options of `BaseSettings`, such as `_env_file`. */
function settingsParameters(cls: ClassInfo): Parameter[] {
  const method = ancestorClasses(cls).find(isSettingsRoot)?.body.member("__init__")?.type;
  const parameters = method?.kind === "function" ? (signaturesOf(method)[0]?.parameters ?? []) : [];
  return parameters.flatMap((item) =>
    item.default ? [{ ...item, category: "keywordOnly" as const }] : [],
  );
}

function initParameters(cls: ClassInfo, { fields, extra }: PydanticModel): Parameter[] {
  const named = new Map(
    fields.flatMap(({ name, keywords, input, hasDefault }) =>
      (keywords ?? [name]).map(
        (keyword) =>
          [
            keyword,
            parameter(
              keyword,
              "keywordOnly",
              input,
              hasDefault || keywords?.length !== 1 ? defaultOfType(UNKNOWN) : undefined,
            ),
          ] as const,
      ),
    ),
  );
  return [
    ...named.values(),
    ...settingsParameters(cls),
    ...(extra === "forbid" ? [] : [parameter("extra", "keywords", ANY)]),
  ];
}

export function pydanticMember(cls: ClassInfo, name: string): Member | undefined {
  if (!name.startsWith("__") || cls.body.declares(name)) return undefined;
  switch (name) {
    case "__init__": {
      const model = constructedModel(cls);
      return model && synthesizedMethod(cls, [[initParameters(cls, model), noneType()]]);
    }
    case "__replace__":
      return synthesizedMethod(cls, [
        [
          modelOf(cls).fields.map((field) =>
            parameter(field.name, "keywordOnly", field.declared, defaultOfType(UNKNOWN)),
          ),
          ownInstance(cls),
        ],
      ]);
    case "__getattr__":
    case "__setattr__": {
      const parameters = [
        parameter("name", "positionalOnly", ANY),
        ...(name === "__setattr__" ? [parameter("value", "positionalOnly", ANY)] : []),
      ];
      return stringValue(configValue(cls, "extra")) === "allow"
        ? synthesizedMethod(cls, [[parameters, name === "__setattr__" ? noneType() : ANY]])
        : undefined;
    }
    default:
      return undefined;
  }
}

/** A field of a pydantic dataclass is validated like that of a model. */
export function validatedField(field: Field, specified: Type | undefined): Field {
  const metadata = annotatedMetadata(field.owner, field.name);
  const isLoose = metadata.some(changesInput) || prevalidated(field.owner).size > 0;
  const hasAnnotatedDefault = metadata
    .map((item) => detailOf(item, "call"))
    .filter(isFieldCall)
    .some(
      ({ keywords, positional }) =>
        keywords.has("default_factory") || givesDefault(keywords.get("default") ?? positional[0]),
    );
  const written = specified && !givesDefault(specified) ? undefined : field.default;
  return {
    ...field,
    input: isLoose ? ANY : laxInput(field.input),
    default: written ?? (hasAnnotatedDefault ? UNKNOWN : undefined),
  };
}

/** Private attributes stay writable on a frozen model. */
export function isFrozenInModel(cls: ClassInfo, name: string): boolean {
  return (
    !name.startsWith("_") &&
    (boolValue(configValue(cls, "frozen")) ??
      modelOf(cls).fields.some((field) => field.name === name && field.isFrozen))
  );
}
