/**
 * The attributes of a TypedDict. Its items are not among them. Methods that take a key keep the
 * stub's signature here, and their calls are checked by key in `infer/typed-dicts/methods.ts`.
 */
import {
  boolLiteral,
  boolType,
  stdlibInstance,
  noneType,
  objectType,
  ownInstance,
  strLiteral,
  strType,
} from "../../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../../types/declarations.js";
import { ANY, type Parameter, type Type, UNKNOWN } from "../../types/model.js";
import { ownMro } from "../../types/mro.js";
import { defaultOfType, parameter, positionalParameter } from "../../types/signatures.js";
import { tupleType } from "../../types/tuples.js";
import { union } from "../../types/unions.js";
import { semantics, type TypedDictSchema } from "../../types/type-store.js";
import { findInOrder } from "../members.js";
import { synthesizedMethod } from "../special-classes/synthesize.js";
import { patchOf } from "./patches.js";
import { allowsAnyRemoval, anyValue, statedExtra, typedDictSchema } from "./schema.js";

type Overloads = readonly (readonly [readonly Parameter[], Type])[];

/** One keyword for each item. With `optional`, even the required ones have a default. */
export function itemParameters(schema: TypedDictSchema, optional: boolean): Parameter[] {
  const named = [...schema.items].map(([key, item]) =>
    parameter(
      key,
      "keywordOnly",
      item.type,
      optional || !item.required ? defaultOfType(UNKNOWN) : undefined,
    ),
  );
  const extra = statedExtra(schema);
  return extra ? [...named, parameter("kwargs", "keywords", extra.type)] : named;
}

function containsOverloads({ items }: TypedDictSchema): Overloads {
  const present = [...items].flatMap(([key, { required }]) => (required ? [strLiteral(key)] : []));
  const otherwise = [[positionalParameter(objectType(), "key")], boolType()] as const;
  return present.length
    ? [[[positionalParameter(union(present), "key")], boolLiteral(true)], otherwise]
    : [otherwise];
}

function overloadsOf(self: Type, schema: TypedDictSchema, name: string): Overloads | undefined {
  const key = (text: string): Parameter => positionalParameter(strLiteral(text), "key");
  switch (name) {
    case "__init__":
      return [
        [[parameter("map", "positionalOnly", self), ...itemParameters(schema, true)], noneType()],
        [itemParameters(schema, false), noneType()],
      ];
    case "__getitem__":
      return [
        ...[...schema.items].map(([text, { type }]) => [[key(text)], type] as const),
        [[positionalParameter(strType(), "key")], anyValue(schema)],
      ];
    case "__setitem__": {
      const writable = [...schema.items].filter(([, { readOnly }]) => !readOnly);
      return writable.length
        ? writable.map(
            ([text, { type }]) =>
              [[key(text), positionalParameter(type, "value")], noneType()] as const,
          )
        : undefined;
    }
    case "__delitem__": {
      const removable = [...schema.items].filter(
        ([, { readOnly, required }]) => !readOnly && !required,
      );
      return removable.length
        ? removable.map(([text]) => [[key(text)], noneType()] as const)
        : undefined;
    }
    case "__contains__":
      return containsOverloads(schema);
    case "__reversed__":
      return [[[], stdlibInstance("typing.Iterator", [strType()])]];
    case "keys":
    case "values":
    case "items":
      return (
        schema.extra && [
          [[], stdlibInstance(`_collections_abc.dict_${name}`, [strType(), anyValue(schema)])],
        ]
      );
    case "clear":
      return allowsAnyRemoval(schema) ? [[[], noneType()]] : undefined;
    case "popitem":
      return allowsAnyRemoval(schema)
        ? [[[], tupleType([strType(), anyValue(schema)])]]
        : undefined;
    case "__or__":
    case "__ror__":
      return [
        [[positionalParameter(patchOf(self, "copy"), "value")], self],
        [
          [positionalParameter(stdlibInstance("typing.Mapping", [strType(), ANY]), "value")],
          stdlibInstance("builtins.dict", [strType(), objectType()]),
        ],
      ];
    case "__ior__":
      return [[[positionalParameter(patchOf(self, "inPlace"), "value")], self]];
    default:
      return undefined;
  }
}

export function typedDictMember(cls: ClassInfo, name: string): Member | undefined {
  if (name === "__hash__") return plainMember(noneType(), cls);
  const self = ownInstance(cls);
  const schema = typedDictSchema(self);
  const overloads = schema && overloadsOf(self, schema, name);
  if (overloads) return synthesizedMethod(cls, overloads, "positionalOnly");
  const fallback = semantics().stdlibClass("_typeshed._type_checker_internals.TypedDictFallback");
  const member = fallback && findInOrder(ownMro(fallback), name);
  return member?.owner?.qualified === "builtins.object" ? undefined : member;
}
