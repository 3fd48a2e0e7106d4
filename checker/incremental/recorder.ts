/** Records what the checks of one snapshot read: files, pieces of files, and where imports lead. */
import { statSync } from "node:fs";
import { join } from "node:path";
import type { FileSystem } from "../modules/file-system.js";
import type { ImportResolver } from "../modules/resolver.js";
import { FileReads } from "../reads/file-reads.js";
import { note } from "../reads/log.js";
import { type ResolverEnvironment, environmentNameOf, LoggedResolver } from "./logged-resolver.js";

/** The state of the inputs that some results depend on. Plain data. */
export interface Inputs {
  /** The content ids of the project's files, by path. */
  readonly contentIds: Map<string, string>;
  /** Files and folders on disk have no content id, so: their size and times, by absolute path. */
  readonly stamps: Map<string, string>;
  /** See `logged-resolver.ts`. */
  readonly answers: Map<string, string>;
}

export function stampOf(path: string): string {
  try {
    const { size, mtimeMs, ctimeMs, ino } = statSync(path);
    return `${size} ${mtimeMs} ${ctimeMs} ${ino}`;
  } catch {
    return "absent";
  }
}

export class Recorder {
  private readonly contentIds = new Map<string, string>();
  private readonly stamps = new Map<string, string>();
  private readonly folders = new Map<string, FileSystem>();
  private readonly watched = new Map<FileSystem, FileSystem>();
  private readonly files = new Map<string, FileReads>();
  /** By the name of the environment. That of "" also answers what folders hold. */
  private readonly resolvers = new Map<string, LoggedResolver>();
  private readonly state = { isAnswering: false };

  /** Wraps `fs` so that its reads are recorded. It must have content ids or a folder on disk. */
  watchFiles(fs: FileSystem): FileSystem {
    const { folder } = fs;
    const known = this.watched.get(fs);
    if (known) return known;
    const stamped = new Set<string>();
    // The stamp is taken before the read, so an edit in between makes a result stale, not wrong.
    const stamp = (path: string): void => {
      if (folder === undefined || stamped.has(path)) return;
      stamped.add(path);
      this.stamps.set(join(folder, path), stampOf(join(folder, path)));
    };
    const readsOf = (path: string): FileReads => {
      stamp(path);
      if (folder === undefined) this.contentIds.set(path, fs.contentId?.(path) ?? "");
      const name = folder === undefined ? path : join(folder, path);
      let reads = this.files.get(name);
      if (!reads) this.files.set(name, (reads = new FileReads(name)));
      return reads;
    };
    const watched: FileSystem = {
      ...fs,
      readsOf,
      read(path) {
        note(readsOf(path).text);
        return fs.read(path);
      },
      list: (directory) => {
        stamp(directory);
        if (!this.state.isAnswering) this.resolvers.get("")?.noteListing(folder ?? "", directory);
        return fs.list(directory);
      },
    };
    this.folders.set(folder ?? "", watched);
    this.watched.set(fs, watched);
    return watched;
  }

  /** Wraps `resolver` so that its questions and answers are recorded. */
  watchImports(resolver: ImportResolver, environment: ResolverEnvironment): ImportResolver {
    const logged = new LoggedResolver(resolver, this.folders, environment, this.state);
    this.resolvers.set(environment.name, logged);
    return logged;
  }

  /** Those of the earlier `answers` that are the same in this snapshot. */
  confirm(answers: ReadonlyMap<string, string>): Map<string, string> {
    const byEnvironment = new Map(
      [...this.resolvers.keys()].map((name) => [name, new Map<string, string>()]),
    );
    for (const [text, answer] of answers)
      byEnvironment.get(environmentNameOf(text))?.set(text, answer);
    return new Map(
      [...byEnvironment].flatMap(([name, own]) => [
        ...(this.resolvers.get(name)?.confirm(own) ?? []),
      ]),
    );
  }

  /** The inputs that have been recorded since the last call. */
  takeInputs(): Inputs {
    const take = (table: Map<string, string>): Map<string, string> => {
      const taken = new Map(table);
      table.clear();
      return taken;
    };
    return {
      contentIds: take(this.contentIds),
      stamps: take(this.stamps),
      answers: new Map([...this.resolvers.values()].flatMap(({ answers }) => [...take(answers)])),
    };
  }
}
