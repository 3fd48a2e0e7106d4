/** Where the type of an expression comes from, and so how far it can be trusted. */
import { readAttribute } from "../../classes/attributes.js";
import { bindingOf } from "../../infer/definitions/bindings.js";
import { typeOf } from "../../infer/expressions/expression.js";
import { reaching } from "../../infer/flow/reaching.js";
import type { ScopeInference } from "../../infer/scope-inference.js";
import { moduleMember } from "../../infer/names/module-members.js";
import { isAssignable } from "../../relations/relation.js";
import type { Definition } from "../../scopes/model.js";
import { enclosingScope, flowAt, isLocal } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { forEachChild } from "../../syntax/walk.js";
import { isNone, moduleType } from "../../types/construct.js";
import { nominal } from "../../types/fallback.js";
import type { Type } from "../../types/model.js";
import { ancestorClasses } from "../../types/mro.js";
import { unionMembers } from "../../types/unions.js";

/** From the most trusted to the least. */
export const enum Provenance {
  /** An annotation, a definition or a literal states it. */
  Written,
  /** It joins what several statements assign to a variable or attribute that has no annotation. */
  Assigned,
  /** It is what an unannotated collection was seen to hold, or what is left of an unknown value. */
  Guessed,
}

const MAX_DEPTH = 8;

const weakest = (provenances: readonly Provenance[]): Provenance =>
  provenances.reduce((a, b) => (a > b ? a : b), Provenance.Written);

/** A generic class of the project does not count, however its type arguments were solved. */
const isCollection = (type: Type): boolean =>
  unionMembers(type).some(
    (member) => member.kind === "instance" && member.args.length > 0 && !member.cls.site,
  );

/** The type of an item is a guess unless that of its container was written. */
const provenanceOfItem = (provenance: Provenance): Provenance =>
  provenance === Provenance.Written ? provenance : Provenance.Guessed;

/** Other code may add to a collection that has no annotation. */
function provenanceOfUnannotated(type: Type, provenance: Provenance): Provenance {
  return weakest([provenance, isCollection(type) ? Provenance.Assigned : Provenance.Written]);
}

/**
 * Whether `name = None` may stand for a value that comes later, by paths that the checker cannot
 * match up. In a function with annotations, the author means such a variable to be optional.
 */
function isPlaceholder({ scope, place }: Definition): boolean {
  if (scope.kind !== "function" || place.nested.length) return true;
  const { returns, parameters } = scope.node;
  return place.definitions.length > 1 && !returns && !parameters.some((one) => one.annotation);
}

function definitionsOf(
  from: ScopeInference,
  node: ast.Name,
): [ScopeInference, readonly Definition[]] {
  for (let inference: ScopeInference | undefined = from; inference; inference = inference.parent) {
    const place = inference.scope.places.get(node.id);
    if (!isLocal(place) || (inference !== from && inference.scope.kind === "class")) continue;
    const annotated = place.definitions.filter(({ source }) => source.kind === "annotated");
    if (annotated.length || inference !== from || node.flow < 0)
      return [inference, annotated.length ? annotated : [...place.definitions, ...place.nested]];
    const flow = flowAt(inference.file.index, node);
    return [inference, reaching(inference, node.id, flow, ({ binds }) => binds).definitions];
  }
  return [from, []];
}

function provenanceOfDefinition(
  from: ScopeInference,
  definition: Definition,
  depth: number,
): Provenance {
  const inference = from.at(definition.scope);
  const { source, target } = definition;
  const of = (expr: ast.Expr): Provenance => provenanceOf(inference, expr, depth + 1);
  switch (source.kind) {
    case "parameter": {
      const isReceiver =
        inference.scope.kind === "function" &&
        enclosingScope(inference.scope)?.kind === "class" &&
        inference.scope.node.parameters[0] === source.node;
      return source.node.annotation || isReceiver ? Provenance.Written : Provenance.Guessed;
    }
    case "importFrom": {
      const { program, module: importer } = inference.file;
      const { level, module: name } = source.statement;
      const module = program.resolver.resolveFrom(importer, level, name?.id);
      const member = module && moduleMember(program, moduleType(module), source.alias.name.id);
      return !member || member.declared ? Provenance.Written : Provenance.Assigned;
    }
    case "assignment": {
      const { value } = source.statement;
      if (source.target !== target) return provenanceOfItem(of(value));
      const isDisplay =
        value.kind !== "Name" && value.kind !== "Attribute" && value.kind !== "Call";
      const isBuiltin = value.kind === "Call" && typeOf(inference, value.func).kind === "class";
      if (value.kind === "None")
        return isPlaceholder(definition) ? Provenance.Assigned : Provenance.Written;
      return isDisplay || isBuiltin
        ? provenanceOfUnannotated(typeOf(inference, value), of(value))
        : of(value);
    }
    case "named":
      return of(source.node.value);
    case "augmented":
      return weakest([of(source.statement.target), of(source.statement.value)]);
    case "for":
      return provenanceOfItem(provenanceOfIterable(inference, source.loop.iter, depth));
    case "with":
      return of(source.item.manager);
    case "capture":
      return of(source.statement.subject);
    default:
      return Provenance.Written;
  }
}

/** A loop over a display mixes its items, which the body usually tells apart by other means. */
const provenanceOfIterable = (
  inference: ScopeInference,
  iter: ast.Expr,
  depth: number,
): Provenance =>
  "elements" in iter ? Provenance.Assigned : provenanceOf(inference, iter, depth + 1);

function provenanceOfName(from: ScopeInference, node: ast.Name, depth: number): Provenance {
  const [inference, definitions] = definitionsOf(from, node);
  const current = unionMembers(typeOf(from, node));
  const valueOf = (definition: Definition): Type | undefined =>
    bindingOf(inference, definition).value;
  // Skip an assignment of `None` that narrowing has ruled out.
  const live = definitions.filter((definition) => {
    const value = valueOf(definition);
    return !value || !isNone(value) || current.some(isNone);
  });
  const isDeclared = inference.scope.places
    .get(node.id)
    ?.definitions.some(({ source }) => source.kind === "parameter" && source.node.annotation);
  const isJoined = !isDeclared && inference.scope.kind !== "function" && live.length > 1;
  return weakest([
    isJoined && new Set(live.map(valueOf)).size > 1 ? Provenance.Assigned : Provenance.Written,
    ...live.slice(0, 8).map((definition) => provenanceOfDefinition(inference, definition, depth)),
  ]);
}

/** Whether the class's methods assign the attribute values that its declaration does not allow. */
function isAssignedOtherTypes(owner: Type, name: string, declared: Type): boolean {
  const classes = owner.kind === "instance" && owner.cls.site ? ancestorClasses(owner.cls) : [];
  return classes.some(({ body }) => {
    const assigned = body.assignedAttribute(name, "self");
    return assigned && !assigned.declared && hasUnassignableMember(assigned.type, declared);
  });
}

const hasUnassignableMember = (assigned: Type, declared: Type): boolean =>
  unionMembers(assigned).some((value) => !isNone(value) && !isAssignable(value, declared));

function provenanceOfAttribute(
  inference: ScopeInference,
  { value, attr }: ast.Attribute,
  depth: number,
): Provenance {
  const owner = typeOf(inference, value);
  const member = readAttribute(owner, attr.id);
  const ofOwner = provenanceOf(inference, value, depth + 1);
  if (member && !member.declared) return weakest([ofOwner, Provenance.Assigned]);
  if (member && isAssignedOtherTypes(nominal(owner), attr.id, member.type))
    return Provenance.Guessed;
  // A collection's members depend on its item type. Those of another class have their own types.
  return isCollection(nominal(owner))
    ? provenanceOfItem(ofOwner)
    : ofOwner === Provenance.Guessed
      ? ofOwner
      : Provenance.Written;
}

function provenanceOfCall(inference: ScopeInference, node: ast.Call, depth: number): Provenance {
  const callee = typeOf(inference, node.func);
  const fn = callee.kind === "boundMethod" ? callee.fn : callee;
  const isGeneric =
    fn.kind === "class"
      ? fn.cls.typeParameters().length > 0
      : fn.kind === "function" &&
        fn.info
          .signatures()
          .some(({ typeParameters }) =>
            typeParameters.some(({ info }) => info.category !== "Self"),
          );
  const ofArguments = isGeneric
    ? node.args.map((arg) => provenanceOf(inference, arg, depth + 1))
    : [];
  return weakest([
    provenanceOf(inference, node.func, depth + 1),
    ...ofArguments.map(provenanceOfItem),
  ]);
}

export function provenanceOf(inference: ScopeInference, expr: ast.Expr, depth = 0): Provenance {
  if (depth > MAX_DEPTH) return Provenance.Written;
  const of = (part: ast.Expr): Provenance => provenanceOf(inference, part, depth + 1);
  switch (expr.kind) {
    case "Name":
      return provenanceOfName(inference, expr, depth);
    case "Attribute":
      return provenanceOfAttribute(inference, expr, depth);
    case "Call":
      return provenanceOfCall(inference, expr, depth);
    case "Subscript":
      return provenanceOfItem(of(expr.value));
    case "IfExp":
      return weakest([of(expr.body), of(expr.orelse)]);
    case "ListComp":
    case "SetComp":
    case "DictComp":
    case "GeneratorExp":
      return provenanceOf(inference.inside(expr), expr.element, depth + 1);
    case "Lambda":
    case "FString":
    case "Compare":
      return Provenance.Written;
    default: {
      const parts: ast.Expr[] = [];
      forEachChild(expr, (part) => parts.push(part));
      return weakest(parts.slice(0, 8).map(of));
    }
  }
}
