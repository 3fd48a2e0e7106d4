/**
 * Completes a finding with its basis (how far its evidence can be trusted), its subject and a
 * suggested fix. Details that the reporting check gave are kept. The rest comes from the types of
 * the offending values and from where those types were stated, never from the message. The entry
 * point is `detailsOf`.
 */
import type { Details, Finding } from "../../diagnostics/diagnostic.js";
import { type Basis, defaultBasis, type RuleName } from "../../diagnostics/registry.js";
import { typeOf } from "../../infer/expressions/expression.js";
import type { SourceFile } from "../../infer/scope-inference.js";
import { isSuppliedToMixin, receivingClass } from "../../infer/untyped/mixins.js";
import type * as ast from "../../syntax/ast.js";
import { isOptionalImport } from "../intended-failures.js";
import { isExpectedToRaise, isNeverRun } from "./guards.js";
import { callAt, type Operands, operandsOf } from "./operands.js";
import { basisOfLibraryOverride } from "./overrides.js";
import { encloses, type EnclosingSyntax, enclosingSyntaxOf } from "./enclosing-syntax.js";
import { Provenance, provenanceOf } from "./provenance.js";
import { classOrFunctionOf, subjectOf } from "./subjects.js";
import { suggestionFor } from "./suggestions.js";
import { basisOfOperands } from "./failed-operations.js";

const ARITY: readonly RuleName[] = [
  "missing-argument",
  "parameter-already-assigned",
  "positional-only-parameter-as-kwarg",
  "too-many-positional-arguments",
  "unknown-argument",
];

/**
 * The basis of an arity error. It is not certain if arguments are unpacked, or if only the type of
 * the callee is known.
 */
function basisOfCall({ inference }: EnclosingSyntax, call: ast.Call | undefined): Basis {
  if (!call) return "declared";
  const provenance = provenanceOf(inference, call.func);
  if (provenance === Provenance.Guessed)
    return classOrFunctionOf(typeOf(inference, call.func))?.site ? "declared" : "inferred";
  const isUnpacked =
    call.args.some(({ kind }) => kind === "Starred") || call.keywords.some(({ name }) => !name);
  const { kind } = typeOf(inference, call.func);
  if (kind === "union" || kind === "callable")
    return provenance === Provenance.Written ? "declared" : "inferred";
  return isUnpacked ? "declared" : "certain";
}

/** A module outside the project may exist at run time, although its types are not installed. */
function basisOfImport({ inference, span, statements: [statement] }: EnclosingSyntax): Basis {
  if (statement?.kind === "ImportFrom" && statement.level > 0) return "certain";
  const name =
    statement?.kind === "ImportFrom"
      ? statement.module
      : statement?.kind === "Import"
        ? statement.names.find((alias) => encloses(alias.name, span))?.name
        : undefined;
  const { program, module: importer } = inference.file;
  const top = program.resolver.resolve(name?.id.split(".")[0] ?? "", importer);
  return top?.path !== undefined && top.origin.kind !== "installed" ? "certain" : "declared";
}

function missesMixinMember({ inference, expressions: [node] }: EnclosingSyntax): boolean {
  const mixin = node?.kind === "Attribute" && receivingClass(typeOf(inference, node.value));
  return !!mixin && isSuppliedToMixin(mixin, node.attr.id);
}

function basisOf(
  finding: Finding,
  enclosing: EnclosingSyntax,
  operands: Operands | undefined,
): Basis {
  const { rule, details } = finding;
  if (isExpectedToRaise(enclosing, rule)) return "inferred";
  let basis = details?.basis;
  if (rule === "unresolved-attribute" && missesMixinMember(enclosing)) basis ??= "inferred";
  if (operands) basis ??= basisOfOperands(rule, enclosing, operands);
  if (ARITY.includes(rule))
    basis ??= basisOfCall(enclosing, callAt(enclosing, rule === "missing-argument"));
  if (rule === "unresolved-import")
    basis ??= isOptionalImport(enclosing) ? "inferred" : basisOfImport(enclosing);
  if (rule === "invalid-method-override" && !details?.declaration)
    basis ??= basisOfLibraryOverride(enclosing);
  // `name: str = None` is an old way to write an optional.
  if (rule === "invalid-parameter-default" && enclosing.expressions[0]?.kind === "None")
    basis ??= "inferred";
  basis ??= defaultBasis(rule);
  return basis === "certain" && isNeverRun(enclosing) ? "declared" : basis;
}

export function detailsOf(file: SourceFile, finding: Finding): Details {
  const { rule, details } = finding;
  if (rule === "invalid-syntax" || rule === "revealed-type") return { basis: defaultBasis(rule) };
  const enclosing = enclosingSyntaxOf(file.top, finding);
  const operands = operandsOf(finding, enclosing);
  const subject = details?.about ?? subjectOf(finding, enclosing, operands?.values ?? []);
  const optional = operands?.failure === "ifNone";
  return {
    declaration: details?.declaration,
    basis: basisOf(finding, enclosing, operands),
    about: (subject ?? (optional || undefined)) && {
      name: "",
      ...subject,
      ...(details?.parameter !== undefined && { parameter: details.parameter }),
      ...(optional && { optional }),
    },
    suggestion:
      details?.suggestion ??
      (operands && operands.failure !== "always" ? undefined : suggestionFor(finding, enclosing)),
  };
}
