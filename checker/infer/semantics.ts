/** Implements `Semantics`, through which the lower layers call those that they may not import. */
import { callWith } from "../calls/call.js";
import { asCallable } from "../calls/callables.js";
import { bindReceiver } from "../calls/receivers.js";
import { writeTarget } from "../classes/attribute-writes.js";
import { acceptedType } from "../classes/write-targets.js";
import { readAttribute, readDunder } from "../classes/attributes.js";
import { exhaustiveMembers } from "../classes/special-classes/enums.js";
import { variances } from "../classes/inferred-variance.js";
import { typedDictSchema } from "../classes/typed-dicts/schema.js";
import { truthiness } from "../operations/truthiness.js";
import { isDisjoint } from "../relations/disjoint.js";
import { isRedundant } from "../relations/relation.js";
import { moduleType } from "../types/construct.js";
import type { ClassInfo } from "../types/declarations.js";
import type { Library } from "../types/library.js";
import type { Semantics } from "../types/type-store.js";
import { standardClass } from "./definitions/classes.js";
import type { Program } from "./scope-inference.js";
import { moduleMember } from "./names/module-members.js";
import { extraItems } from "./special-classes/class-statements.js";
import { constraintOperation } from "./ty-extensions/constraint-sets.js";

export function semanticsOf(program: Program, libraries: Required<Library>): Semantics {
  const classes = new Map<string, ClassInfo | undefined>();
  return {
    stdlibClass(qualified) {
      if (!classes.has(qualified)) classes.set(qualified, standardClass(program, qualified));
      return classes.get(qualified);
    },
    moduleMember: (module, name) => moduleMember(program, module, name),
    importedClass(qualified) {
      const dot = qualified.lastIndexOf(".");
      const module = program.resolver.resolve(qualified.slice(0, dot));
      const type =
        module && moduleMember(program, moduleType(module), qualified.slice(dot + 1))?.type;
      return type?.kind === "class" ? type.cls : undefined;
    },
    libraries,
    isRedundant,
    isDisjoint,
    variances,
    enumMembers: exhaustiveMembers,
    typedDictSchema,
    extraItems,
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
    constraintOperation,
  };
}
