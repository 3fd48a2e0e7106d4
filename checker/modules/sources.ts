/** Parsed and indexed files, shared by content between snapshots. */
import type { FileReads } from "../reads/file-reads.js";
import { note, unlogged } from "../reads/log.js";
import { indexFile } from "../scopes/file-index.js";
import type { FileIndex } from "../scopes/model.js";
import { type Decoded, decodeSource } from "../syntax/decode.js";
import { parseModule } from "../syntax/parser.js";
import type { FileSystem } from "./file-system.js";
import { isNotebook, notebookSource } from "./notebooks.js";

export function readSource(fs: FileSystem, path: string): Decoded {
  const content = fs.read(path);
  if (content === undefined) throw new Error(`${path} could not be read`);
  if (isNotebook(path)) return { text: notebookSource(content) };
  return typeof content === "string"
    ? { text: content.replace(/^\ufeff/, "") }
    : decodeSource(content);
}

function indexSource({ text, fault }: Decoded, reads?: FileReads): FileIndex {
  const syntax = parseModule(text);
  return indexFile(
    fault
      ? { ...syntax, faults: [{ start: 0, end: 0, message: fault }], hasFaultSoFar: () => true }
      : syntax,
    reads,
  );
}

/** An empty file takes as much memory as this many characters. */
const FILE_OVERHEAD = 500;

export class SourceCache {
  private readonly byId = new Map<string, FileIndex>();
  private readonly byText = new Map<string, FileIndex>();
  /** The size of all cached files in characters, to which its memory use is proportional. */
  characters = 0;

  /** For a file with a content id, pieces are logged as they are read. Otherwise the whole text. */
  load(fs: FileSystem, path: string): FileIndex {
    const id = fs.contentId?.(path);
    const reads = fs.readsOf?.(path);
    if (id === undefined) return this.loadText(readSource(fs, path));
    note(reads?.structure);
    const key = reads ? `${id} ${path}` : id;
    let index = this.byId.get(key);
    if (index) return index;
    const source = unlogged(() => readSource(fs, path));
    this.characters += FILE_OVERHEAD + source.text.length;
    this.byId.set(key, (index = indexSource(source, reads)));
    return index;
  }

  private loadText(source: Decoded): FileIndex {
    if (source.fault) return indexSource(source);
    let index = this.byText.get(source.text);
    if (index) return index;
    this.characters += FILE_OVERHEAD + source.text.length;
    this.byText.set(source.text, (index = indexSource(source)));
    return index;
  }
}
