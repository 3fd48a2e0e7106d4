/** The files of the project that one file leads a check to, found without checking it. */
import { dottedPrefixes } from "../infer/names/module-members.js";
import { finalMember } from "../infer/names/public.js";
import type { SourceFile } from "../infer/scope-inference.js";
import { conftestsOf } from "../infer/untyped/added-attributes.js";
import type { Module } from "../modules/resolver.js";

/** As given to `import_module` or `mock.patch`, or listed in `__all__`. */
const NAME_IN_STRING = /(?<=["'])[\w.\u0080-\uffff-]+(?=["'])/g;
const CHAIN = /(?<![\w\u0080-\uffff])([\w\u0080-\uffff]+)((?:\s*\.\s*[\w\u0080-\uffff]+)+)/g;

/** Each with its number of leading dots. */
function namesImportedBy({ index }: SourceFile): [level: number, name: string][] {
  return index.imports.flatMap((statement): [number, string][] => {
    if (statement.kind === "Import") return statement.names.map(({ name }) => [0, name.id]);
    const from = statement.module ? `${statement.module.id}.` : "";
    return statement.names.map(({ name }) => [statement.level, from + name.id]);
  });
}

/**
 * Those that it imports or names in a string, the submodules that it reaches as attributes, and its
 * `conftest.py` files. `isModuleWord` says whether any module's name ends in a word.
 */
export function importedFiles(file: SourceFile, isModuleWord: (word: string) => boolean): string[] {
  const { program, module: importer, index } = file;
  const { resolver } = program;
  const found = new Set<Module | undefined>([importer]);
  const follow = (level: number, name: string): void => {
    let module: Module | undefined;
    for (const prefix of dottedPrefixes(name)) {
      found.add(module && resolver.submodule(module, prefix.slice(prefix.lastIndexOf(".") + 1)));
      found.add((module = resolver.resolveFrom(importer, level, prefix)));
    }
  };
  for (const [level, name] of namesImportedBy(file)) follow(level, name);
  const words = new Set<string>();
  for (const name of new Set(index.syntax.text.match(NAME_IN_STRING))) {
    if (isModuleWord(name)) words.add(name);
    if (name.split(".").some(isModuleWord)) follow(0, name);
  }
  for (const [, first = "", rest = ""] of index.syntax.text.matchAll(CHAIN)) {
    const named = rest.split(/[\s.]+/).filter(isModuleWord);
    for (const word of named) words.add(word);
    // A module may have been passed on under another name.
    const isGlobal = named.length > 0 && index.module.places.has(first);
    const type = isGlobal ? finalMember(file.top, first)?.type : undefined;
    if (type?.kind === "module") found.add(type.module);
  }
  for (const module of found)
    if (module?.directories.some(({ origin }) => origin.kind === "project"))
      for (const word of words) found.add(resolver.submodule(module, word));
  for (const { module } of conftestsOf(file)) found.add(module);
  return [...found].flatMap((module) => (module?.origin.kind === "project" && module.path) || []);
}
