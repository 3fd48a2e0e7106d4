/** Answers the questions that the lower layers ask of the higher ones. */
import { callWith } from "../calls/call.js";
import { asCallable } from "../calls/callables.js";
import { bindReceiver } from "../calls/receivers.js";
import { acceptedType, writeTarget } from "../classes/attribute-writes.js";
import { readAttribute, readDunder } from "../classes/attributes.js";
import { exhaustiveMembers } from "../classes/enums.js";
import { variances } from "../classes/inferred-variance.js";
import { typedDictSchema } from "../classes/typed-dicts.js";
import { truthiness } from "../operations/truthiness.js";
import { isDisjoint } from "../relations/disjoint.js";
import { isRedundant } from "../relations/relation.js";
import type { ClassInfo } from "../types/declarations.js";
import type { Semantics } from "../types/universe.js";
import { standardClass } from "./definitions/classes.js";
import type { Program } from "./frame.js";
import { moduleMember } from "./names/module-members.js";
import { surroundingsOf } from "./records/surroundings.js";
import { annotatedMetadata, extraItems } from "./records/source-facts.js";

export function semanticsOf(program: Program): Semantics {
  const classes = new Map<string, ClassInfo | undefined>();
  return {
    knownClass(qualified) {
      if (!classes.has(qualified)) classes.set(qualified, standardClass(program, qualified));
      return classes.get(qualified);
    },
    moduleMember: (module, name) => moduleMember(program, module, name),
    surroundings: surroundingsOf(program),
    isRedundant,
    isDisjoint,
    variances,
    enumMembers: exhaustiveMembers,
    typedDictSchema,
    extraItems,
    annotatedMetadata,
    readAttribute,
    readDunder,
    writableType: (type, name) => acceptedType(writeTarget(type, name)),
    asCallable,
    bindReceiver,
    call(callee, args) {
      const { returns, errors } = callWith(callee, args);
      return { returns, ok: !errors.length };
    },
    truthiness: (type) => truthiness(type),
  };
}
