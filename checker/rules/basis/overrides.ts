/** The basis of an incompatible override of a library's method. */
import type { Basis } from "../../diagnostics/registry.js";
import { classInfo } from "../../infer/definitions/classes.js";
import { functionInfo } from "../../infer/definitions/functions.js";
import type { Signature } from "../../types/model.js";
import { ancestorClasses } from "../../types/mro.js";
import { isPositional, isVariadic } from "../../types/signatures.js";
import type { EnclosingSyntax } from "./enclosing-syntax.js";

const minArguments = ({ parameters }: Signature): number =>
  parameters.filter((parameter) => !parameter.default && !isVariadic(parameter)).length;

const maxArguments = ({ parameters }: Signature): number =>
  parameters.some(({ category }) => category === "variadic")
    ? Infinity
    : parameters.filter(isPositional).length;

/**
 * Frameworks expect their methods to be overridden with narrower types and without the optional
 * parameters. That fails only if no call of the library's could fit.
 */
export function basisOfLibraryOverride({
  inference,
  statements: [node],
}: EnclosingSyntax): Basis | undefined {
  if (node?.kind !== "FunctionDef" || inference.scope.kind !== "class") return undefined;
  const inherited = ancestorClasses(classInfo(inference, inference.scope.node))
    .filter(({ site }) => !site)
    .map(({ body }) => body.member(node.name.id)?.type)
    .find(Boolean);
  if (inherited?.kind !== "function") return undefined;
  const own = functionInfo(inference, node).signature();
  const canBeCalled = inherited.info
    .signatures()
    .some(
      (base) => minArguments(base) <= maxArguments(own) && minArguments(own) <= maxArguments(base),
    );
  return canBeCalled ? "inferred" : undefined;
}
