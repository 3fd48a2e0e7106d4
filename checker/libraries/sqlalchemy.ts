/** A bare `Column` in a mapped class, which SQLAlchemy replaces with the attribute that `Mapped` declares. */
import { instanceOf } from "../types/construct.js";
import type { ClassInfo, Member } from "../types/declarations.js";
import type { Library } from "../types/library.js";
import { UNKNOWN } from "../types/model.js";
import { union } from "../types/unions.js";
import { semantics } from "../types/universe.js";

function mappedAttribute(cls: ClassInfo, name: string): Member | undefined {
  const member = cls.body.member(name);
  if (!member || member.declared) return undefined;
  const { type } = member;
  if (type.kind !== "instance" || type.cls.qualified !== "sqlalchemy.sql.schema.Column")
    return undefined;
  const attribute = semantics().importedClass("sqlalchemy.orm.attributes.InstrumentedAttribute");
  // The type of a `Column` does not say whether it is nullable.
  return attribute
    ? { ...member, type: instanceOf(attribute, [union([type.args[0] ?? UNKNOWN, UNKNOWN])]) }
    : undefined;
}

export const sqlalchemy: Library = { member: mappedAttribute };
