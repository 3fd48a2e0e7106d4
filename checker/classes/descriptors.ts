/** The descriptor protocol: what reading a class attribute through an object gives. */
import { boundMethod, noneType } from "../types/construct.js";
import { FunctionTrait } from "../types/declarations.js";
import { quoted } from "../types/display.js";
import { nominal } from "../types/fallback.js";
import { intersect } from "../types/intersections.js";
import { detailOf } from "../types/known-objects.js";
import { NEVER, type Type, UNKNOWN } from "../types/model.js";
import { classOf } from "../types/mro.js";
import { bounded } from "../types/query.js";
import { callableType } from "../types/signatures.js";
import { expandAlias } from "../types/substitute.js";
import { mapUnion, union } from "../types/unions.js";
import { semantics } from "../types/type-store.js";
import { classMember, type AccessError } from "./members.js";
import { wrappedBy } from "./method-wrappers.js";

/** Whether the class of `type` really defines `method`, and does not just have an unknown base. */
export function defines(type: Type, method: string): boolean {
  const plain = nominal(type);
  if (plain.kind === "intersection") return plain.positive.some((part) => defines(part, method));
  return plain.kind === "instance" && classMember(classOf(plain), method)?.owner !== undefined;
}

/** A data descriptor takes precedence over what is stored in the instance. */
export function isDataDescriptor(type: Type): boolean {
  if (type.kind === "union") return type.members.some(isDataDescriptor);
  return type.kind !== "function" && (defines(type, "__set__") || defines(type, "__delete__"));
}

type OnAccessError = (error: AccessError) => void;

/** Only an annotation can make a getter reject an instance of the class that defines it. */
const restrictsReceiver = (getter: Type): boolean =>
  getter.kind === "function" &&
  getter.info.signatures().every(({ parameters: [first] }) => !first || first.annotated);

function readProperty(getter: Type | undefined, receiver: Type, onError?: OnAccessError): Type {
  if (!getter) {
    onError?.(() => "the property has no getter");
    return NEVER;
  }
  const { returns, ok } = semantics().call(getter, [receiver]);
  if (!ok && restrictsReceiver(getter))
    onError?.(() => `its getter does not accept ${quoted(receiver)}`);
  return returns;
}

function callGet(
  descriptor: Type,
  receiver: Type | undefined,
  owner: Type,
  onError?: OnAccessError,
): Type {
  const method = semantics().readDunder(descriptor, "__get__");
  if (!method) return descriptor;
  const instance = receiver ?? noneType();
  // Python takes `__get__` from the class as it is there, and passes the descriptor itself.
  const { returns, ok } = semantics().call(
    method.type,
    method.type.kind === "instance" || method.type.kind === "function"
      ? [descriptor, instance, owner]
      : [instance, owner],
  );
  if (!ok)
    onError?.(
      () =>
        `the \`__get__\` of ${quoted(descriptor)} does not accept ` +
        `the instance ${quoted(instance)} and the owner ${quoted(owner)}`,
    );
  return method.definite ? returns : union([returns, descriptor]);
}

/** The result of `attribute.__get__(receiver, owner)`. There is no receiver on a class. */
export function applyGet(
  attribute: Type,
  receiver: Type | undefined,
  owner: () => Type,
  onError?: OnAccessError,
): Type {
  return mapUnion(expandAlias(attribute), (type) => {
    switch (type.kind) {
      case "function": {
        const traits = type.info.traits();
        if (traits & FunctionTrait.Static) return type;
        if (traits & FunctionTrait.ClassMethod) return boundMethod(type, owner());
        return receiver ? boundMethod(type, receiver) : type;
      }
      case "callable": {
        const first =
          type.flavor === "classmethod"
            ? owner()
            : type.flavor === "function"
              ? receiver
              : undefined;
        // The result has the attributes of a function, and is not bound a second time.
        return first
          ? callableType(semantics().bindReceiver(type, first).signatures, "staticmethod")
          : type;
      }
      case "intersection": {
        const parts = type.positive.map((part) => applyGet(part, receiver, owner, onError));
        const results = parts.filter(
          (part, i) => part !== type.positive[i] || part.kind === "dynamic",
        );
        // What `__get__` returns is another object, of which the other parts say nothing.
        return results.some(({ kind }) => kind !== "dynamic") ? intersect(results) : type;
      }
      case "dynamic":
      case "literal":
      case "tuple":
      case "boundMethod":
      case "module":
        return type;
      default: {
        const wrapped = wrappedBy(type);
        if (wrapped) {
          const { inner, bindsClass } = wrapped;
          if (!bindsClass) return inner;
          // A bound method passes the attributes that it lacks on to what it binds.
          const getter = detailOf(inner, "property")?.getter;
          return getter
            ? readProperty(getter, owner())
            : intersect([callGet(type, receiver, owner(), onError), inner]);
        }
        const constraints = type.kind === "typevar" ? type.info.constraints() : [];
        if (constraints.some((constraint) => defines(constraint, "__get__")))
          return applyGet(union(constraints), receiver, owner, onError);
        const property = detailOf(type, "property");
        if (property) return receiver ? readProperty(property.getter, receiver, onError) : type;
        return defines(type, "__get__")
          ? bounded<Type>(UNKNOWN, () => callGet(type, receiver, owner(), onError), 6)
          : type;
      }
    }
  });
}
