/** Requests, to which middleware adds attributes, and the client that makes them in tests. */
import { assignedNames } from "../../classes/members.js";
import { entryNamed } from "../../classes/synthesize.js";
import type { ClassInfo, Member } from "../../types/declarations.js";
import { instancesOf } from "../../types/meta.js";
import { UNKNOWN } from "../../types/model.js";
import { inheritsFrom } from "../../types/mro.js";
import { fieldMember, isKindOf, unknownMember } from "../members.js";

const REQUEST = "django.http.request.HttpRequest";
const CLIENT = "django.test.client.Client";

/** Whether `name` is one slip of a key away from `other`. */
function isSlipOf(name: string, other: string): boolean {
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

/** What Django's own middleware adds. */
const ADDED = ["user", "auser", "session", "site", "LANGUAGE_CODE", "urlconf", "current_app"];

/** Any middleware may add any attribute, so only a misspelling of a known one is missing. */
export function requestMember(cls: ClassInfo, name: string): Member | undefined {
  if (cls.qualified !== REQUEST || name.startsWith("__") || cls.body.member(name)) return undefined;
  if (ADDED.includes(name)) return unknownMember(cls);
  const known = [...ADDED, ...cls.body.entries().map((entry) => entry.name), ...assignedNames(cls)];
  return known.some((other) => isSlipOf(name, other)) ? undefined : unknownMember(cls);
}

/** A test case makes its `client` from its `client_class`, unless it assigns one itself. */
export function testClientMember(cls: ClassInfo, name: string): Member | undefined {
  if (name !== "client" || cls.body.member(name)) return undefined;
  const isOverriding =
    !cls.qualified.startsWith("django.") &&
    !cls.body.declares(name) &&
    inheritsFrom(cls, "django.test.testcases.SimpleTestCase");
  const assigned = isOverriding ? cls.body.assignedAttribute(name, "self")?.type : undefined;
  const chosen = cls.body.member("client_class") && entryNamed(cls, "client_class")?.value();
  const made = chosen && instancesOf(chosen);
  const read = assigned ?? (isOverriding || isKindOf(made, CLIENT) ? made : undefined);
  return read && fieldMember(cls, { read, written: UNKNOWN });
}
