/** The check of one snapshot of a project, file by file. */
import {
  collectInto,
  type Diagnostic,
  type Finding,
  type Location,
  type Site,
} from "../diagnostics/diagnostic.js";
import { type RuleLevels, severityOf } from "../diagnostics/levels.js";
import { defaultBasis } from "../diagnostics/registry.js";
import { type Part, PartLog } from "../incremental/parts.js";
import type { Recorder } from "../incremental/recorder.js";
import type { FileResult } from "../incremental/results.js";
import type { SourceFile } from "../infer/scope-inference.js";
import { LIBRARIES } from "../libraries/index.js";
import { type FileSystem, FileTooLarge, MissingContent } from "../modules/file-system.js";
import type { PythonTarget } from "../modules/python-version.js";
import {
  type ImportOptions,
  type ImportResolver,
  loadIndex,
  Resolver,
  type SearchPath,
} from "../modules/resolver.js";
import { SourceCache } from "../modules/sources.js";
import { unlogged, withReads } from "../reads/log.js";
import { Reader, withReader } from "../reads/reader.js";
import { detailsOf } from "../rules/basis/basis.js";
import { isIntended } from "../rules/intended-failures.js";
import { checkNamesInStrings } from "../rules/names-in-strings.js";
import { optionalMessageOf } from "../rules/optional-messages.js";
import type { FileReport } from "../rules/parts.js";
import { checkBlock } from "../rules/check-block.js";
import { applySuppressions, type SuppressionOptions } from "../rules/suppressions.js";
import { checkSyntax } from "../rules/syntax/syntax.js";
import { LineIndex } from "../syntax/lines.js";
import { Query } from "../types/query.js";
import { withTypeStore } from "../types/type-store.js";
import type { Inspection } from "./inspector.js";
import { type Inference, Libraries } from "./libraries.js";

/** The facts that decide what a snapshot's code means. */
export interface Environment {
  /** Where a tree has several environments: this one's name, and that of a file's own. */
  readonly name?: string;
  readonly nameAt?: (path: string) => string;
  readonly target: PythonTarget;
  /** The folders that imports start from, in order; "" is the top of the project. */
  readonly roots: readonly string[];
  /** By default typeshed alone, shared with no other snapshot. Sharing needs a recorder. */
  readonly libraries?: Libraries | undefined;
  readonly imports?: ImportOptions;
}

/**
 * The ignore codes that also suppress a finding about a member that a change removes or alters. A
 * comment with any other code was written for another error.
 */
const CODES_FOR_REMOVED_MEMBERS = /attr|member|call|argument-count|missing-argument|keyword|misc/i;

/** A bug of ours is shown with the top of its stack. A limit needs only its message. */
function causeOf(error: unknown): string {
  if (error instanceof FileTooLarge) return error.message;
  return error instanceof Error
    ? (error.stack ?? error.message).split("\n").slice(0, 4).join("\n")
    : String(error);
}

export class Snapshot {
  readonly resolver: ImportResolver;
  private readonly unrecorded: Resolver;
  private readonly libraries: Libraries;
  private inference: Inference;
  private reader = new Reader();
  private readonly lines = new Map<string, LineIndex>();

  /** Snapshots that are given the same `sources` parse a file that they have in common once. */
  constructor(
    readonly fs: FileSystem,
    readonly environment: Environment,
    sources = new SourceCache(),
    private readonly recorder?: Recorder,
  ) {
    const { name = "", nameAt, target, roots, imports } = environment;
    this.libraries = environment.libraries ?? new Libraries(target);
    const files = recorder?.watchFiles(fs) ?? fs;
    const resolver = new Resolver(
      [
        ...roots.map((root): SearchPath => ({ kind: "project", fs: files, root, sources })),
        ...this.libraries.searchPaths,
      ],
      target.version,
      imports,
      this.libraries.modules,
    );
    const describe = (path: string): string =>
      ` ${target.version} ${target.platform} ${nameAt?.(path) ?? ""}`;
    this.unrecorded = resolver;
    this.resolver = recorder?.watchImports(resolver, { name, describe }) ?? resolver;
    this.inference = this.libraries.inference;
  }

  /** Frees all that has been inferred. */
  clearInference(): void {
    this.libraries.forget();
    this.inference = this.libraries.inference;
    this.reader = new Reader();
  }

  /** Runs `infer` on this snapshot. It must not use the files of another. */
  private enter<T>(infer: () => T): T {
    const { program, typeStore } = this.inference;
    try {
      return withReader(this.reader, () =>
        program.withResolver(this.resolver, () => withTypeStore(typeStore, infer)),
      );
    } catch (error) {
      Query.abandonAll();
      // Whatever the failure has left half done must not reach later jobs.
      this.libraries.forget();
      throw error;
    }
  }

  private open(path: string): SourceFile | undefined {
    return this.inference.program.open(this.resolver.moduleAt(path));
  }

  /** The diagnostics of one file, in source order. Earlier checks do not affect them. */
  check(path: string, levels: RuleLevels, options?: SuppressionOptions): Diagnostic[] {
    return [...this.resultOf(path, levels, options).diagnostics];
  }

  /** Like `check`, and also gives what the check has read if the snapshot has a recorder. */
  resultOf(
    path: string,
    levels: RuleLevels,
    options?: SuppressionOptions,
    reusable: readonly Part[] = [],
  ): FileResult {
    const parts = new PartLog(reusable);
    try {
      const [diagnostics, reads] = withReads(() =>
        this.enter(() =>
          this.findings(path, levels, options, parts).flatMap(
            (finding) => this.diagnose(path, finding, levels) ?? [],
          ),
        ),
      );
      return { diagnostics, ...parts.pack(reads) };
    } catch (error) {
      if (error instanceof MissingContent) throw error;
      const diagnostics: Diagnostic[] = [
        {
          path,
          line: 1,
          column: 1,
          endLine: 1,
          endColumn: 1,
          rule: "internal-error",
          severity: "error",
          message: `Typegate failed while checking this file: ${causeOf(error)}`,
          basis: "certain",
        },
      ];
      return { diagnostics, ...parts.pack(undefined) };
    }
  }

  private findings(
    path: string,
    levels: RuleLevels,
    options: SuppressionOptions | undefined,
    parts: PartLog,
  ): Finding[] {
    const open = (): SourceFile | undefined => this.open(path);
    const file = open();
    if (!file) return [];
    file.index.syntax.readBodies();
    const findings: Finding[] = [];
    const report: FileReport = collectInto(findings);
    if (this.recorder) report.runPart = parts.runner(report, open);
    checkSyntax(file, report);
    if (!LIBRARIES.isGenerated(file.module.name))
      checkBlock(file.top, file.index.syntax.body, report);
    checkNamesInStrings(file, report);
    const distinct = new Map(
      findings.map((finding) => [
        `${finding.start},${finding.end},${finding.rule},${finding.message}`,
        finding,
      ]),
    );
    return applySuppressions(
      file.index.syntax,
      this.linesOf(path),
      [...distinct.values()],
      levels,
      options,
    )
      .filter((finding) => severityOf(finding.rule, levels) && !isIntended(file, finding))
      .map((finding) => ({
        ...finding,
        message: optionalMessageOf(file, finding),
        details: detailsOf(file, finding),
      }))
      .sort((a, b) => a.start - b.start || a.end - b.end);
  }

  /** Whether the file at `path` gets `Unknown` for a generated module. `name` may be relative. */
  isAbsent(name: string, path: string): boolean {
    return unlogged(() => {
      const resolver = this.unrecorded;
      const importer = resolver.moduleAt(path);
      const level = name.search(/[^.]|$/);
      const base = level ? resolver.resolveFrom(importer, level, undefined)?.name : "";
      const absolute = (base ? `${base}.` : "") + name.slice(level);
      const isGenerated = LIBRARIES.isGenerated(absolute) && !resolver.resolve(absolute, importer);
      return base !== undefined && (isGenerated || resolver.isAbsent(absolute, importer));
    });
  }

  inspect<T>(path: string, inspection: Inspection<T>): T | undefined {
    try {
      return unlogged(() =>
        this.enter(() => {
          const file = this.open(path);
          file?.index.syntax.readBodies();
          return file && inspection(file);
        }),
      );
    } catch (error) {
      if (error instanceof MissingContent) throw error;
      return undefined;
    }
  }

  /** The diagnostic for a finding from outside the file's own check, unless it is suppressed. */
  report(
    path: string,
    finding: Finding,
    levels: RuleLevels,
    options?: SuppressionOptions,
  ): Diagnostic | undefined {
    const own = { ...options, foreignCodes: CODES_FOR_REMOVED_MEMBERS };
    const isReported = this.inspect(path, ({ index }) =>
      applySuppressions(index.syntax, this.linesOf(path), [finding], levels, own).includes(finding),
    );
    return isReported ? this.diagnose(path, finding, levels) : undefined;
  }

  private diagnose(
    path: string,
    { rule, start, end, message, details = {} }: Finding,
    levels: RuleLevels,
  ): Diagnostic | undefined {
    const severity = severityOf(rule, levels);
    const { declaration, basis = defaultBasis(rule), about, suggestion } = details;
    return (
      severity && {
        ...this.locate({ path, start, end }),
        rule,
        severity,
        message,
        ...(declaration && { declaration: this.locate(declaration) }),
        basis,
        ...(about && { about }),
        ...(suggestion && {
          suggestion: { ...this.locate({ path, ...suggestion }), text: suggestion.text },
        }),
      }
    );
  }

  private locate({ path, start, end }: Site): Location {
    const lines = this.linesOf(path);
    const last = lines.position(end);
    return { path, ...lines.position(start), endLine: last.line, endColumn: last.column };
  }

  /** This read is not logged: `incremental/relocation.ts` updates positions after an edit. */
  private linesOf(path: string): LineIndex {
    let lines = this.lines.get(path);
    if (lines) return lines;
    const text = unlogged(() => loadIndex(this.resolver.moduleAt(path))?.syntax.text);
    this.lines.set(path, (lines = new LineIndex(text ?? "")));
    return lines;
  }
}
