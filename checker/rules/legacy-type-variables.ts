/** The arguments of `TypeVar(...)`, `ParamSpec(...)` and `TypeVarTuple(...)`. */
import type { RuleName } from "../diagnostics/registry.js";
import { type InferenceContext, reportCaptured } from "../infer/context.js";
import { classSource } from "../infer/definitions/sources.js";
import { legacySyntax } from "../infer/definitions/typevars.js";
import { assignedValue } from "../infer/definitions/unpacking.js";
import { valueOf } from "../infer/expressions/expression.js";
import { reaching } from "../infer/flow/reaching.js";
import { truthiness } from "../operations/truthiness.js";
import type { Definition } from "../scopes/model.js";
import type * as ast from "../syntax/ast.js";
import { isOnlyForCheckers } from "../syntax/checking-blocks.js";
import type { ClassInfo } from "../types/declarations.js";
import { detailOf } from "../types/known-objects.js";
import { typeStore } from "../types/type-store.js";
import { checkTypeVariableParts } from "./type-variables.js";

/**
 * The keywords of each constructor, and the minor version of Python that added each to `typing`.
 */
const KEYWORDS: Readonly<Record<string, Readonly<Record<string, number>>>> = {
  TypeVar: { name: 0, bound: 0, covariant: 0, contravariant: 0, infer_variance: 12, default: 13 },
  ParamSpec: { name: 0, covariant: 0, contravariant: 0, infer_variance: 12, default: 13 },
  TypeVarTuple: { name: 0, covariant: 15, contravariant: 15, infer_variance: 15, default: 13 },
};
const VARIANCES = ["covariant", "contravariant", "infer_variance"];

type ReportInvalid = (node: ast.Span, message: string) => void;

function checkKeywords(
  { inference, report }: InferenceContext,
  call: ast.Call,
  cls: ClassInfo,
  reportInvalid: ReportInvalid,
): void {
  const { isStub, index } = inference.file;
  const isBackport = classSource(cls)?.inference.file.module.name === "typing_extensions";
  let variances = 0;
  for (const keyword of call.keywords) {
    const id = keyword.name?.id ?? "";
    const since = KEYWORDS[cls.name]?.[id];
    if (typeof since !== "number") reportInvalid(keyword, `\`${cls.name}\` takes no \`${id}\``);
    else if (
      since > typeStore().target.version &&
      !isBackport &&
      !isStub &&
      !isOnlyForCheckers(index.syntax.body, call)
    )
      reportInvalid(
        keyword,
        `\`typing.${cls.name}\` takes \`${id}\` only from Python 3.${since} on: ` +
          "import it from `typing_extensions`",
      );
    else if (id === "name" && call.args.length) reportInvalid(keyword, "The name is given twice");
    else if (VARIANCES.includes(id)) {
      const truth = truthiness(reportCaptured(report, valueOf(inference, keyword.value)));
      if (truth === undefined) reportInvalid(keyword, `\`${id}\` must be \`True\` or \`False\``);
      else if (truth && ++variances === 2)
        reportInvalid(
          call,
          "Only one of `covariant`, `contravariant` and `infer_variance` can be true",
        );
    }
  }
}

export function checkLegacyTypeVariable(
  cx: InferenceContext,
  call: ast.Call,
  definition: Definition,
  cls: ClassInfo,
  rule: RuleName,
): void {
  const { inference, report } = cx;
  const { source, place, before, target } = definition;
  const info =
    source.kind === "assignment"
      ? detailOf(assignedValue(inference, source.statement).value, "typevar")?.info
      : undefined;
  if (!info) return;
  const reportInvalid: ReportInvalid = (node, message) => {
    report(node, rule, message);
  };
  checkKeywords(cx, call, cls, reportInvalid);
  const syntax = legacySyntax(call, info.category);
  const [, constraint] = call.args;
  if (constraint && info.category !== "TypeVar")
    reportInvalid(constraint, `A \`${cls.name}\` cannot have constraints`);
  else if (constraint && call.args.length === 2)
    reportInvalid(
      constraint,
      "A `TypeVar` needs two or more constraints: a single one is written `bound=`",
    );
  else if (constraint && syntax.bound)
    reportInvalid(call, "A `TypeVar` cannot have both a bound and constraints");
  checkTypeVariableParts(cx, info, syntax);
  // An import that fails may be replaced by a definition.
  const isOwn = (other: Definition): boolean =>
    other.id < definition.id && !["importFrom", "delete"].includes(other.source.kind);
  if (
    info.category === "TypeVar" &&
    reaching(inference, place.key, before, () => true).definitions.some(isOwn)
  )
    reportInvalid(
      target,
      `\`${place.key}\` is defined already, and a type variable cannot take its place`,
    );
}
