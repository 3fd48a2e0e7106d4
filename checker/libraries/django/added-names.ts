/**
 * The attribute names that Django models add to other models. The model that gets one does not
 * import the model that adds it, so the names are read from all of a project's model modules.
 */
import type * as ast from "../../syntax/ast.js";
import { blocksOf, dottedName, walkExpression } from "../../syntax/walk.js";
import { type FileSystem, joinPath } from "../../modules/file-system.js";

/** Where Django looks for models, and where their managers are by convention. */
export const isModelModule = (path: string): boolean =>
  /(^|\/)(models|managers|querysets)(\/.*)?\.py$/.test(path);

export function modelModules(fs: FileSystem, directory = ""): string[] {
  const entries = fs.list(directory);
  if (!entries || entries.has("pyvenv.cfg")) return [];
  return [...entries].flatMap(([name, kind]) => {
    const path = joinPath(directory, name);
    if (kind === "file") return isModelModule(path) ? [path] : [];
    return /^\.|^(node_modules|site-packages|__pycache__)$/.test(name)
      ? []
      : modelModules(fs, path);
  });
}

const lastName = (expr: ast.Expr): string =>
  expr.kind === "Attribute" ? expr.attr.id : (dottedName(expr) ?? "");

const NAMING_KEYWORDS = new Set<string | undefined>(["related_name", "to_attr", "backref"]);

function namesInCall({ func, args: [first], keywords }: ast.Call, model: string): string[] {
  if (lastName(func) === "backref" && first?.kind === "Str") return [first.value];
  if (lastName(func) === "annotate") return keywords.flatMap(({ name }) => name?.id ?? []);
  const given = keywords.flatMap(({ name, value }) =>
    value.kind === "Str" && NAMING_KEYWORDS.has(name?.id) ? [value.value] : [],
  );
  return !given.length && lastName(func).endsWith("OneToOneField") ? [model] : given;
}

function namesIn(block: ast.Block, model: string): string[] {
  return block.flatMap((statement) => {
    if (statement.kind === "ClassDef") {
      const name = statement.name.id.toLowerCase();
      // A parent model reaches the row of its child under the child's name.
      const isChild =
        statement.bases.length > 0 &&
        !statement.bases.some((base) =>
          /^(Model|\w*Choices|\w*Manager|\w*QuerySet)$/.test(lastName(base)),
        );
      return [...(isChild ? [name] : []), ...namesIn(statement.body, name)];
    }
    const names = blocksOf(statement).flatMap((inner) => namesIn(inner, model));
    if (
      statement.kind === "Assign" &&
      statement.value.kind === "Str" &&
      statement.targets.some((target) => lastName(target) === "default_related_name")
    )
      names.push(statement.value.value);
    if ("value" in statement && statement.value)
      walkExpression(statement.value, (expr) => {
        if (expr.kind === "Call") names.push(...namesInCall(expr, model));
      });
    return names;
  });
}

/** The names that one module adds. A name may hold placeholders, such as `%(class)s`. */
export const addedAccessors = ({ body }: ast.Module): string[] => namesIn(body, "");

/** Matches the attributes that `names` stand for. */
export function accessorPattern(names: readonly string[]): RegExp {
  const options = names
    .map((name) => name.replace(/%\(\w+\)s/g, "\0"))
    .filter((name) => /^[\w\0]+$/.test(name) && /\w{2}/.test(name));
  return new RegExp(`^(?:${options.join("|").replace(/\0+/g, "\\w+")})$`);
}
