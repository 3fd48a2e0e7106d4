/** The files, listings and import answers that have been read, each with the state that it had. */
import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { join } from "node:path";
import type { FileSystem } from "../modules/file-system.js";
import { FileReads } from "../reads/file-reads.js";
import { hashOfInput, note, Read } from "../reads/log.js";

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

export const hashOfQuestion = (question: string): number => hashOfInput("", question);

export const digestOf = (value: unknown): string =>
  createHash("sha256").update(JSON.stringify(value)).digest("base64").slice(0, 16);

export const describeListing = (entries: ReturnType<FileSystem["list"]>): string =>
  entries ? digestOf([...entries]) : "";

let isResolving = false;

/** The folders that a resolver lists are not logged, since its answers are. */
export function whileResolving<T>(run: () => T): T {
  isResolving = true;
  try {
    return run();
  } finally {
    isResolving = false;
  }
}

/** A project has one for each snapshot. That of the libraries lasts as long as they are shared. */
export class InputLog {
  /** In the order in which they were first read. */
  readonly entries: (readonly [kind: keyof Inputs, name: string, state: string])[] = [];
  /** The watched file systems, by `FileSystem.folder`. */
  readonly folders = new Map<string, FileSystem>();
  private readonly watched = new Map<FileSystem, FileSystem>();
  private readonly answers = new Map<string, Read>();

  constructor(private readonly of: "project" | "libraries") {}

  /** Wraps `fs` so that its reads are recorded. It must have content ids or a folder on disk. */
  watch(fs: FileSystem): FileSystem {
    const known = this.watched.get(fs);
    if (known) return known;
    const { folder } = fs;
    const stamped = new Set<string>();
    const files = new Map<string, FileReads>();
    const listings = new Map<string, Read>();
    // The stamp is taken before the read, so an edit in between makes a result stale, not wrong.
    const stamp = (path: string): void => {
      if (folder === undefined || stamped.has(path)) return;
      stamped.add(path);
      this.entries.push(["stamps", join(folder, path), stampOf(join(folder, path))]);
    };
    const readsOf = (path: string): FileReads => {
      let reads = files.get(path);
      if (reads) return reads;
      stamp(path);
      if (folder === undefined) this.entries.push(["contentIds", path, fs.contentId?.(path) ?? ""]);
      const name = folder === undefined ? path : join(folder, path);
      files.set(path, (reads = new FileReads(name, this.of === "project")));
      return reads;
    };
    const readOfListing = (directory: string): Read => {
      let read = listings.get(directory);
      if (read) return read;
      const question = `\n${JSON.stringify(["list", "", `${folder ?? ""}\0${directory}`])}`;
      listings.set(directory, (read = this.readOf(question, describeListing(fs.list(directory)))));
      return read;
    };
    const watched: FileSystem = {
      ...fs,
      readsOf,
      read(path) {
        note(readsOf(path).text);
        return fs.read(path);
      },
      list(directory) {
        stamp(directory);
        if (!isResolving) note(readOfListing(directory));
        return fs.list(directory);
      },
    };
    this.folders.set(folder ?? "", watched);
    this.watched.set(fs, watched);
    return watched;
  }

  /** Records the answer to a question, and gives the read to note whenever it is used. */
  readOf(question: string, answer: string): Read {
    let read = this.answers.get(question);
    if (read) return read;
    this.entries.push(["answers", question, answer]);
    read = new Read(hashOfQuestion(question), [], this.of === "project");
    this.answers.set(question, read);
    return read;
  }

  /** Whether every file and folder on disk is still as it was when it was read. */
  isCurrent(): boolean {
    return this.entries.every(
      ([kind, path, state]) => kind !== "stamps" || stampOf(path) === state,
    );
  }
}
