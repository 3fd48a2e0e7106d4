/** The modules that `protoc` generates. Without a stub, their names are only in a descriptor. */
import { loadIndex } from "../modules/resolver.js";
import type { FileIndex } from "../scopes/model.js";
import type { Library } from "../types/library.js";
import { UNKNOWN } from "../types/model.js";
import { unknownMember } from "./members.js";

const GENERATED = /_pb2(_grpc)?$/;

/** The fields of an encoded message that have a length, by number; `undefined` if it is damaged. */
function fieldsOf(bytes: string): (readonly [number, string])[] | undefined {
  const fields: (readonly [number, string])[] = [];
  let at = 0;
  const varint = (): number => {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = bytes.charCodeAt(at++);
      value += (byte & 127) * scale;
      if (!(byte & 128)) return value;
    }
  };
  while (at < bytes.length) {
    const key = varint();
    if (key % 8 !== 0 && key % 8 !== 2) return undefined;
    const value = varint();
    if (key % 8 === 2) fields.push([Math.floor(key / 8), bytes.slice(at, (at += value))]);
  }
  return at === bytes.length ? fields : undefined;
}

/** Numbers of fields in descriptor.proto. */
const NAME = 1;
const ENUM_VALUE = 2;
const MESSAGE = 4;
const ENUM = 5;
const SERVICE = 6;
const EXTENSION = 7;

/** The names that the builder defines for a `FileDescriptorProto`. */
function definedNames(descriptor: string): Set<string> | undefined {
  const parts = (bytes: string, wanted: number): string[] =>
    fieldsOf(bytes)?.flatMap(([number, value]) => (number === wanted ? [value] : [])) ?? [];
  const declarations = [MESSAGE, ENUM, SERVICE, EXTENSION].flatMap((kind) =>
    parts(descriptor, kind),
  );
  if (!declarations.length || !declarations.every((bytes) => fieldsOf(bytes))) return undefined;
  const values = parts(descriptor, ENUM).flatMap((bytes) => parts(bytes, ENUM_VALUE));
  const names = [...declarations, ...values].flatMap((bytes) => parts(bytes, NAME));
  return new Set(
    names.flatMap((name) => [
      name,
      `${name}_Stub`,
      `_${name.toUpperCase()}`,
      `${name.toUpperCase()}_FIELD_NUMBER`,
    ]),
  );
}

/** A module whose descriptor cannot be read may have any name. */
function mayDefine({ syntax }: FileIndex, name: string): boolean {
  for (const statement of syntax.body) {
    const value = statement.kind === "Assign" ? statement.value : undefined;
    const descriptor = value?.kind === "Call" ? value.args[0] : undefined;
    if (descriptor?.kind === "Bytes") return definedNames(descriptor.value)?.has(name) ?? true;
  }
  return syntax.text.includes("BuildTopDescriptorsAndMessages");
}

/** Older generators make each message and enum with a call. */
const CLASS_MAKERS = /^google\.protobuf\..*\.(GeneratedProtocolMessageType|EnumTypeWrapper)$/;

export const protobuf: Library = {
  isGenerated: (module) => GENERATED.test(module),
  moduleMember(module, name) {
    if (module.isStub || !module.name.endsWith("_pb2") || name.startsWith("__")) return undefined;
    const index = loadIndex(module);
    return index && !index.module.places.has(name) && mayDefine(index, name)
      ? unknownMember()
      : undefined;
  },
  call: ({ callee }) =>
    callee.kind === "class" && CLASS_MAKERS.test(callee.cls.qualified) ? UNKNOWN : undefined,
};
