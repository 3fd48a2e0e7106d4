/** What django-stubs leaves to its mypy plugin, or declares more widely than any project has it. */
import type { Module } from "../../modules/resolver.js";
import { isInstanceOf, stdlibClassObject } from "../../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../../types/declarations.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { filterUnion, mapUnion, unionMembers } from "../../types/unions.js";
import { correctedMember, withResult } from "../corrections.js";
import { unknownGetattr, unknownMember } from "../members.js";

const USER = "django.contrib.auth.base_user.AbstractBaseUser";

const corrected = correctedMember({
  "django.http.request.HttpRequest": {
    user: "unknown",
    session: "unknown",
    method: "set",
    resolver_match: "set",
    content_type: "set",
    GET: "set",
    POST: "set",
  },
  "django.core.handlers.wsgi.WSGIRequest": { user: "unknown", method: "set" },
  "django.db.models.options.Options": {
    get_field: "unknown",
    get_fields: "unknown",
    pk: "unknown",
    model_name: "set",
    object_name: "set",
    verbose_name: "set",
    verbose_name_plural: "set",
  },
  "django.forms.forms.BaseForm": {
    fields: "unknown",
    base_fields: "unknown",
    data: "unknown",
    clean: "unknown",
  },
  "django.core.management.base.BaseCommand": { stdout: "unknown", stderr: "unknown" },
  "django.template.response.SimpleTemplateResponse": { context_data: "set" },
  "django.test.client._MonkeyPatchedWSGIResponse": { context_data: "set" },
  "django.test.client._MonkeyPatchedASGIResponse": { context_data: "set" },
  "django.http.request._ImmutableQueryDict": { _mutable: "unknown" },
  "django.views.generic.edit.FormMixin": { form_class: "unknown" },
  "django.test.testcases.SimpleTestCase": { client: "set" },
  "django.views.generic.base.View": { as_view: "unknown" },
  "django.contrib.admin.options.ModelAdmin": { get_form: "unknown" },
});

/** The stubs cannot know the project's user model, and name the base of all of them. */
export const asProjectUser = (type: Type): Type =>
  mapUnion(type, (part) =>
    isInstanceOf(part.kind === "subclassOf" ? part.of : part, USER) ? UNKNOWN : part,
  );

/** The options of an admin class are declared as a list or a tuple, and subclasses add to them. */
function isListOrTuple(type: Type): boolean {
  const parts = unionMembers(type);
  return (
    parts.some((part) => isInstanceOf(part, "builtins.list")) &&
    parts.some(({ kind }) => kind === "tuple")
  );
}

/** What a test client returns, which is whichever kind of response the view made. */
export const isTestResponse = (cls: ClassInfo | undefined): boolean =>
  /^(django|rest_framework)\..*\._MonkeyPatched\w*Response$/.test(cls?.qualified ?? "");

/** Names that a module has at run time, and that its stub lacks or leaves to the plugin. */
export function stubModuleMember(module: Module, name: string): Member | undefined {
  if (name === "WithAnnotations" && module.name.startsWith("django_stubs_ext"))
    return unknownMember();
  return module.name === "django.utils.timezone" && (name === "datetime" || name === "timedelta")
    ? plainMember(stdlibClassObject(`datetime.${name}`))
    : undefined;
}

export function stubMember(cls: ClassInfo, name: string): Member | undefined {
  if (name === "__getattr__") return isTestResponse(cls) ? unknownGetattr(cls) : undefined;
  if (!cls.qualified.startsWith("django.")) return undefined;
  const member = cls.isStub ? cls.body.member(name) : undefined;
  // Only an empty list of values gives `[]`, which no request has.
  if (member && name === "__getitem__" && /\.(MultiValueDict|QueryDict)$/.test(cls.qualified))
    return withResult(cls, member, (type) =>
      filterUnion(type, (part) => !isInstanceOf(part, "builtins.list")),
    );
  if (member && cls.qualified.startsWith("django.contrib.") && isListOrTuple(member.type))
    return unknownMember(cls);
  return corrected(cls, name);
}
