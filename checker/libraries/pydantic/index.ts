/** pydantic: models, and dataclasses that validate their fields. */
import { dataclassOptions } from "../../classes/dataclass-options.js";
import type { DataclassRules, Library } from "../../types/library.js";
import { constructModel } from "./construction.js";
import { isFrozenInModel, isPydanticModel, pydanticMember, validatedField } from "./models.js";

const MODEL_RULES: DataclassRules = { replacesDataclass: true, isFrozen: isFrozenInModel };
const DATACLASS_RULES: DataclassRules = { inheritsFrozen: true, adjustField: validatedField };

export const pydantic: Library = {
  member: (cls, name) =>
    name.startsWith("__") && isPydanticModel(cls) ? pydanticMember(cls, name) : undefined,
  dataclassRules(cls) {
    if (isPydanticModel(cls)) return MODEL_RULES;
    return dataclassOptions(cls)?.maker.startsWith("pydantic.") ? DATACLASS_RULES : undefined;
  },
  call: constructModel,
};
