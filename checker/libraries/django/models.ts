/**
 * Django models, whose metaclass adds most of their attributes. The same rules serve Django's own
 * source, which has no annotations, and django-stubs, which leaves these attributes to a plugin.
 */
import {
  entryNamed,
  synthesizedMethod,
  synthesizedSelf,
} from "../../classes/special-classes/synthesize.js";
import { classFact, classFlag, decoratorName } from "../../types/class-facts.js";
import { noneType, stringValue, strType } from "../../types/construct.js";
import {
  type BodyEntry,
  type ClassInfo,
  type Member,
  plainMember,
} from "../../types/declarations.js";
import { intersect } from "../../types/intersections.js";
import { subclassOf } from "../../types/meta.js";
import { ANY, NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { ancestorClasses, inheritsFrom } from "../../types/mro.js";
import { parameter } from "../../types/signatures.js";
import { union } from "../../types/unions.js";
import { classesInModuleOf, settingsIn } from "../class-source.js";
import { type FieldAccess, fieldMember, unknownMember } from "../members.js";
import {
  columnAccess,
  fieldOf,
  instanceNamed,
  isFieldClass,
  MODEL,
  type DjangoField,
  modelInstance,
  plainAccess,
  relatedModel,
  UNCHECKED,
  withNull,
} from "./fields.js";
import { isAddedByInstalledModels, isAddedToModels } from "./related-names.js";

export const isDjangoModel = classFlag("django", (cls) => inheritsFrom(cls, MODEL));

const hasStubs = (model: ClassInfo): boolean =>
  ancestorClasses(model).some(({ qualified, isStub }) => qualified === MODEL && isStub);

const fieldsOf = (model: ClassInfo): DjangoField[] =>
  model.body.entries().flatMap((entry) => fieldOf(entry) ?? []);

const isForeignKey = ({ kinds }: DjangoField): boolean => kinds.includes("ForeignKey");
const isManyToMany = ({ kinds }: DjangoField): boolean => kinds.includes("ManyToManyField");

const managerOf = (model: ClassInfo, rows: Type): Type =>
  instanceNamed(hasStubs(model) ? "django.db.models.manager.Manager" : "_typegate.django.Manager", [
    rows,
  ]);

/** A related manager also has the methods of the model's default manager, if that is custom. */
function relatedManager(
  owner: ClassInfo,
  target: ClassInfo | undefined,
  isMany: boolean,
): FieldAccess {
  const stubClass = isMany ? "ManyRelatedManager" : "RelatedManager";
  const name = !hasStubs(owner)
    ? "_typegate.django.RelatedManager"
    : `django.db.models.fields.related_descriptors.${stubClass}`;
  const manager = instanceNamed(name, [modelInstance(target)]);
  const isManager = (entry: BodyEntry): boolean =>
    entry.name === "objects" ||
    /manager/i.test(decoratorName(entry.call()?.callee ?? UNKNOWN) ?? "");
  const isPlain =
    target &&
    !ancestorClasses(target).some(
      ({ body, qualified }) => qualified !== MODEL && body.entries().some(isManager),
    );
  return { read: isPlain ? manager : intersect([manager, UNKNOWN]), written: NEVER };
}

function fieldAccess(model: ClassInfo, field: DjangoField): FieldAccess {
  if (field.isCustom) return UNCHECKED;
  if (isManyToMany(field)) return relatedManager(model, relatedModel(model, field), true);
  if (!isForeignKey(field)) return columnAccess(field);
  const target = modelInstance(relatedModel(model, field));
  return withNull(field, {
    read: target,
    written: union([target, instanceNamed("django.db.models.expressions.Combinable")]),
  });
}

/** `author_id` for the foreign key `author`. */
export function keyColumnOf(model: ClassInfo, name: string): string | undefined {
  const field = isDjangoModel(model) ? fieldOf(entryNamed(model, name)) : undefined;
  return field && isForeignKey(field) ? `${name}_id` : undefined;
}

/** The column behind a foreign key has the type of the key that it refers to. */
function keyAccess(model: ClassInfo, field: DjangoField): FieldAccess {
  const target = field.call.keywords.has("to_field") ? undefined : relatedModel(model, field);
  if (!target) return UNCHECKED;
  const key = ancestorClasses(target)
    .flatMap(fieldsOf)
    .find(({ call }) => call.keywords.has("primary_key"));
  return withNull(field, key ? columnAccess(key) : plainAccess("IntegerField"));
}

/**
 * The accessors that the relations in the module of `model` give it, each with the model that it
 * leads to.
 */
const reverseRelations = classFact<ReadonlyMap<string, readonly [ClassInfo, DjangoField]>>(
  "reverseRelations",
  (model) => {
    const relations = new Map<string, readonly [ClassInfo, DjangoField]>();
    for (const other of classesInModuleOf(model).filter(isDjangoModel))
      for (const field of fieldsOf(other)) {
        if (!(isForeignKey(field) || isManyToMany(field)) || relatedModel(other, field) !== model)
          continue;
        const lower = other.name.toLowerCase();
        const given =
          field.call.keywords.get("related_name") ??
          settingsIn(other, "Meta")?.get("default_related_name");
        relations.set(
          stringValue(given) ?? (field.kinds.includes("OneToOneField") ? lower : `${lower}_set`),
          [other, field],
        );
      }
    return relations;
  },
  () => ({ seed: () => new Map(), same: (a, b) => a.size === b.size }),
);

function reverseAccess(model: ClassInfo, name: string): FieldAccess | undefined {
  const [other, field] = reverseRelations(model).get(name) ?? [];
  if (!other || !field) return undefined;
  return field.kinds.includes("OneToOneField")
    ? { read: modelInstance(other), written: union([modelInstance(other), noneType()]) }
    : relatedManager(model, other, isManyToMany(field));
}

/** `author_id`, `get_status_display` and their like, which Django derives from a field. */
function derivedMember(model: ClassInfo, name: string): Member | undefined {
  const [, key, choice, date] =
    /^(?:(\w+)_id|get_(\w+)_display|get_(?:next|previous)_by_(\w+))$/.exec(name) ?? [];
  const field = fieldOf(entryNamed(model, key ?? choice ?? date ?? ""));
  if (field && key)
    return isForeignKey(field) ? fieldMember(model, keyAccess(model, field)) : undefined;
  if (field && choice)
    return field.call.keywords.has("choices") || field.isCustom
      ? synthesizedMethod(model, [[[], strType()]])
      : undefined;
  if (field?.kinds.includes("DateField"))
    return synthesizedMethod(model, [
      [[parameter("filters", "keywords", ANY)], modelInstance(model)],
    ]);
  const isParentLink =
    /_ptr(_id)?$/.test(name) &&
    model
      .bases()
      .some(
        (base) => base.kind === "class" && name.startsWith(`${base.cls.name.toLowerCase()}_ptr`),
      );
  return isParentLink ? fieldMember(model, UNCHECKED) : undefined;
}

const EXCEPTIONS: ReadonlyMap<string, string> = new Map([
  ["DoesNotExist", "ObjectDoesNotExist"],
  ["MultipleObjectsReturned", "MultipleObjectsReturned"],
  ["NotUpdated", "ObjectNotUpdated"],
]);

/**
 * What every model has. `Model` comes last in the MRO, so these never hide what a model defines.
 */
function commonMember(root: ClassInfo, name: string): Member | undefined {
  const exception = EXCEPTIONS.get(name);
  if (exception)
    return plainMember(subclassOf(instanceNamed(`django.core.exceptions.${exception}`)), root);
  switch (name) {
    case "objects":
      return { ...plainMember(managerOf(root, synthesizedSelf(root)), root), declared: false };
    case "id": {
      const { read, written } = plainAccess("IntegerField");
      return fieldMember(root, { read, written: union([written, noneType()]) });
    }
    default: {
      // The application that adds a default name, or REST framework's token, may not be installed.
      const isAdded =
        name === "_meta" ||
        name === "_prefetched_objects_cache" ||
        name === "auth_token" ||
        name.endsWith("_set") ||
        (!name.startsWith("__") &&
          (isAddedToModels(root, name) || isAddedByInstalledModels(root, name)));
      return isAdded ? unknownMember(root) : undefined;
    }
  }
}

function definedMember(model: ClassInfo, name: string, written: Member): Member | undefined {
  const entry = entryNamed(model, name);
  const declared = entry?.annotation()?.type;
  if (declared && !(declared.kind === "instance" && isFieldClass(declared.cls))) return undefined;
  const field = fieldOf(entry);
  if (field) return { ...fieldMember(model, fieldAccess(model, field)), site: written.site };
  const isPlainManager =
    decoratorName(entry?.call()?.callee ?? UNKNOWN) === "django.db.models.manager.Manager";
  return isPlainManager
    ? { ...written, type: managerOf(model, synthesizedSelf(model)) }
    : undefined;
}

export function modelMember(cls: ClassInfo, name: string): Member | undefined {
  if (name === "as_manager" && cls.qualified === "django.db.models.query.QuerySet" && !cls.isStub)
    return plainMember(UNKNOWN, cls);
  if (name.startsWith("__") || !isDjangoModel(cls)) return undefined;
  const written = cls.body.member(name);
  if (written) return definedMember(cls, name, written);
  if (cls.qualified === MODEL) return commonMember(cls, name);
  const reverse = reverseAccess(cls, name);
  return reverse ? fieldMember(cls, reverse) : derivedMember(cls, name);
}
