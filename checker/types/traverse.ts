/** Looking into the parts of a type, and rebuilding it from changed parts. */
import {
  aliasReference,
  boundMethod,
  classObject,
  guardType,
  instance,
  tupleClass,
  typeForm,
  typeVar,
} from "./construct.js";
import { intersect } from "./intersections.js";
import { detailParts, knownObject, mapDetail } from "./known-objects.js";
import { subclassOf } from "./meta.js";
import {
  Contains,
  type Parameter,
  type Signature,
  type TupleType,
  type Type,
  type TypeVarType,
} from "./model.js";
import { callableType, signatureParts } from "./signatures.js";
import { tupleType } from "./tuples.js";
import { keepLenient, union } from "./unions.js";

/** The types directly inside `type`. Functions and aliases are not expanded. */
export function partsOf(type: Type): readonly Type[] {
  switch (type.kind) {
    case "instance":
    case "alias":
      return type.args;
    case "class":
      return type.tuple ? [type.tuple] : (type.args ?? []);
    case "tuple":
      return type.rest ? [...type.prefix, type.rest, ...type.suffix] : type.prefix;
    case "subclassOf":
      return [type.of];
    case "boundMethod":
      return [type.receiver];
    case "callable":
      return type.signatures.flatMap(signatureParts);
    case "union":
      return type.members;
    case "intersection":
      return [...type.positive, ...type.negative];
    case "guard":
    case "typeForm":
      return [type.type];
    case "known":
      return [type.fallback, ...detailParts(type.detail)];
    case "dynamic":
    case "never":
    case "literalString":
    case "truthiness":
    case "literal":
    case "typevar":
    case "function":
    case "module":
    case "newType":
    case "hasAttribute":
      return [];
  }
}

export const somePart = (type: Type, test: (part: Type) => boolean): boolean =>
  test(type) || partsOf(type).some((part) => somePart(part, test));

export const depthOf = (type: Type): number =>
  partsOf(type).reduce((deepest, part) => Math.max(deepest, 1 + depthOf(part)), 0);

/** The type variables in `types` that no callable inside them solves, in order of appearance. */
export function freeTypeVars(
  types: readonly Type[],
  found = new Set<TypeVarType>(),
): Set<TypeVarType> {
  for (const type of types) {
    if (!(type.contains & Contains.TypeVar)) continue;
    if (type.kind === "typevar")
      found.add(type.part ? typeVar(type.info, type.binder, undefined, type.generation) : type);
    else if (type.kind !== "callable") freeTypeVars(partsOf(type), found);
    else {
      for (const item of type.signatures)
        for (const inner of freeTypeVars(signatureParts(item)))
          if (!item.typeParameters.includes(inner)) found.add(inner);
    }
  }
  return found;
}

/**
 * Lists every field: a spread gives objects of many shapes, which slows all code that reads them.
 */
export const withType = (parameter: Parameter, type: Type): Parameter => ({
  name: parameter.name,
  category: parameter.category,
  type,
  annotated: parameter.annotated,
  default: parameter.default,
  unpacked: parameter.unpacked,
});

export function mapSignature(
  item: Signature,
  mapParameter: (type: Type) => Type,
  mapReturn = mapParameter,
): Signature {
  const parameters = item.parameters.map((parameter) => {
    const type = mapParameter(parameter.type);
    return type === parameter.type ? parameter : withType(parameter, type);
  });
  const { typeParameters, tail, exactVariadics } = item;
  return { typeParameters, parameters, returns: mapReturn(item.returns), tail, exactVariadics };
}

export const mapTuple = (
  { prefix, rest, suffix }: TupleType,
  map: (type: Type) => Type,
): TupleType =>
  tupleType(
    prefix.map((type) => map(type)),
    rest && map(rest),
    suffix.map((type) => map(type)),
  );

/** `type` with `map` applied to each type directly inside it. */
export function mapParts(type: Type, map: (part: Type) => Type): Type {
  const each = (types: readonly Type[]): Type[] => types.map((part) => map(part));
  switch (type.kind) {
    case "instance":
      return type.args.length ? instance(type.cls, each(type.args), type.materialized) : type;
    case "alias":
      return aliasReference(type.alias, each(type.args), type.materialized);
    case "class": {
      const tuple = type.tuple && map(type.tuple);
      return tuple?.kind === "tuple"
        ? tupleClass(type.cls, tuple)
        : classObject(type.cls, type.args && each(type.args));
    }
    case "tuple":
      return mapTuple(type, map);
    case "subclassOf":
      return subclassOf(map(type.of));
    case "boundMethod": {
      const fn = map(type.fn);
      return boundMethod(fn.kind === "function" ? fn : type.fn, map(type.receiver));
    }
    case "callable":
      return callableType(
        type.signatures.map((item) => mapSignature(item, map)),
        type.flavor,
      );
    case "union":
      return keepLenient(type, union(each(type.members)));
    case "intersection":
      return intersect(each(type.positive), each(type.negative));
    case "guard":
      return guardType(type.form, map(type.type), type.place);
    case "typeForm":
      return typeForm(map(type.type));
    case "known":
      return knownObject(
        mapDetail(type.detail, (part) => map(part)),
        map(type.fallback),
      );
    case "dynamic":
    case "never":
    case "literalString":
    case "truthiness":
    case "literal":
    case "typevar":
    case "function":
    case "module":
    case "newType":
    case "hasAttribute":
      return type;
  }
}
