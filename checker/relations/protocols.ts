/** The structural comparison against a protocol. */
import { isProtocol } from "../types/class-facts.js";
import { instance, instancesOfClass, isInstanceOf, isNone, isObject } from "../types/construct.js";
import {
  type ClassInfo,
  FunctionTrait,
  type Member,
  plainMember,
  Qualifier,
} from "../types/declarations.js";
import { nominal } from "../types/fallback.js";
import { detailOf } from "../types/known-objects.js";
import { materializedMember } from "../types/materialize.js";
import { namedClass, subclassOf } from "../types/meta.js";
import { Contains, type InstanceType, type TupleType, type Type } from "../types/model.js";
import {
  classOf,
  findAncestor,
  inheritsUnknown,
  isFinalClass,
  isSubclass,
  ownMro,
} from "../types/mro.js";
import { selvesIn } from "../types/self.js";
import { callableType, isPositional, signaturesOf } from "../types/signatures.js";
import { promote } from "../types/promote.js";
import { unlessCircular } from "../types/query.js";
import { substitute, substitution } from "../types/substitute.js";
import { semantics } from "../types/type-store.js";
import { relateInstances } from "./instances.js";
import { declaredMember, isMethod, protocolMembers } from "./protocol-members.js";
import { pairKey } from "../types/intern-table.js";
import { isAssignable, type Relation } from "./relation.js";

export function relateToProtocol(r: Relation, source: Type, target: InstanceType): boolean {
  const plain = nominal(source);
  // The literals of a large union share the answer for their class.
  if (source.kind === "literal" && !(target.contains & Contains.TypeVar) && r.holds(plain, target))
    return true;
  const inherited =
    plain.kind === "instance" || plain.kind === "tuple"
      ? relateByInheritance(r, plain, target)
      : undefined;
  if (inherited !== undefined) return inherited && hashesIfNeeded(r, source, target);
  if (plain.kind === "union") return r.holds(plain, target);
  const members = protocolMembers(target.cls);
  // Specialising the members of a generic protocol builds more unions, which would ask again.
  if (r.mode === "redundant" && (target.args.length > 0 || !declaresAll(source, plain, members)))
    return false;
  if (r.isAssuming(source, target)) return true;
  // Reading a member whose `self` is annotated with the protocol starts a new question about the
  // same pair. That one is taken to hold, as the first one is within its own proof.
  return unlessCircular(`${r.mode}${pairKey(source, target)}`, true, () => {
    // Most candidates lack a name, which is cheaper to find out than any type.
    for (const name of members.keys()) if (!findMember(r, source, name)?.definite) return false;
    return r.assuming(source, target, () =>
      [...members.keys()].every((name) => providesMember(r, source, target, name)),
    );
  });
}

/** A class that names the protocol as a base is taken at its word. */
function relateByInheritance(
  r: Relation,
  source: InstanceType | TupleType,
  target: InstanceType,
): boolean | undefined {
  const cls = classOf(source);
  const ancestor = findAncestor(cls, target.cls);
  if (!ancestor) return undefined;
  const side = source.kind === "instance" ? source.materialized : undefined;
  // The members of a materialized protocol are not those that its class declares.
  const isOneOf =
    r.gradual &&
    !target.materialized &&
    (cls.cls === target.cls || target.args.every(({ kind }) => kind === "dynamic"));
  const isReshaped =
    (side === "top" && target.materialized !== "top") ||
    (target.materialized === "bottom" && side !== "bottom");
  if (
    isReshaped &&
    !isOneOf &&
    (target.materialized === "bottom" ||
      cls.cls === target.cls ||
      ancestor.contains & Contains.Dynamic)
  )
    return undefined;
  if (r.attempt(() => relateInstances(r, source, target))) return true;
  // A stub may say more in its arguments than in its members, as that of `Generator` does.
  return cls.cls.isStub && (cls.cls === target.cls || !(ancestor.contains & Contains.Dynamic))
    ? false
    : undefined;
}

/** Whether the class bodies mention every name, which can be told without inferring anything. */
function declaresAll(source: Type, plain: Type, members: ReadonlyMap<string, ClassInfo>): boolean {
  const classes =
    plain.kind === "instance" || plain.kind === "tuple" ? ownMro(classOf(plain).cls) : [];
  for (const name of members.keys()) {
    if (name === "__call__" && (source.kind === "callable" || source.kind === "function")) continue;
    if (!classes.some((ancestor) => ancestor.kind === "class" && ancestor.cls.body.declares(name)))
      return false;
  }
  return true;
}

/** A class can inherit from `Hashable` and still set `__hash__` to `None`. */
function hashesIfNeeded(r: Relation, source: Type, target: InstanceType): boolean {
  const hash =
    target.cls.qualified === "typing.Hashable" ? findMember(r, source, "__hash__") : undefined;
  return !hash || !isNone(hash.type);
}

/** Methods that syntax and built-in functions call, and that Python looks up on the type alone. */
const SPECIAL_METHOD = new RegExp(
  "^__(a?iter|a?next|a?enter|a?exit|await|len|contains|reversed|(get|set|del)item|" +
    "index|int|float|complex|bytes|abs|round|hash|bool|[lg][te])__$",
);

/** The member of `source` that would stand for the protocol's member `name`. */
export function findMember(r: Relation, source: Type, name: string): Member | undefined {
  if (name === "__call__") {
    const callable = semantics().asCallable(source);
    // What is compared is the object, since a `type[C]` promises less than its constructor.
    return callable && plainMember(source.kind === "subclassOf" ? source : callable);
  }
  if (source.kind === "module" || !name.startsWith("__") || !name.endsWith("__"))
    return semantics().readAttribute(source, name);
  const special = semantics().readDunder(source, name);
  if (
    name === "__hash__" &&
    special?.owner?.qualified === "builtins.object" &&
    !keepsDefaultHash(r, source)
  )
    return undefined;
  const isClass = source.kind === "class" || source.kind === "subclassOf";
  if (special && (isClass || special.type.kind === "boundMethod")) return special;
  const member = semantics().readAttribute(source, name);
  if (special || !member) return member;
  // Python never looks for a special method on the object itself, nor through `__getattr__`.
  return (
    isClass
      ? member.type.kind === "function" || SPECIAL_METHOD.test(name)
      : !member.owner && SPECIAL_METHOD.test(name)
  )
    ? undefined
    : member;
}

/** A subclass may take away the `__hash__` of `object`, and a protocol never promised it. */
function keepsDefaultHash(r: Relation, source: Type): boolean {
  if (source.kind !== "instance") return r.gradual || source.kind !== "truthiness";
  if (isProtocol(source.cls)) return false;
  return r.gradual || (r.mode === "subtype" ? !isObject(source) : isFinalClass(source.cls));
}

/** Whether the member `name` of `source` keeps every promise that `target` makes about it. */
export function providesMember(
  r: Relation,
  source: Type,
  target: InstanceType,
  name: string,
): boolean {
  const owner = protocolMembers(target.cls).get(name);
  const actual = findMember(r, source, name);
  const wanted = owner && declaredMember(target, name, owner);
  if (!wanted || !actual) return !wanted;
  // A nested class is a name to read, and a subclass of it does as well.
  if (wanted.type.kind === "class")
    return r.holds(actual.type, subclassOf(instancesOfClass(wanted.type)));
  if (!isMethod(wanted.type)) return providesAttribute(r, source, target, name, actual, wanted);
  // A variable of a protocol may live on the instance, where the class's method is expected.
  const declared =
    source.kind === "instance" && isProtocol(source.cls)
      ? actual.owner?.body.entries().find((entry) => entry.name === name)
      : undefined;
  if (
    declared &&
    (declared.form === "annotated" || detailOf(actual.owner?.body.member(name)?.type, "property"))
  )
    return false;
  if (!admitsReceiver(source, wanted.type)) return false;
  const method = wantedMethod(source, target, name);
  if (!r.holds(actual.type, method)) return false;
  if (source.kind !== "instance" || name === "__call__" || isCalledOnClass(actual.type))
    return true;
  // Calling through the instance is all that assignability asks of an ordinary method.
  if (!isCalledOnClass(wanted.type))
    return (
      r.gradual ||
      actual.type.kind === "boundMethod" ||
      semantics().readAttribute(subclassOf(source), name) !== undefined
    );
  const onClass = semantics().readAttribute(subclassOf(source), name);
  return actual.type.kind === "dynamic" || (onClass !== undefined && r.holds(onClass.type, method));
}

/** A static method or a class method, which takes the same arguments through the class. */
export function isCalledOnClass(type: Type): boolean {
  const fn = type.kind === "boundMethod" ? type.fn : type;
  if (fn.kind === "function")
    return (fn.info.traits() & (FunctionTrait.Static | FunctionTrait.ClassMethod)) !== 0;
  return fn.kind === "callable" && (fn.flavor === "staticmethod" || fn.flavor === "classmethod");
}

/** A method whose `self` is annotated with an ordinary class belongs to instances of that class. */
function admitsReceiver(source: Type, method: Type): boolean {
  if (method.kind !== "function" || isCalledOnClass(method)) return true;
  return signaturesOf(method).some(({ parameters: [self] }) => {
    const type = self && isPositional(self) ? self.type : undefined;
    return (
      type?.kind !== "instance" ||
      isProtocol(type.cls) ||
      type.contains & Contains.TypeVar ||
      isAssignable(source, type)
    );
  });
}

/** The methods of `float` and `complex` are annotated with the unions that those names mean. */
const asAnnotated = (type: Type): Type =>
  isInstanceOf(type, "builtins.float") || isInstanceOf(type, "builtins.complex")
    ? promote(type)
    : type;

/** The protocol's method, as it would be bound to `source`. */
export function wantedMethod(source: Type, target: InstanceType, name: string): Type {
  const bind = (protocol: InstanceType): { type: Type } | undefined => {
    const owner = protocolMembers(protocol.cls).get(name);
    const type = owner && declaredMember(protocol, name, owner)?.type;
    if (type?.kind !== "function" && type?.kind !== "callable") return undefined;
    const traits = type.kind === "function" ? type.info.traits() : FunctionTrait.None;
    const flavor = type.kind === "callable" ? type.flavor : undefined;
    const method = callableType(type.kind === "function" ? signaturesOf(type) : type.signatures);
    if (traits & FunctionTrait.Static || flavor === "staticmethod") return { type: method };
    const takesClass =
      (traits & FunctionTrait.ClassMethod || flavor === "classmethod") &&
      source.kind !== "class" &&
      source.kind !== "subclassOf";
    const bound = semantics().bindReceiver(
      method,
      takesClass ? subclassOf(source) : asAnnotated(source),
    );
    // Where the source is not what `self` is annotated as, the other parameters are still promised.
    return {
      type: bound.signatures.length
        ? bound
        : callableType(
            method.signatures.map((item) => ({ ...item, parameters: item.parameters.slice(1) })),
          ),
    };
  };
  return (
    (target.materialized ? materializedMember(target, "read", bind) : bind(target))?.type ??
    callableType([])
  );
}

function providesAttribute(
  r: Relation,
  source: Type,
  target: InstanceType,
  name: string,
  actual: Member,
  wanted: Member,
): boolean {
  const property = detailOf(wanted.type, "property");
  const own = target.materialized ? undefined : withImplementer(wanted, source);
  const readable = own?.read ?? semantics().readAttribute(target, name)?.type;
  if (readable && !r.holds(actual.type, readable)) return false;
  if (wanted.qualifiers & Qualifier.ClassVar) {
    const onClass = semantics().readAttribute(subclassOf(source), name);
    if (
      !onClass ||
      (onClass.qualifiers & Qualifier.Final && !(wanted.qualifiers & Qualifier.Final))
    )
      return false;
    const isShared =
      !onClass.declared ||
      (onClass.qualifiers & Qualifier.ClassVar) !== 0 ||
      onClass.type.kind === "dynamic";
    return (
      isShared &&
      (!readable || (wanted.qualifiers & Qualifier.Final) !== 0 || r.holds(readable, onClass.type))
    );
  }
  // A setter of `__class__` asks for one exact class, which `float` as an annotation never is.
  if (name === "__class__" || (property && !property.setter)) return true;
  const promised = writtenType(target, name);
  if (!promised) return true;
  const written = own?.written ?? promised;
  if (isInstanceVariable(source, actual)) return false;
  // A protocol promises that its method can be called, not that it can be replaced.
  if (
    source.kind === "instance" &&
    isProtocol(source.cls) &&
    isMethod(actual.owner?.body.member(name)?.type)
  )
    return false;
  const accepted =
    source.kind === "instance" ? writtenType(source, name) : semantics().writableType(source, name);
  return accepted !== undefined && r.holds(written, accepted);
}

/** `Self` in a variable or a property stands for the implementing type, not merely the protocol. */
function withImplementer(
  { type }: Member,
  source: Type,
): { readonly read: Type | undefined; readonly written: Type | undefined } {
  const replaced = (part: Type | undefined): Type | undefined => {
    const selves = part ? selvesIn(part) : [];
    return part && selves.length
      ? substitute(
          part,
          substitution(
            selves,
            selves.map(() => source),
          ),
        )
      : undefined;
  };
  const property = detailOf(type, "property");
  if (!property) {
    const value = replaced(type);
    const isPlain = value && !semantics().readDunder(type, "__get__")?.owner;
    return isPlain ? { read: value, written: value } : { read: undefined, written: undefined };
  }
  const [getter, setter] = [property.getter, property.setter].map((accessor) =>
    accessor?.kind === "function" ? signaturesOf(accessor)[0] : undefined,
  );
  const returnsReceiver = getter?.typeParameters.some((variable) => variable === getter.returns);
  return {
    read: returnsReceiver ? source : replaced(getter?.returns),
    written: replaced(setter?.parameters[1]?.type),
  };
}

function writtenType(type: InstanceType, name: string): Type | undefined {
  const lookUp = (plain: InstanceType): { type: Type } | undefined => {
    const written = semantics().writableType(plain, name);
    return written && { type: written };
  };
  return (
    type.materialized
      ? materializedMember(type, "write", lookUp)
      : lookUp(instance(type.cls, type.args))
  )?.type;
}

/** On a class object, an annotation without `ClassVar` describes the instances. */
function isInstanceVariable(source: Type, { owner, declared, qualifiers, type }: Member): boolean {
  const cls = namedClass(source)?.cls;
  if (!cls || !owner || !declared || qualifiers & Qualifier.ClassVar || inheritsUnknown(cls))
    return false;
  return (
    isSubclass(cls, owner) &&
    owner.qualified !== "builtins.object" &&
    !isMethod(type) &&
    type.kind !== "boundMethod" &&
    type.kind !== "class"
  );
}
