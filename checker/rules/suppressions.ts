/** Applies ignore comments to a file's findings, and reports the comments that do nothing. */
import { collectInto, type Finding, type Report } from "../diagnostics/diagnostic.js";
import { type RuleLevels, severityOf } from "../diagnostics/levels.js";
import { isConfigurableRule, RULES } from "../diagnostics/registry.js";
import { didYouMean } from "../diagnostics/spelling.js";
import type { Module } from "../syntax/ast.js";
import type { LineIndex } from "../syntax/lines.js";
import { isLayout, tokenFrom } from "../syntax/token-search.js";
import { tokenize } from "../syntax/tokenizer.js";
import type { Tokens } from "../syntax/tokens.js";
import { type ListedRule, type Directive, readDirectives } from "./ignore-comments.js";

export interface SuppressionOptions {
  /** When false, only `ty: ignore` and `typegate: ignore` count. */
  readonly respectTypeIgnoreComments?: boolean;
  /** With this, a comment that lists the rules of another checker counts only if it matches. */
  readonly foreignCodes?: RegExp;
}

/** The first and last line that a directive covers. */
type CoveredLines = readonly [number, number];
const WHOLE_FILE: CoveredLines = [1, Infinity];

function coveredLines(
  directive: Directive,
  text: string,
  tokens: Tokens,
  lines: LineIndex,
): CoveredLines {
  const { kinds, starts, ends } = tokens;
  const line = lines.line(directive.start);
  const next = tokenFrom(tokens, directive.comment.start);
  let previous = next - 1;
  while (isLayout(kinds[previous])) previous--;
  if (previous < 0 && directive.family !== "foreign") return WHOLE_FILE;
  if (previous >= 0 && lines.line(ends[previous] ?? 0) === line) {
    // No comment can follow a backslash or be inside a string, so this one covers those lines.
    while (
      previous > 0 &&
      !isLayout(kinds[previous - 1]) &&
      !/(?<![\\\r])(\r\n?|\n)/.test(text.slice(ends[previous - 1], starts[previous]))
    )
      previous--;
    return [lines.line(starts[previous] ?? 0), line];
  }
  if (directive.family !== "own" && directive.prefix !== "pyrefly") return [line, line];
  // On a line of its own it covers the next statement or, between brackets, the next line of code.
  let last = next;
  while (isLayout(kinds[last])) last++;
  if (previous < 0 || isLayout(kinds[previous + 1]))
    while (last < kinds.length - 1 && kinds[last + 1] !== "newline") last++;
  return [line, lines.line(ends[last] ?? text.length)];
}

class DirectiveIndex {
  readonly used = new Set<Directive | ListedRule>();
  private readonly byLine = new Map<number, Directive[]>();
  private readonly everywhere: Directive[] = [];

  constructor(
    text: string,
    private readonly lines: LineIndex,
    directives: readonly Directive[],
  ) {
    const { tokens } = tokenize(text);
    const narrowestFirst = directives
      .filter(({ fault }) => !fault)
      .map((directive) => ({ directive, range: coveredLines(directive, text, tokens, lines) }))
      .sort((a, b) => a.range[1] - a.range[0] - (b.range[1] - b.range[0]) || 0);
    for (const { directive, range } of narrowestFirst) {
      if (range === WHOLE_FILE) this.everywhere.push(directive);
      else
        for (let line = range[0]; line <= range[1]; line++)
          this.byLine.set(line, [...(this.byLine.get(line) ?? []), directive]);
    }
  }

  /**
   * Whether a directive suppresses `finding`. The nearest one is marked as used, and so are those
   * for other checkers in the same comment.
   */
  suppresses({ rule, start, end }: Finding, byNameOnly = false): boolean {
    if (!isConfigurableRule(rule)) return false;
    const at = (offset: number): Directive[] => this.byLine.get(this.lines.line(offset)) ?? [];
    let credited: Directive | undefined;
    for (const directive of [...at(start), ...at(end), ...this.everywhere]) {
      const match = directive.codes
        ? directive.codes.find(
            ({ name }) =>
              name === rule ||
              (name === "unused-ignore-comment" && rule === "unused-type-ignore-comment"),
          )
        : !byNameOnly && directive;
      if (
        !match ||
        (credited &&
          (credited.comment !== directive.comment || credited.prefix === directive.prefix))
      )
        continue;
      this.used.add(match);
      credited ??= directive;
    }
    return credited !== undefined;
  }
}

function reportMalformed(directive: Directive, report: Report): void {
  if (directive.fault)
    report(
      directive,
      "invalid-ignore-comment",
      `This \`${directive.prefix}: ignore\` comment has no effect: ${directive.fault}`,
    );
  for (const code of directive.codes ?? []) {
    if (!isConfigurableRule(code.name))
      report(
        code,
        "ignore-comment-unknown-rule",
        "No rule that can be ignored is named " +
          `\`${code.name}\`${didYouMean(code.name.replace(/^\w+:/, ""), Object.keys(RULES))}`,
      );
  }
}

/** Neighbouring unused codes are one finding, since one edit removes them. */
function reportUnused(
  directive: Directive,
  used: ReadonlySet<Directive | ListedRule>,
  report: Report,
): void {
  const { family, prefix, codes, fault } = directive;
  if (family === "foreign" || fault) return;
  const rule = family === "own" ? "unused-ignore-comment" : "unused-type-ignore-comment";
  if (!codes?.length) {
    if (!used.has(directive))
      report(directive, rule, `This \`${prefix}: ignore\` comment suppresses nothing`);
    return;
  }
  let run: ListedRule[] = [];
  for (const code of [...codes, undefined]) {
    if (code && isConfigurableRule(code.name) && !used.has(code)) {
      run.push(code);
      continue;
    }
    const [first] = run;
    if (first)
      report(
        run.length === codes.length
          ? directive
          : { start: first.start, end: (run.at(-1) ?? first).end },
        rule,
        `There is no ${run.map(({ name }) => `\`${name}\``).join(" or ")} here to suppress`,
      );
    run = [];
  }
}

/** The findings that no comment suppresses, and those about the comments themselves. */
export function applySuppressions(
  syntax: Module,
  lines: LineIndex,
  findings: readonly Finding[],
  levels: RuleLevels = {},
  { respectTypeIgnoreComments = true, foreignCodes }: SuppressionOptions = {},
): Finding[] {
  const directives = readDirectives(syntax).filter(
    ({ family, foreignCodes: listed }) =>
      (respectTypeIgnoreComments || family === "own") &&
      (family !== "foreign" || !listed || (foreignCodes?.test(listed) ?? true)),
  );
  if (!directives.length) return [...findings];
  const directiveIndex = new DirectiveIndex(syntax.text, lines, directives);
  const unsuppressed = (candidates: readonly Finding[], byNameOnly: boolean): Finding[] =>
    candidates.filter(
      (finding) =>
        severityOf(finding.rule, levels) && !directiveIndex.suppresses(finding, byNameOnly),
    );
  const collectFindings = (check: (directive: Directive, report: Report) => void): Finding[] => {
    const found: Finding[] = [];
    for (const directive of directives) check(directive, collectInto(found));
    return found;
  };
  const kept = unsuppressed([...findings, ...collectFindings(reportMalformed)], false);
  // A blanket comment would otherwise suppress the finding about itself.
  const blankets = unsuppressed(
    collectFindings((directive, report) => {
      if (directive.family === "own" && !directive.codes && directiveIndex.used.has(directive))
        report(
          directive,
          "blanket-ignore-comment",
          `Name the rules to ignore: \`${directive.prefix}: ignore[rule]\``,
        );
    }),
    true,
  );
  const unused = (): Finding[] =>
    collectFindings((directive, report) => {
      reportUnused(directive, directiveIndex.used, report);
    });
  // The first pass marks as used the listed rules that suppress an unused-comment finding.
  unsuppressed(unused(), true);
  return [...kept, ...blankets, ...unsuppressed(unused(), true)];
}
