/** Reads from a class's source what libraries inspect at run time: options and decorators. */
import { bodyInference } from "../infer/classes/methods.js";
import { classInfo } from "../infer/definitions/classes.js";
import { classSource } from "../infer/definitions/sources.js";
import { functionInfo } from "../infer/definitions/functions.js";
import { typeOf } from "../infer/expressions/expression.js";
import { ScopeInference } from "../infer/scope-inference.js";
import { finalMember } from "../infer/names/public.js";
import type * as ast from "../syntax/ast.js";
import { decoratorName } from "../types/class-facts.js";
import type { ClassInfo } from "../types/declarations.js";
import type { Type } from "../types/model.js";

type ConfigEntry = readonly [name: string | undefined, value: ast.Expr];

function configEntries(value: ast.Expr | undefined): ConfigEntry[] | undefined {
  if (value?.kind === "Dict")
    return value.items.map(({ key, value: item }) => [
      key?.kind === "Str" ? key.value : undefined,
      item,
    ]);
  return value?.kind === "Call" && !value.args.length
    ? value.keywords.map(({ name, value: item }) => [name?.id, item])
    : undefined;
}

function evaluated(
  inference: ScopeInference,
  settings: readonly ConfigEntry[] | undefined,
): ReadonlyMap<string, Type> | undefined {
  return settings?.every(([name]) => name !== undefined)
    ? new Map(settings.map(([name = "", value]) => [name, typeOf(inference, value)]))
    : undefined;
}

/** The settings that the body writes under `name`: keywords, a dict display or a nested class. */
export function settingsIn(cls: ClassInfo, name: string): ReadonlyMap<string, Type> | undefined {
  const written = classSource(cls);
  const body = written?.inference.inside(written.node);
  const source = body?.scope.places.get(name)?.definitions.at(-1)?.source;
  if (!body || !source) return undefined;
  if (source.kind === "assignment" || source.kind === "annotated")
    return evaluated(body, configEntries(source.statement.value));
  if (source.kind !== "class" || source.node.bases.length) return undefined;
  return evaluated(
    body.inside(source.node),
    source.node.body.flatMap((statement): ConfigEntry[] =>
      statement.kind === "Assign" && statement.targets[0]?.kind === "Name"
        ? [[statement.targets[0].id, statement.value]]
        : [],
    ),
  );
}

/** The decorators of all the methods in the body. */
export function methodDecorators(cls: ClassInfo): Type[] {
  const written = classSource(cls);
  return (
    written?.node.body.flatMap((statement) =>
      statement.kind === "FunctionDef" && statement.decorators.length
        ? functionInfo(written.inference.inside(written.node), statement).decorators()
        : [],
    ) ?? []
  );
}

/** The classes at the top of the module that defines `cls`. */
export function classesInModuleOf(cls: ClassInfo): ClassInfo[] {
  const file = classSource(cls)?.inference.file;
  return (
    file?.index.syntax.body.flatMap((statement) =>
      statement.kind === "ClassDef" ? [classInfo(file.top, statement)] : [],
    ) ?? []
  );
}

/** What `name` means in the module that defines `cls`. */
export function globalInModuleOf(cls: ClassInfo, name: string): Type | undefined {
  const top = classSource(cls)?.inference.file.top;
  return top && finalMember(top, name)?.type;
}

/** The qualified name of what the body calls for the value of `name`. No argument is inferred. */
export function assignedCallee(cls: ClassInfo, name: string): string | undefined {
  const body = bodyInference(cls);
  const source = body?.scope.places.get(name)?.definitions.at(-1)?.source;
  const value =
    source?.kind === "assignment" || source?.kind === "annotated"
      ? source.statement.value
      : undefined;
  return body && value?.kind === "Call" ? decoratorName(typeOf(body, value.func)) : undefined;
}
