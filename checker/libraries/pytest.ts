/** pytest, which runs a fixture that is a generator, and passes on what it yields. */
import { decoratorName } from "../types/class-facts.js";
import type { Library } from "../types/library.js";

export const pytest: Library = {
  mayAnnotateYield: (fn) =>
    fn
      .decorators()
      .some((decorator) =>
        /^(_pytest|pytest_asyncio)\..*\.fixture$/.test(decoratorName(decorator) ?? ""),
      ),
};
