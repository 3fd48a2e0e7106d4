/** Luigi. Its tasks are declared with `dataclass_transform`, and are no dataclasses. */
import type { DataclassRules, Library } from "../types/library.js";
import { inheritsFrom } from "../types/mro.js";
import { correctedMember } from "./corrections.js";

const TASK = "luigi.task.Task";

/** Parameters need no annotation, and also come from mixins, decorators and configuration. */
const RULES: DataclassRules = { replacesDataclass: true };

export const luigi: Library = {
  dataclassRules: (cls) => (inheritsFrom(cls, TASK) ? RULES : undefined),
  // Whether these give one target, a list or a dict is up to each task.
  member: correctedMember({ [TASK]: { input: "unknown", output: "unknown", requires: "unknown" } }),
};
