/**
 * This folder records what the running computation reads of the project and its dependencies, so
 * that `incremental/` can tell which results an edit affects. `withReads` runs a computation and
 * gives its reads, and `note` adds one. `file-reads.ts` names the pieces of a file, and `memo.ts`
 * has the caches.
 *
 * Code that returns a piece of a file, or resolves an import, notes a `Read` here. A cache stores
 * the reads behind each value, and notes them again on each hit. So the log of a file's check is
 * complete, whichever files were checked before it.
 */

/** One input, several, or both. Groups are shared, so that a cache hit costs one entry. */
export class Read {
  /** The segment of the log in which it was last noted. */
  notedIn = 0;
  /** The last pass that visited it. */
  visitedIn = 0;

  constructor(
    /** The hash of the input's name, or 0 for a group. A collision only costs an extra check. */
    readonly hash: number,
    readonly parts: readonly Read[],
    /** Whether it, or one of its parts, is of the project and not of a library. */
    readonly isOfProject: boolean,
  ) {}
}

/** 32-bit FNV-1a, never 0. */
export function hashOfInput(file: string, key: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < file.length; i++) hash = Math.imul(hash ^ file.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash, 0x01000193);
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
  return hash || 1;
}

const log: Read[] = [];
/** For each open computation: where it starts in the log, and its caller's segment. */
const open: number[] = [];
/** Each computation has a segment of the log, within which a read is noted once. */
let segment = 1;
let segments = 1;
let passes = 0;

export function note(read: Read | undefined): void {
  if (read === undefined || read.notedIn === segment) return;
  read.notedIn = segment;
  log.push(read);
}

export function beginReads(): void {
  open.push(log.length, segment);
  segment = ++segments;
}

/** Ends the innermost computation and gives its reads, which are not noted for its caller. */
function endReads(): Read | undefined {
  segment = open.pop() ?? 0;
  const start = open.pop() ?? 0;
  if (log.length === start) return undefined;
  const reads = groupFrom(start);
  while (log.length > start) log.pop();
  return reads;
}

/** Ends the innermost computation, and gives its reads, which are its caller's too. */
export function propagateReads(): Read | undefined {
  const reads = endReads();
  note(reads);
  return reads;
}

function groupFrom(start: number): Read | undefined {
  if (log.length <= start + 1) return log[start];
  const pass = ++passes;
  let distinct = 0;
  let isOfProject = false;
  for (let i = start; i < log.length; i++) {
    const read = log[i] as Read;
    if (read.visitedIn !== pass) distinct++;
    if (read.isOfProject) isOfProject = true;
    read.visitedIn = pass;
  }
  if (distinct === 1) return log[start];
  const parts = new Array<Read>(distinct);
  for (let i = start, filled = 0; filled < distinct; i++) {
    const read = log[i] as Read;
    if (read.visitedIn === pass) parts[filled++] = read;
    read.visitedIn = 0;
  }
  return new Read(0, parts, isOfProject);
}

/** Runs `compute` and gives its reads, which are not noted for the caller. */
export function withReads<T>(compute: () => T): [value: T, reads: Read | undefined] {
  const depth = open.length;
  beginReads();
  try {
    return [compute(), endReads()];
  } catch (error) {
    // The computations that the exception unwound are still open.
    open.length = depth + 2;
    endReads();
    throw error;
  }
}

/** For work whose inputs the caller notes in another way, or that no result depends on. */
export const unlogged = <T>(compute: () => T): T => withReads(compute)[0];

/** Calls `visit` once with each input in `reads`. */
export function forEachInput(reads: Read | undefined, visit: (input: Read) => void): void {
  const pass = ++passes;
  const left: Read[] = [];
  for (let read = reads; read; read = left.pop()) {
    if (read.hash) visit(read);
    for (const part of read.parts) {
      if (part.visitedIn === pass) continue;
      part.visitedIn = pass;
      left.push(part);
    }
  }
}
