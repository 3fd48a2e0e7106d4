/**
 * Completes each finding of a file with what it rests on, what it is about, and a mend. What the
 * check that made it has already said stands. The rest comes from the types of the values at fault
 * and from where those types were stated, never from the message. `detailsOf` is the way in.
 */
import type { Details, Finding } from "../../diagnostics/diagnostic.js";
import { type Basis, defaultBasis, type RuleName } from "../../diagnostics/registry.js";
import { typeOf } from "../../infer/expressions/expression.js";
import type { Frame, SourceFile } from "../../infer/frame.js";
import type * as ast from "../../syntax/ast.js";
import { isNone, isObject } from "../../types/construct.js";
import type { Type } from "../../types/model.js";
import { inheritsFrom } from "../../types/mro.js";
import { isExpectedToRaise, isNeverRun } from "./guards.js";
import { callAt, type Operands, operandsOf } from "./operands.js";
import { holds, type Position, positionOf } from "./position.js";
import { Source, sourceOf } from "./sources.js";
import { declarationOf, mainPart, subjectOf } from "./subjects.js";
import { suggestionFor } from "./suggestions.js";

/** A value of the wrong type raises nothing where it is passed on. */
const MISMATCHES: readonly RuleName[] = [
  "invalid-argument-type",
  "invalid-assignment",
  "invalid-return-type",
  "invalid-yield",
  "no-matching-overload",
];

const ARITY: readonly RuleName[] = [
  "missing-argument",
  "parameter-already-assigned",
  "positional-only-parameter-as-kwarg",
  "too-many-positional-arguments",
  "unknown-argument",
];

function isStore({ statements: [statement], expressions: [node] }: Position): boolean {
  return statement?.kind === "Assign" && statement.targets.some((target) => target === node);
}

/** A library's function often gives a subclass of what it declares, which nobody here can see. */
function mayBeLibrarySubclass(frame: Frame, value: ast.Expr, type: Type | undefined): boolean {
  if (type?.kind !== "instance" || type.cls.site || isNone(type)) return false;
  if (
    type.cls.qualified.startsWith("builtins.") &&
    !inheritsFrom(type.cls, "builtins.BaseException")
  )
    return false;
  return value.kind !== "Call" || typeOf(frame, value.func).kind !== "class";
}

function mayHaveAnyAttribute(type: Type): boolean {
  // A stub may give a value a special form, such as `Any`, and a mixin's `super()` is its host's.
  if (type.kind === "known")
    return (
      type.detail.tag === "special" || (type.detail.tag === "super" && isMixin(type.detail.pivot))
    );
  // A decorator that is declared to return its argument often adds to it.
  const fn = type.kind === "boundMethod" ? type.fn : type;
  return fn.kind === "function" && fn.info.decorators().length > 0;
}

const isMixin = (type: Type): boolean => type.kind === "class" && !type.cls.bases().length;

function ofOperands(rule: RuleName, position: Position, { values, failure }: Operands): Basis {
  const { frame } = position;
  const sources = values.map((value) => sourceOf(frame, value));
  if (failure === "never") return "inferred";
  if (sources.includes(Source.Guessed)) {
    // Whatever else a collection may hold, it does hold this class of the project's.
    const isOwn = values.every((value) => declarationOf(typeOf(frame, value))?.site);
    return rule === "unresolved-attribute" && isOwn ? "declared" : "inferred";
  }
  const assigned = values.filter((_, i) => sources[i] === Source.Assigned);
  if (failure !== "always") return assigned.length ? "inferred" : "declared";
  if (assigned.some((value) => isNone(typeOf(frame, value)))) return "inferred";
  const types = values.map((value) => mainPart(typeOf(frame, value)));
  if (rule === "unresolved-attribute" && types.some(mayHaveAnyAttribute)) return "inferred";
  if (MISMATCHES.includes(rule) || isStore(position) || types.some(isObject)) return "declared";
  return values.some((value, i) => mayBeLibrarySubclass(frame, value, types[i]))
    ? "declared"
    : "certain";
}

/** The arguments may fit if some are unpacked, and the callee may be another if it is one of several. */
function ofCall({ frame }: Position, call: ast.Call | undefined): Basis {
  if (!call) return "declared";
  const source = sourceOf(frame, call.func);
  if (source === Source.Guessed)
    return declarationOf(typeOf(frame, call.func))?.site ? "declared" : "inferred";
  const isUnpacked =
    call.args.some(({ kind }) => kind === "Starred") || call.keywords.some(({ name }) => !name);
  if (typeOf(frame, call.func).kind === "union")
    return source === Source.Written ? "declared" : "inferred";
  return isUnpacked ? "declared" : "certain";
}

/** What is outside the project may be there at run time, although its types are not at hand. */
function ofImport({ frame, span, statements: [statement] }: Position): Basis {
  if (statement?.kind === "ImportFrom" && statement.level > 0) return "certain";
  const name =
    statement?.kind === "ImportFrom"
      ? statement.module
      : statement?.kind === "Import"
        ? statement.names.find((alias) => holds(alias.name, span))?.name
        : undefined;
  const { program, module: importer } = frame.file;
  const top = program.resolver.resolve(name?.id.split(".")[0] ?? "", importer);
  return top?.path !== undefined && top.origin.kind !== "installed" ? "certain" : "declared";
}

function basisOf(finding: Finding, position: Position, operands: Operands | undefined): Basis {
  const { rule, details } = finding;
  if (isExpectedToRaise(position, rule)) return "inferred";
  let basis = details?.basis;
  if (operands) basis ??= ofOperands(rule, position, operands);
  if (ARITY.includes(rule))
    basis ??= ofCall(position, callAt(position, rule === "missing-argument"));
  if (rule === "unresolved-import") basis ??= ofImport(position);
  // `name: str = None` is an old way to write an optional.
  if (rule === "invalid-parameter-default" && position.expressions[0]?.kind === "None")
    basis ??= "inferred";
  basis ??= defaultBasis(rule);
  return basis === "certain" && isNeverRun(position) ? "declared" : basis;
}

export function detailsOf(file: SourceFile, finding: Finding): Details {
  const { rule, details } = finding;
  if (rule === "invalid-syntax" || rule === "revealed-type") return { basis: defaultBasis(rule) };
  const position = positionOf(file.top, finding);
  const operands = operandsOf(finding, position);
  const subject = details?.about ?? subjectOf(finding, position, operands?.values ?? []);
  const optional = operands?.failure === "ifNone";
  return {
    declaration: details?.declaration,
    basis: basisOf(finding, position, operands),
    about: (subject ?? (optional || undefined)) && {
      name: "",
      ...subject,
      ...(details?.parameter !== undefined && { parameter: details.parameter }),
      ...(optional && { optional }),
    },
    suggestion:
      details?.suggestion ??
      (operands && operands.failure !== "always" ? undefined : suggestionFor(finding, position)),
  };
}
