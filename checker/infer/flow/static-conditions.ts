/** Conditions that are decided from syntax alone: versions, platforms and `TYPE_CHECKING`. */
import type { Expr } from "../../syntax/ast.js";
import { dottedName } from "../../syntax/walk.js";
import type { Truth } from "../../types/model.js";
import { typeStore } from "../../types/type-store.js";

function versionComparison(op: string, bound: Expr): Truth {
  const [major, minor] =
    bound.kind === "Tuple" && bound.elements.length === 2 ? bound.elements : [];
  if (major?.kind !== "Int" || minor?.kind !== "Int" || (op !== ">=" && op !== "<"))
    return undefined;
  const reached = major.value === 3n ? typeStore().target.version >= minor.value : major.value < 3n;
  return reached === (op === ">=");
}

/** `undefined` where `test` has to be inferred. Stubs are full of these, and need nothing more. */
export function staticTruth(test: Expr): Truth {
  const { platform } = typeStore().target;
  switch (test.kind) {
    case "Bool":
      return test.value;
    case "Name":
      return test.id === "TYPE_CHECKING" || undefined;
    case "Attribute":
      return test.attr.id === "TYPE_CHECKING" || undefined;
    case "Call": {
      const [prefix] = test.args;
      return prefix?.kind === "Str" &&
        platform !== "all" &&
        dottedName(test.func) === "sys.platform.startswith"
        ? platform.startsWith(prefix.value)
        : undefined;
    }
    case "Compare": {
      const [comparison, more] = test.comparisons;
      const left = test.left.kind === "Attribute" && !more ? dottedName(test.left) : undefined;
      if (!comparison) return undefined;
      const { op, right } = comparison;
      if (left === "sys.version_info") return versionComparison(op, right);
      return left === "sys.platform" &&
        platform !== "all" &&
        right.kind === "Str" &&
        (op === "==" || op === "!=")
        ? (platform === right.value) === (op === "==")
        : undefined;
    }
    default:
      return undefined;
  }
}
