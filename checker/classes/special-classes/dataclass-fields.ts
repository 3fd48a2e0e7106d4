/** The fields of a dataclass, as its annotations and field specifiers describe them. */
import { classFact, decoratorName } from "../../types/class-facts.js";
import {
  boolValue,
  isInstanceOf,
  isNone,
  noneType,
  ownInstance,
  stringValue,
} from "../../types/construct.js";
import { type BodyEntry, type ClassInfo, Qualifier } from "../../types/declarations.js";
import type { DetailOf } from "../../types/known-objects.js";
import type { Field } from "../../types/library.js";
import { subclassOf } from "../../types/meta.js";
import { type Signature, type Type, UNKNOWN } from "../../types/model.js";
import { ownMro } from "../../types/mro.js";
import { isAssignable } from "../../relations/relation.js";
import { acceptsKeyword, isPositional, isVariadic, signaturesOf } from "../../types/signatures.js";
import { erase } from "../../types/substitute.js";
import { union, unionMembers } from "../../types/unions.js";
import { libraries, semantics, typeStore } from "../../types/type-store.js";
import {
  type DataclassOptions,
  dataclassOptions,
  STANDARD_DATACLASS,
} from "./dataclass-options.js";
import { defines } from "../descriptors.js";
import { inheritedFieldType } from "./synthesize.js";

export type { Field };

const signaturesOfCallable = (type: Type): readonly Signature[] =>
  unionMembers(semantics().asCallable(type) ?? UNKNOWN).flatMap((part) =>
    part.kind === "callable" ? part.signatures : [],
  );

/** The values that `callable` takes at the position `index`, in any of its overloads. */
function acceptedAt(callable: Type, index: number): Type {
  const types = signaturesOfCallable(callable).flatMap(({ parameters, typeParameters }) => {
    const found =
      parameters.filter(isPositional)[index] ??
      parameters.find(({ category }) => category === "variadic");
    return found ? [erase(found.type, typeParameters)] : [];
  });
  return types.length ? union(types) : UNKNOWN;
}

/** The call of a field specifier that `entry` is given, if it is given one. */
export function specifierCall(
  entry: BodyEntry,
  { specifiers }: DataclassOptions,
): DetailOf<"call"> | undefined {
  const call = entry.call();
  return call && specifiers.includes(decoratorName(call.callee) ?? "") ? call : undefined;
}

/** What the converter of a field takes, if it has one. */
export function converterInput(call: DetailOf<"call"> | undefined): Type | undefined {
  const converter = call?.keywords.get("converter");
  return converter && !isNone(converter) ? acceptedAt(converter, 0) : undefined;
}

/** The first signature of the specifier that takes the keywords of `call`. */
function chosenSignature({
  callee,
  keywords,
  positional,
}: DetailOf<"call">): Signature | undefined {
  const all = callee.kind === "function" ? signaturesOf(callee) : signaturesOfCallable(callee);
  if (all.length < 2) return all[0];
  return all.find(({ parameters, typeParameters }) => {
    const isComplete = parameters.every(
      (item, i) =>
        item.default ||
        isVariadic(item) ||
        keywords.has(item.name ?? "") ||
        (isPositional(item) && i < positional.length),
    );
    return (
      isComplete &&
      [...keywords].every(([name, value]) => {
        const matched =
          parameters.find((item) => item.name === name && acceptsKeyword(item)) ??
          parameters.find(({ category }) => category === "keywords");
        return matched && isAssignable(value, erase(matched.type, typeParameters));
      })
    );
  });
}

/** The argument for the specifier's parameter `name`, by keyword or by position. */
function specifierArgument(call: DetailOf<"call">, name: string): Type | undefined {
  const given = call.keywords.get(name);
  if (given || !call.positional.length) return given;
  return signaturesOfCallable(call.callee)
    .map(
      ({ parameters }) =>
        call.positional[parameters.filter(isPositional).findIndex((item) => item.name === name)],
    )
    .find((type) => type);
}

/** A flag that is left out has the default that the specifier's signature gives it. */
function specifierFlag(call: DetailOf<"call">, name: string): boolean | undefined {
  const given = call.keywords.get(name);
  if (given || decoratorName(call.callee) === "dataclasses.field") return boolValue(given);
  const matched = chosenSignature(call)?.parameters.find((item) => item.name === name);
  const implied =
    matched?.default && (boolValue(matched.type) ?? boolValue(matched.default.type()));
  // Specifiers commonly default to `kw_only=False` without meaning to undo the option of the class.
  return name === "kw_only" && !implied ? undefined : implied;
}

/** For a descriptor field, `__set__` decides what `__init__` takes, and `__get__` the default. */
function throughDescriptor(field: Field, isAssigned: boolean): Field {
  if (field.input.kind !== "instance" || !defines(field.input, "__set__")) return field;
  const [setter, getter] = ["__set__", "__get__"].map(
    (name) => semantics().readDunder(field.input, name)?.type,
  );
  const fromClass =
    isAssigned && getter
      ? semantics().call(getter, [noneType(), subclassOf(ownInstance(field.owner))]).returns
      : field.default;
  return { ...field, input: acceptedAt(setter ?? UNKNOWN, 1), default: fromClass };
}

function readField(
  owner: ClassInfo,
  options: DataclassOptions,
  entry: BodyEntry,
  kwOnly: boolean,
): Field {
  const annotation = entry.annotation();
  const call = specifierCall(entry, options);
  const plain: Field = {
    name: entry.name,
    owner,
    alias: entry.name,
    input: annotation?.type ?? UNKNOWN,
    default: call ? undefined : entry.value(),
    init: true,
    kwOnly,
    initOnly: ((annotation?.qualifiers ?? Qualifier.None) & Qualifier.InitVar) !== 0,
  };
  if (!call) return throughDescriptor(plain, plain.default !== undefined);
  const isStandard = options.maker === STANDARD_DATACLASS;
  const given = specifierArgument(call, "default");
  const field: Field = {
    ...plain,
    alias: stringValue(call.keywords.get("alias")) ?? entry.name,
    default:
      isStandard && given
        ? given
        : given || call.keywords.has("default_factory") || call.keywords.has("factory")
          ? UNKNOWN
          : undefined,
    init: specifierFlag(call, "init") ?? true,
    kwOnly:
      (isStandard && typeStore().target.version < 10
        ? undefined
        : specifierFlag(call, "kw_only")) ?? kwOnly,
  };
  const converted = converterInput(call);
  return converted ? { ...field, input: converted } : throughDescriptor(field, false);
}

/** Libraries treat a field in ways that their `dataclass_transform` does not state. */
function adjustedByLibrary(options: DataclassOptions, entry: BodyEntry, field: Field): Field {
  const rules = libraries().dataclassRules(field.owner);
  const call = rules && specifierCall(entry, options);
  return rules?.adjustField?.(field, call && specifierArgument(call, "default")) ?? field;
}

export const isKwOnlyMarker = (entry: BodyEntry): boolean =>
  isInstanceOf(entry.annotation()?.type, "dataclasses.KW_ONLY");

interface OwnFields {
  readonly fields: readonly Field[];
  /** Names that are annotated as `ClassVar`, which takes an inherited field away. */
  readonly classVariables: readonly string[];
}

const sameField = (a: Field, b: Field | undefined): boolean =>
  a.alias === b?.alias && a.input === b.input && a.default === b.default;

const ownFields = classFact<OwnFields>(
  "fields",
  (cls) => {
    const options = dataclassOptions(cls);
    const fields: Field[] = [],
      classVariables: string[] = [];
    if (!options) return { fields, classVariables };
    let { kwOnly } = options;
    const entries =
      libraries().dataclassRules(cls)?.fieldEntries?.(cls) ??
      cls.body.entries().filter(({ form }) => form === "annotated");
    for (const entry of entries) {
      if ((entry.annotation()?.qualifiers ?? Qualifier.None) & Qualifier.ClassVar)
        classVariables.push(entry.name);
      else if (isKwOnlyMarker(entry)) kwOnly = true;
      else fields.push(adjustedByLibrary(options, entry, readField(cls, options, entry, kwOnly)));
    }
    return { fields, classVariables };
  },
  () => ({
    seed: () => ({ fields: [], classVariables: [] }),
    same: (a, b) =>
      a.fields.length === b.fields.length &&
      a.fields.every((field, i) => sameField(field, b.fields[i])),
  }),
);

/** The fields of `cls` and of the dataclasses among its ancestors, the oldest first. */
export function dataclassFields(cls: ClassInfo): Field[] {
  const all = new Map<string, Field | undefined>();
  const rules = libraries().dataclassRules(cls);
  for (const ancestor of ownMro(cls).toReversed()) {
    if (ancestor.kind !== "class") continue;
    const { fields, classVariables } = ownFields(ancestor.cls);

    for (const name of classVariables) if (all.has(name)) all.set(name, undefined);
    for (const field of fields) {
      if (rules?.movesRedeclaredFields) all.delete(field.name);
      all.set(field.name, { ...field, input: inheritedFieldType(field.input, ancestor, cls) });
    }
  }
  return [...all.values()].filter((field) => field !== undefined);
}
