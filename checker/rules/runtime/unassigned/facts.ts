/** What the outcome of a condition says about a value, and which outcomes exclude each other. */
import { placeKey } from "../../../scopes/places.js";
import type * as ast from "../../../syntax/ast.js";
import { dottedName, forEachChild, indexItems } from "../../../syntax/walk.js";

export interface ConditionFact {
  /** The text of the expression that is tested. */
  readonly subject: string;
  /** That it is true, equals one of `options`, is an instance of one, or is less than one. */
  readonly claim: "truthy" | "equals" | "instance" | "less" | "within";
  readonly options: readonly string[];
  readonly isTrue: boolean;
  /** The variables and attributes that the test reads. */
  readonly places: readonly string[];
}

export function placesIn(expr: ast.Expr, found: string[] = []): string[] {
  const key = placeKey(expr);
  if (key !== undefined) found.push(key);
  else
    forEachChild(expr, (child) => {
      if (expr.kind !== "Call" || child !== expr.func) placesIn(child, found);
      // `self.is_ready()` reads more than `self`, and `line.strip()` reads `line`.
      else if (child.kind === "Attribute")
        placesIn(placeKey(child.value) === "self" ? child : child.value, found);
    });
  return found;
}

/** Whether the place `inner` is `outer`, or an attribute or item of it. */
export const isPartOf = (inner: string, outer: string): boolean =>
  inner === outer || inner.startsWith(`${outer}.`) || inner.startsWith(`${outer}[`);

export const overlap = (a: readonly string[], b: readonly string[]): boolean =>
  a.some((one) => b.some((other) => isPartOf(one, other) || isPartOf(other, one)));

const normalisedText = (syntax: ast.Module, expr: ast.Expr): string =>
  expr.kind === "Str"
    ? JSON.stringify(expr.value)
    : expr.kind === "NamedExpr"
      ? expr.target.id
      : syntax.textOf(expr).replaceAll("'", '"').replace(/\s+/g, "");

export function factOf(syntax: ast.Module, test: ast.Expr, isTrue: boolean): ConditionFact {
  const fact = (
    subject: ast.Expr,
    claim: ConditionFact["claim"],
    options: readonly ast.Expr[],
    isNegated = false,
  ): ConditionFact => ({
    subject: normalisedText(syntax, subject),
    claim,
    options: options.map((option) => normalisedText(syntax, option)),
    isTrue: isTrue !== isNegated,
    places: placesIn(claim === "instance" ? subject : test),
  });
  if (test.kind === "Call" && test.args[0]) {
    const [subject, classes] = test.args;
    const callee = dottedName(test.func);
    if (callee === "isinstance" && classes) return fact(subject, "instance", indexItems(classes));
    if (callee === "len" || callee === "bool") return fact(subject, "truthy", []);
  }
  const [comparison, more] = test.kind === "Compare" ? test.comparisons : [];
  if (test.kind !== "Compare" || !comparison || more) return fact(test, "truthy", []);
  const { op, right } = comparison;
  switch (op) {
    case "==":
    case "!=":
    case "is":
    case "is not":
      return fact(test.left, "equals", [right], op === "!=" || op === "is not");
    case "in":
    case "not in":
      return "elements" in right
        ? fact(test.left, "equals", right.elements, op === "not in")
        : fact(test.left, "within", [right], op === "not in");
    case "<":
    case ">=":
      return fact(test.left, "less", [right], op === ">=");
    case ">":
    case "<=":
      return fact(right, "less", [test.left], op === "<=");
  }
}

/** What assigning a literal or a display to `name` says about it. */
export function factsOfValue(syntax: ast.Module, name: string, value: ast.Expr): ConditionFact[] {
  const fact = (
    claim: ConditionFact["claim"],
    isTrue: boolean,
    ...options: string[]
  ): ConditionFact => ({
    subject: name,
    claim,
    options,
    isTrue,
    places: [name],
  });
  const equals = (): ConditionFact => fact("equals", true, normalisedText(syntax, value));
  switch (value.kind) {
    case "None":
      return [equals(), fact("truthy", false)];
    case "Bool":
    case "Int":
    case "Str":
      return [equals(), fact("truthy", Boolean(value.value))];
    case "List":
    case "Tuple":
    case "Set":
      return [fact("truthy", value.elements.length > 0), fact("equals", false, "None")];
    case "Dict":
      return [fact("truthy", value.items.length > 0), fact("equals", false, "None")];
    case "UnaryOp":
      return value.operand.kind === "Int" ? [equals()] : [];
    case "Attribute":
      return /^[A-Z]/.test(value.attr.id) ? [equals()] : [];
    default:
      return [];
  }
}

/** Options with different source text are taken to differ, which errs towards reporting nothing. */
export function areContradictory(facts: readonly ConditionFact[]): boolean {
  return facts.some((fact) => {
    if (!fact.isTrue) return false;
    const others = facts.filter(({ subject }) => subject === fact.subject);
    const alike = others.filter(({ claim }) => claim === fact.claim);
    if (fact.claim === "truthy") return alike.some(({ isTrue }) => !isTrue);
    const isExclusive = fact.claim === "equals" || fact.claim === "instance";
    const isPossible = (option: string): boolean =>
      alike.every(({ isTrue, options }) =>
        options.includes(option) ? isTrue : !isTrue || !isExclusive,
      ) &&
      !(
        fact.claim === "equals" &&
        ["None", "False", "0", '""'].includes(option) &&
        others.some(({ claim, isTrue }) => isTrue && (claim === "truthy" || claim === "instance"))
      );
    return !fact.options.some(isPossible);
  });
}
