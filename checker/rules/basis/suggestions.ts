/** The right spelling of a misspelt name, member or keyword, where there is only one. */
import type { Details, Finding } from "../../diagnostics/diagnostic.js";
import { onlyCloseSpelling } from "../../diagnostics/spelling.js";
import { typeOf } from "../../infer/expressions/expression.js";
import type { ScopeInference } from "../../infer/scope-inference.js";
import type { Module } from "../../modules/resolver.js";
import { isLocal } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { fallbackOf } from "../../types/fallback.js";
import type { Type } from "../../types/model.js";
import { ancestorClasses } from "../../types/mro.js";
import { acceptsKeyword } from "../../types/signatures.js";
import { callAt } from "./operands.js";
import { encloses, type EnclosingSyntax } from "./enclosing-syntax.js";
import { firstNonNoneMember, parametersOf } from "./subjects.js";

const namesIn = ({ scope }: ScopeInference): string[] =>
  [...scope.places.values()].filter(isLocal).map(({ key }) => key);

function namesInModule({ file }: ScopeInference, module: Module | undefined): string[] {
  const top = module && file.program.open(module)?.top;
  return top ? namesIn(top) : [];
}

function visibleNames(from: ScopeInference): string[] {
  const names = namesInModule(from, from.file.program.resolver.standard("builtins"));
  const visible = names.filter((name) => !name.startsWith("_"));
  for (let inference: ScopeInference | undefined = from; inference; inference = inference.parent)
    if (inference === from || inference.scope.kind !== "class") visible.push(...namesIn(inference));
  return visible;
}

function memberNames(inference: ScopeInference, type: Type): string[] {
  if (type.kind === "module") return namesInModule(inference, type.module);
  const plain = type.kind === "instance" || type.kind === "class" ? type : fallbackOf(type);
  if (plain?.kind !== "instance" && plain?.kind !== "class") return [];
  return ancestorClasses(plain.cls).flatMap(({ body }) => [
    ...body.entries().map(({ name }) => name),
    ...(plain.kind === "instance" ? body.assignedAttributeNames() : []),
  ]);
}

function freeKeywords(inference: ScopeInference, call: ast.Call): string[] {
  return parametersOf(inference, call)
    .filter(({ category }, i) => i >= call.args.length || category === "keywordOnly")
    .flatMap((parameter) => (acceptsKeyword(parameter) ? (parameter.name ?? []) : []))
    .filter((name) => !call.keywords.some((keyword) => keyword.name?.id === name));
}

/** The name that is at fault, and those that would do in its place. */
function choicesFor(
  { rule }: Finding,
  enclosing: EnclosingSyntax,
): [ast.Identifier, string[]] | undefined {
  const { inference, span, expressions, statements } = enclosing;
  const [node] = expressions;
  const [statement] = statements;
  if (rule === "unresolved-reference" && node?.kind === "Name")
    return [node, visibleNames(inference)];
  if (rule === "unresolved-attribute" && node?.kind === "Attribute")
    return [node.attr, memberNames(inference, firstNonNoneMember(typeOf(inference, node.value)))];
  if (rule === "unknown-argument") {
    const call = callAt(enclosing, false);
    const name = call?.keywords.find((keyword) => encloses(keyword, span))?.name;
    return call && name && [name, freeKeywords(inference, call)];
  }
  if (rule !== "unresolved-import" || statement?.kind !== "ImportFrom") return undefined;
  const { program, module: importer } = inference.file;
  const module = program.resolver.resolveFrom(importer, statement.level, statement.module?.id);
  const name = statement.names.find((alias) => encloses(alias.name, span))?.name;
  return name && [name, namesInModule(inference, module)];
}

export function suggestionFor(finding: Finding, enclosing: EnclosingSyntax): Details["suggestion"] {
  const [wrong, choices = []] = choicesFor(finding, enclosing) ?? [];
  const text = wrong && onlyCloseSpelling(wrong.id, choices);
  return wrong && text ? { start: wrong.start, end: wrong.end, text } : undefined;
}
