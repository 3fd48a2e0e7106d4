/** Django REST framework, with or without djangorestframework-stubs. */
import { findInOrder } from "../classes/members.js";
import type { ClassInfo, Member } from "../types/declarations.js";
import type { Library } from "../types/library.js";
import { namedClass } from "../types/meta.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { inheritsFrom, ownMro } from "../types/mro.js";
import { unionMembers } from "../types/unions.js";
import { correctedMember } from "./corrections.js";
import { isKindOf } from "./members.js";

const FIELD = "rest_framework.fields.Field";
const SERIALIZER = "rest_framework.serializers.BaseSerializer";

const corrected = correctedMember({
  "rest_framework.request.Request": { user: "unknown", auth: "unknown", data: "unknown" },
  [SERIALIZER]: { instance: "unknown" },
  "rest_framework.serializers.ListSerializer": { child: "unknown" },
  "rest_framework.serializers.Serializer": { fields: "unknown" },
  "rest_framework.serializers.ModelSerializer": { instance: "unknown" },
  [FIELD]: { parent: "unknown", root: "unknown", context: "unknown" },
  "rest_framework.generics.GenericAPIView": { paginator: "unknown", get_serializer: "unknown" },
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

const isField = (type: Type): boolean => unionMembers(type).some((part) => isKindOf(part, FIELD));

/** The metaclass takes the fields out of the class, so a field `data` hides nothing. */
function hiddenByField(cls: ClassInfo, name: string): Member | undefined {
  if (name.startsWith("_") || !cls.site || !inheritsFrom(cls, SERIALIZER)) return undefined;
  const own = cls.body.member(name);
  return own && isField(own.type) ? findInOrder(ownMro(cls).slice(1), name) : undefined;
}

export const restFramework: Library = {
  member: (cls, name) => corrected(cls, name) ?? hiddenByField(cls, name),
  acceptsValue: (cls, value) => isField(value) && inheritsFrom(cls, FIELD),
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
