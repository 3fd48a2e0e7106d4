/** SQLAlchemy's declarative classes, and Flask-SQLAlchemy and SQLModel, which build on them. */
import { callWith } from "../calls/call.js";
import { dataclassOptions } from "../classes/special-classes/dataclass-options.js";
import { defines } from "../classes/descriptors.js";
import { entryNamed } from "../classes/special-classes/synthesize.js";
import { classSource } from "../infer/definitions/sources.js";
import { isAssignable } from "../relations/relation.js";
import { classFact, decoratorName } from "../types/class-facts.js";
import { instanceOf, isInstanceOf } from "../types/construct.js";
import { type ClassInfo, type Member, Qualifier } from "../types/declarations.js";
import { detailOf } from "../types/known-objects.js";
import type { Library } from "../types/library.js";
import { subclassOf } from "../types/meta.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { inheritsFrom } from "../types/mro.js";
import { union } from "../types/unions.js";
import { semantics } from "../types/type-store.js";
import { assignedCallee } from "./class-source.js";
import { isAddedToModels } from "./django/related-names.js";
import { classOfInstance, fieldMember, isInstanceOfSubclass, unknownMember } from "./members.js";

const COLUMN = "sqlalchemy.sql.schema.Column";
const MAPPED = "sqlalchemy.orm.base.Mapped";
const DECLARATIVE_BASE = "sqlalchemy.orm.decl_api.DeclarativeBase";
const SQLMODEL = "sqlmodel.main.SQLModel";
const HYBRID = /^sqlalchemy\.ext\.hybrid\./;

/** The value that mapping turns into an attribute: a column, a relationship and their like. */
const isMappable = (type: Type | undefined): boolean =>
  isInstanceOfSubclass(type, COLUMN) ||
  isInstanceOfSubclass(type, "sqlalchemy.orm.interfaces.MapperProperty") ||
  isInstanceOfSubclass(type, MAPPED);

/** The attribute that gives `value` on an instance, and an SQL expression on the class. */
function mappedAttribute(value: Type): Type {
  const attribute = semantics().importedClass("sqlalchemy.orm.attributes.InstrumentedAttribute");
  return attribute ? instanceOf(attribute, [value]) : UNKNOWN;
}

/**
 * A `Column` does not say whether it is nullable, nor which of several types JSON or an enum is.
 */
function columnAttribute(column: Type): Type {
  const [value] = column.kind === "instance" && isInstanceOf(column, COLUMN) ? column.args : [];
  const isDefinite = value && value.kind !== "union" && value.kind !== "alias";
  return mappedAttribute(isDefinite ? union([value, UNKNOWN]) : UNKNOWN);
}

const isFromSqlalchemy = (type: Type | undefined): boolean =>
  type !== undefined && (decoratorName(type)?.startsWith("sqlalchemy.") ?? false);

function mappedMember(cls: ClassInfo, name: string): Member | undefined {
  const member = cls.site && cls.body.member(name);
  if (!member || member.type.kind === "function") return undefined;
  const { type } = member;
  if (isInstanceOfSubclass(type, COLUMN) && member.assigned)
    return { ...member, type: columnAttribute(type) };
  if (!member.declared)
    return isInstanceOf(type, "sqlalchemy.orm.relationships.RelationshipProperty")
      ? unknownMember(cls)
      : undefined;
  // The annotation may name the type of the value, without `Mapped`.
  const isPlainlyAnnotated =
    member.assigned && isMappedByCall(cls, name) && !defines(type, "__get__");
  return isPlainlyAnnotated ? { ...member, type: mappedAttribute(type) } : undefined;
}

const isMappedByCall = (cls: ClassInfo, name: string): boolean =>
  /^sqlalchemy\..*\.(Column|mapped_column|relationship|column_property|deferred)$/.test(
    assignedCallee(cls, name) ?? "",
  );

/** What a decorator such as `as_declarative()` or `registry.mapped` adds to a class. */
const ADDED_BY_MAPPING = new Set(["metadata", "registry", "__table__", "__mapper__", "__init__"]);

function isMappingDecorator(decorator: Type): boolean {
  const callee = detailOf(decorator, "call")?.callee ?? decorator;
  const name = decoratorName(callee.kind === "boundMethod" ? callee.fn : callee) ?? "";
  return /^sqlalchemy\..*\.(as_declarative(_base)?|mapped)$/.test(name);
}

const backrefsInModuleOf = classFact<ReadonlySet<string | undefined>>(
  "backrefs",
  (cls) => {
    const text = classSource(cls)?.inference.file.index.syntax.text ?? "";
    return new Set([...text.matchAll(/\bbackref\s*[=(]\s*["'](\w+)/g)].map(([, name]) => name));
  },
  () => ({ seed: () => new Set(), same: (a, b) => a.size === b.size }),
);

/** Whether a relationship in the module of the declarative base `cls` has the backref `name`. */
function isBackrefOfModule(cls: ClassInfo, name: string): boolean {
  const isBase = cls.site && cls.bases().some((base) => decoratorName(base) === DECLARATIVE_BASE);
  return isBase && !cls.body.member(name) ? backrefsInModuleOf(cls).has(name) : false;
}

function addedMember(cls: ClassInfo, name: string): Member | undefined {
  if (cls.qualified === "flask_sqlalchemy.extension.SQLAlchemy" && name === "Model")
    return fieldMember(cls, { read: UNKNOWN, written: UNKNOWN });
  if (cls.qualified === DECLARATIVE_BASE)
    return !cls.body.member(name) && !name.startsWith("__") && isAddedToModels(cls, name)
      ? unknownMember(cls)
      : undefined;
  if (isBackrefOfModule(cls, name)) return unknownMember(cls);
  const isAdded =
    ADDED_BY_MAPPING.has(name) &&
    (cls.qualified === SQLMODEL
      ? name !== "__init__"
      : cls.decorators().some(isMappingDecorator)) &&
    !cls.body.member(name) &&
    (name !== "__init__" || !dataclassOptions(cls));
  return isAdded ? unknownMember(cls) : undefined;
}

/** A field of a SQLModel is a column when it is read from the class. */
function sqlModelField(cls: ClassInfo, name: string): Member | undefined {
  if (!cls.site || name.startsWith("_") || !inheritsFrom(cls, SQLMODEL)) return undefined;
  const member = cls.body.member(name);
  const isField = entryNamed(cls, name)?.form === "annotated";
  if (
    !member ||
    !isField ||
    member.qualifiers & Qualifier.ClassVar ||
    defines(member.type, "__get__")
  )
    return undefined;
  return { ...fieldMember(cls, { read: member.type, written: member.type }), site: member.site };
}

const isDeclaredAttr = (decorator: Type): boolean =>
  /^sqlalchemy\..*\.(_stateful_)?declared_(attr|directive)$/i.test(
    decoratorName(decorator) ?? classOfInstance(decorator)?.qualified ?? "",
  );

/** The name of the method, if `decorator` is one such as `@length.expression` of a hybrid. */
const hybridModifier = (decorator: Type): string | undefined =>
  decorator.kind === "boundMethod" && HYBRID.test(decorator.fn.info.qualified)
    ? decorator.fn.info.name
    : undefined;

/** The attribute that a `declared_attr` function makes is what it returns, once that is mapped. */
function declaredAttribute(decorated: Type): Type | undefined {
  if (decorated.kind !== "function") return undefined;
  const { returns } = decorated.info.signature();
  if (isInstanceOfSubclass(returns, COLUMN)) return columnAttribute(returns);
  return isInstanceOf(returns, "sqlalchemy.orm.relationships.RelationshipProperty")
    ? UNKNOWN
    : returns;
}

export const sqlalchemy: Library = {
  member: (cls, name) =>
    sqlModelField(cls, name) ?? mappedMember(cls, name) ?? addedMember(cls, name),
  acceptsValue(cls, value, declared) {
    if (isMappable(value)) return true;
    // In a dataclass, a plain value is the default.
    const [held] =
      declared.kind === "instance" && isInstanceOf(declared, MAPPED) ? declared.args : [];
    return held && dataclassOptions(cls) !== undefined && isAssignable(value, held);
  },
  fieldAttribute: (callee) => (isFromSqlalchemy(callee) ? UNKNOWN : undefined),
  call({ callee, check }) {
    const name = decoratorName(callee.kind === "boundMethod" ? callee.fn : callee) ?? "";
    if (!/^sqlalchemy\..*\.(declarative_base|generate_base|automap_base)$/.test(name))
      return undefined;
    // The result is a class, and so may stand in an annotation.
    check();
    return UNKNOWN;
  },
  decorate(decorator, decorated) {
    if (isDeclaredAttr(decorator)) return declaredAttribute(decorated);
    // A hybrid calls its functions by position, whatever its protocols name their parameters.
    return hybridModifier(decorator) ? callWith(decorator, [UNKNOWN]).returns : undefined;
  },
  firstParameter(method, self) {
    const decorators = method.decorators();
    // The class that is mapped is some subclass, with attributes of its own.
    if (decorators.some(isDeclaredAttr)) return UNKNOWN;
    const takesClass = decorators.some((decorator) =>
      /^(expression|comparator|update_expression|bulk_dml)$/.test(hybridModifier(decorator) ?? ""),
    );
    return takesClass ? subclassOf(self) : undefined;
  },
};
