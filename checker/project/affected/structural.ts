/**
 * The member names that can matter to code that never spells them: those of protocols, which an
 * argument must have, and abstract ones, which a class must implement to be called.
 */
import type { FileSystem } from "../../modules/file-system.js";
import { pythonFiles } from "../discovery.js";

const MARK = /Protocol|abstract/;
const MEMBER =
  /^[ \t]+(?:(?:async[ \t]+)?def[ \t]+([^\s([]+)|(?:self\.)?([^\s:=(),.]+)[ \t]*[:=])/gm;
/** A class's header, and the lines up to the next one that is indented no further. */
const CLASS = /^([ \t]*)class[ \t][^:]*(?:\[[^\]]*\][^:]*)?:/gm;

/** Errs towards too many. It reads text, since parsing every installed package would cost too much. */
export function structuralNamesIn(source: string): string[] {
  if (!MARK.test(source)) return [];
  const text = source
    .replace(/\r\n?/g, "\n")
    .replace(/("""|''')[^]*?\1/g, '""')
    .replace(/^[ \t]*#.*|[ \t]#[^"'\n]*$/gm, "");
  const aliases = (name: string): string[] => [
    name,
    ...[
      ...text.matchAll(
        new RegExp(`${name}\\w*\\s+as\\s+(\\w+)|\\b(\\w+)\\s*=\\s*[\\w.]*${name}`, "g"),
      ),
    ].map(([, imported, assigned]) => imported ?? assigned ?? name),
  ];
  const names = [
    ...text.matchAll(
      new RegExp(`@[\\w.]*(?:${aliases("abstract").join("|")})[^]*?\\bdef\\s+([^\\s([]+)`, "g"),
    ),
  ].map(([, name = ""]) => name);
  const protocol = new RegExp(`\\([^]*(?:${aliases("Protocol").join("|")})\\b`);
  for (const { 0: header, 1: indent = "", index } of text.matchAll(CLASS)) {
    const line = text.slice(index, text.indexOf("\n", index + header.length) >>> 0);
    if (!protocol.test(line)) continue;
    const rest = text.slice(index + header.length);
    const end = rest.search(new RegExp(`\\n[ \\t]{0,${indent.length}}[^\\s)\\]}]`));
    for (const [, method, attribute] of ` ${end < 0 ? rest : rest.slice(0, end)}`.matchAll(MEMBER))
      names.push(method ?? attribute ?? "");
  }
  return [...new Set(names)];
}

export function structuralNamesUnder(fs: FileSystem, directory: string): string[] {
  const decoder = new TextDecoder();
  const names = pythonFiles(fs, directory).flatMap((path) => {
    const content = fs.read(path) ?? "";
    return structuralNamesIn(typeof content === "string" ? content : decoder.decode(content));
  });
  return [...new Set(names)];
}
