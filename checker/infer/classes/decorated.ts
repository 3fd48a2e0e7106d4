/** The type of a class after its decorators are applied. */
import { callWith } from "../../calls/call.js";
import type { CallResult } from "../../calls/model.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { decoratorName, hasDecorator } from "../../types/class-facts.js";
import { classObject } from "../../types/construct.js";
import { detailOf } from "../../types/known-objects.js";
import { ANY, type Type, UNKNOWN } from "../../types/model.js";
import { isLibraryStub } from "../../types/mro.js";
import { unionMembers } from "../../types/unions.js";
import type { InferenceContext } from "../context.js";
import { classInfo } from "../definitions/classes.js";
import { reportCallErrors } from "../expressions/calls.js";

/** Decorators that return the class itself, marked or extended in a way that is modelled. */
const MARKERS: ReadonlySet<string | undefined> = new Set([
  "dataclasses.dataclass",
  "functools.total_ordering",
  "typing.dataclass_transform",
  "typing.disjoint_base",
  "typing.final",
  "typing.no_type_check",
  "typing.runtime_checkable",
  "typing.type_check_only",
  "warnings.deprecated",
]);

function isMarker(decorator: Type): boolean {
  const callee = detailOf(decorator, "call")?.callee ?? decorator;
  return (
    MARKERS.has(decoratorName(decorator)) ||
    (callee.kind === "function" &&
      [callee.info, ...callee.info.overloads()].some((info) =>
        hasDecorator(info, "typing.dataclass_transform"),
      ))
  );
}

/** Whether the result is `Unknown` only because the decorator has no return annotation. */
const isUnannotated = ({ bindings }: CallResult): boolean =>
  bindings.length > 0 &&
  bindings.every(({ target, overload }) => target.signatures[overload]?.returns === UNKNOWN);

/** Nearly every decorator returns the class, so it is kept unless the result rules that out. */
function resultFor(decorated: Type, decorator: Type, result: CallResult): Type {
  const { returns } = result;
  const factory = detailOf(decorator, "call")?.callee;
  const isFromUnannotated =
    factory !== undefined && factory.kind !== "dynamic" && !result.bindings.length;
  if (returns === UNKNOWN) return isUnannotated(result) || isFromUnannotated ? decorated : returns;
  // A decorator that is itself declared `Any` may do anything, such as add attributes.
  if (returns === ANY && !result.bindings.length) return returns;
  return returns === ANY || unionMembers(returns).some((member) => isAssignable(decorated, member))
    ? decorated
    : returns;
}

export function decoratedClass(cx: InferenceContext, node: ast.ClassDef): Type {
  const cls = classInfo(cx.inference, node);
  const plain = classObject(cls);
  if (!node.decorators.length || isLibraryStub(cls)) return plain;
  return cls.decorators().reduceRight<Type>((decorated, decorator, i) => {
    if (decorated === plain && isMarker(decorator)) return plain;
    const result = callWith(decorator, [decorated]);
    reportCallErrors(cx, result, node.decorators[i] ?? node);
    return resultFor(decorated, decorator, result);
  }, plain);
}
