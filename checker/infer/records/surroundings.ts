/** Answers the questions that the support for libraries asks about a class's source. */
import { accessorPattern, addedAccessors, modelModules } from "../../modules/django-accessors.js";
import { loadIndex } from "../../modules/resolver.js";
import type * as ast from "../../syntax/ast.js";
import { moduleType } from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import type { Type } from "../../types/model.js";
import type { Surroundings } from "../../types/surroundings.js";
import { classInfo, classSource } from "../definitions/classes.js";
import { functionInfo } from "../definitions/functions.js";
import { typeOf } from "../expressions/expression.js";
import type { Frame, Program } from "../frame.js";
import { moduleMember } from "../names/module-members.js";
import { finalMember } from "../names/public.js";

type Setting = readonly [name: string | undefined, value: ast.Expr];

function writtenSettings(value: ast.Expr | undefined): Setting[] | undefined {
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
  frame: Frame,
  settings: readonly Setting[] | undefined,
): ReadonlyMap<string, Type> | undefined {
  return settings?.every(([name]) => name !== undefined)
    ? new Map(settings.map(([name = "", value]) => [name, typeOf(frame, value)]))
    : undefined;
}

function settingsIn(cls: ClassInfo, name: string): ReadonlyMap<string, Type> | undefined {
  const written = classSource(cls);
  const body = written?.frame.inside(written.node);
  const source = body?.scope.places.get(name)?.definitions.at(-1)?.source;
  if (!body || !source) return undefined;
  if (source.kind === "assignment" || source.kind === "annotated")
    return evaluated(body, writtenSettings(source.statement.value));
  if (source.kind !== "class" || source.node.bases.length) return undefined;
  return evaluated(
    body.inside(source.node),
    source.node.body.flatMap((statement): Setting[] =>
      statement.kind === "Assign" && statement.targets[0]?.kind === "Name"
        ? [[statement.targets[0].id, statement.value]]
        : [],
    ),
  );
}

function methodDecorators(cls: ClassInfo): Type[] {
  const written = classSource(cls);
  return (
    written?.node.body.flatMap((statement) =>
      statement.kind === "FunctionDef" && statement.decorators.length
        ? functionInfo(written.frame.inside(written.node), statement).decorators()
        : [],
    ) ?? []
  );
}

function classesNear(cls: ClassInfo): ClassInfo[] {
  const file = classSource(cls)?.frame.file;
  return (
    file?.index.syntax.body.flatMap((statement) =>
      statement.kind === "ClassDef" ? [classInfo(file.top, statement)] : [],
    ) ?? []
  );
}

export function surroundingsOf(program: Program): Surroundings {
  const { resolver } = program;
  let accessors: RegExp | undefined;
  return {
    libraryClass(qualified) {
      const dot = qualified.lastIndexOf(".");
      const module = resolver.resolve(qualified.slice(0, dot));
      const type =
        module && moduleMember(program, moduleType(module), qualified.slice(dot + 1))?.type;
      return type?.kind === "class" ? type.cls : undefined;
    },
    globalNear(cls, name) {
      const top = classSource(cls)?.frame.file.top;
      return top && finalMember(top, name)?.type;
    },
    classesNear,
    methodDecorators,
    settingsIn,
    isAddedToModels(name) {
      accessors ??= accessorPattern(
        modelModules(resolver.moduleAt("manage.py").origin.fs).flatMap((path) => {
          const index = loadIndex(resolver.moduleAt(path));
          return index ? addedAccessors(index.syntax) : [];
        }),
      );
      return accessors.test(name);
    },
  };
}
