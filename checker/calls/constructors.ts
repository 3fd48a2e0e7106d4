/** Calling a class: the metaclass's `__call__`, then `__new__`, then `__init__`. */
import { applyGet } from "../classes/descriptors.js";
import { lookedUpType } from "../classes/special-classes/enum-values.js";
import { enumMembersOf, isEnum } from "../classes/special-classes/enums.js";
import { classMember, type FoundMember } from "../classes/members.js";
import { Relation } from "../relations/relation.js";
import { Solver } from "../relations/solver.js";
import { classObject, instancesOfClass } from "../types/construct.js";
import { quoted } from "../types/display.js";
import { nominal } from "../types/fallback.js";
import { metaclassInstance, subclassOf } from "../types/meta.js";
import {
  type ClassType,
  Contains,
  type Signature,
  type TupleType,
  type Type,
  type TypeVarType,
  UNKNOWN,
} from "../types/model.js";
import { ancestorClasses, asTuple, classOf, isSubclass } from "../types/mro.js";
import { cached } from "../types/query.js";
import {
  callableType,
  defaultOfType,
  gradualSignature,
  hasGradualTail,
  isPositional,
  parameter,
  signature,
  signatureParts,
} from "../types/signatures.js";
import {
  defaultArguments,
  erase,
  substitute,
  substituteSignature,
  substitution,
} from "../types/substitute.js";
import { freeTypeVars } from "../types/traverse.js";
import { minimumLength } from "../types/tuples.js";
import { union, unionMembers } from "../types/unions.js";
import { memoTable } from "../types/type-store.js";
import { asCallable } from "./callables.js";
import { type Argument, type CallResult, combine, type CallTarget } from "./model.js";
import { callOverloads } from "./overloads.js";
import { dropReceiver } from "./receivers.js";

/**
 * One method that construction calls, as a function of the written arguments. Several if it is a
 * union.
 */
type Stage = readonly (CallTarget & { readonly rejectsClass: boolean })[];

interface Construction {
  readonly metaclassCall: Stage | undefined;
  readonly create: Stage | undefined;
  readonly initialise: Stage | undefined;
  /** The instance when no argument says anything about its type parameters. */
  readonly plain: Type;
}

const isInherited = (found: FoundMember | undefined, root: string): boolean =>
  !found || found.owner?.qualified === root;

const constructions = memoTable<string, Construction>();

/**
 * What one method's signature is as a function of the written arguments; `undefined` if it rejects
 * the class.
 */
type Adapt = (item: Signature) => Signature | undefined;

/** The class that is called, with the type parameters that the call is to solve in `unsolved`. */
interface ConstructedClass {
  readonly type: ClassType;
  readonly unsolved: readonly TypeVarType[];
  readonly instanceType: Type;
  readonly receiver: Type;
}

/** A field annotated `Self` gives the generated `__init__` a `Self` that belongs to the class. */
function withFieldSelf(item: Signature, { cls }: ClassType, instanceType: Type): Signature {
  const selves = [...freeTypeVars(signatureParts(item))].filter(
    ({ info, binder }) =>
      info.category === "Self" && ancestorClasses(cls).some((ancestor) => ancestor === binder),
  );
  return selves.length
    ? (substituteSignature(
        item,
        substitution(
          selves,
          selves.map(() => instanceType),
        ),
      )[0] ?? item)
    : item;
}

function stageOf(
  { type, unsolved, instanceType }: ConstructedClass,
  method: Type,
  name: string,
  adapt: Adapt,
): Stage {
  return unionMembers(method).map((member) => {
    // What an unknown base defines is taken to make an instance, like any unannotated method.
    const callable = asCallable(member.kind === "dynamic" ? UNKNOWN : member);
    const declared = callable?.kind === "callable" ? callable.signatures : [];
    const adapted = declared.map((item) => adapt(withFieldSelf(item, type, instanceType)));
    const signatures = adapted.filter((item) => item !== undefined);
    const fn = member.kind === "function" ? member.info : undefined;
    return {
      label: `\`${type.cls.name}${name}\``,
      site: fn?.site ?? type.cls.site,
      fn,
      positions: adapted.flatMap((item, i) => (item ? [i] : [])),
      rejectsClass: declared.length > 0 && !signatures.length,
      signatures: (signatures.length ? signatures : [gradualSignature(instanceType, UNKNOWN)]).map(
        (item) => ({ ...item, typeParameters: [...unsolved, ...item.typeParameters] }),
      ),
    };
  });
}

/** `__new__` or a metaclass's `__call__`, which make an instance unless they say otherwise. */
function asFactory(
  item: Signature,
  { receiver, unsolved, instanceType }: ConstructedClass,
): Signature | undefined {
  const bound = dropReceiver(item, receiver) ?? dropReceiver(item, erase(receiver, unsolved));
  return bound?.returns === UNKNOWN ? { ...bound, returns: instanceType } : bound;
}

/**
 * `__init__` as a function that returns the instance. An annotation of `self` can specialise it.
 */
function asInitialiser(
  item: Signature,
  { instanceType, unsolved }: ConstructedClass,
): Signature | undefined {
  const [first, ...rest] = item.parameters;
  if (
    unsolved.length &&
    first?.annotated &&
    isPositional(first) &&
    first.type.kind === "instance" &&
    instanceType.kind === "instance" &&
    first.type.cls === instanceType.cls
  )
    return { ...item, parameters: rest, returns: first.type };
  const bound =
    dropReceiver(item, instanceType) ?? dropReceiver(item, erase(instanceType, unsolved));
  return (
    bound && {
      ...bound,
      returns: first?.annotated ? impliedBy(first.type, instanceType, unsolved) : instanceType,
    }
  );
}

/** `self: dict[str, V]` in an inherited `__init__` also says what the keys of the subclass are. */
function impliedBy(annotation: Type, instanceType: Type, unsolved: readonly TypeVarType[]): Type {
  if (!unsolved.length || annotation.kind !== "instance") return instanceType;
  const solver = new Solver(unsolved);
  if (!new Relation("assignable", solver).holds(instanceType, annotation)) return instanceType;
  const values = unsolved.map(
    (variable) =>
      solver.recorded(variable, "lower").find((type) => !(type.contains & Contains.TypeVar)) ??
      variable,
  );
  return substitute(instanceType, substitution(unsolved, values));
}

/** A tuple of a known shape can only be made from one of that shape. */
function tupleFactory(shape: TupleType, instanceType: Type): Type {
  const value = minimumLength(shape) ? undefined : defaultOfType(UNKNOWN);
  return callableType([
    signature([parameter("iterable", "positionalOnly", shape, value)], instanceType),
  ]);
}

function initialiserStage(constructed: ConstructedClass, found: FoundMember): Stage {
  const { instanceType, receiver } = constructed;
  return unionMembers(found.behind ? UNKNOWN : found.type).flatMap((method) =>
    method.kind === "function" || (method.kind === "callable" && method.flavor === "function")
      ? stageOf(constructed, method, "", (item) => asInitialiser(item, constructed))
      : stageOf(
          constructed,
          applyGet(method, instanceType, () => receiver),
          "",
          (item) => ({ ...item, returns: instanceType }),
        ),
  );
}

/** `self` is what is made: an instance of `type`, or a type variable that it is the bound of. */
function constructionOf(type: ClassType, self: Type | undefined): Construction {
  return cached(constructions(), `${type.id},${self?.id ?? ""}`, () => {
    // The parameters of a class without arguments are solved along with those of its methods.
    const unsolved = type.args ? [] : type.cls.typeParameters();
    const cls = unsolved.length ? classObject(type.cls, unsolved) : type;
    const instanceType = self ?? instancesOfClass(cls);
    const receiver = self ? subclassOf(self) : cls;
    const constructed = { type, unsolved, instanceType, receiver };
    const factory = (method: Type, name: string): Stage =>
      stageOf(constructed, method, name, (item) => asFactory(item, constructed));
    const shape = asTuple(nominal(instanceType));
    const meta = metaclassInstance(type);
    const call = meta.kind === "instance" ? classMember(classOf(meta), "__call__") : undefined;
    const create = classMember(cls, "__new__"),
      initialise = classMember(cls, "__init__");
    const hasNew = !isInherited(create, "builtins.object") && !(isEnum(type.cls) && call),
      hasInit = !isInherited(initialise, "builtins.object") && !isEnum(type.cls);
    return {
      metaclassCall:
        call && !isInherited(call, "builtins.type")
          ? factory(call.behind ? UNKNOWN : call.type, "")
          : undefined,
      create:
        create?.owner?.qualified === "builtins.tuple" &&
        shape &&
        (minimumLength(shape) || !shape.rest)
          ? stageOf(constructed, tupleFactory(shape, instanceType), "", (item) => item)
          : create && hasNew
            ? factory(
                create.behind ? UNKNOWN : applyGet(create.type, undefined, () => receiver),
                ".__new__",
              )
            : undefined,
      initialise:
        initialise && hasInit
          ? initialiserStage(constructed, initialise)
          : hasNew || isEnum(type.cls)
            ? undefined
            : stageOf(constructed, callableType([signature([], instanceType)]), "", (item) => item),
      plain: substitute(instanceType, substitution(unsolved, defaultArguments(unsolved))),
    };
  });
}

/** A method that has no parameter for the class or the instance can never be called. */
function lacksReceiver({ fn }: CallTarget): boolean {
  const signatures = fn?.signatures() ?? [];
  return (
    signatures.length > 0 &&
    signatures.every(
      ({ parameters }) =>
        !parameters.some((item) => isPositional(item) || item.category === "variadic"),
    )
  );
}

function callStage(
  stage: Stage,
  type: ClassType,
  args: readonly Argument[],
  expected: Type | undefined,
): CallResult {
  const results = stage.map((target): CallResult => {
    const result = callOverloads(target, args, expected);
    if (lacksReceiver(target))
      return {
        ...result,
        errors: [
          {
            rule: "too-many-positional-arguments",
            site: target.site,
            message: () =>
              `${target.label} has no parameter for the object that Python passes first`,
          },
        ],
      };
    const message = (): string =>
      `The first parameter of ${target.label} is annotated with a type ` +
      `that excludes ${quoted(type)}`;
    return target.rejectsClass
      ? { ...result, errors: [{ rule: "invalid-argument-type", site: target.site, message }] }
      : result;
  });
  return combine(results, union(results.map(({ returns }) => returns)));
}

/** Python goes on to the next method only with an instance of the class. */
function isInstanceOfClass(returns: Type, { cls }: ClassType): boolean {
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
  let isUndecided = false;
  for (const stage of [metaclassCall, create, initialise]) {
    if (!stage) continue;
    // A `__new__` that takes anything leaves the type arguments to `__init__`.
    const isNeutral =
      stage === create &&
      initialise !== undefined &&
      stage.every(({ signatures }) =>
        signatures.every(({ parameters }) =>
          parameters.every((item) => !(item.type.contains & Contains.TypeVar)),
        ),
      );
    const result = callStage(stage, type, args, isNeutral ? undefined : expected);
    results.push(result);
    // Nothing else runs once the metaclass has refused the call.
    if (stage === metaclassCall && result.errors.length && !isEnum(type.cls))
      return combine(results, result.returns);
    if (result.returns === UNKNOWN && stage !== initialise) {
      // The call failed or is ambiguous, and some overloads that it may mean make no instance.
      const possible = result.bindings.length
        ? result.bindings.map((binding) => binding.returns)
        : stage.flatMap(({ signatures }) => signatures.map((item) => item.returns));
      const nonInstances = possible.filter((option) => !isInstanceOfClass(option, type)).length;
      if (nonInstances === possible.length) return combine(results, UNKNOWN);
      isUndecided ||= nonInstances > 0 && !result.errors.length;
    }
    if (!isInstanceOfClass(result.returns, type)) return combine(results, result.returns);
    if (result.returns.kind === "dynamic" || stage === metaclassCall) continue;
    // Of the types that `__new__` and `__init__` each give, the more specific is kept.
    if (
      !returns ||
      (returns === plain && result.returns !== plain) ||
      (returns.contains & Contains.Dynamic && !(result.returns.contains & Contains.Dynamic))
    )
      returns = result.returns;
  }
  return combine(results, isUndecided ? UNKNOWN : (returns ?? plain));
}

/** The class as a callable, as the typing specification converts it. */
export function constructorCallable(type: ClassType, self?: Type): Type {
  const { metaclassCall, create, initialise } = constructionOf(type, self);
  const stageCallable = (stage: Stage): Type =>
    union(
      stage.map(({ signatures }) =>
        callableType(
          signatures.map((item) =>
            item.parameters.length === 2 && hasGradualTail(item)
              ? { ...item, tail: "gradual" }
              : item,
          ),
        ),
      ),
    );
  const returnsNonInstance = (stage: Stage): boolean =>
    stage.some(({ signatures }) =>
      signatures.some(({ returns }) => !isInstanceOfClass(returns, type)),
    );
  // An enum with members cannot make another enum, so calling it can only look one up.
  if (enumMembersOf(type.cls).values.size && metaclassCall?.every(({ fn }) => fn?.owner?.isStub)) {
    const value = parameter("value", "standard", lookedUpType(type.cls));
    return callableType([signature([value], self ?? instancesOfClass(type))]);
  }
  if (metaclassCall && (isEnum(type.cls) || returnsNonInstance(metaclassCall)))
    return stageCallable(metaclassCall);
  if (create && returnsNonInstance(create)) return stageCallable(create);
  return union([create, initialise].flatMap((stage) => (stage ? [stageCallable(stage)] : [])));
}
