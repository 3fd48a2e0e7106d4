/**
 * Django, with or without django-stubs. `django` is the entry point. It takes members from
 * `models.ts`, `requests.ts` and `stubs.ts`, and the results of calls from `calls.ts`.
 */
import { stdlibInstance } from "../../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../../types/declarations.js";
import type { Library } from "../../types/library.js";
import { type InstanceType, type Type, UNKNOWN } from "../../types/model.js";
import { inheritsFrom } from "../../types/mro.js";
import {
  memberHiddenByField,
  classOfInstance,
  genericInStubs,
  isInstanceOfSubclass,
} from "../members.js";
import { djangoCall } from "./calls.js";
import { isFieldClass } from "./fields.js";
import { isDjangoModel, keyColumnOf, modelMember } from "./models.js";
import { requestMember, testClientMember } from "./requests.js";
import { isTestResponse, stubMember, stubModuleMember } from "./stubs.js";

const isFormField = (type: Type): boolean =>
  isInstanceOfSubclass(type, "django.forms.fields.Field");

const formMember = (cls: ClassInfo, name: string): Member | undefined =>
  cls.site && inheritsFrom(cls, "django.forms.forms.BaseForm")
    ? memberHiddenByField(cls, name, isFormField)
    : undefined;

function accepts(source: Type, { cls }: InstanceType): boolean {
  // A lazy translation has the methods of a string, and becomes one wherever it is shown.
  if (cls.qualified === "builtins.str")
    return isInstanceOfSubclass(source, "django.utils.functional.Promise");
  return (
    cls.name.endsWith("Response") &&
    isTestResponse(classOfInstance(source)) &&
    inheritsFrom(cls, "django.http.response.HttpResponseBase")
  );
}

export const django: Library = {
  member: (cls, name) =>
    stubMember(cls, name) ??
    requestMember(cls, name) ??
    testClientMember(cls, name) ??
    formMember(cls, name) ??
    genericInStubs(cls, name, "django.") ??
    modelMember(cls, name),
  noneTogetherWith: keyColumnOf,
  replacesValues: isDjangoModel,
  // A field may be annotated with the type of its value. That of a form hides no attribute.
  acceptsValue(_, value) {
    const cls = classOfInstance(value);
    return cls && (isFieldClass(cls) || isFormField(value));
  },
  accepts,
  call: djangoCall,
  // The test runner collects messages there, of any kind.
  moduleMember: (module, name) =>
    name === "outbox" && module.name === "django.core.mail"
      ? plainMember(stdlibInstance("builtins.list", [UNKNOWN]))
      : stubModuleMember(module, name),
};
