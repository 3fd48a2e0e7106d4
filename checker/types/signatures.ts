/** Signatures and callable types. */
import type { ParameterKind } from "../syntax/ast.js";
import { containedIn, typeVar } from "./construct.js";
import {
  type CallableFlavor,
  type CallableType,
  Contains,
  type DefaultValue,
  type FunctionType,
  type Parameter,
  type Signature,
  type Type,
  type TypeVarType,
  UNKNOWN,
} from "./model.js";
import { cached, sameItems } from "./query.js";
import { substituteSignature } from "./substitute.js";
import { tupleType } from "./tuples.js";
import { identityTable, memoTable, typeStore } from "./type-store.js";

export function parameter(
  name: string | undefined,
  category: ParameterKind,
  type: Type,
  value?: DefaultValue,
): Parameter {
  return { name, category, type, annotated: true, default: value, unpacked: false };
}

export const positionalParameter = (type: Type, name?: string): Parameter =>
  parameter(name, "positionalOnly", type);

/** A default value that is known by its type. It is shown as `...` unless that is a literal. */
export const defaultOfType = (type: Type): DefaultValue => ({ id: type.id, type: () => type });

export function signature(
  parameters: readonly Parameter[],
  returns: Type,
  typeParameters: readonly TypeVarType[] = [],
): Signature {
  return { typeParameters, parameters, returns };
}

/** `(...) -> returns`, after `prefix` as in `Concatenate[int, ...]`. */
export function gradualSignature(
  returns: Type,
  dynamic: Type,
  prefix: readonly Parameter[] = [],
): Signature {
  return {
    typeParameters: [],
    parameters: [
      ...prefix,
      parameter("args", "variadic", dynamic),
      parameter("kwargs", "keywords", dynamic),
    ],
    returns,
    tail: "gradual",
  };
}

/** `*args: P.args, **kwargs: P.kwargs`. */
export function paramSpecParameters({ info, binder, generation }: TypeVarType): Parameter[] {
  return [
    parameter("args", "variadic", typeVar(info, binder, "args", generation)),
    parameter("kwargs", "keywords", typeVar(info, binder, "kwargs", generation)),
  ];
}

/** The `ParamSpec` that the parameters end with. */
export function paramSpecOf({ parameters }: Signature): TypeVarType | undefined {
  const type = parameters.at(-1)?.type;
  return type?.kind === "typevar" &&
    type.part === "kwargs" &&
    parameters.at(-2)?.category === "variadic"
    ? typeVar(type.info, type.binder, undefined, type.generation)
    : undefined;
}

export const isPositional = ({ category }: Parameter): boolean =>
  category === "positionalOnly" || category === "standard";
export const isVariadic = ({ category }: Parameter): boolean =>
  category === "variadic" || category === "keywords";
export const acceptsKeyword = ({ category }: Parameter): boolean =>
  category === "standard" || category === "keywordOnly";

/**
 * Whether the parameters end in `...`, or in the `*args: Any, **kwargs: Any` that means the same.
 */
export function hasGradualTail({ parameters, tail, exactVariadics }: Signature): boolean {
  if (tail) return tail === "gradual";
  const last = parameters.at(-1);
  return (
    !exactVariadics &&
    last?.category === "keywords" &&
    last.type.kind === "dynamic" &&
    parameters.some(({ category, type }) => category === "variadic" && type.kind === "dynamic")
  );
}

/** Rewrites `*args: *tuple[int, *Ts]` with its fixed elements as parameters of their own. */
export function spreadVariadic(parameters: readonly Parameter[]): readonly Parameter[] {
  if (!parameters.some(({ unpacked }) => unpacked)) return parameters;
  return parameters.flatMap((item): Parameter[] => {
    if (!item.unpacked || item.type.kind !== "tuple") return [item];
    const { prefix, rest, suffix } = item.type;
    const fixed = prefix.map((type) => positionalParameter(type));
    if (!rest) return fixed;
    const plain =
      !suffix.length && !(rest.kind === "typevar" && rest.info.category === "TypeVarTuple");
    return [
      ...fixed,
      plain
        ? parameter(item.name ?? "args", "variadic", rest)
        : { ...item, type: tupleType([], rest, suffix) },
    ];
  });
}

const sameParameter = (a: Parameter, b: Parameter | undefined): boolean =>
  a.type === b?.type &&
  a.name === b.name &&
  a.category === b.category &&
  a.annotated === b.annotated &&
  a.unpacked === b.unpacked &&
  a.default?.id === b.default?.id;

/** Whether the two have the same structure. */
export const sameSignature = (a: Signature, b: Signature | undefined): boolean =>
  a === b ||
  (a.returns === b?.returns &&
    a.tail === b.tail &&
    (a.tail !== undefined || a.exactVariadics === b.exactVariadics) &&
    a.parameters.length === b.parameters.length &&
    a.parameters.every((item, i) => sameParameter(item, b.parameters[i])) &&
    sameItems(a.typeParameters, b.typeParameters));

export const sameSignatures = (a: readonly Signature[], b: readonly Signature[]): boolean =>
  a.length === b.length && a.every((item, i) => sameSignature(item, b[i]));

function hashOf(signatures: readonly Signature[]): number {
  let hash = 0;
  for (const { parameters, returns } of signatures) {
    hash = Math.imul(hash, 31) + returns.id;
    for (const { type, name = "", default: value } of parameters) {
      hash = Math.imul(hash, 8191) + type.id + (value?.id ?? 0);
      for (let i = 0; i < name.length; i++) hash = Math.imul(hash, 31) + name.charCodeAt(i);
    }
  }
  return hash & 0x3fffffff;
}

const callables = identityTable<number, CallableType[]>();

export const signatureParts = ({ parameters, returns }: Signature): Type[] => [
  ...parameters.map(({ type }) => type),
  returns,
];

export function callableType(
  signatures: readonly Signature[],
  flavor: CallableFlavor = "plain",
): CallableType {
  const hash = hashOf(signatures);
  const bucket = callables().get(hash);
  for (const existing of bucket ?? [])
    if (existing.flavor === flavor && sameSignatures(existing.signatures, signatures))
      return existing;
  const contains =
    containedIn(signatures.flatMap(signatureParts)) |
    (signatures.some(({ tail }) => tail === "gradual") ? Contains.Dynamic : 0);
  const id = typeStore().nextId();
  const type: CallableType = { kind: "callable", id, contains, signatures, flavor };
  if (bucket) bucket.push(type);
  else callables().set(hash, [type]);
  return type;
}

/** The value of a `ParamSpec`: the parameters of `signatures`, whose return types mean nothing. */
export function parametersValue(signatures: readonly Signature[]): Type {
  const [only] = signatures;
  const spec = only && signatures.length === 1 && only.parameters.length === 2 && paramSpecOf(only);
  return (
    spec ||
    callableType(
      signatures.map((item) => ({ ...item, returns: UNKNOWN })),
      "parameters",
    )
  );
}

export const gradualParameters = (dynamic: Type = UNKNOWN): Type =>
  parametersValue([gradualSignature(UNKNOWN, dynamic)]);

/** The parameter lists that the value of a `ParamSpec` stands for. */
export function parameterLists(value: Type): readonly Signature[] {
  if (value.kind === "callable") return value.signatures;
  return [
    value.kind === "typevar"
      ? signature(paramSpecParameters(value), UNKNOWN)
      : gradualSignature(UNKNOWN, value.kind === "dynamic" ? value : UNKNOWN),
  ];
}

const applied = memoTable<FunctionType, readonly Signature[]>();

export function signaturesOf(fn: FunctionType): readonly Signature[] {
  if (!fn.applied.length) return fn.info.signatures();
  return cached(applied(), fn, () =>
    fn.applied.reduce(
      (signatures, substitution) =>
        signatures.flatMap((item) => substituteSignature(item, substitution)),
      fn.info.signatures(),
    ),
  );
}
