/** Replacing type variables, `ParamSpec` and `TypeVarTuple` included, and expanding aliases. */
import { functionType, typeVar } from "./construct.js";
import { internTable, pairKey } from "./intern-table.js";
import {
  type AliasType,
  Contains,
  type Signature,
  type Substitution,
  type TupleType,
  type Type,
  type TypeVarType,
  UNKNOWN,
} from "./model.js";
import { materializeFully } from "./materialize.js";
import { bounded, cached } from "./query.js";
import {
  callableType,
  gradualParameters,
  hasGradualTail,
  parameterLists,
  parametersValue,
  paramSpecOf,
  spreadVariadic,
} from "./signatures.js";
import { freeTypeVars, mapParts, mapSignature, mapTuple } from "./traverse.js";
import { concatTuples, homogeneousTuple, isTypeVarTuple, tupleType } from "./tuples.js";
import { union } from "./unions.js";
import { memoTable, typeStore } from "./type-store.js";

const substitutions = internTable<Substitution>();

/** Maps each of `variables` to the type at its position, or to nothing past the end of `types`. */
export function substitution(
  variables: readonly TypeVarType[],
  types: readonly Type[],
): Substitution {
  const slot = substitutions(
    variables.length,
    variables.length ? [...variables, ...types] : variables,
  );
  if (slot.value) return slot.value;
  const map = new Map<TypeVarType, Type>();
  variables.forEach((variable, i) => {
    const type = types[i];
    if (type && type !== variable) map.set(variable, type);
  });
  return (slot.value = { id: typeStore().nextId(), types: map });
}

/** What stands for a variable of which nothing is known, in the shape that its category needs. */
export function dynamicArgument({ info }: TypeVarType, dynamic: Type = UNKNOWN): Type {
  return info.category === "ParamSpec"
    ? gradualParameters(dynamic)
    : info.category === "TypeVarTuple"
      ? homogeneousTuple(dynamic)
      : dynamic;
}

/** One argument for each parameter: the one in `given`, else its default, else `Unknown`. */
export function defaultArguments(
  parameters: readonly TypeVarType[],
  given: readonly (Type | undefined)[] = [],
): Type[] {
  const args: Type[] = [];
  parameters.forEach((parameter, i) => {
    const fallback = given[i] ? undefined : parameter.info.default();
    // A default names earlier parameters by their declarations, whatever scope binds them here.
    const mentioned = fallback ? [...freeTypeVars([fallback])] : [];
    const values = mentioned.map(
      (variable) =>
        args[parameters.findIndex(({ info }) => info === variable.info)] ??
        dynamicArgument(variable),
    );
    args.push(
      given[i] ??
        (fallback
          ? substitute(fallback, substitution(mentioned, values))
          : dynamicArgument(parameter)),
    );
  });
  return args;
}

/** Replaces each of `variables` in `type` with a dynamic type. */
export function erase(
  type: Type,
  variables: readonly TypeVarType[],
  dynamic: Type = UNKNOWN,
): Type {
  return variables.length
    ? substitute(
        type,
        substitution(
          variables,
          variables.map((variable) => dynamicArgument(variable, dynamic)),
        ),
      )
    : type;
}

const substituted = memoTable<number, Type>();

export function substitute(type: Type, mapping: Substitution): Type {
  if (!(type.contains & (Contains.TypeVar | Contains.Lazy)) || !mapping.types.size) return type;
  if (type.kind === "typevar")
    return type.part ? substitutePart(type, mapping) : (mapping.types.get(type) ?? type);
  return cached(substituted(), pairKey(type, mapping), () => {
    switch (type.kind) {
      case "function":
        return type.applied.includes(mapping)
          ? type
          : functionType(type.info, [...type.applied, mapping]);
      case "tuple":
        return substituteTuple(type, mapping);
      case "callable": {
        const signatures = type.signatures.flatMap((item) => substituteSignature(item, mapping));
        return type.flavor === "parameters"
          ? parametersValue(signatures)
          : callableType(signatures, type.flavor);
      }
      default:
        return mapParts(type, (part) => substitute(part, mapping));
    }
  });
}

function substitutePart(type: TypeVarType, mapping: Substitution): Type {
  const value = mapping.types.get(typeVar(type.info, type.binder, undefined, type.generation));
  if (!value) return type;
  return value.kind === "typevar"
    ? typeVar(value.info, value.binder, type.part, value.generation)
    : UNKNOWN;
}

function substituteTuple(tuple: TupleType, mapping: Substitution): TupleType {
  const value = isTypeVarTuple(tuple.rest) ? mapping.types.get(tuple.rest) : undefined;
  const each = (part: Type): Type => substitute(part, mapping);
  if (!value) return mapTuple(tuple, each);
  return concatTuples([
    tupleType(tuple.prefix.map(each)),
    value.kind === "tuple" ? value : homogeneousTuple(value),
    tupleType(tuple.suffix.map(each)),
  ]);
}

/** Gives several signatures where a `ParamSpec` stands for those of an overloaded function. */
export function substituteSignature(item: Signature, mapping: Substitution): Signature[] {
  if (mapping.rewrite) return [mapping.rewrite(item)];
  const mapped = mapSignature(item, (type) => substitute(type, mapping));
  const typeParameters = item.typeParameters.filter((variable) => !mapping.types.has(variable));
  const spec = paramSpecOf(item);
  const value = spec && mapping.types.get(spec);
  if (!value) {
    const { returns, tail } = mapped;
    const parameters = spreadVariadic(mapped.parameters);
    const exactVariadics = (hasGradualTail(mapped) && !hasGradualTail(item)) || item.exactVariadics;
    return [{ typeParameters, parameters, returns, tail, exactVariadics }];
  }
  return parameterLists(value).map((list) => ({
    typeParameters: [...typeParameters, ...list.typeParameters],
    parameters: [...mapped.parameters.slice(0, -2), ...list.parameters],
    returns: mapped.returns,
    tail: list.tail,
    ...(list.exactVariadics && { exactVariadics: true }),
  }));
}

function aliasValue({ alias, args, materialized }: AliasType): Type {
  const value = substitute(alias.value(), substitution(alias.typeParameters(), args));
  return materialized ? materializeFully(value, materialized) : value;
}

/** Replaces aliases at the top of `type`, or among the members of a union, with their values. */
export function expandAlias(type: Type): Type {
  if (!(type.contains & Contains.Lazy)) return type;
  if (type.kind === "alias") return bounded<Type>(UNKNOWN, () => expandAlias(aliasValue(type)), 8);
  return type.kind === "union" && type.members.some(({ kind }) => kind === "alias")
    ? union(type.members.map(expandAlias))
    : type;
}
