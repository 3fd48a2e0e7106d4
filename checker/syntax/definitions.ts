/** Parses `def` and `class`. Their bodies are parsed when they are first read. */
import type { Block, ClassDef, Expr, FunctionDef, Parameter, Stmt } from "./ast.js";
import { BodyFlags } from "./ast.js";
import { Cursor } from "./cursor.js";
import { ClassNode, FunctionNode, type PendingBody } from "./definition-nodes.js";
import { parseArguments, parseExpression, parseNamed } from "./parse-expressions.js";
import { parseParameters, parseTypeParameters } from "./parameters.js";
import { recovering } from "./recovery.js";
import { tokenizeBody } from "./tokenizer.js";
import { clause, parsePart } from "./parse-statements.js";

/** Consumes a `body` token. What it returns must not keep the cursor and its tokens alive. */
export function pendingBody(p: Cursor): PendingBody {
  const { text, file } = p;
  const skimmed = p.bodies.get(p.index);
  if (!skimmed) throw new Error("a body token has no text");
  p.advance();
  const parse = (): Block => parsePart(text, tokenizeBody(text, skimmed), file, true);
  return { holds: skimmed.holds, onRead: undefined, parse };
}

/** The `...` of a stub is parsed already, but its function is worth indexing late too. */
const placeholderBody = (block: Block): PendingBody => ({
  holds: BodyFlags.Nothing,
  onRead: undefined,
  parse: () => block,
});

/** The body of a function or class, of which `clause` has parsed `block`. */
function definitionBody(p: Cursor, block: Block): Block | PendingBody {
  if (!block.length && p.at("body")) return pendingBody(p);
  const [only] = block;
  return block.length === 1 && only?.kind === "Expr" && only.value.kind === "Ellipsis"
    ? placeholderBody(block)
    : block;
}

function trackUnread<T extends ClassDef | FunctionDef>(p: Cursor, node: T): T {
  if (node.unread) p.file.unread.push(node);
  return node;
}

export function parseDefinition(p: Cursor): Stmt | undefined {
  const decorators: Expr[] = [];
  while (p.at("@")) {
    decorators.push(
      recovering(
        p,
        () => {
          p.advance();
          const decorator = parseNamed(p);
          if (!p.at("newline")) p.expected("the end of the line");
          return decorator;
        },
        (invalid) => invalid,
      ),
    );
    p.advance();
  }
  if (p.at("class")) return parseClass(p, decorators);
  if (p.at("def") || (p.at("async") && p.peek() === "def")) return parseFunction(p, decorators);
  const value = decorators.at(-1);
  if (!value) return undefined;
  if (value.kind !== "Invalid")
    p.report(value, "A decorator must be followed by a function or a class");
  return { kind: "Expr", start: value.start, end: value.end, flow: -1, value };
}

function parseFunction(p: Cursor, decorators: Expr[]): FunctionDef {
  const { start } = p;
  const isAsync = p.eat("async");
  const [header, block] = clause<
    Pick<FunctionDef, "name" | "typeParameters" | "parameters" | "returns">
  >(
    p,
    () => {
      const name = p.identifier();
      const typeParameters = parseTypeParameters(p);
      p.expect("(");
      const parameters = parseParameters(p, ")");
      return {
        name,
        typeParameters,
        parameters,
        returns: p.eat("->") ? parseExpression(p) : undefined,
      };
    },
    (invalid) => {
      // An unknown decorator makes the function `Unknown` to its callers.
      decorators.unshift({ ...invalid, binds: [] });
      const [name = { start, end: start, id: "" }, ...rest] = invalid.binds;
      const parameters = rest.map((name): Parameter => ({
        start: name.start,
        end: name.end,
        name,
        category: "standard",
        annotation: undefined,
        default: undefined,
      }));
      return { name, typeParameters: [], parameters, returns: undefined };
    },
  );
  const { name, typeParameters, parameters, returns } = header;
  const body = definitionBody(p, block);
  const span = { start, end: p.previousEnd };
  return trackUnread(
    p,
    new FunctionNode(span, body, name, decorators, typeParameters, parameters, returns, isAsync),
  );
}

function parseClass(p: Cursor, decorators: Expr[]): ClassDef {
  const { start } = p;
  const [header, block] = clause<Pick<ClassDef, "name" | "typeParameters" | "bases" | "keywords">>(
    p,
    () => {
      const name = p.identifier();
      const typeParameters = parseTypeParameters(p);
      const { args, keywords } = p.at("(") ? parseArguments(p) : { args: [], keywords: [] };
      return { name, typeParameters, bases: args, keywords };
    },
    (invalid) => ({
      name: invalid.binds[0] ?? { start, end: start, id: "" },
      typeParameters: [],
      bases: [{ ...invalid, binds: [] }],
      keywords: [],
    }),
  );
  const { name, typeParameters, bases, keywords } = header;
  const body = definitionBody(p, block);
  const span = { start, end: p.previousEnd };
  return trackUnread(
    p,
    new ClassNode(span, body, name, decorators, typeParameters, bases, keywords),
  );
}
