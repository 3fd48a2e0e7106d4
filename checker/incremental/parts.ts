/** What is kept of each part of a file's check: see `rules/parts.ts`. */
import {
  collectInto,
  type Details,
  type Failure,
  type Finding,
  type Report,
} from "../diagnostics/diagnostic.js";
import { forEachInput, type Read, withReads } from "../reads/log.js";
import type { PartRunner } from "../rules/parts.js";
import type { Span } from "../syntax/ast.js";

/** Listed one by one: a new field of `Details` fails to compile until it is kept as plain data. */
type KeptDetails = Pick<Details, "declaration" | "basis" | "about" | "parameter" | "suggestion"> & {
  readonly failure?: Failure | undefined;
};

type KeptFinding = Omit<Finding, "details"> & { readonly details?: KeptDetails | undefined };

function toKeptFinding({ details, ...finding }: Finding): KeptFinding {
  if (!details) return finding;
  const kept = { ...details, failure: details.failure?.() };
  return {
    ...finding,
    details: kept satisfies Record<Exclude<keyof Details, keyof KeptDetails>, never>,
  };
}

function toDetails(details: KeptDetails): Details {
  const { failure } = details;
  return { ...details, failure: failure && (() => failure) };
}

export interface Part extends Span {
  readonly label: string;
  /** Before suppressions and rule levels. */
  readonly findings: readonly KeptFinding[];
  /** The hashes of what it read. */
  readonly reads: readonly number[];
}

export interface PackedReads {
  /** The hashes of all that the check of a file read, ascending. */
  readonly reads: Int32Array;
  /** JSON, which only the few files that are checked again have to parse. */
  readonly parts: Uint8Array;
}

/** `reads` is a bit set in base64, with one bit for each of the file's reads. */
export type PackedPart = Omit<Part, "reads"> & { readonly reads: string };

const encoder = new TextEncoder();

export const encodeParts = (parts: readonly PackedPart[]): Uint8Array =>
  encoder.encode(JSON.stringify(parts));

export const partsText = ({ parts }: PackedReads): Buffer =>
  Buffer.from(parts.buffer, parts.byteOffset, parts.length);

function hashesOf(reads: Read | undefined): number[] {
  const hashes: number[] = [];
  forEachInput(reads, ({ hash }) => hashes.push(hash));
  return hashes;
}

export function unpack(part: PackedPart, all: Int32Array): Part {
  const bits = Buffer.from(part.reads, "base64");
  const reads: number[] = [];
  bits.forEach((byte, at) => {
    for (let bit = 0; byte >> bit; bit++)
      if ((byte >> bit) & 1) reads.push(all[8 * at + bit] as number);
  });
  return { ...part, reads };
}

const keyOf = (label: string, { start, end }: Span): string => `${label} ${start} ${end}`;

/** The parts of one file's check. */
export class PartLog {
  private readonly parts: Part[] = [];
  private readonly reusable: ReadonlyMap<string, Part>;

  constructor(reusable: readonly Part[]) {
    this.reusable = new Map(reusable.map((part) => [keyOf(part.label, part), part]));
  }

  /** `openFile` notes the reads that led to the file, which every part depends on. */
  runner(report: Report, openFile: () => unknown): PartRunner {
    return (label, place, check) => {
      let part = this.reusable.get(keyOf(label, place));
      if (!part) {
        const [findings, reads] = withReads(() => {
          const found: Finding[] = [];
          openFile();
          check(collectInto(found));
          return found.map(toKeptFinding);
        });
        part = { label, start: place.start, end: place.end, findings, reads: hashesOf(reads) };
      }
      this.parts.push(part);
      for (const finding of part.findings)
        report(
          finding,
          finding.rule,
          finding.message,
          finding.details && toDetails(finding.details),
        );
    };
  }

  /** `rest` is what the check read outside its parts. */
  pack(rest: Read | undefined): PackedReads {
    const positions = new Map(hashesOf(rest).map((hash) => [hash, 0]));
    for (const { reads } of this.parts) for (const hash of reads) positions.set(hash, 0);
    const all = new Int32Array(positions.keys()).sort();
    all.forEach((hash, position) => positions.set(hash, position));
    const bits = Buffer.alloc(Math.ceil(all.length / 8));
    const parts = this.parts.map((part): PackedPart => {
      bits.fill(0);
      for (const hash of part.reads) {
        const position = positions.get(hash) as number;
        bits[position >> 3] = (bits[position >> 3] as number) | (1 << (position & 7));
      }
      return { ...part, reads: bits.toString("base64") };
    });
    return { reads: all, parts: encodeParts(parts) };
  }
}
