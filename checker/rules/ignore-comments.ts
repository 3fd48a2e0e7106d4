/** Reads the directives in comments: `# ty: ignore[rule]`, `# type: ignore` and their relatives. */
import type { Module, Span } from "../syntax/ast.js";

export interface ListedRule extends Span {
  readonly name: string;
}

export interface Directive extends Span {
  /** `own` is `ty:` or `typegate:`; `foreign` is addressed to another checker. */
  readonly family: "own" | "type" | "foreign";
  /** As it is written before the colon. */
  readonly prefix: string;
  /** The rules that it names. Without any, it suppresses everything. */
  readonly codes: readonly ListedRule[] | undefined;
  /** The text between the brackets, which in a foreign directive names another checker's rules. */
  readonly foreignCodes?: string | undefined;
  /** Why it is malformed. It then suppresses nothing. */
  readonly fault?: string;
  readonly comment: Span;
}

const DIRECTIVE =
  /#\s*(type|ty|typegate|pyright|pyrefly|zuban)\s*:\s*ignore(?![\w-])(?:\s*\[([^\]#]*)(\]?))?/g;
const OUR_CODE = /^(?:ty|typegate):/;

function faultOf(list: string, closed: boolean): string | undefined {
  const items = list.split(",").map((item) => item.trim());
  if (items.at(-1) === "") items.pop();
  if (items.some((item) => !/^[\w:\s-]+$/.test(item)))
    return "a rule name has only letters, digits, `-` and `_`";
  if (items.some((item) => /\s/.test(item))) return "put a comma between the rule names";
  return closed ? undefined : "the list of rules has no closing `]`";
}

function directiveOf(match: RegExpExecArray, comment: Span): Directive | undefined {
  const [text, prefix = "", list, bracket = ""] = match;
  const start = comment.start + match.index;
  const end = start + text.length;
  const common = { start, end, prefix, comment, codes: undefined, foreignCodes: list?.trim() };
  const isOwn = prefix === "ty" || prefix === "typegate";
  if (!isOwn && prefix !== "type") return { ...common, family: "foreign" };
  const family = isOwn ? "own" : "type";
  if (list === undefined) return { ...common, family };
  const offset = end - bracket.length - list.length;
  const codes = [...list.matchAll(/[^\s,]+/g)]
    .filter(([name]) => isOwn || OUR_CODE.test(name))
    .map(({ 0: name, index }) => ({
      name: isOwn ? name : name.replace(OUR_CODE, ""),
      start: offset + index,
      end: offset + index + name.length,
    }));
  if (!isOwn && !codes.length) return { ...common, family: list.trim() ? "foreign" : family };
  const fault = faultOf(list, bracket !== "");
  return fault ? { ...common, family, fault } : { ...common, family, codes };
}

export function readDirectives({ text, comments }: Pick<Module, "text" | "comments">): Directive[] {
  return comments.flatMap((comment) => {
    const words = text.slice(comment.start, comment.end);
    return words.includes("ignore")
      ? [...words.matchAll(DIRECTIVE)].flatMap((match) => directiveOf(match, comment) ?? [])
      : [];
  });
}
