/** The `ClassInfo` of a `class` statement: its bases, type parameters and decorators. */
import { enclosingScope } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { forEachChild } from "../../syntax/walk.js";
import {
  intLiteral,
  intType,
  stdlibClassObject,
  strLiteral,
  tupleClass,
  typeVar,
} from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import { detailOf, specialName } from "../../types/known-objects.js";
import { type Type, type TypeVarType, UNKNOWN } from "../../types/model.js";
import { lazy, startingEmpty } from "../../types/query.js";
import { tupleType } from "../../types/tuples.js";
import { union } from "../../types/unions.js";
import { typeStore } from "../../types/type-store.js";
import { contextIn, regionQuery } from "../context.js";
import { inferExpression, typeOf } from "../expressions/expression.js";
import { isReachable } from "../flow/reachability.js";
import { type ScopeInference, perScope, type Program } from "../scope-inference.js";
import { classBody } from "./class-body.js";
import { decoratorValue } from "./decorators.js";
import { setClassSource } from "./sources.js";
import { typeParametersOf } from "./typevars.js";

/** The bases of a class, evaluated in `inference.header(node)`. A starred tuple is expanded. */
export const basesOf = regionQuery<ast.ClassDef, readonly Type[]>(
  "bases",
  ({ name }) => name,
  (cx, node) => {
    const header = {
      ...cx,
      binder: classInfo(cx.inference, node),
      deferred: cx.inference.file.isStub,
    };
    return node.bases.flatMap((base) => {
      if (base.kind !== "Starred") return [inferExpression(header, base)];
      const tuple = inferExpression(header, base.value);
      return tuple.kind === "tuple" && !tuple.rest ? tuple.prefix : [UNKNOWN];
    });
  },
  startingEmpty(),
);

/** `sys.version_info` is a tuple whose first two elements are the target Python version. */
function versionInfoBase(): Type {
  const tuple = stdlibClassObject("builtins.tuple");
  const level = union(["alpha", "beta", "candidate", "final"].map(strLiteral));
  return tuple.kind === "class"
    ? tupleClass(
        tuple.cls,
        tupleType([
          intLiteral(3),
          intLiteral(typeStore().target.version),
          intType(),
          level,
          intType(),
        ]),
      )
    : tuple;
}

/**
 * The legacy type variables in the bases. Only names are resolved, and nothing is specialised:
 * `class str(Sequence[str])` must know that `str` has no parameters before it has bases.
 */
function legacyParameters(
  inference: ScopeInference,
  node: ast.ClassDef,
  cls: ClassInfo,
): TypeVarType[] {
  const cx = { ...contextIn(inference), deferred: inference.file.isStub };
  const found = new Set<TypeVarType>();
  const scan = (expr: ast.Expr): void => {
    if (expr.kind === "Name" || expr.kind === "Attribute") {
      const info = detailOf(inferExpression(cx, expr), "typevar")?.info;
      if (info?.legacy) found.add(typeVar(info, cls));
    } else if (expr.kind === "Str") {
      const inner = inference.file.index.syntax.quoted(expr);
      if (inner.kind === "parsed") scan(inner.expr);
    } else if (expr.kind === "Subscript") scan(expr.index);
    else forEachChild(expr, scan);
  };
  const subscripts = node.bases.filter((base) => base.kind === "Subscript");
  const explicit = subscripts.find(({ value }) =>
    ["Generic", "Protocol"].includes(specialName(inferExpression(cx, value)) ?? ""),
  );
  for (const base of explicit ? [explicit, ...subscripts] : subscripts) scan(base.index);
  return [...found];
}

const infos = perScope((inference: ScopeInference, node: ast.ClassDef): ClassInfo => {
  const { id, name, qualified, origin, site } = inference.declare(node.name);
  const header = inference.header(node);
  const cls: ClassInfo = {
    id,
    name,
    qualified,
    origin,
    site,
    isStub: inference.file.isStub,
    body: classBody(inference.inside(node), () => cls),
    typeParameters: lazy(
      origin,
      "typeParameters",
      () =>
        node.typeParameters.length
          ? typeParametersOf(inference, node)
          : legacyParameters(header, node, cls),
      startingEmpty(),
    ),
    bases: () =>
      qualified === "sys._version_info" ? [versionInfoBase()] : basesOf(header, node).value,
    keyword(name) {
      const keyword = node.keywords.find((item) => item.name?.id === name);
      return keyword && typeOf(header, keyword.value);
    },
    decorators: lazy(
      origin,
      "decorators",
      () => node.decorators.map((decorator) => decoratorValue(inference, decorator)),
      startingEmpty(),
    ),
    facts: [],
  };
  setClassSource(cls, { inference, node });
  return cls;
});

export function classInfo(from: ScopeInference, node: ast.ClassDef): ClassInfo {
  return infos(from.at(enclosingScope(from.inside(node).scope) ?? from.scope), node);
}

/** A class of the standard library, found without inferring anything but version checks. */
export function standardClass(program: Program, qualified: string): ClassInfo | undefined {
  const dot = qualified.lastIndexOf(".");
  const moduleName = qualified.slice(0, dot);
  for (const name of moduleName === "typing" ? ["typing", "typing_extensions"] : [moduleName]) {
    const inference = program.openStandard(name)?.top;
    const definition = inference?.scope.places
      .get(qualified.slice(dot + 1))
      ?.definitions.find(
        ({ source, before }) => source.kind === "class" && isReachable(inference, before),
      );
    if (inference && definition?.source.kind === "class")
      return classInfo(inference, definition.source.node);
  }
  return undefined;
}
