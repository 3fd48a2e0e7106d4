/** Celery with celery-types, which declares a tuple for the arguments of a task. A list does too. */
import { instanceOfKnown } from "../types/construct.js";
import type { Library } from "../types/library.js";
import { ANY, type Parameter } from "../types/model.js";
import { isVariadic } from "../types/signatures.js";
import { union } from "../types/unions.js";
import { withSignatures } from "./corrections.js";

const orList = (item: Parameter): Parameter =>
  item.name === "args" && !isVariadic(item)
    ? { ...item, type: union([item.type, instanceOfKnown("builtins.list", [ANY])]) }
    : item;

const TAKE_ARGUMENTS = /^(apply|apply_async|send_task|signature|subtask|retry|clone|__init__)$/;

export const celery: Library = {
  member(cls, name) {
    if (!cls.isStub || !cls.qualified.startsWith("celery.") || !TAKE_ARGUMENTS.test(name))
      return undefined;
    const member = cls.body.member(name);
    return (
      member &&
      withSignatures(member, (item) => ({ ...item, parameters: item.parameters.map(orList) }))
    );
  },
};
