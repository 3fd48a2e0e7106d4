/** Celery, where celery-types declares narrower types than the library accepts and gives. */
import { stdlibInstance } from "../types/construct.js";
import { detailOf } from "../types/known-objects.js";
import type { Library } from "../types/library.js";
import { ANY, type Parameter } from "../types/model.js";
import { isVariadic } from "../types/signatures.js";
import { union } from "../types/unions.js";
import { correctedMember, withSignatures } from "./corrections.js";
import { genericInStubs, unknownMember } from "./members.js";

/** The `args` of a task are declared as a tuple, but a list works too. */
const allowListForArgs = (item: Parameter): Parameter =>
  item.name === "args" && !isVariadic(item)
    ? { ...item, type: union([item.type, stdlibInstance("builtins.list", [ANY])]) }
    : item;

const TAKE_ARGUMENTS = /^(apply|apply_async|send_task|signature|subtask|retry|clone|__init__)$/;

const corrected = correctedMember({
  "celery.app.base.Celery": { Task: "unknown", backend: "unknown" },
  "celery.app.task.Task": { backend: "unknown" },
  "celery.app.task.Context": { id: "set" },
});

export const celery: Library = {
  member(cls, name) {
    if (!cls.qualified.startsWith("celery.")) return undefined;
    if (!cls.isStub) return genericInStubs(cls, name, "celery.");
    // Settings are declared as read-only properties.
    if (cls.name === "Settings" && detailOf(cls.body.member(name)?.type, "property"))
      return unknownMember(cls);
    if (!TAKE_ARGUMENTS.test(name)) return corrected(cls, name);
    const member = cls.body.member(name);
    return (
      member &&
      withSignatures(member, (item) => ({
        ...item,
        parameters: item.parameters.map(allowListForArgs),
      }))
    );
  },
};
