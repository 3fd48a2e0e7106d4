/**
 * What runs when a class is created: its metaclass, the `__init_subclass__` of a base, its slots.
 */
import { call } from "../../calls/call.js";
import { asCallable } from "../../calls/callables.js";
import { type Argument, positional } from "../../calls/model.js";
import { readAttribute } from "../../classes/attributes.js";
import { bindSelf, throughDescriptor } from "../../classes/instance-attributes.js";
import { assignedMember, classMember, customHook, findInOrder } from "../../classes/members.js";
import { ownSlots } from "../../classes/slots.js";
import { finalDefinitions } from "../../infer/classes/methods.js";
import { type InferenceContext, contextIn } from "../../infer/context.js";
import { argumentsOf } from "../../infer/expressions/arguments.js";
import { reportCallErrors } from "../../infer/expressions/calls.js";
import { isAssignable } from "../../relations/relation.js";
import type { Definition } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { classObject, ownInstance } from "../../types/construct.js";
import type { ClassInfo, Member } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { metaclassOf } from "../../types/meta.js";
import { type ClassType, type Type, UNKNOWN } from "../../types/model.js";
import { ancestorClasses, inheritsUnknown, ownMro } from "../../types/mro.js";

export function checkMetaclass(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  const keyword = node.keywords.find(({ name }) => name?.id === "metaclass");
  const metaclass = cls.keyword("metaclass");
  if (keyword && metaclass && !asCallable(metaclass))
    cx.report(
      keyword,
      "invalid-metaclass",
      `A metaclass must be callable, and ${quoted(metaclass)} is not`,
    );
  else checkMetaclassCall(cx, node, cls);
}

/** The keywords of the class statement, as arguments. The header reports on their values. */
const keywordArguments = ({ inference }: InferenceContext, node: ast.ClassDef): Argument[] =>
  argumentsOf(
    contextIn(inference.header(node)),
    [],
    node.keywords.filter(({ name }) => name?.id !== "metaclass"),
  );

/** What creating the class calls, each with the number of arguments that Python itself passes. */
function creationCalls(cls: ClassInfo): (readonly [callee: Type, passed: number])[] {
  const written = cls.keyword("metaclass");
  if (written?.kind === "function") return [[written, 3]];
  const metaclass = metaclassOf(cls).type;
  // An unknown base may bring a metaclass that takes over, and so may that of the metaclass.
  if (metaclass.kind !== "class" || metaclass.cls.isStub || inheritsUnknown(cls)) return [];
  const above = metaclassOf(metaclass.cls).type;
  if (above.kind !== "class" || customHook(above, "__call__")) return [];
  const methods = [
    ["__prepare__", 2],
    ["__new__", 4],
    ["__init__", 4],
  ] as const;
  return methods.flatMap(([name, passed]) => {
    const found = customHook(metaclass, name);
    const callee =
      found?.type.kind === "function" && !found.behind && !found.owner?.isStub
        ? readAttribute(metaclass, name)?.type
        : undefined;
    return callee ? [[callee, passed] as const] : [];
  });
}

/** The metaclass is called with the name, the bases, the namespace and the keywords. */
function checkMetaclassCall(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  for (const [callee, passed] of cls.isStub ? [] : creationCalls(cls)) {
    const leading = Array.from({ length: passed }, () => positional(UNKNOWN));
    const result = call(callee, [...leading, ...keywordArguments(cx, node)]);
    reportCallErrors(cx, result, node.name);
    if (result.errors.length) return;
  }
}

/** A metaclass that builds the class itself may take any of the keywords for its own use. */
function passesKeywordsOn(cls: ClassInfo): boolean {
  const metaclass = metaclassOf(cls).type;
  if (metaclass.kind !== "class") return false;
  const create = customHook(metaclass, "__new__");
  return !create || create.owner?.qualified === "abc.ABCMeta";
}

/** `object` takes no keywords. A stub of another class may have left out a method that does. */
const rejectsKeywords = (node: ast.ClassDef, cls: ClassInfo): boolean =>
  node.keywords.some(({ name }) => name && name.id !== "metaclass") &&
  ancestorClasses(cls).every(
    ({ isStub, qualified }) => !isStub || /^(builtins|abc)\./.test(qualified),
  );

/** The keywords of the class statement, `metaclass` apart, are the arguments of this call. */
export function checkInitSubclass(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  const found = findInOrder(ownMro(cls).slice(1), "__init_subclass__");
  if (
    !found?.owner ||
    found.behind ||
    (found.owner.qualified === "builtins.object" && !rejectsKeywords(node, cls)) ||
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
      `\`${found.owner.name}\` cannot be subclassed: ` +
        `its \`__init_subclass__\` is ${quoted(method)}`,
      { declaration: found.site },
    );
    return;
  }
  reportCallErrors(cx, call(method, keywordArguments(cx, node)), node.name);
}

/** What is under an `if` may be for a type checker only, or for when there are no slots. */
const isConditional = (node: ast.ClassDef, { target }: Definition): boolean =>
  node.body.some(
    ({ kind, start, end }) => kind === "If" && start <= target.start && target.end <= end,
  );

/** A slot is a descriptor in the class, so the class cannot hold a value of that name too. */
export function checkSlots(
  { inference, report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  const body = inference.inside(node);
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

/** The attribute `name` that the metaclass declares for, or assigns to, each of its classes. */
function metaclassMember(metaclass: ClassType, name: string): Member | undefined {
  const declared = classMember(metaclass, name);
  return declared?.owner && !declared.owner.isStub && !declared.assigned
    ? declared
    : assignedMember(metaclass, name, "self");
}

/**
 * The class is an instance of its metaclass, so the two must agree on an attribute that both name.
 */
export function checkMetaclassAttributes(
  { inference, report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  const metaclass = metaclassOf(cls).type;
  if (metaclass.kind !== "class" || metaclass.cls.isStub) return;
  const self = classObject(cls);
  for (const entry of cls.body.entries()) {
    const fromMetaclass = metaclassMember(metaclass, entry.name);
    const target = fromMetaclass && finalDefinitions(inference.inside(node), entry.name)[0]?.target;
    const own = target && cls.body.member(entry.name);
    if (!fromMetaclass || !target || !own) continue;
    const expected = bindSelf(fromMetaclass, self);
    const value = own.assigned
      ? throughDescriptor(
          { ...own, type: entry.form === "annotated" ? own.type : (entry.value() ?? own.type) },
          undefined,
          () => self,
          ownInstance(cls),
        ).type
      : undefined;
    if (value && fromMetaclass.declared && !isAssignable(value, expected))
      report(
        target,
        "invalid-assignment",
        `Wrong value for \`${entry.name}\`, which the metaclass declares: ` +
          `expected ${quoted(expected, value)}, found ${quoted(value, expected)}`,
        { declaration: fromMetaclass.site },
      );
    else if (
      entry.form === "annotated" &&
      fromMetaclass.assigned &&
      !value &&
      !isAssignable(expected, own.type)
    )
      report(
        target,
        "invalid-assignment",
        `The metaclass gives \`${entry.name}\` a value of type ${quoted(expected, own.type)}, ` +
          `not ${quoted(own.type, expected)}`,
        { declaration: fromMetaclass.site },
      );
  }
}
