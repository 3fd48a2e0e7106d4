/**
 * `get`, `pop` and `setdefault` of a TypedDict as values, to compare with a protocol or a callable.
 * A call of one is checked by key instead, in `infer/typed-dicts/methods.ts`.
 */
import { noneType, objectType, strLiteral } from "../../types/construct.js";
import type { BoundMethodType, Signature } from "../../types/model.js";
import { positionalParameter, signature } from "../../types/signatures.js";
import { union } from "../../types/unions.js";
import type { TypedDictItem } from "../../types/type-store.js";
import { typedDictSchema } from "./schema.js";

function itemSignatures(method: string, key: string, item: TypedDictItem): Signature[] {
  const { type, required, readOnly } = item;
  const named = positionalParameter(strLiteral(key), "key");
  const withDefault = signature([named, positionalParameter(type, "default")], type);
  const withNone = signature(
    [named, positionalParameter(noneType(), "default")],
    union([type, noneType()]),
  );
  switch (method) {
    case "get":
      return required
        ? [
            signature([named], type),
            signature([named, positionalParameter(objectType(), "default")], type),
          ]
        : [signature([named], union([type, noneType()])), withDefault, withNone];
    case "pop":
      return required || readOnly ? [] : [signature([named], type), withDefault, withNone];
    case "setdefault":
      return readOnly ? [] : [withDefault];
    default:
      return [];
  }
}

/** The signatures that `method` has for the items of its receiver, if that is a TypedDict. */
export function keyedSignatures({ fn, receiver }: BoundMethodType): Signature[] {
  const items = typedDictSchema(receiver)?.items ?? [];
  return [...items].flatMap(([key, item]) => itemSignatures(fn.info.name, key, item));
}
