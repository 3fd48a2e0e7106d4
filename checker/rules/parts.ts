/**
 * A file is checked in parts, such as one function or one import, whose findings can be kept from
 * an earlier check. So a part may pass nothing to the next but its findings.
 */
import type { Report } from "../diagnostics/diagnostic.js";
import { type InferenceContext, contextIn } from "../infer/context.js";
import type { Span } from "../syntax/ast.js";

/** Runs `check`, or reports its earlier findings. `label` distinguishes parts with one span. */
export type PartRunner = (label: string, place: Span, check: (report: Report) => void) => void;

/** Only the report of a whole file has a runner, so parts do not nest. */
export type FileReport = Report & { runPart?: PartRunner };

/**
 * Runs `check` as a part. `place` must cover all the syntax that `check` reads directly, not
 * through a look-up or a `body`, or else be the header of that syntax.
 */
export function checkPart(
  cx: InferenceContext,
  label: string,
  place: Span,
  check: (cx: InferenceContext) => void,
): void {
  const { runPart } = cx.report as FileReport;
  if (!runPart) check(cx);
  else
    runPart(label, place, (report) => {
      check(contextIn(cx.inference, report));
    });
}
