/** Parameter lists of functions and lambdas, and PEP 695 type parameter lists. */
import type { Expr, Parameter, ParameterKind, TypeParameter } from "./ast.js";
import type { Cursor } from "./cursor.js";
import { parseExpression, parseStarred } from "./parse-expressions.js";

/** Parses parameters through `closer`. Those of a lambda, closed by `:`, have no annotations. */
export function parseParameters(p: Cursor, closer: ")" | ":"): Parameter[] {
  let parameters: Parameter[] = [];
  let category: ParameterKind = "standard";
  while (!p.at(closer)) {
    const last = parameters.at(-1);
    if (last?.category === "keywords") p.fail(p, "No parameter can follow `**`");
    if (p.at("/")) {
      if (category !== "standard" || !last || parameters[0]?.category === "positionalOnly")
        p.fail(p, "`/` must follow at least one parameter, once, before `*`");
      p.advance();
      parameters = parameters.map((parameter) => ({ ...parameter, category: "positionalOnly" }));
    } else if (p.at("*")) {
      if (category === "keywordOnly") p.fail(p, "`*` can appear only once");
      p.advance();
      category = "keywordOnly";
      if (p.at("name")) parameters.push(parseParameter(p, "variadic", closer));
      else if (!p.at(",") || p.peek() !== "name")
        p.fail(p, "A named parameter must follow a bare `*`");
    } else {
      const parameter = parseParameter(p, p.eat("**") ? "keywords" : category, closer);
      if (parameter.category === "standard" && !parameter.default && last?.default)
        p.report(parameter, "A parameter without a default cannot follow one with a default");
      parameters.push(parameter);
    }
    if (!p.eat(",")) break;
  }
  p.expect(closer);
  return parameters;
}

function parseParameter(p: Cursor, category: ParameterKind, closer: ")" | ":"): Parameter {
  const name = p.identifier();
  let annotation: Expr | undefined;
  if (closer === ")" && p.eat(":")) {
    annotation = category === "variadic" ? parseStarred(p) : parseExpression(p);
    if (annotation.kind === "Starred") p.requires(annotation, "A starred annotation", 11);
  }
  const end = p.previousEnd;
  const value = p.eat("=") ? parseExpression(p) : undefined;
  if (value && (category === "variadic" || category === "keywords"))
    p.fail(value, "A variadic parameter cannot have a default");
  return { start: name.start, end, name, category, annotation, default: value };
}

export function parseTypeParameters(p: Cursor): TypeParameter[] {
  const parameters: TypeParameter[] = [];
  if (!p.eat("[")) return parameters;
  do {
    const { start } = p;
    const category = p.eat("*") ? "TypeVarTuple" : p.eat("**") ? "ParamSpec" : "TypeVar";
    const name = p.identifier();
    const bound = p.eat(":") ? parseExpression(p) : undefined;
    if (bound && category !== "TypeVar") p.report(bound, `A ${category} cannot have a bound`);
    const value = p.eat("=")
      ? category === "TypeVarTuple"
        ? parseStarred(p)
        : parseExpression(p)
      : undefined;
    if (!parameters.length) p.requires(name, "A type parameter list", 12);
    if (value) p.requires(value, "A type parameter default", 13);
    parameters.push({ start, end: p.previousEnd, name, category, bound, default: value });
  } while (p.eat(",") && !p.at("]"));
  p.expect("]");
  return parameters;
}
