/** Where a file defines and uses member names, by its syntax alone. */
import type * as ast from "../syntax/ast.js";
import { BodyFlags } from "../syntax/ast.js";
import { parseModule } from "../syntax/parser.js";
import { blocksOf, dottedName, expressionsOf, forEachChild } from "../syntax/walk.js";

/** Something that can give an object the member `name`. */
export interface Supplier extends ast.Span {
  readonly name: string;
  readonly path: string;
  /** A "mention" is a string or a keyword, from which a library may make an attribute. */
  readonly kind: "def" | "class" | "variable" | "import" | "assignment" | "mention";
  /** The class that it belongs to, as `Outer.Inner`; "" for the module. Absent if neither. */
  readonly owner: string | undefined;
  readonly node?: ast.FunctionDef;
  /** The function that an assignment to an attribute is in. */
  readonly within?: ast.FunctionDef | undefined;
  /** The decorators of a `def`, and the code of a `def` or a value, without blanks. */
  readonly decorators?: string;
  readonly code?: string;
}

/** What is done with the result of a call. Only "passed" suits a coroutine and a value alike. */
export type ResultUse = "awaited" | "dropped" | "examined" | "passed";

export interface Use {
  readonly node: ast.Attribute;
  readonly call: ast.Call | undefined;
  readonly result: ResultUse;
  /** The function that it is in. */
  readonly within: ast.FunctionDef | undefined;
}

export interface MemberOutline {
  readonly suppliers: Supplier[];
  readonly uses: Use[];
}

/** These take a name that must be there already. */
const ASKS_FOR_MEMBER = /(^|\.)((has|get|del)attr|patch(\.object)?|spy|monkeypatch\.setattr)$/;
const COROUTINE_MEMBERS = /^(send|throw|close|cr_\w+|__\w+__)$/;

function resultUse(call: ast.Expr, parent: ast.Expr | ast.Stmt): ResultUse {
  switch (parent.kind) {
    case "Await":
      return "awaited";
    case "Expr":
      return "dropped";
    case "Attribute":
      return COROUTINE_MEMBERS.test(parent.attr.id) ? "passed" : "examined";
    case "IfExp":
      return parent.test === call ? "examined" : "passed";
    case "BoolOp":
      return parent.values.at(-1) === call ? "passed" : "examined";
    case "Subscript":
    case "BinOp":
    case "UnaryOp":
    case "Compare":
    case "Starred":
    case "If":
    case "While":
    case "Assert":
    case "For":
    case "With":
      return "examined";
    default:
      return "passed";
  }
}

function targetsOf(statement: ast.Stmt): ast.Expr[] {
  const flatten = (target: ast.Expr | undefined): ast.Expr[] => {
    if (target?.kind === "Starred") return flatten(target.value);
    if (target?.kind === "Tuple" || target?.kind === "List")
      return target.elements.flatMap(flatten);
    return target ? [target] : [];
  };
  if (statement.kind === "Assign") return statement.targets.flatMap(flatten);
  if (statement.kind === "With") return statement.items.flatMap(({ target }) => flatten(target));
  return statement.kind === "AnnAssign" || statement.kind === "For"
    ? flatten(statement.target)
    : [];
}

interface Context {
  /** The class or module whose body this is. */
  readonly owner: string | undefined;
  readonly within?: ast.FunctionDef;
  /** The class of the method that this is in. */
  readonly receiverClass?: string | undefined;
}

/** Matches each of `names` as a word, also as a command line spells it. */
export const patternFor = (names: Iterable<string>): RegExp =>
  new RegExp(`(?<!\\w)(?:${[...names].join("|").replaceAll("_", "[_-]")})(?!\\w)`, "g");

/** With `names`, the outline is of those alone, and code that spells none of them is not parsed. */
export function outlineMembers(
  path: string,
  text: string,
  names?: ReadonlySet<string>,
): MemberOutline {
  const offsets = names && [...text.matchAll(patternFor(names))].map(({ index }) => index);
  return outlineOf(path, parseModule(text), {
    isWanted: (name) => names?.has(name) ?? true,
    isWorthReading: ({ start, end }) => offsets?.some((at) => start <= at && at < end) ?? true,
    readsExpressions: true,
  });
}

/** The suppliers that statements define, found without a look into any expression. */
export function definedMembers(path: string, syntax: ast.Module): Supplier[] {
  const isWorthReading = ({ kind, unread, start, end }: ast.FunctionDef | ast.ClassDef): boolean =>
    kind === "ClassDef" ||
    !unread ||
    (unread.holds & BodyFlags.AttributeTarget) !== 0 ||
    syntax.text.slice(start, end).includes("class");
  return outlineOf(path, syntax, { isWanted: () => true, isWorthReading, readsExpressions: false })
    .suppliers;
}

interface Interest {
  readonly isWanted: (name: string) => boolean;
  /** Whether the body of a definition may hold something that is wanted. */
  readonly isWorthReading: (definition: ast.FunctionDef | ast.ClassDef) => boolean;
  readonly readsExpressions: boolean;
}

function outlineOf(
  path: string,
  { text, body: top }: ast.Module,
  { isWanted, isWorthReading, readsExpressions }: Interest,
): MemberOutline {
  const outline: MemberOutline = { suppliers: [], uses: [] };
  const compact = (first: ast.Span | undefined, last = first): string =>
    first && last ? text.slice(first.start, last.end).replace(/\s+/g, "") : "";
  const supply = (
    { id: name, start, end }: ast.Identifier,
    kind: Supplier["kind"],
    owner?: string,
    more?: () => Partial<Supplier>,
  ): void => {
    if (isWanted(name))
      outline.suppliers.push({ name, path, start, end, kind, owner, ...more?.() });
  };

  const visitExpression = (root: ast.Expr, statement: ast.Stmt, { within }: Context): void => {
    const stores = new Set(targetsOf(statement));
    const pending: [ast.Expr, ast.Expr | ast.Stmt, ast.Expr | ast.Stmt][] = [
      [root, statement, statement],
    ];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [expr, parent, grandparent] = next;
      if (expr.kind === "Attribute" && isWanted(expr.attr.id) && !stores.has(expr)) {
        const call = parent.kind === "Call" && parent.func === expr ? parent : undefined;
        const result = call ? resultUse(call, grandparent) : "passed";
        outline.uses.push({ node: expr, call, result, within });
      } else if (expr.kind === "Call") {
        for (const { name } of expr.keywords) if (name) supply(name, "mention");
      } else if (expr.kind === "Str" && parent.kind !== "Expr") {
        const callee = parent.kind === "Call" ? (dottedName(parent.func) ?? "") : "";
        const kind = /(^|\.)(__)?setattr(__)?$/.test(callee) ? "assignment" : "mention";
        // Fields of a named tuple, and options of a command line.
        const words = ASKS_FOR_MEMBER.test(callee) ? [] : expr.value.split(/[\s,]+/, 32);
        for (const word of words)
          supply({ ...expr, id: word.replace(/^-+/, "").replaceAll("-", "_") }, kind);
      }
      forEachChild(expr, (child) => pending.push([child, expr, parent]));
    }
  };

  const visitTargets = (statement: ast.Stmt, { owner, within, receiverClass }: Context): void => {
    const code = (): Partial<Supplier> => ({
      code: "value" in statement ? compact(statement.value) : "",
    });
    for (const target of targetsOf(statement)) {
      if (target.kind === "Name" && owner !== undefined) supply(target, "variable", owner, code);
      if (target.kind !== "Attribute") continue;
      const isOwn = dottedName(target.value) === (within?.parameters[0]?.name.id ?? "");
      if (isOwn && receiverClass) supply(target.attr, "variable", receiverClass, code);
      else supply(target.attr, "assignment", undefined, () => ({ within }));
    }
  };

  const visit = (block: ast.Block, context: Context): void => {
    const { owner } = context;
    for (const statement of block) {
      for (const expr of readsExpressions ? expressionsOf(statement) : [])
        if (expr) visitExpression(expr, statement, context);
      visitTargets(statement, context);
      if (statement.kind === "FunctionDef") {
        const { name, decorators } = statement;
        if (owner !== undefined)
          supply(name, "def", owner, () => ({
            node: statement,
            decorators: compact(decorators[0], decorators.at(-1)),
            code: compact({ start: name.end, end: statement.end }),
          }));
        if (isWorthReading(statement))
          visit(statement.body, { owner: undefined, within: statement, receiverClass: owner });
      } else if (statement.kind === "ClassDef") {
        const { name } = statement;
        if (owner !== undefined) supply(name, "class", owner);
        const prefix =
          owner === undefined ? `${context.within?.name.id ?? ""}.` : owner && `${owner}.`;
        if (isWorthReading(statement)) visit(statement.body, { owner: prefix + name.id });
      } else if (statement.kind === "Import" || statement.kind === "ImportFrom") {
        // An import under its own name is supplied where it comes from.
        for (const { asName } of statement.names) if (asName) supply(asName, "import", owner);
      } else if (statement.kind === "Global") {
        for (const name of statement.names) supply(name, "assignment");
      } else for (const inner of blocksOf(statement)) visit(inner, context);
    }
  };
  visit(top, { owner: "" });
  return outline;
}
