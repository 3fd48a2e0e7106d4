/** Lambdas, whose parameters take their types from the callable that is expected. */
import type * as ast from "../../syntax/ast.js";
import {
  type Parameter,
  type Signature,
  type Type,
  UNKNOWN,
  UNSPECIFIED,
} from "../../types/model.js";
import { acceptsKeyword, callableType, isPositional, signature } from "../../types/signatures.js";
import { mapParts, somePart } from "../../types/traverse.js";
import { unionMembers } from "../../types/unions.js";
import { semantics } from "../../types/type-store.js";
import { type InferenceContext, contextIn, reportCaptured } from "../context.js";
import { defaultValue } from "../definitions/signatures.js";
import { ScopeInference } from "../scope-inference.js";
import { inferExactly, valueOf } from "./expression.js";

function expectedSignature(expected: Type, { parameters }: ast.Lambda): Signature | undefined {
  const signatures = unionMembers(expected).flatMap((option) => {
    const callable =
      option.kind === "callable" || option.kind === "instance"
        ? semantics().asCallable(option)
        : undefined;
    return callable?.kind === "callable" && callable.signatures.length === 1
      ? callable.signatures
      : [];
  });
  return signatures.find((item) => item.parameters.length === parameters.length) ?? signatures[0];
}

const specified = (type: Type): Type =>
  type === UNSPECIFIED
    ? UNKNOWN
    : somePart(type, (part) => part === UNSPECIFIED)
      ? mapParts(type, specified)
      : type;

export function inferLambda(
  cx: InferenceContext,
  node: ast.Lambda,
  expected: Type | undefined,
): Type {
  const { inference } = cx;
  const scope = inference.file.index.scopes.get(node);
  if (!scope) return UNKNOWN;
  const wanted = expected && expectedSignature(expected, node);
  const given = new Map<ast.Parameter, Type>();
  const parameters = node.parameters.map((item, i): Parameter => {
    if (item.default) reportCaptured(cx.report, valueOf(inference, item.default));
    const base = {
      name: item.name.id,
      category: item.category,
      type: UNKNOWN,
      annotated: false,
      default: item.default && defaultValue(inference, item.default),
      unpacked: false,
    };
    const source = isPositional(base)
      ? wanted?.parameters.filter(isPositional)[i]
      : item.category === "keywordOnly"
        ? wanted?.parameters.find((other) => acceptsKeyword(other) && other.name === base.name)
        : undefined;
    const type = source && specified(source.type);
    if (!type || type === UNKNOWN) return base;
    given.set(item, type);
    return { ...base, type, annotated: true };
  });
  const body = given.size
    ? new ScopeInference(inference.file, scope, inference, given)
    : inference.at(scope);
  const returns = inferExactly(contextIn(body, cx.report), node.body, wanted?.returns);
  return callableType([signature(parameters, scope.isGenerator ? UNKNOWN : returns)], "function");
}
