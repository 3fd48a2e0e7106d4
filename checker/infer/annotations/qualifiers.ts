/** The annotation of a variable: a type, inside qualifiers such as `Final` and `ClassVar`. */
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import { Qualifier } from "../../types/declarations.js";
import { specialName } from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { UNKNOWN_IN_CYCLE, widenType } from "../../types/widen.js";
import { regionQuery } from "../context.js";
import { underConstraints } from "../scope-inference.js";
import { annotationContext, invalidType, type TypeContext } from "./context.js";
import { checkOperands, peek } from "./operands.js";
import { unquoted } from "./quotes.js";
import { evaluateType } from "./type-expressions.js";

export interface Annotation {
  /** Absent for a bare qualifier, as in `x: Final = 1`: the type is inferred from the value. */
  readonly type: Type | undefined;
  readonly qualifiers: Qualifier;
  readonly isTypeAlias: boolean;
}

const QUALIFIERS: ReadonlyMap<string | undefined, Qualifier> = new Map([
  ["Final", Qualifier.Final],
  ["ClassVar", Qualifier.ClassVar],
  ["Required", Qualifier.Required],
  ["NotRequired", Qualifier.NotRequired],
  ["ReadOnly", Qualifier.ReadOnly],
  ["dataclasses.InitVar", Qualifier.InitVar],
]);

const plain = (type: Type | undefined, qualifiers = Qualifier.None): Annotation => ({
  type,
  qualifiers,
  isTypeAlias: false,
});

/** These may stand alone, with the type inferred from the value. Others need an argument. */
const MAY_BE_BARE = Qualifier.Final | Qualifier.ClassVar;
const REQUIREDNESS = Qualifier.Required | Qualifier.NotRequired;

export function evaluateAnnotation(outer: TypeContext, given: ast.Expr): Annotation {
  return unquoted(outer, given, (cx, expr) => {
    const head = peek(cx, expr.kind === "Subscript" ? expr.value : expr);
    const name = head?.kind === "class" ? head.cls.qualified : specialName(head);
    const qualifier = QUALIFIERS.get(name);
    if (expr.kind !== "Subscript") {
      if (name === "TypeAlias") return { ...plain(undefined), isTypeAlias: true };
      if (!qualifier) return plain(evaluateType(cx, expr));
      return plain(
        qualifier & MAY_BE_BARE
          ? undefined
          : invalidType(cx, expr, `\`${name ?? ""}\` needs a type as its argument`),
        qualifier,
      );
    }
    const [first, ...rest] = indexItems(expr.index);
    if (name === "Annotated" && first && rest.length) {
      checkOperands(cx, rest);
      return evaluateAnnotation(cx, first);
    }
    if (!qualifier) return plain(evaluateType(cx, expr));
    if (!first || rest.length)
      return plain(
        invalidType(cx, expr, `\`${name ?? ""}\` takes exactly one argument`),
        qualifier,
      );
    const inner = evaluateAnnotation(cx, first);
    if (inner.isTypeAlias)
      return plain(invalidType(cx, first, "`TypeAlias` must be the whole annotation"), qualifier);
    if (qualifier & REQUIREDNESS && inner.qualifiers & REQUIREDNESS)
      invalidType(cx, expr, "`Required` and `NotRequired` cannot be nested");
    return plain(inner.type, inner.qualifiers | qualifier);
  });
}

export const annotationOf = regionQuery<ast.AnnAssign, Annotation>(
  "annotation",
  ({ annotation }) => annotation,
  (cx, { annotation }) => {
    // Python never evaluates the annotation of a local variable.
    const context = annotationContext(cx);
    const result = evaluateAnnotation(
      cx.inference.scope.kind === "function"
        ? { ...context, deferred: true, evaluated: false }
        : context,
      annotation,
    );
    return result.type && cx.inference.constraints
      ? { ...result, type: underConstraints(cx.inference, result.type) }
      : result;
  },
  {
    seed: () => plain(UNKNOWN),
    same: (a, b) =>
      a.qualifiers === b.qualifiers &&
      (a.type && b.type ? UNKNOWN_IN_CYCLE.same(a.type, b.type) : a.type === b.type),
    widen: (previous, next, round) => ({
      ...next,
      type: previous.type && next.type ? widenType(previous.type, next.type, round) : next.type,
    }),
  },
);
