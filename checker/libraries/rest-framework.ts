/** Django REST framework, with or without djangorestframework-stubs. */
import type { Library } from "../types/library.js";
import { namedClass } from "../types/meta.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { inheritsFrom } from "../types/mro.js";
import { unionMembers } from "../types/unions.js";
import { correctedMember } from "./corrections.js";
import { memberHiddenByField, genericInStubs, isInstanceOfSubclass } from "./members.js";

const FIELD = "rest_framework.fields.Field";
const SERIALIZER = "rest_framework.serializers.BaseSerializer";

const corrected = correctedMember({
  "rest_framework.request.Request": { user: "unknown", auth: "unknown", data: "unknown" },
  [SERIALIZER]: { instance: "unknown" },
  "rest_framework.serializers.ListSerializer": { child: "unknown" },
  "rest_framework.serializers.Serializer": { fields: "unknown" },
  "rest_framework.serializers.ModelSerializer": { instance: "unknown" },
  [FIELD]: { parent: "unknown", root: "unknown", context: "unknown" },
  "rest_framework.generics.GenericAPIView": {
    paginator: "unknown",
    get_serializer: "unknown",
    queryset: "unknown",
    serializer_class: "unknown",
  },
  "rest_framework.views.APIView": { as_view: "unknown" },
  "rest_framework.viewsets.ViewSetMixin": { as_view: "unknown" },
  "rest_framework.pagination.PageNumberPagination": { page: "set", request: "set" },
  "rest_framework.pagination.LimitOffsetPagination": {
    count: "set",
    limit: "set",
    offset: "set",
    request: "set",
  },
});

const isField = (type: Type): boolean =>
  unionMembers(type).some((part) => isInstanceOfSubclass(part, FIELD));

export const restFramework: Library = {
  member: (cls, name) =>
    corrected(cls, name) ??
    genericInStubs(cls, name, "rest_framework.") ??
    (cls.site && inheritsFrom(cls, SERIALIZER)
      ? memberHiddenByField(cls, name, isField)
      : undefined),
  acceptsValue: (_, value) => isField(value),
  /** `many=True` makes a list serializer around the class that is called. */
  call({ node, callee, check }) {
    if (
      !node.keywords.some(
        ({ name, value }) => name?.id === "many" && !(value.kind === "Bool" && !value.value),
      )
    )
      return undefined;
    const cls =
      callee.kind === "class" || callee.kind === "subclassOf" ? namedClass(callee)?.cls : undefined;
    if (!cls || !inheritsFrom(cls, FIELD)) return undefined;
    check();
    return UNKNOWN;
  },
};
