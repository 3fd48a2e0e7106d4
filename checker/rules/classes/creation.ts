/** What runs when a class is created: its metaclass, the `__init_subclass__` of a base, its slots. */
import { call } from "../../calls/call.js";
import { asCallable } from "../../calls/callables.js";
import { bindSelf, throughDescriptor } from "../../classes/instance-attributes.js";
import { assignedMember, classMember, customHook, findInOrder } from "../../classes/members.js";
import { ownSlots } from "../../classes/slots.js";
import { finalDefinitions } from "../../infer/classes/methods.js";
import { type Context, contextIn } from "../../infer/context.js";
import { argumentsOf } from "../../infer/expressions/arguments.js";
import { reportCallErrors } from "../../infer/expressions/calls.js";
import { isAssignable } from "../../relations/relation.js";
import type { Definition } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { classObject, ownInstance } from "../../types/construct.js";
import type { ClassInfo, Member } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { metaclassOf } from "../../types/meta.js";
import type { ClassType } from "../../types/model.js";
import { ownMro } from "../../types/mro.js";

export function checkMetaclass({ report }: Context, node: ast.ClassDef, cls: ClassInfo): void {
  const keyword = node.keywords.find(({ name }) => name?.id === "metaclass");
  const metaclass = cls.keyword("metaclass");
  if (keyword && metaclass && !asCallable(metaclass))
    report(
      keyword,
      "invalid-metaclass",
      `A metaclass must be callable, and ${quoted(metaclass)} is not`,
    );
}

/** A metaclass that builds the class itself may take any of the keywords for its own use. */
function passesKeywordsOn(cls: ClassInfo): boolean {
  const metaclass = metaclassOf(cls).type;
  if (metaclass.kind !== "class") return false;
  const create = customHook(metaclass, "__new__");
  return !create || create.owner?.qualified === "abc.ABCMeta";
}

/** The keywords of the class statement, `metaclass` apart, are the arguments of this call. */
export function checkInitSubclass(cx: Context, node: ast.ClassDef, cls: ClassInfo): void {
  const keywords = node.keywords.filter(({ name }) => name?.id !== "metaclass");
  const found = findInOrder(ownMro(cls).slice(1), "__init_subclass__");
  if (
    !found?.owner ||
    found.behind ||
    found.owner.qualified === "builtins.object" ||
    !passesKeywordsOn(cls)
  )
    return;
  const method = throughDescriptor(
    found,
    undefined,
    () => classObject(cls, cls.typeParameters()),
    ownInstance(cls),
  ).type;
  if (!asCallable(method)) {
    cx.report(
      node.name,
      "non-callable-init-subclass",
      `\`${found.owner.name}\` cannot be subclassed: its \`__init_subclass__\` is ${quoted(method)}`,
      { declaration: found.site },
    );
    return;
  }
  // What is wrong inside the values has been reported with the header.
  const args = argumentsOf(contextIn(cx.frame.header(node)), [], keywords);
  reportCallErrors(cx, call(method, args), node.name);
}

/** What is under an `if` may be for a type checker only, or for when there are no slots. */
const isConditional = (node: ast.ClassDef, { target }: Definition): boolean =>
  node.body.some(
    ({ kind, start, end }) => kind === "If" && start <= target.start && target.end <= end,
  );

/** A slot is a descriptor in the class, so the class cannot hold a value of that name too. */
export function checkSlots({ frame, report }: Context, node: ast.ClassDef, cls: ClassInfo): void {
  const body = frame.inside(node);
  if (cls.isStub || !body.scope.places.has("__slots__") || !passesKeywordsOn(cls)) return;
  for (const name of ownSlots(cls) ?? []) {
    const clash = finalDefinitions(body, name).find(
      (definition) => definition.binds && !isConditional(node, definition),
    );
    if (clash)
      report(
        clash.target,
        "invalid-assignment",
        `\`${name}\` is in \`__slots__\`, so it cannot also be a class variable`,
      );
  }
}

/** What the metaclass says that each of its classes holds under `name`. */
function promisedBy(metaclass: ClassType, name: string): Member | undefined {
  const declared = classMember(metaclass, name);
  return declared?.owner && !declared.owner.isStub && !declared.assigned
    ? declared
    : assignedMember(metaclass, name, "self");
}

/** The class is an instance of its metaclass, so the two must agree on an attribute that both name. */
export function checkMetaclassAttributes(
  { frame, report }: Context,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  const metaclass = metaclassOf(cls).type;
  if (metaclass.kind !== "class" || metaclass.cls.isStub) return;
  const self = classObject(cls);
  for (const entry of cls.body.entries()) {
    const promised = promisedBy(metaclass, entry.name);
    const target = promised && finalDefinitions(frame.inside(node), entry.name)[0]?.target;
    const own = target && cls.body.member(entry.name);
    if (!promised || !target || !own) continue;
    const expected = bindSelf(promised, self);
    const value = own.assigned
      ? throughDescriptor(
          { ...own, type: entry.form === "annotated" ? own.type : (entry.value() ?? own.type) },
          undefined,
          () => self,
          ownInstance(cls),
        ).type
      : undefined;
    if (value && promised.declared && !isAssignable(value, expected))
      report(
        target,
        "invalid-assignment",
        `Wrong value for \`${entry.name}\`, which the metaclass declares: expected ${quoted(expected, value)}, found ${quoted(value, expected)}`,
        { declaration: promised.site },
      );
    else if (
      entry.form === "annotated" &&
      promised.assigned &&
      !value &&
      !isAssignable(expected, own.type)
    )
      report(
        target,
        "invalid-assignment",
        `The metaclass gives \`${entry.name}\` a value of type ${quoted(expected, own.type)}, not ${quoted(own.type, expected)}`,
        { declaration: promised.site },
      );
  }
}
