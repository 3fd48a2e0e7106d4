/**
 * Django's model fields: the value that each holds on an instance, and what can be assigned to it.
 */
import {
  boolValue,
  instanceOf,
  stdlibInstance,
  noneType,
  ownInstance,
  stringValue,
} from "../../types/construct.js";
import type { BodyEntry, ClassInfo } from "../../types/declarations.js";
import type { DetailOf } from "../../types/known-objects.js";
import { ANY, type Type, UNKNOWN } from "../../types/model.js";
import { ancestorClasses, inheritsFrom } from "../../types/mro.js";
import { defaultArguments } from "../../types/substitute.js";
import { union } from "../../types/unions.js";
import { semantics } from "../../types/type-store.js";
import { globalInModuleOf } from "../class-source.js";
import type { FieldAccess } from "../members.js";

export const MODEL = "django.db.models.base.Model";

export interface DjangoField {
  readonly name: string;
  readonly call: DetailOf<"call">;
  /** The names of Django's own classes in the MRO of the field's class. */
  readonly kinds: readonly string[];
  /** Whether a subclass outside Django changes what the attribute holds. */
  readonly isCustom: boolean;
}

const CONVERSIONS = [
  "from_db_value",
  "to_python",
  "descriptor_class",
  "contribute_to_class",
  "__get__",
  "get_prep_value",
];

export const isFieldClass = (cls: ClassInfo): boolean =>
  inheritsFrom(cls, "django.db.models.fields.Field") ||
  inheritsFrom(cls, "django.contrib.contenttypes.fields.GenericForeignKey");

export function fieldOf(entry: BodyEntry | undefined): DjangoField | undefined {
  const call = entry?.form === "assigned" || entry?.form === "annotated" ? entry.call() : undefined;
  if (!entry || call?.callee.kind !== "class" || !isFieldClass(call.callee.cls)) return undefined;
  const ancestors = ancestorClasses(call.callee.cls);
  const isOwn = ({ qualified }: ClassInfo): boolean => qualified.startsWith("django.");
  return {
    name: entry.name,
    call,
    kinds: ancestors.filter(isOwn).map(({ name }) => name),
    isCustom: ancestors.some(
      (cls) => !isOwn(cls) && CONVERSIONS.some((method) => cls.body.declares(method)),
    ),
  };
}

const isOfDjango = (name: string): name is `django.${string}` => name.startsWith("django.");

/** An instance of a class of the standard library or of Django. */
export function instanceNamed(qualified: string, args?: readonly Type[]): Type {
  if (!isOfDjango(qualified)) return stdlibInstance(qualified, args);
  const cls = semantics().importedClass(qualified);
  return cls ? instanceOf(cls, defaultArguments(cls.typeParameters(), args)) : UNKNOWN;
}

const STR = "builtins.str",
  INT = "builtins.int",
  FLOAT = "builtins.float",
  DECIMAL = "decimal.Decimal";

/**
 * For each kind of field, the class of its value, and then the other classes that saving converts.
 */
const VALUES: ReadonlyMap<string, readonly string[]> = new Map<string, readonly string[]>([
  ...["CharField", "TextField", "GenericIPAddressField", "FilePathField"].map(
    (kind) =>
      [kind, [STR, INT, "django.utils.functional.Promise", "uuid.UUID", "os.PathLike"]] as const,
  ),
  ["IntegerField", [INT, FLOAT, DECIMAL, STR]],
  ["FloatField", [FLOAT, INT, DECIMAL, STR]],
  ["DecimalField", [DECIMAL, INT, FLOAT, STR]],
  ["BooleanField", ["builtins.bool", INT]],
  ["DateTimeField", ["datetime.datetime", "datetime.date", STR]],
  ["DateField", ["datetime.date", STR]],
  ["TimeField", ["datetime.time", "datetime.datetime", STR]],
  ["DurationField", ["datetime.timedelta"]],
  ["UUIDField", ["uuid.UUID", STR]],
  ["ImageField", ["django.db.models.fields.files.ImageFieldFile", "builtins.object"]],
  ["FileField", ["django.db.models.fields.files.FieldFile", "builtins.object"]],
]);

export const UNCHECKED: FieldAccess = { read: ANY, written: ANY };

/** A field that may be null is read as optional. A primary key is also cleared, to save a copy. */
export function withNull(
  { call: { keywords } }: DjangoField,
  { read, written }: FieldAccess,
): FieldAccess {
  const isNull = keywords.has("null") ? boolValue(keywords.get("null")) : false;
  return {
    read: isNull ? union([read, noneType()]) : read,
    written:
      isNull !== false || keywords.has("primary_key") ? union([written, noneType()]) : written,
  };
}

export function plainAccess(kind: string | undefined): FieldAccess {
  const [own, ...others] = (VALUES.get(kind ?? "") ?? []).map((name) => instanceNamed(name));
  return own
    ? {
        read: own,
        written: union([own, ...others, instanceNamed("django.db.models.expressions.Combinable")]),
      }
    : UNCHECKED;
}

export function columnAccess(field: DjangoField): FieldAccess {
  const access = plainAccess(
    field.isCustom ? undefined : field.kinds.find((kind) => VALUES.has(kind)),
  );
  // A file field gives an empty file where its column is null.
  return access === UNCHECKED || field.kinds.includes("FileField")
    ? access
    : withNull(field, access);
}

/** The model that a relation leads to. One given by name is looked up only in `owner`'s module. */
export function relatedModel(owner: ClassInfo, { call }: DjangoField): ClassInfo | undefined {
  const target = call.keywords.get("to") ?? call.positional[0];
  const [name, app] = stringValue(target)?.split(".").reverse() ?? [];
  if (name === "self") return owner;
  const type = name === undefined ? target : globalInModuleOf(owner, name);
  return type?.kind === "class" &&
    inheritsFrom(type.cls, MODEL) &&
    (app === undefined || type.cls.qualified.split(".").includes(app))
    ? type.cls
    : undefined;
}

export const modelInstance = (model: ClassInfo | undefined): Type =>
  model ? ownInstance(model) : UNKNOWN;
