/** Requests, to which middleware adds attributes, and the client that makes them in tests. */
import { entryNamed } from "../../classes/special-classes/synthesize.js";
import type { ClassInfo, Member } from "../../types/declarations.js";
import { instancesOf } from "../../types/meta.js";
import { UNKNOWN } from "../../types/model.js";
import { inheritsFrom } from "../../types/mro.js";
import { fieldMember, isInstanceOfSubclass } from "../members.js";
import { addedAttribute } from "../open-classes.js";

const REQUEST = "django.http.request.HttpRequest";
const CLIENTS = ["django.test.client.Client", "django.test.client.AsyncClient"];

/** What Django's own middleware adds. */
const ADDED = ["user", "auser", "session", "site", "LANGUAGE_CODE", "urlconf", "current_app"];

export const requestMember = (cls: ClassInfo, name: string): Member | undefined =>
  cls.qualified === REQUEST ? addedAttribute(cls, name, ADDED) : undefined;

/** A test case makes its `client` from its `client_class`, unless it assigns one itself. */
export function testClientMember(cls: ClassInfo, name: string): Member | undefined {
  if ((name !== "client" && name !== "async_client") || cls.body.member(name)) return undefined;
  const isOverriding =
    !cls.qualified.startsWith("django.") &&
    !cls.body.declares(name) &&
    inheritsFrom(cls, "django.test.testcases.SimpleTestCase");
  const assigned = isOverriding ? cls.body.assignedAttribute(name, "self")?.type : undefined;
  const chosen = cls.body.member(`${name}_class`) && entryNamed(cls, `${name}_class`)?.value();
  const made = chosen && instancesOf(chosen);
  const isClient = CLIENTS.some((client) => isInstanceOfSubclass(made, client));
  const read = assigned ?? (isOverriding || isClient ? made : undefined);
  return read && fieldMember(cls, { read, written: UNKNOWN });
}
