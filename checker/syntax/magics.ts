/** Turns a cell in IPython's syntax into Python, line for line. */

/** An expression of unknown type. */
export const ANY_VALUE = 'eval("")';
/** `%run` and the like bring in names that cannot be known, as a star import of this would. */
export const UNKNOWN_NAMES = "__notebook__";

/** The body of any other cell magic is not Python, or does not run in the notebook's scope. */
const RUNS_ITS_BODY = /^%%(time|timeit|capture|prun|debug|px|memit)\b/;
const DEFINES_NAMES = /^%(run|load|pylab|store|aimport)\b/;
/** The magics that are commonly written without their `%`. */
const BARE_MAGIC = new RegExp(
  "^(pip|conda|cd|ls|pwd|cat|mkdir|load_ext|matplotlib|autoreload)" +
    /[ \t]+([\w~"'$]|[-./]+[\w/]|\.\.$)|^(ls|pwd)$/.source,
);
const HELP = /^[\w.*[\]]+\?\??\s*$/;
const ASSIGNED_MAGIC = /^([\w.,[\] \t]+=[ \t]*)(!(?!=)|%[a-z])/i;

/** The Python that stands for `code`, if that is a magic, a shell command or a request for help. */
function replacementOf(code: string): string | undefined {
  // This keeps the statement in its columns.
  if (/^%time \s*(?!(for|while|with|if)\b)\w/.test(code)) return code.replace("%time", "pass;");
  if (DEFINES_NAMES.test(code)) return `from ${UNKNOWN_NAMES} import *`;
  const output = /^%%(?:capture\b.*|\w+ .*--(?:out|err))\s([a-z_]\w*)\s*$/i.exec(code)?.[1];
  if (output) return `${output} = ${ANY_VALUE}`;
  if (/^[%!?]/.test(code) || HELP.test(code) || BARE_MAGIC.test(code)) return "pass";
  const target = ASSIGNED_MAGIC.exec(code)?.[1];
  return target && target + ANY_VALUE;
}

/** Follows brackets, strings and backslashes from line to line. */
class Continuation {
  private depth = 0;
  private quote = "";
  private isJoined = false;

  get isOpen(): boolean {
    return this.depth > 0 || this.quote !== "" || this.isJoined;
  }

  read(line: string): void {
    this.isJoined = false;
    for (const [token] of line.matchAll(/\\.?|"""|'''|["'#()[\]{}]/g)) {
      if (token === "\\") this.isJoined = true;
      else if (this.quote) this.quote = token.startsWith(this.quote) ? "" : this.quote;
      else if (token === "#") break;
      else if (/^["']/.test(token)) this.quote = token;
      else if ("([{".includes(token)) this.depth++;
      else if (")]}".includes(token)) this.depth = Math.max(0, this.depth - 1);
    }
    if (this.quote.length === 1 && !this.isJoined) this.quote = "";
  }
}

export function withoutMagics(lines: readonly string[]): string[] {
  const first = lines.find((line) => !/^\s*(#|$)/.test(line))?.trim() ?? "";
  if (first.startsWith("%%") && !RUNS_ITS_BODY.test(first))
    return lines.map((line) => (line.trim() === first ? (replacementOf(first) ?? "") : ""));
  // IPython takes the first line's indentation off the whole cell.
  const margin = /^[ \t]*/.exec(lines.find((line) => line.trim()) ?? "")?.[0] ?? "";
  const python = new Continuation();
  let isInMagic = false;
  return lines.map((indented) => {
    const line = indented.startsWith(margin) ? indented.slice(margin.length) : indented;
    const code = line.trimStart();
    const replacement = isInMagic ? "" : python.isOpen ? undefined : replacementOf(code);
    isInMagic = replacement !== undefined && line.endsWith("\\");
    if (replacement !== undefined) return line.slice(0, line.length - code.length) + replacement;
    python.read(line);
    return line;
  });
}
