/** The members that a change removes, renames, or gives another signature. */
import type { Module } from "../syntax/ast.js";
import { coversAllOf } from "./fit.js";
import { definedMembers, type Supplier } from "./outline.js";

export interface Loss {
  /** As the base had it. */
  readonly old: Supplier;
  /** What has its name in the same place now, if anything does. */
  readonly now: Supplier | undefined;
  /** What is new in the same place, and has the same code. */
  readonly renamed: Supplier | undefined;
  /** The class that it was in, if the head has that too. */
  readonly home: Supplier | undefined;
}

/** A module's other variables are seldom reached through a value of unknown type. */
const isMember = ({ kind, owner, name }: Supplier): boolean =>
  !/^__\w+__$/.test(name) &&
  (kind === "def" ||
    kind === "class" ||
    (kind === "variable" && (owner !== "" || /^[A-Z_\d]+$/.test(name))));

const placeOf = ({ owner, name }: Supplier): string => (owner ? `${owner}.${name}` : name);

function membersOf(path: string, syntax: Module | undefined): Map<string, Supplier> {
  const members = new Map<string, Supplier>();
  for (const supplier of syntax ? definedMembers(path, syntax) : [])
    // Of several, a `def` says most, and the last one is the implementation of any overloads.
    if (isMember(supplier) && (supplier.kind === "def" || !members.has(placeOf(supplier))))
      members.set(placeOf(supplier), supplier);
  return members;
}

export function lossesIn(
  path: string,
  before: Module | undefined,
  after: Module | undefined,
): Loss[] {
  const [base, head] = [membersOf(path, before), membersOf(path, before && after)];
  const fresh = [...head].flatMap(([place, supplier]) => (base.has(place) ? [] : [supplier]));
  return [...base].flatMap(([place, old]): Loss[] => {
    const now = head.get(place);
    if (now && coversAllOf(now, old)) return [];
    const [renamed, another] = now
      ? []
      : fresh.filter(
          ({ kind, owner, code, name }) =>
            kind === old.kind &&
            owner === old.owner &&
            code &&
            code.replaceAll(`.${name}(`, `.${old.name}(`) === old.code,
        );
    return [{ old, now, renamed: another ? undefined : renamed, home: head.get(old.owner ?? "") }];
  });
}
