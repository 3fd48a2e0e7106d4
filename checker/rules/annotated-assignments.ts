/** Checks an annotated assignment: its target, its qualifiers and the name's other definitions. */
import { dataclassOptions } from "../classes/special-classes/dataclasses.js";
import { isNamedTuple } from "../classes/special-classes/named-tuples.js";
import { invalidType } from "../infer/annotations/context.js";
import { type Annotation, annotationOf } from "../infer/annotations/qualifiers.js";
import type { InferenceContext } from "../infer/context.js";
import { classInfo } from "../infer/definitions/classes.js";
import { functionInfo } from "../infer/definitions/functions.js";
import { stateAt } from "../infer/flow/place-types.js";
import type { ScopeInference } from "../infer/scope-inference.js";
import { isAssignable } from "../relations/relation.js";
import type { Definition, Scope } from "../scopes/model.js";
import { enclosingScope, attributesOf } from "../scopes/places.js";
import type * as ast from "../syntax/ast.js";
import { isOnlyForCheckers } from "../syntax/checking-blocks.js";
import { decoratorName, isProtocol, isTypedDict } from "../types/class-facts.js";
import { type ClassInfo, FunctionTrait, Qualifier } from "../types/declarations.js";
import { quoted } from "../types/display.js";
import { NEVER, type Type } from "../types/model.js";
import { inheritsUnknown } from "../types/mro.js";
import { freeTypeVars } from "../types/traverse.js";

const INITIALISERS = ["__init__", "__post_init__", "__new__"];

export function checkAnnotatedAssignment(cx: InferenceContext, statement: ast.AnnAssign): void {
  const { inference } = cx;
  const { target, value } = statement;
  const annotation = annotationOf(inference, statement).value;
  const cls =
    inference.scope.kind === "class" && target.kind === "Name"
      ? classInfo(inference, inference.scope.node)
      : undefined;
  if (annotation.isTypeAlias && !value) invalidType(cx, statement, "A `TypeAlias` needs a value");
  if (annotation.qualifiers) checkQualifiers(cx, statement.annotation, annotation, cls);
  const isFinal = (annotation.qualifiers & Qualifier.Final) !== 0;
  if (target.kind === "Attribute" || target.kind === "Subscript") {
    const method =
      target.kind === "Attribute" ? methodReceiving(inference, target.value) : undefined;
    if (!method)
      invalidType(
        cx,
        statement.annotation,
        "Only a name, or an attribute of a method's receiver, can be annotated",
      );
    else if (isFinal && !INITIALISERS.includes(method.name.id))
      cx.report(
        target,
        "invalid-assignment",
        "A `Final` attribute can be declared only in the class body or in `__init__`",
      );
    return;
  }
  const definition = inference.file.index.definitions.get(target);
  if (!definition || value || inference.file.isStub) return;
  if (isFinal) checkFinalHasValue(cx, definition, cls);
  if (annotation.type) checkEarlierValue(cx, definition, annotation.type);
}

/** The enclosing method whose first parameter `expr` names. */
function methodReceiving(inference: ScopeInference, expr: ast.Expr): ast.FunctionDef | undefined {
  for (
    let scope: Scope | undefined = inference.scope;
    scope && expr.kind === "Name";
    scope = scope.parent
  ) {
    if (scope.kind !== "function" || enclosingScope(scope)?.kind !== "class") continue;
    // `__new__` and other constructors make the instance themselves, under the usual name.
    if (expr.id === "self") return scope.node;
    const isStatic =
      (functionInfo(inference, scope.node).traits() & FunctionTrait.Static) !== 0 &&
      scope.node.name.id !== "__new__";
    if (!isStatic && scope.node.parameters[0]?.name.id === expr.id) return scope.node;
  }
  return undefined;
}

/** Whether a decorator or an unknown base may turn the annotations into fields. */
const mayHaveFields = (cls: ClassInfo): boolean =>
  dataclassOptions(cls) !== undefined ||
  inheritsUnknown(cls) ||
  cls
    .decorators()
    .some((decorator) => !/^(typing|functools|warnings)\./.test(decoratorName(decorator) ?? ""));

/** `cls` is the class in whose body a name is being annotated. */
function checkQualifiers(
  cx: InferenceContext,
  node: ast.Span,
  { type, qualifiers }: Annotation,
  cls: ClassInfo | undefined,
): void {
  const has = (wanted: Qualifier): boolean => (qualifiers & wanted) !== 0;
  if (cls && isTypedDict(cls)) {
    if (has(Qualifier.Final | Qualifier.ClassVar | Qualifier.InitVar))
      invalidType(
        cx,
        node,
        "An item of a `TypedDict` cannot be `Final`, a `ClassVar` or an `InitVar`",
      );
    return;
  }
  // A `NamedTuple` has its own rule for the qualifiers of its fields.
  if (cls && isNamedTuple(cls)) return;
  if (
    has(Qualifier.Required | Qualifier.NotRequired | Qualifier.ReadOnly) &&
    !(cls && inheritsUnknown(cls))
  )
    invalidType(
      cx,
      node,
      "`Required`, `NotRequired` and `ReadOnly` can be used only on the items of a `TypedDict`",
    );
  if (has(Qualifier.InitVar) && !(cls && mayHaveFields(cls)))
    invalidType(cx, node, "`InitVar` can be used only on the fields of a dataclass");
  if (!has(Qualifier.ClassVar)) return;
  const variable = type && [...freeTypeVars([type])].find(({ info }) => info.category !== "Self");
  if (!cls) invalidType(cx, node, "`ClassVar` can be used only on a name in a class body");
  else if (variable)
    invalidType(
      cx,
      node,
      "A `ClassVar` is shared by every specialisation, " +
        `and cannot contain type variable \`${variable.info.name}\``,
    );
  else if (has(Qualifier.Final) && !mayHaveFields(cls) && !isProtocol(cls))
    cx.report(
      node,
      "redundant-final-classvar",
      "A `Final` in a class body is a class variable already, without `ClassVar`",
    );
}

function checkFinalHasValue(
  { inference, report }: InferenceContext,
  { place, target }: Definition,
  cls: ClassInfo | undefined,
): void {
  if (
    place.nested.length ||
    place.definitions.some(({ binds }) => binds) ||
    isOnlyForCheckers(inference.file.index.syntax.body, target)
  )
    return;
  if (cls && (mayHaveFields(cls) || isProtocol(cls) || isTypedDict(cls) || isNamedTuple(cls)))
    return;
  if (
    attributesOf(inference.scope)
      ?.get(place.key)
      ?.some(({ method }) => INITIALISERS.includes(method.name.id))
  )
    return;
  report(
    target,
    "final-without-value",
    `\`${place.key}\` is \`Final\`, ` +
      `and is never given a value${cls ? ", here or in `__init__`" : ""}`,
  );
}

/** After `x = 1`, a bare `x: str` leaves the value in place, so the value must fit. */
function checkEarlierValue(
  { inference, report }: InferenceContext,
  { place, before, target, id }: Definition,
  declared: Type,
): void {
  if (!place.definitions.some((other) => other.binds && other.id < id)) return;
  const held = stateAt(inference, place.key, [], before, NEVER).type;
  if (!isAssignable(held, declared))
    report(
      target,
      "invalid-declaration",
      `\`${place.key}\` cannot be declared as ${quoted(declared, held)} ` +
        `while it holds ${quoted(held, declared)}`,
    );
}
