/** `Top[T]` and `Bottom[T]`: the widest and the narrowest materializations of a gradual type. */
import { classFlag } from "./class-cache.js";
import { isProtocol } from "./class-facts.js";
import {
  aliasReference,
  boundMethod,
  functionType,
  guardType,
  instance,
  intern,
  objectType,
} from "./construct.js";
import type { ClassInfo } from "./declarations.js";
import { intersect } from "./intersections.js";
import { detailOf } from "./known-objects.js";
import {
  ANY,
  Contains,
  type DynamicType,
  type FunctionType,
  type InstanceType,
  type Materialization,
  NEVER,
  type Signature,
  type Substitution,
  type Type,
  type TypeVarType,
  UNKNOWN,
} from "./model.js";
import { ownMro } from "./mro.js";
import {
  callableType,
  hasGradualTail,
  isVariadic,
  signatureParts,
  signaturesOf,
} from "./signatures.js";
import { mapParts, mapSignature } from "./traverse.js";
import { isTypeVarTuple } from "./tuples.js";
import { union } from "./unions.js";
import { semantics } from "./type-store.js";

/**
 * Which dynamic types are replaced.
 * - "visible": those among the parts of the type itself.
 * - "all": also those behind functions, recursive aliases and the members of protocols.
 * - "arguments": those that came from the arguments of a materialized instance.
 */
type Extent = "visible" | "all" | "arguments";

export const opposite = (side: Materialization): Materialization =>
  side === "top" ? "bottom" : "top";

export const materialize = (type: Type, side: Materialization): Type =>
  replace(type, side, "visible");

/** What the special forms `Top` and `Bottom` mean. */
export const materializeFully = (type: Type, side: Materialization): Type =>
  replace(type, side, "all");

function replace(type: Type, side: Materialization, extent: Extent): Type {
  if (extent === "visible" && !(type.contains & Contains.Dynamic)) return type;
  switch (type.kind) {
    case "dynamic":
      if (extent === "arguments" && !type.limit) return type;
      return side === "top" ? (type.limit ?? objectType()) : NEVER;
    case "instance":
      return type.materialized ? withoutLimits(type) : replaceInInstance(type, side, extent);
    case "callable":
      return callableType(
        type.signatures.map((item) => replaceInSignature(item, side, extent)),
        type.flavor,
      );
    case "intersection":
      return intersect(
        type.positive.map((part) => replace(part, side, extent)),
        type.negative.map((part) => replace(part, opposite(side), extent)),
      );
    case "guard":
      return guardType(type.form, replace(type.type, side, extent), type.place);
    case "function":
      return replaceInFunction(type, side, extent);
    case "boundMethod":
      return extent === "visible"
        ? type
        : boundMethod(replaceInFunction(type.fn, side, extent), type.receiver);
    case "alias":
      return extent === "all" && !type.materialized
        ? aliasReference(type.alias, type.args, side)
        : withoutLimits(type);
    case "class":
    case "known":
      return withoutLimits(type);
    default:
      return mapParts(type, (part) => replace(part, side, extent));
  }
}

export function staticBound({ info }: TypeVarType): Type | undefined {
  const bound = info.bound();
  return bound && !(bound.contains & (Contains.Dynamic | Contains.TypeVar)) ? bound : undefined;
}

/**
 * No type argument can express `Top[list[Any]]`. So for an invariant or constrained parameter the
 * argument stays gradual, and the instance is marked as `materialized`.
 */
function replaceInInstance(type: InstanceType, side: Materialization, extent: Extent): Type {
  const { cls } = type;
  let marked = extent === "all" && hasGradualMembers(cls);
  const args = type.args.map((argument, i) => {
    const variable = cls.typeParameters()[i];
    const variance = semantics().variances(cls)[i];
    const direction = variance === "contravariant" ? opposite(side) : side;
    const replaced = replace(argument, direction, extent);
    if (replaced === argument || !variable) return argument;
    if (
      variance === "invariant" ||
      isTypeVarTuple(variable) ||
      variable.info.constraints().length
    ) {
      marked ||= (argument.contains & Contains.Dynamic) !== 0;
      return withoutLimits(argument);
    }
    const bound = direction === "top" ? staticBound(variable) : undefined;
    return bound ? meet(replaced, bound) : replaced;
  });
  return instance(cls, args, marked ? side : undefined);
}

/** An intersection that takes two tuples of one length element by element. */
function meet(type: Type, bound: Type): Type {
  if (
    type.kind !== "tuple" ||
    bound.kind !== "tuple" ||
    type.rest ||
    bound.rest ||
    type.prefix.length !== bound.prefix.length
  )
    return intersect([type, bound]);
  let position = 0;
  return mapParts(type, (element) => meet(element, bound.prefix[position++] ?? element));
}

const isGradual = (type: Type): boolean => {
  // What a setter returns is thrown away.
  const property = detailOf(type, "property");
  const setter = property?.setter?.kind === "function" ? signaturesOf(property.setter) : [];
  if (property)
    return (
      isGradual(property.getter ?? NEVER) ||
      setter.some(({ parameters }) => parameters.some((item) => isGradual(item.type)))
    );
  if (type.kind === "function")
    return signaturesOf(type).some((item) =>
      signatureParts(item).some(({ contains }) => contains & Contains.Dynamic),
    );
  return (type.contains & Contains.Dynamic) !== 0;
};

const hasGradualMembers: (cls: ClassInfo) => boolean = classFlag(
  "gradualMembers",
  (cls) =>
    isProtocol(cls) &&
    ownMro(cls).some(
      (ancestor) =>
        ancestor.kind === "class" &&
        isProtocol(ancestor.cls) &&
        (isGradual(ancestor) ||
          (!ancestor.cls.isStub &&
            ancestor.cls.body
              .entries()
              .some(({ name }) => isGradual(ancestor.cls.body.member(name)?.type ?? NEVER)))),
    ),
);

/** A function's signatures are computed on demand, so this only records the step. */
function replaceInFunction(fn: FunctionType, side: Materialization, extent: Extent): FunctionType {
  if (extent === "visible" || fn.applied.at(-1)?.rewrite) return fn;
  const step = intern<Substitution>(`r${side}${extent}`, (id) => ({
    id,
    types: new Map(),
    rewrite: (item) => replaceInSignature(item, side, extent),
  }));
  return functionType(fn.info, [...fn.applied, step]);
}

function replaceInSignature(item: Signature, side: Materialization, extent: Extent): Signature {
  const mapped = mapSignature(
    item,
    (type) => replace(type, opposite(side), extent),
    (type) => replace(type, side, extent),
  );
  if (!hasGradualTail(item) || hasGradualTail({ ...mapped, tail: undefined })) return mapped;
  if (side === "bottom") return { ...mapped, tail: undefined };
  return {
    ...mapped,
    parameters: mapped.parameters.map((parameter) =>
      isVariadic(parameter) ? { ...parameter, type: objectType() } : parameter,
    ),
    tail: "top",
  };
}

const withLimit = ({ name }: DynamicType, limit: Type): Type =>
  intern<DynamicType>(`d${name}${limit.id}`, (id) => ({
    kind: "dynamic",
    id,
    contains: Contains.Dynamic,
    name,
    limit,
  }));

function mapDynamic(type: Type, map: (dynamic: DynamicType) => Type): Type {
  if (type.kind === "dynamic") return map(type);
  return type.contains & Contains.Dynamic ? mapParts(type, (part) => mapDynamic(part, map)) : type;
}

const withoutLimits = (type: Type): Type =>
  mapDynamic(type, (dynamic) =>
    !dynamic.limit ? dynamic : dynamic.name === "Any" ? ANY : UNKNOWN,
  );

/**
 * The type of a member of a materialized instance. `lookUp` finds it in a plain instance whose
 * dynamic arguments can be recognised afterwards, since a member's own `Any` stays what it is.
 */
export function materializedMember<T extends { readonly type: Type }>(
  { cls, args, materialized: side = "top" }: InstanceType,
  access: "read" | "write",
  lookUp: (plain: InstanceType) => T | undefined,
): T | undefined {
  const traced = args.map((argument, i) => {
    const variable = cls.typeParameters()[i];
    const constraints = variable?.info.constraints() ?? [];
    const limit =
      argument.kind !== "dynamic" || !variable
        ? undefined
        : constraints.length
          ? materialize(union(constraints), "top")
          : staticBound(variable);
    return mapDynamic(argument, (dynamic) => withLimit(dynamic, limit ?? objectType()));
  });
  const member = lookUp(instance(cls, traced));
  return (
    member && {
      ...member,
      type: replace(
        member.type,
        access === "read" ? side : opposite(side),
        hasGradualMembers(cls) ? "all" : "arguments",
      ),
    }
  );
}
