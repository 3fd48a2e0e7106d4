/** Gathers what the gate needs to know of each new diagnostic, to decide whether it blocks. */
import { isMemberInPackage } from "../../checker/changes/libraries.js";
import { isSuppliedElsewhere } from "../../checker/changes/subclasses.js";
import type { About, Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { Basis } from "../../checker/diagnostics/rule.js";
import type { FileSystem } from "../../checker/modules/file-system.js";
import { silencedByOtherCheckers } from "../../checker/project/coverage/coverage.js";
import { testFiles } from "../../checker/project/coverage/test-files.js";
import type { Policy } from "../../checker/project/settings/policy.js";
import type { Gate, GateDecision } from "../verdict/comparison.js";
import { onOldCode } from "../verdict/edits.js";
import { advisoryReason, gateDecision } from "../verdict/gate.js";
import { fromAnnotationsAlone } from "./annotations-alone.js";
import type { Change } from "./change.js";
import { withPrecedent } from "./precedent.js";

/** The settings and files at the tip of the base branch. */
export interface BaseBranch {
  readonly failOn: Gate["failOn"];
  readonly policy: Policy;
  readonly fs: FileSystem;
  readonly text: (path: string) => string | undefined;
}

/** An error for code that could not be parsed or checked is never advisory. */
const ALWAYS_BLOCKING = ["invalid-syntax", "internal-error"];

export async function prepareGate(
  change: Change,
  { failOn, policy, fs, text }: BaseBranch,
  notices: string[],
): Promise<(diagnostic: Diagnostic) => GateDecision> {
  const isRequired = ({ path, rule }: Diagnostic): boolean => {
    const { levels } = policy.of(path);
    return ALWAYS_BLOCKING.includes(rule) || (levels[rule] ?? levels["all"]) === "error";
  };
  const errors = change.added.filter((found) => found.severity === "error" && !isRequired(found));
  if (failOn !== "breakage" || !errors.length)
    return (diagnostic) => gateDecision(diagnostic, failOn);

  const { untouched, wasValidAtBase } = onOldCode(change.base.text, {
    ...change.head,
    diagnostics: errors,
  });
  const fromAnnotations = await fromAnnotationsAlone(change, [...untouched]);
  const precedented = await withPrecedent(
    change,
    errors.filter((error) => !fromAnnotations.has(error)),
    wasValidAtBase,
  );
  const isTest = testFiles(change.head.files);
  const isSilenced = silencedByOtherCheckers(fs, text, notices);
  const { snapshot, files, text: headText } = change.head;
  const sources = { files, text: headText, inspect: snapshot.checker.inspect };
  const answers = new Map<string, boolean>();
  /** Runs `ask` once for each missing member. False on untouched code, which worked at the base. */
  const testMissingMember = (
    diagnostic: Diagnostic,
    basis: Basis,
    ask: (about: About) => boolean,
  ): boolean => {
    const { rule, about } = diagnostic;
    if (rule !== "unresolved-attribute" || diagnostic.basis !== basis) return false;
    if (!about || about.optional || untouched.has(diagnostic)) return false;
    const key = `${basis} ${about.owner} ${about.name}`;
    if (!answers.has(key)) answers.set(key, ask(about));
    return answers.get(key) === true;
  };
  const isInLibrary = ({ owner = "", name }: About): boolean =>
    owner.includes(".") &&
    isMemberInPackage(snapshot.plan.installed, owner.split(".")[0] ?? "", name);
  return (diagnostic) =>
    gateDecision(
      diagnostic,
      failOn,
      advisoryReason(diagnostic, {
        isRequired: isRequired(diagnostic),
        comesFromAnnotations: fromAnnotations.has(diagnostic),
        hasPrecedent: precedented.has(diagnostic),
        isInTest: isTest(diagnostic.path),
        isSilenced: isSilenced(diagnostic),
        mayBeDefinedElsewhere: () =>
          testMissingMember(diagnostic, "certain", (about) => isSuppliedElsewhere(about, sources)),
        isInLibrary: () => testMissingMember(diagnostic, "declared", isInLibrary),
      }),
    );
}
