/**
 * The type variables of an implicit or `TypeAlias` alias, which lists them nowhere: they are those
 * in its value that no function or class binds.
 */
import { ALIAS_BINDER, typeVar } from "../../types/construct.js";
import type { Binder } from "../../types/declarations.js";
import { Contains, type Type, type TypeVarType } from "../../types/model.js";
import { cached } from "../../types/query.js";
import { substitute, substitution } from "../../types/substitute.js";
import { freeTypeVars, mapParts } from "../../types/traverse.js";
import { isTypeVarTuple, tupleType } from "../../types/tuples.js";
import { rawUnion, union, unionMembers } from "../../types/unions.js";
import { memoTable, typeStore } from "../../types/type-store.js";

const namedBinders = memoTable<string, Binder>();

export const aliasBinder = (name: string): Binder =>
  cached(namedBinders(), name, () => ({ id: typeStore().nextId(), name }));

export const isAliasVariable = ({ binder }: TypeVarType): boolean =>
  binder === ALIAS_BINDER || namedBinders().get(binder.name) === binder;

export const aliasParameters = (type: Type): TypeVarType[] =>
  type.contains & Contains.TypeVar ? [...freeTypeVars([type])].filter(isAliasVariable) : [];

/** In an alias, `Sub[T] | Base` is not simplified to `Base`: the alias is still generic in `T`. */
export function unionKeepingVariables(types: readonly Type[]): Type {
  const simplified = union(types);
  const isKept = (variable: TypeVarType): boolean => aliasParameters(simplified).includes(variable);
  return types.flatMap(aliasParameters).every(isKept)
    ? simplified
    : rawUnion([...new Set(types.flatMap(unionMembers))]);
}

/** `variable` as a type argument: a `TypeVarTuple` is wrapped as `tuple[*Ts]`. */
export const asArgument = (variable: TypeVarType): Type =>
  isTypeVarTuple(variable) ? tupleType([], variable) : variable;

/** `value` with its free type variables bound to the alias `name`, and shown as `T@name`. */
export function boundToAlias(value: Type, name: string): Type {
  const open = value.kind === "class" || value.kind === "known" ? aliasParameters(value) : [];
  if (!open.length) return value;
  const binder = aliasBinder(name);
  const mapping = substitution(
    open,
    open.map(({ info }) => asArgument(typeVar(info, binder))),
  );
  const rebind = (type: Type): Type =>
    type.kind === "union"
      ? unionKeepingVariables(type.members.map(rebind))
      : substitute(type, mapping);
  return value.kind === "known" ? mapParts(value, rebind) : rebind(value);
}
