/** `__all__`, in the forms that the typing specification lists. */
import { flowAt } from "../../scopes/places.js";
import type { Expr, Stmt } from "../../syntax/ast.js";
import { sameItems } from "../../types/query.js";
import { typeOf } from "../expressions/expression.js";
import { isReachable } from "../flow/reachability.js";
import { type ScopeInference, scopeQuery, type SourceFile } from "../scope-inference.js";

type Names = readonly string[] | undefined;

/** A literal list or tuple, another module's `__all__`, or a sum of those. */
function namesIn(inference: ScopeInference, expr: Expr | undefined, current: Names): Names {
  switch (expr?.kind) {
    case "List":
    case "Tuple":
    case "Set": {
      const parts = expr.elements.map((element) =>
        element.kind === "Str"
          ? [element.value]
          : element.kind === "Starred"
            ? namesIn(inference, element.value, current)
            : undefined,
      );
      return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
    }
    case "BinOp": {
      const [left, right] = [expr.left, expr.right].map((side) =>
        namesIn(inference, side, current),
      );
      return expr.op === "+" && left && right ? [...left, ...right] : undefined;
    }
    case "Name":
      return expr.id === "__all__" ? current : undefined;
    case "Attribute": {
      const owner = expr.attr.id === "__all__" ? typeOf(inference, expr.value) : undefined;
      const names =
        owner?.kind === "module" ? dunderAll(inference.file.program.open(owner.module)) : undefined;
      return names && [...names];
    }
    default:
      return undefined;
  }
}

/** The list after `statement`; "unknown" if it does something that only running it would tell. */
function apply(inference: ScopeInference, statement: Stmt, current: Names): Names | "unknown" {
  const extended = (more: Names): Names | "unknown" =>
    more && current ? [...current, ...more] : current && "unknown";
  switch (statement.kind) {
    case "Assign":
    case "AnnAssign":
      return statement.value
        ? (namesIn(inference, statement.value, current) ?? "unknown")
        : current;
    case "AugAssign":
      return statement.op === "+"
        ? extended(namesIn(inference, statement.value, current))
        : "unknown";
    case "ImportFrom": {
      const { program, module } = inference.file;
      const source = program.resolver.resolveFrom(module, statement.level, statement.module?.id);
      const names = dunderAll(source && program.open(source));
      if (statement.names[0]?.name.id === "*") return names?.has("__all__") ? [...names] : current;
      return names ? [...names] : "unknown";
    }
    case "Expr": {
      const { value } = statement;
      if (value.kind !== "Call" || value.func.kind !== "Attribute") return current;
      const [argument] = value.args;
      const method = value.func.attr.id;
      if (method === "extend") return extended(namesIn(inference, argument, current));
      if (method === "sort") return current;
      if (argument?.kind !== "Str") return "unknown";
      return method === "append"
        ? extended([argument.value])
        : method === "remove"
          ? current?.filter((name) => name !== argument.value)
          : "unknown";
    }
    default:
      return current;
  }
}

const namesOf = scopeQuery<0, ReadonlySet<string> | undefined>(
  "__all__",
  () => 0,
  (inference) => {
    const { index } = inference.file;
    if (
      !index.dunderAll.some(({ kind }) => kind !== "ImportFrom") &&
      !index.module.places.has("__all__") &&
      inference.file.isStub
    )
      return undefined;
    let names: Names;
    for (const statement of index.dunderAll) {
      const next = isReachable(inference, flowAt(index, statement))
        ? apply(inference, statement, names)
        : names;
      if (next === "unknown") return undefined;
      names = next;
    }
    return names && new Set(names);
  },
  { seed: () => undefined, same: (a, b) => sameItems([...(a ?? [])], [...(b ?? [])]) },
);

/** `undefined` if the module has no `__all__`, or one that cannot be read. */
export const dunderAll = (file: SourceFile | undefined): ReadonlySet<string> | undefined =>
  file?.index.dunderAll.length ? namesOf(file.top, 0) : undefined;
