/** The functions that copy a dataclass with changes, and whose stubs take any keyword. */
import { readDunder } from "../../classes/attributes.js";
import { dataclassOptions, initParameters } from "../../classes/special-classes/dataclasses.js";
import { didYouMean } from "../../diagnostics/spelling.js";
import { typeOf } from "../../infer/expressions/expression.js";
import { dottedName } from "../../syntax/walk.js";
import { decoratorName } from "../../types/class-facts.js";
import { nominal } from "../../types/fallback.js";
import { ancestorClasses } from "../../types/mro.js";
import type { ExecutedCode } from "./executed-code.js";

const COPIERS = /^((dataclasses|copy)\.replace|attrs?\.(\w+\.)?evolve)$/;

export function checkReplacedFields({ calls, report }: ExecutedCode): void {
  for (const { node, inference } of calls) {
    if (!node.keywords.length) continue;
    const [original, second] = node.args;
    if (!original || second || !/(replace|evolve)$/.test(dottedName(node.func) ?? "")) continue;
    if (!COPIERS.test(decoratorName(typeOf(inference, node.func)) ?? "")) continue;
    const type = nominal(typeOf(inference, original));
    if (type.kind !== "instance") continue;
    const cls = ancestorClasses(type.cls).find((ancestor) => dataclassOptions(ancestor));
    // A handwritten `__init__` or `__replace__` may take other keywords, and so may a library's.
    const isHandwritten = ["__init__", "__replace__"].some((method) =>
      readDunder(type, method)?.owner?.body.declares(method),
    );
    if (
      !cls ||
      isHandwritten ||
      !/^(dataclasses|attrs?)\./.test(dataclassOptions(cls)?.maker ?? "")
    )
      continue;
    const parameters = initParameters(cls);
    if (parameters.some(({ category }) => category === "keywords")) continue;
    const fields = parameters.flatMap(({ name }) => name ?? []);
    for (const { name } of node.keywords)
      if (name && !fields.includes(name.id))
        report(
          name,
          "unknown-replaced-field",
          `\`${cls.name}\` has no field \`${name.id}\` that ` +
            `can be replaced${didYouMean(name.id, fields)}`,
          { about: { name: name.id, owner: cls.qualified }, declaration: cls.site },
        );
  }
}
