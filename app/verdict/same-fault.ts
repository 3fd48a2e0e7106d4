/** Whether two diagnostics are about the same fault. Their data decide, since wording varies. */
import type { About, Diagnostic } from "../../checker/diagnostics/diagnostic.js";

export const kindOf = ({ rule, severity }: Diagnostic): string => `${rule} ${severity}`;

/** The rules that say only that one name is missing. */
const MISSING_NAMES = ["unresolved-attribute", "unresolved-import", "unresolved-reference"];

/** Equal for two diagnostics that say the same, whatever the variables and the enclosing code. */
export function faultKey(diagnostic: Diagnostic): string {
  const { rule, about, message } = diagnostic;
  const isWhole = about && (about.optional || MISSING_NAMES.includes(rule));
  const said = isWhole ? [about.name, about.parameter, about.optional].join() : message;
  return `${kindOf(diagnostic)} ${said}`;
}

const namesIn = (list: string | undefined): string[] => list?.split(", ") ?? [];

/** A parameter that is missing now was missing before, perhaps under another name. */
function missesNothingNew(old: About, now: About): boolean {
  const before = namesIn(old.parameter),
    after = namesIn(now.parameter);
  const renamedFrom = before.filter((name) => !now.parameters?.includes(name));
  const added = after.filter((name) => !before.includes(name));
  const isRenamed = (name: string): boolean =>
    !old.parameters?.includes(name) &&
    renamedFrom.some((was) => old.parameters?.indexOf(was) === now.parameters?.indexOf(name));
  return added.every(isRenamed);
}

/**
 * Whether `now` can be the fault `old`, given that they have one rule and stand on the same code.
 */
export function isSameFault(old: Diagnostic, now: Diagnostic): boolean {
  // An error about `None` alone never covers one about the value itself.
  if (old.about?.optional) return now.about?.optional === true || old.message === now.message;
  if (!old.about || !now.about) return true;
  if (MISSING_NAMES.includes(now.rule)) return old.about.name === now.about.name;
  if (now.rule === "unknown-argument") return old.about.parameter === now.about.parameter;
  return now.rule !== "missing-argument" || missesNothingNew(old.about, now.about);
}
