/**
 * pydantic: models, dataclasses that validate their fields, and the functions that make types.
 * `pydantic` is the entry point. `models.ts` reads the fields of a model, `construction.ts` checks
 * a call of one, and `inputs.ts` says which values are converted.
 */
import { callWith } from "../../calls/call.js";
import { dataclassOptions } from "../../classes/special-classes/dataclass-options.js";
import { spelledType, typeAsValue } from "../../infer/annotations/values.js";
import { functionSource } from "../../infer/definitions/sources.js";
import { isAssignable } from "../../relations/relation.js";
import { decoratorName } from "../../types/class-facts.js";
import { stdlibInstance, isInstanceOf, isNone, stdlibClassObject } from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import type { CallSite, DataclassRules, Library } from "../../types/library.js";
import { subclassOf } from "../../types/meta.js";
import { type FunctionType, type Type, UNKNOWN } from "../../types/model.js";
import { flavorOf } from "../../types/promote.js";
import { callableType, signaturesOf } from "../../types/signatures.js";
import { union, unionMembers } from "../../types/unions.js";
import { classOfInstance } from "../members.js";
import { constructModel } from "./construction.js";
import { laxInput } from "./inputs.js";
import {
  isFrozenInModel,
  isPydanticModel,
  isVersion1,
  pydanticMember,
  validatedField,
} from "./models.js";

const MODEL_RULES: DataclassRules = { replacesDataclass: true, isFrozen: isFrozenInModel };
const DATACLASS_RULES: DataclassRules = { inheritsFrozen: true, adjustField: validatedField };

function dataclassRules(cls: ClassInfo): DataclassRules | undefined {
  if (isPydanticModel(cls)) return MODEL_RULES;
  return dataclassOptions(cls)?.maker.startsWith("pydantic.") ? DATACLASS_RULES : undefined;
}

/** The last part of the name of a function or class of pydantic, or of a call of one. */
function pydanticName(callee: Type): string | undefined {
  const name = decoratorName(callee);
  return name?.startsWith("pydantic.") ? name.slice(name.lastIndexOf(".") + 1) : undefined;
}

/** The class whose values each of these functions constrains. */
const CONSTRAINED: ReadonlyMap<string | undefined, string> = new Map([
  ["constr", "builtins.str"],
  ["conbytes", "builtins.bytes"],
  ["conint", "builtins.int"],
  ["confloat", "builtins.float"],
  ["condecimal", "decimal.Decimal"],
  ["condate", "datetime.date"],
  ["conlist", "builtins.list"],
  ["conset", "builtins.set"],
  ["confrozenset", "builtins.frozenset"],
]);

function constructedType({ node, callee, check, typeOf }: CallSite): Type | undefined {
  const name = pydanticName(callee);
  const constrained = CONSTRAINED.get(name);
  if (!constrained && name !== "create_model") return undefined;
  const item =
    node.args[0] ?? node.keywords.find((keyword) => keyword.name?.id === "item_type")?.value;
  // The type of the items is declared as a class, and may be any type expression.
  if (!constrained || !item || typeOf(item).kind === "class") check();
  if (!constrained) return UNKNOWN;
  const type = item
    ? stdlibInstance(constrained, [spelledType(typeOf(item)) ?? UNKNOWN])
    : spelledType(stdlibClassObject(constrained));
  return typeAsValue(type ?? UNKNOWN, "Annotated");
}

/** `validate_call` converts arguments as a model does. */
function withLaxParameters(fn: FunctionType): Type {
  const signatures = signaturesOf(fn).map((item) => ({
    ...item,
    parameters: item.parameters.map((each) => ({
      ...each,
      type: union([each.type, laxInput(each.type)]),
    })),
  }));
  return callableType(signatures, flavorOf(fn));
}

/** A default is not converted unless asked for, so text for a number or a list stays a mistake. */
const isConvertibleDefault = (value: Type, declared: Type): boolean =>
  !isNone(value) &&
  unionMembers(declared).some(
    (part) =>
      !/^builtins\./.test(classOfInstance(part)?.qualified ?? "builtins.") &&
      isAssignable(value, laxInput(part)),
  );

export const pydantic: Library = {
  member: (cls, name) =>
    name.startsWith("__") && isPydanticModel(cls) ? pydanticMember(cls, name) : undefined,
  dataclassRules,
  // `...` marks a field as required, and version 1 makes a field optional that defaults to `None`.
  acceptsValue: (cls, value, declared) =>
    dataclassRules(cls) &&
    (isInstanceOf(value, "types.EllipsisType") ||
      (isNone(value) && isVersion1(cls)) ||
      isConvertibleDefault(value, declared)),
  call: (site) => constructModel(site) ?? constructedType(site),
  decorate(decorator, decorated) {
    if (decorated.kind !== "function") return undefined;
    const name = pydanticName(decorator);
    if (name === "computed_field")
      return callWith(stdlibClassObject("builtins.property"), [decorated]).returns;
    return name === "validate_call" || name === "validate_arguments"
      ? withLaxParameters(decorated)
      : undefined;
  },
  /** A validator whose first parameter is not `self` is a class method without saying so. */
  firstParameter(method, self) {
    const isValidator = method
      .decorators()
      .some((decorator) => pydanticName(decorator)?.endsWith("validator"));
    const first = isValidator ? functionSource(method)?.node.parameters[0]?.name.id : "self";
    if (first === "self") return undefined;
    return first === "cls" ? subclassOf(self) : UNKNOWN;
  },
};
