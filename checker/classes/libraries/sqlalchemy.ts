/** A bare `Column` in a mapped class, which SQLAlchemy replaces with the attribute that `Mapped` declares. */
import { instanceOf } from "../../types/construct.js";
import type { Member } from "../../types/declarations.js";
import { UNKNOWN } from "../../types/model.js";
import { union } from "../../types/unions.js";
import { semantics } from "../../types/universe.js";

export function asMappedAttribute(member: Member): Member {
  const { type } = member;
  if (
    member.declared ||
    type.kind !== "instance" ||
    type.cls.qualified !== "sqlalchemy.sql.schema.Column"
  )
    return member;
  const attribute = semantics().surroundings.libraryClass(
    "sqlalchemy.orm.attributes.InstrumentedAttribute",
  );
  // The type of a `Column` does not say whether it is nullable.
  return attribute
    ? { ...member, type: instanceOf(attribute, [union([type.args[0] ?? UNKNOWN, UNKNOWN])]) }
    : member;
}
