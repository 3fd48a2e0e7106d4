/** Calling a class: the metaclass's `__call__`, then `__new__`, then `__init__`. */
import { throughDescriptor } from "../classes/attributes.js";
import { isEnum } from "../classes/enums.js";
import { classMember, type Found } from "../classes/members.js";
import { isAssignable } from "../relations/relation.js";
import { classObject, instancesOfClass } from "../types/construct.js";
import { nominal } from "../types/fallback.js";
import { metaclassInstance, subclassOf } from "../types/meta.js";
import {
  type ClassType,
  Contains,
  type Signature,
  type Type,
  type TypeVarType,
  UNKNOWN,
} from "../types/model.js";
import { classOf, isSubclass } from "../types/mro.js";
import { cached } from "../types/query.js";
import {
  callableType,
  gradualSignature,
  isPositional,
  signature,
  signaturesOf,
} from "../types/signatures.js";
import { defaultArguments, substitute, substitution } from "../types/substitute.js";
import { union, unionMembers } from "../types/unions.js";
import { perUniverse } from "../types/universe.js";
import { asCallable } from "./callables.js";
import { type Argument, type CallResult, combine, type Target } from "./model.js";
import { callOverloads } from "./overloads.js";
import { bindReceiver } from "./receivers.js";

/** One method that construction calls, as a function of the written arguments. Several if it is a union. */
type Stage = readonly Target[];

interface Construction {
  readonly metaclassCall: Stage | undefined;
  readonly create: Stage | undefined;
  readonly initialise: Stage | undefined;
  /** The instance when no argument says anything about its type parameters. */
  readonly plain: Type;
}

const isInherited = (found: Found | undefined, root: string): boolean =>
  !found || found.owner?.qualified === root;

const constructions = perUniverse<string, Construction>();

/** `self` is what is made: an instance of `type`, or a type variable that it is the bound of. */
function constructionOf(type: ClassType, self: Type | undefined): Construction {
  return cached(constructions(), `${type.id},${self?.id ?? ""}`, () => {
    // The parameters of a class without arguments are solved along with those of its methods.
    const open = type.args ? [] : type.cls.typeParameters();
    const cls = open.length ? classObject(type.cls, open) : type;
    const made = self ?? instancesOfClass(cls);
    const receiver = self ? subclassOf(self) : cls;
    const stage = (method: Type, name: string, adapt: (item: Signature) => Signature[]): Stage =>
      unionMembers(method).map((member) => {
        const callable =
          member.kind === "function" ? callableType(signaturesOf(member)) : asCallable(member);
        const signatures = callable?.kind === "callable" ? callable.signatures.flatMap(adapt) : [];
        const fn = member.kind === "function" ? member.info : undefined;
        return {
          label: `\`${type.cls.name}${name}\``,
          site: fn?.site ?? type.cls.site,
          fn,
          signatures: (signatures.length ? signatures : [gradualSignature(made, UNKNOWN)]).map(
            (item) => ({ ...item, typeParameters: [...open, ...item.typeParameters] }),
          ),
        };
      });
    const meta = metaclassInstance(type);
    const call = meta.kind === "instance" ? classMember(classOf(meta), "__call__") : undefined;
    const create = classMember(cls, "__new__"),
      initialise = classMember(cls, "__init__");
    const read = (found: Found): Type =>
      found.behind ? UNKNOWN : throughDescriptor(found, undefined, () => receiver, made).type;
    const asFactory = (item: Signature): Signature[] =>
      bindReceiver(callableType([item]), receiver).signatures.map((bound) =>
        bound.returns === UNKNOWN ? { ...bound, returns: made } : bound,
      );
    const hasNew = !isInherited(create, "builtins.object") && !(isEnum(type.cls) && call),
      hasInit = !isInherited(initialise, "builtins.object") && !isEnum(type.cls);
    return {
      metaclassCall:
        call && !isInherited(call, "builtins.type")
          ? stage(call.behind ? UNKNOWN : call.type, "", asFactory)
          : undefined,
      create: create && hasNew ? stage(read(create), ".__new__", asFactory) : undefined,
      initialise:
        initialise && hasInit
          ? stage(read(initialise), "", (item) => asInitialiser(item, made, open))
          : hasNew || isEnum(type.cls)
            ? undefined
            : stage(callableType([signature([], made)]), "", (item) => [item]),
      plain: substitute(made, substitution(open, defaultArguments(open))),
    };
  });
}

/** `__init__` as a function that returns the instance. An annotation of `self` can specialise it. */
function asInitialiser(item: Signature, made: Type, open: readonly TypeVarType[]): Signature[] {
  const [first, ...rest] = item.parameters;
  if (!first || !isPositional(first)) return [{ ...item, returns: made }];
  const { type } = first;
  if (first.annotated && type.kind === "instance" && made.kind === "instance" && type !== made) {
    if (open.length && type.cls === made.cls) return [{ ...item, parameters: rest, returns: type }];
    if (!(type.contains & Contains.TypeVar) && !open.length && !isAssignable(made, type)) return [];
  }
  return bindReceiver(callableType([item]), made).signatures.map((bound) => ({
    ...bound,
    returns: made,
  }));
}

function run(stage: Stage, args: readonly Argument[], expected: Type | undefined): CallResult {
  const results = stage.map((target) => callOverloads(target, args, expected));
  return combine(results, union(results.map(({ returns }) => returns)));
}

/** Python goes on to the next method only with an instance of the class. */
function continues(returns: Type, { cls }: ClassType): boolean {
  return (
    returns.kind !== "never" &&
    unionMembers(returns).every((member) => {
      const plain = nominal(member);
      return (
        plain === UNKNOWN ||
        ((plain.kind === "instance" || plain.kind === "tuple") &&
          isSubclass(classOf(plain).cls, cls))
      );
    })
  );
}

export function construct(
  type: ClassType,
  args: readonly Argument[],
  expected: Type | undefined,
  self?: Type,
): CallResult {
  const { metaclassCall, create, initialise, plain } = constructionOf(type, self);
  const results: CallResult[] = [];
  let returns: Type | undefined;
  for (const stage of [metaclassCall, create, initialise]) {
    if (!stage) continue;
    const result = run(stage, args, expected);
    results.push(result);
    const isVague = stage === metaclassCall && result.returns.kind === "dynamic";
    if (!isVague && !continues(result.returns, type)) return combine(results, result.returns);
    if (result.returns.kind === "dynamic" || stage === metaclassCall) continue;
    // Of what `__new__` and `__init__` each made of the arguments, the more specific stands.
    if (
      !returns ||
      (returns === plain && result.returns !== plain) ||
      (returns.contains & Contains.Dynamic && !(result.returns.contains & Contains.Dynamic))
    )
      returns = result.returns;
  }
  return combine(results, returns ?? plain);
}

/** The class as a callable, as the typing specification converts it. */
export function constructorCallable(type: ClassType, self?: Type): Type {
  const { metaclassCall, create, initialise } = constructionOf(type, self);
  const spelt = (stage: Stage): Type =>
    union(stage.map(({ signatures }) => callableType(signatures)));
  const diverts = (stage: Stage): boolean =>
    stage.some(({ signatures }) => signatures.some(({ returns }) => !continues(returns, type)));
  if (
    metaclassCall &&
    (isEnum(type.cls) ||
      (diverts(metaclassCall) &&
        !metaclassCall.some(({ signatures }) =>
          signatures.some(({ returns }) => returns.kind === "dynamic"),
        )))
  )
    return spelt(metaclassCall);
  if (create && diverts(create)) return spelt(create);
  return union([create, initialise].flatMap((stage) => (stage ? [spelt(stage)] : [])));
}
