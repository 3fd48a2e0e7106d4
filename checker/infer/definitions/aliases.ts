/** Explicit type aliases: `type X = ...`, `X: TypeAlias = ...` and `X = TypeAliasType(...)`. */
import type { Definition } from "../../scopes/model.js";
import { enclosingScope } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { ALIAS_BINDER, stdlibInstance, strType, typeVar } from "../../types/construct.js";
import type { AliasInfo } from "../../types/declarations.js";
import { detailOf, knownObject } from "../../types/known-objects.js";
import { type Type, type TypeVarType, UNKNOWN } from "../../types/model.js";
import { lazy, startingEmpty } from "../../types/query.js";
import { dynamicArgument, substitute, substitution } from "../../types/substitute.js";
import { freeTypeVars } from "../../types/traverse.js";
import { union } from "../../types/unions.js";
import { UNKNOWN_IN_CYCLE } from "../../types/widen.js";
import { aliasParameters, asArgument } from "../annotations/alias-variables.js";
import { invalidType, type TypeContext } from "../annotations/context.js";
import { withMetadata } from "../annotations/metadata.js";
import { namedVariable, peek, subscriptedForm } from "../annotations/operands.js";
import { isOwnedElsewhere } from "../annotations/scoping.js";
import { evaluateType } from "../annotations/type-expressions.js";
import { withoutUnknownGenerics } from "../annotations/unknown-generics.js";
import { typeAsValue } from "../annotations/values.js";
import { type InferenceContext, contextIn, regionQuery } from "../context.js";
import { type ScopeInference, perScope } from "../scope-inference.js";
import { unionMembersOutsideCycle, isRecursive } from "./alias-graph.js";
import { argumentOf, keywordValue } from "./defining-calls.js";
import { typeParametersOf } from "./typevars.js";

/** The type that `expr` denotes as the value of the alias that is defined at `name`. */
function evaluateAlias(outer: TypeContext, name: ast.Span, expr: ast.Expr): Type {
  const cx = { ...outer, inAlias: true, evaluated: true };
  const definition = cx.inference.file.index.definitions.get(name);
  const alternatives = definition && unionMembersOutsideCycle(cx.inference, definition);
  if (!alternatives) return evaluateType(cx, expr);
  cx.report(
    name,
    "cyclic-type-alias-definition",
    `Type alias \`${definition.place.key}\` stands for itself: ` +
      "it can refer to itself only inside another type, such as a list",
  );
  const lazily = { ...cx, deferred: true, evaluated: false, quoted: true };
  return alternatives.length
    ? union(alternatives.map((item) => (item ? evaluateType(lazily, item) : UNKNOWN)))
    : UNKNOWN;
}

/** The value of a `type` statement, evaluated in `inference.inside(node)`. */
export const typeStatementType = regionQuery<ast.TypeAlias, Type>(
  "aliasValue",
  ({ value }) => value,
  (cx, node) => evaluateAlias({ ...cx, deferred: true }, node.name, node.value),
  UNKNOWN_IN_CYCLE,
);

const infos = perScope((inference: ScopeInference, node: ast.TypeAlias): AliasInfo => {
  const definition = inference.file.index.definitions.get(node.name);
  return {
    ...inference.declare(node.name),
    typeParameters: () => typeParametersOf(inference, node),
    value: () => typeStatementType(inference.inside(node), node).value,
    isRecursive: () => definition !== undefined && isRecursive(inference, definition),
  };
});

export const aliasInfo = (from: ScopeInference, node: ast.TypeAlias): AliasInfo =>
  infos(from.at(enclosingScope(from.inside(node).scope) ?? from.scope), node);

export const aliasObject = (alias: AliasInfo, instance: Type): Type =>
  knownObject({ tag: "alias", alias, args: undefined }, instance);

export const typeStatementValue = (inference: ScopeInference, node: ast.TypeAlias): Type =>
  aliasObject(aliasInfo(inference, node), stdlibInstance("typing.TypeAliasType"));

/** The value of `target: TypeAlias = expr`. */
export function explicitAliasValue(
  outer: InferenceContext,
  target: ast.Expr,
  expr: ast.Expr,
): Type {
  const { isStub } = outer.inference.file;
  const cx = { ...outer, binder: ALIAS_BINDER, deferred: isStub };
  const type = evaluateAlias(cx, target, expr);
  const captured =
    cx.inference.scope.kind === "class"
      ? [...freeTypeVars([type])].find(({ binder }) => "bases" in binder)
      : undefined;
  if (captured)
    invalidType(
      cx,
      expr,
      `A \`TypeAlias\` cannot use type variable \`${captured.info.name}\` of the class around it`,
    );
  if (type === UNKNOWN) return type;
  // A bare name stays the object that it is: it can be called, and inherited from.
  const value = peek(cx, expr);
  if (value?.kind === "class" || (value?.kind === "known" && value.detail.tag !== "typevar"))
    return value;
  if (expr.kind === "Str" && !isStub)
    return knownObject({ tag: "form", form: "Union", type }, strType());
  const form =
    subscriptedForm(cx, expr) ??
    (expr.kind === "Subscript" ? detailOf(peek(cx, expr.value), "form")?.form : undefined);
  const shown = form === "Annotated" || form === "Literal" ? form : undefined;
  return withMetadata(cx, expr, typeAsValue(type, shown));
}

function listedParameters(
  inference: ScopeInference,
  call: ast.Call,
  alias: AliasInfo,
): TypeVarType[] {
  const listed = keywordValue(call, "type_params");
  const infos =
    listed?.kind === "Tuple"
      ? listed.elements.flatMap((item) => namedVariable(contextIn(inference), item) ?? [])
      : [];
  return [...new Set(infos)]
    .filter((info) => !isOwnedElsewhere(inference, info))
    .map((info) => typeVar(info, alias));
}

function callOf({ source }: Definition): ast.Call | undefined {
  return source.kind === "assignment" && source.statement.value.kind === "Call"
    ? source.statement.value
    : undefined;
}

/** The value given to `TypeAliasType`, with its type variables bound as in an implicit alias. */
export const aliasCallType = regionQuery<Definition, Type>(
  "aliasValue",
  ({ target }) => target,
  (cx, definition) => {
    const call = callOf(definition);
    const value = call && argumentOf(call, 1, "value");
    return value
      ? evaluateAlias(
          { ...cx, binder: ALIAS_BINDER, deferred: cx.inference.file.isStub },
          definition.target,
          value,
        )
      : UNKNOWN;
  },
  UNKNOWN_IN_CYCLE,
);

/** The alias that `name = TypeAliasType(...)` defines. */
export const calledAliasInfo = perScope(
  (inference: ScopeInference, definition: Definition): AliasInfo => {
    const { start, end } = definition.target;
    const declaration = inference.declare({ start, end, id: definition.place.key });
    const call = callOf(definition);
    const alias: AliasInfo = {
      ...declaration,
      typeParameters: lazy(
        declaration.origin,
        "typeParameters",
        () => (call ? listedParameters(inference, call, alias) : []),
        startingEmpty(),
      ),
      value() {
        const type = aliasCallType(inference, definition).value;
        const open = aliasParameters(type);
        const own = open.map((variable) => {
          const parameter = alias.typeParameters().find(({ info }) => info === variable.info);
          return parameter ? asArgument(parameter) : dynamicArgument(variable);
        });
        return withoutUnknownGenerics(substitute(type, substitution(open, own)));
      },
      isRecursive: () => isRecursive(inference, definition),
    };
    return alias;
  },
);
