/** Classes whose users are meant to add attributes to their instances, from anywhere. */
import { assignedNames } from "../classes/members.js";
import type { ClassInfo, Member } from "../types/declarations.js";
import { unknownMember } from "./members.js";

/** Whether the two differ, case aside, by at most one changed, added, lost or swapped letter. */
function isOneEditFrom(name: string, other: string): boolean {
  const [a, b] = [name.toLowerCase(), other.toLowerCase()];
  let start = 0;
  while (start < a.length && a[start] === b[start]) start++;
  const rest = (text: string, skipped: number): string => text.slice(start + skipped);
  const isSwapped = a[start] === b[start + 1] && a[start + 1] === b[start];
  return (
    rest(a, 1) === rest(b, 1) ||
    rest(a, 1) === rest(b, 0) ||
    rest(a, 0) === rest(b, 1) ||
    (isSwapped && rest(a, 2) === rest(b, 2))
  );
}

/** Any attribute that `cls` lacks is `Unknown`, unless it is a misspelling of one that it has. */
export function addedAttribute(
  cls: ClassInfo,
  name: string,
  usual: readonly string[] = [],
): Member | undefined {
  if (name.startsWith("__") || cls.body.member(name)) return undefined;
  if (usual.includes(name)) return unknownMember(cls);
  const known = [...usual, ...cls.body.entries().map((entry) => entry.name), ...assignedNames(cls)];
  return known.some((other) => isOneEditFrom(name, other)) ? undefined : unknownMember(cls);
}
