/** Parsed and indexed files, shared by content between snapshots. */
import { indexFile } from "../scopes/file-index.js";
import type { FileIndex } from "../scopes/model.js";
import { type Decoded, decodeSource } from "../syntax/decode.js";
import { parseModule } from "../syntax/parser.js";
import type { FileSystem } from "./file-system.js";

export function readSource(fs: FileSystem, path: string): Decoded {
  const content = fs.read(path);
  if (content === undefined) throw new Error(`${path} could not be read`);
  return typeof content === "string"
    ? { text: content.replace(/^\ufeff/, "") }
    : decodeSource(content);
}

function indexSource({ text, fault }: Decoded): FileIndex {
  const syntax = parseModule(text);
  return indexFile(fault ? { ...syntax, faults: [{ start: 0, end: 0, message: fault }] } : syntax);
}

export class SourceCache {
  private readonly byId = new Map<string, FileIndex>();
  private readonly byText = new Map<string, FileIndex>();
  /** How much text it holds, which its memory is in proportion to. */
  characters = 0;

  load(fs: FileSystem, path: string): FileIndex {
    const id = fs.contentId?.(path);
    let index = id === undefined ? undefined : this.byId.get(id);
    if (index) return index;
    const source = readSource(fs, path);
    if (source.fault) return indexSource(source);
    index = this.byText.get(source.text);
    if (!index) this.characters += source.text.length;
    index ??= indexSource(source);
    if (id === undefined) this.byText.set(source.text, index);
    else this.byId.set(id, index);
    return index;
  }
}
