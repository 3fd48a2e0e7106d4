/** What a finding is about: the name, member, module or callee. */
import { asCallable } from "../../calls/callables.js";
import type { About, Finding } from "../../diagnostics/diagnostic.js";
import { typeOf } from "../../infer/expressions/expression.js";
import type { ScopeInference } from "../../infer/scope-inference.js";
import type * as ast from "../../syntax/ast.js";
import { isNone } from "../../types/construct.js";
import type { Declaration } from "../../types/declarations.js";
import { literalClass, nominal } from "../../types/fallback.js";
import { namedClass } from "../../types/meta.js";
import type { Parameter, Type } from "../../types/model.js";
import { unionMembers } from "../../types/unions.js";
import { callAt } from "./operands.js";
import { encloses, type EnclosingSyntax } from "./enclosing-syntax.js";

/** The class or function that a value is, or is an instance of. */
export function classOrFunctionOf(type: Type): Declaration | undefined {
  switch (type.kind) {
    case "instance":
    case "class":
      return type.cls;
    case "literal":
      return classOrFunctionOf(literalClass(type));
    case "subclassOf":
      return namedClass(type)?.cls;
    case "function":
      return type.info;
    case "boundMethod":
      return type.fn.info;
    case "intersection":
      return type.positive.map(classOrFunctionOf).find(Boolean);
    default:
      return undefined;
  }
}

/** The first of the possible values that is not `None`. */
export function firstNonNoneMember(type: Type): Type {
  const isNamed = type.kind === "typevar" || type.kind === "alias";
  const members = unionMembers(isNamed ? nominal(type) : type);
  return members.find((member) => !isNone(member) && member.kind !== "dynamic") ?? type;
}

export function isReceiver({ inference }: EnclosingSyntax, expr: ast.Expr): boolean {
  for (let scope = inference.scope; scope.parent; scope = scope.parent)
    if (scope.kind === "function" && scope.parent.kind === "class")
      return expr.kind === "Name" && scope.node.parameters[0]?.name.id === expr.id;
  return false;
}

function aboutMember(enclosing: EnclosingSyntax, { value, attr }: ast.Attribute): About {
  // An attribute that a fixture or a subclass supplies is missing from many classes for one reason,
  // so they share one owner.
  if (isReceiver(enclosing, value)) return { name: attr.id, owner: "self" };
  const owner = firstNonNoneMember(typeOf(enclosing.inference, value));
  return {
    name: attr.id,
    owner:
      owner.kind === "module"
        ? owner.module.name
        : (classOrFunctionOf(owner)?.qualified ?? owner.kind),
  };
}

const lastName = (expr: ast.Expr): string | undefined => {
  if (expr.kind === "Call") return lastName(expr.func);
  return expr.kind === "Attribute" ? expr.attr.id : expr.kind === "Name" ? expr.id : undefined;
};

function aboutCall({ inference }: EnclosingSyntax, call: ast.Call | undefined): About | undefined {
  const written = call && lastName(call.func);
  if (!call || written === undefined) return undefined;
  const callee = classOrFunctionOf(firstNonNoneMember(typeOf(inference, call.func)));
  return { name: written, owner: callee?.qualified.slice(0, -callee.name.length - 1) };
}

/** The parameters of the callee's first signature. */
export function parametersOf(inference: ScopeInference, call: ast.Call): readonly Parameter[] {
  const callable = asCallable(typeOf(inference, call.func));
  return callable?.kind === "callable" ? (callable.signatures[0]?.parameters ?? []) : [];
}

function aboutImport({ span, statements: [statement] }: EnclosingSyntax): About | undefined {
  if (statement?.kind !== "Import" && statement?.kind !== "ImportFrom") return undefined;
  const name = statement.names.find((alias) => encloses(alias.name, span))?.name.id;
  if (statement.kind === "Import") return name === undefined ? undefined : { name };
  const module = ".".repeat(statement.level) + (statement.module?.id ?? "");
  return name === undefined ? { name: module } : { name, owner: module };
}

export function subjectOf(
  { rule }: Finding,
  enclosing: EnclosingSyntax,
  operands: readonly ast.Expr[],
): About | undefined {
  const { inference, span, expressions } = enclosing;
  const [node] = expressions;
  const flagged = (): About => ({
    name: inference.file.index.syntax.text.slice(span.start, span.end),
  });
  switch (rule) {
    case "unresolved-import":
      return aboutImport(enclosing);
    case "unresolved-reference":
    case "invalid-method-override":
    case "invalid-attribute-override":
      return /^\w+$/.test(flagged().name) ? flagged() : undefined;
    case "missing-argument": {
      const call = callAt(enclosing, true);
      const about = aboutCall(enclosing, call);
      return (
        call &&
        about && {
          ...about,
          parameters: parametersOf(inference, call).map(({ name }) => name ?? ""),
        }
      );
    }
    case "no-matching-overload":
    case "call-non-callable":
      return aboutCall(enclosing, callAt(enclosing, true));
    case "invalid-argument-type":
    case "unknown-argument":
    case "too-many-positional-arguments":
    case "parameter-already-assigned":
    case "positional-only-parameter-as-kwarg":
      return aboutCall(enclosing, callAt(enclosing, false));
    case "unresolved-attribute":
    case "invalid-attribute-access":
    case "invalid-assignment":
      return node?.kind === "Attribute" && node.end === span.end && isTarget(enclosing, rule)
        ? aboutMember(enclosing, node)
        : undefined;
    case "invalid-return-type":
    case "invalid-yield":
      return undefined;
    default: {
      // An operation on a member or on the result of a call is about that.
      const [operand] = operands;
      if (operand?.kind === "Attribute") return aboutMember(enclosing, operand);
      return operand?.kind === "Call" ? aboutCall(enclosing, operand) : undefined;
    }
  }
}

/** An assignment may be flagged at its value, which can be an attribute too. */
function isTarget({ statements: [statement], span }: EnclosingSyntax, rule: string): boolean {
  if (rule !== "invalid-assignment" || !statement || !("value" in statement)) return true;
  return !statement.value || !encloses(statement.value, span);
}
