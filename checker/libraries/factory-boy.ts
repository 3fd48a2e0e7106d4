/** factory_boy: calling a factory gives an instance of its `Meta.model`. */
import { readAttribute } from "../classes/attributes.js";
import { synthesizedMethod } from "../classes/special-classes/synthesize.js";
import { decoratorName } from "../types/class-facts.js";
import { stdlibInstance, isNone } from "../types/construct.js";
import type { ClassInfo } from "../types/declarations.js";
import type { CallSite, Library } from "../types/library.js";
import { instancesOf, namedClass } from "../types/meta.js";
import { ANY, type Type, UNKNOWN } from "../types/model.js";
import { ancestorClasses, inheritsFrom } from "../types/mro.js";
import { parameter } from "../types/signatures.js";
import { unknownGetattr } from "./members.js";

const FACTORY = "factory.base.BaseFactory";

/** The class methods that make objects, and whether each makes a list of them. */
const FACTORY_METHODS: ReadonlyMap<string, boolean> = new Map([
  ["build", false],
  ["create", false],
  ["simple_generate", false],
  ["build_batch", true],
  ["create_batch", true],
  ["simple_generate_batch", true],
]);

function factoryOf(type: Type): ClassInfo | undefined {
  const cls =
    type.kind === "class" || type.kind === "subclassOf" ? namedClass(type)?.cls : undefined;
  return cls && inheritsFrom(cls, FACTORY) ? cls : undefined;
}

/** An option that a `Meta` leaves out is inherited from the base factory. */
function option(factory: ClassInfo, name: string): Type | undefined {
  for (const { body } of ancestorClasses(factory)) {
    const meta = body.member("Meta")?.type;
    const value = meta && readAttribute(meta, name)?.type;
    if (value) return value;
  }
  return undefined;
}

/** A model that is given by its name, or as a function, is not followed. */
function modelOf(factory: ClassInfo): Type {
  const model = option(factory, "model");
  return (model && instancesOf(model)) ?? UNKNOWN;
}

function factoryCallResult({ callee, check }: CallSite): Type | undefined {
  const isMethod = callee.kind === "boundMethod";
  const isBatch = isMethod ? FACTORY_METHODS.get(callee.fn.info.name) : false;
  const factory =
    isBatch === undefined ? undefined : factoryOf(isMethod ? callee.receiver : callee);
  if (!factory || (isMethod && callee.fn.info.owner?.qualified !== FACTORY)) return undefined;
  check();
  // Another strategy may make a stub.
  const made = !isMethod && option(factory, "strategy") ? UNKNOWN : modelOf(factory);
  return isBatch ? stdlibInstance("builtins.list", [made]) : made;
}

export const factoryBoy: Library = {
  member(cls, name) {
    if (name === "__call__" && cls.qualified === "factory.base.FactoryMetaClass")
      return synthesizedMethod(cls, [[[parameter("kwargs", "keywords", ANY)], ANY]]);
    // No instance of a factory exists. An annotation that names one means what it makes.
    return name === "__getattr__" && cls.qualified === FACTORY ? unknownGetattr(cls) : undefined;
  },
  accepts: (source, target) => !isNone(source) && inheritsFrom(target.cls, FACTORY),
  call: factoryCallResult,
  /** `@lazy_attribute`, `@post_generation` and their like pass the object that is being made. */
  firstParameter: (method) =>
    method
      .decorators()
      .some((decorator) => decoratorName(decorator)?.startsWith("factory.helpers."))
      ? UNKNOWN
      : undefined,
};
