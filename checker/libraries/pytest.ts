/** pytest, which runs a fixture that is a generator, and passes on what it yields. */
import { decoratorName } from "../types/class-facts.js";
import type { Library } from "../types/library.js";
import { addedAttribute } from "./open-classes.js";

export const pytest: Library = {
  // Plugins keep their state on the configuration.
  member: (cls, name) =>
    cls.qualified === "_pytest.config.Config" ? addedAttribute(cls, name) : undefined,
  mayAnnotateYield: (fn) =>
    fn
      .decorators()
      .some((decorator) =>
        /^(_pytest|pytest_asyncio)\..*\.fixture$/.test(decoratorName(decorator) ?? ""),
      ),
};
