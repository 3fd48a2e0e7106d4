/** What differs between two summaries of a file. */
import type { Summary } from "./summary.js";

export interface InterfaceChange {
  /** Any name of the module may now mean something else. */
  readonly everything: boolean;
  readonly names: readonly string[];
  readonly members: readonly (readonly [owner: string, name: string])[];
}

const GATE = "<gate>";

/** By `name` or `owner name`, the texts of the units that define it, in order. */
function meanings({ units }: Summary): Map<string, string[]> {
  const texts = new Map<string, string[]>();
  let position = 0;
  for (const { defines, owner, isGate, text = "" } of units) {
    for (const name of isGate ? [GATE, ...defines] : defines) {
      const key = owner === undefined ? name : `${owner} ${name}`;
      const known = texts.get(key) ?? texts.set(key, []).get(key);
      // Whether a definition is reached depends on the gates before it.
      known?.push(text, String(position));
    }
    if (isGate) position++;
  }
  return texts;
}

export function symmetricDifference(a: readonly string[], b: readonly string[]): string[] {
  const [first, second] = [new Set(a), new Set(b)];
  return [...a.filter((item) => !second.has(item)), ...b.filter((item) => !first.has(item))];
}

/** Each module that the file loads, with those above it. */
const loaded = ({ links }: Summary): string[] =>
  links.flatMap(({ level, module, name }) =>
    (name && name !== "*" && !module ? [name] : module.split(".")).map((_, i, parts) =>
      [level, ...parts.slice(0, i + 1)].join("."),
    ),
  );

export function compareSummaries(
  before: Summary,
  after: Summary,
  isPackage: boolean,
): InterfaceChange {
  const [old, now] = [meanings(before), meanings(after)];
  const differing = [...new Set([...old.keys(), ...now.keys()])].filter((key) => {
    const a = old.get(key) ?? [],
      b = now.get(key) ?? [];
    return a.length !== b.length || a.some((text, i) => text !== b[i]);
  });
  const names = new Set(differing.filter((key) => !key.includes(" ")));
  const isListed = before.listed && after.listed;
  if (before.listed && after.listed)
    for (const name of symmetricDifference(before.listed, after.listed)) names.add(name);
  // A package has a submodule as an attribute once it imports it, even in a function.
  if (isPackage)
    for (const name of symmetricDifference(loaded(before), loaded(after)))
      names.add(name.slice(name.lastIndexOf(".") + 1));
  return {
    everything:
      before.hasSyntaxError ||
      after.hasSyntaxError ||
      [GATE, "*", "__getattr__", ...(isListed ? [] : ["__all__"])].some((name) => names.has(name)),
    names: [...names],
    members: differing
      .filter((key) => key.includes(" "))
      .map((key) => key.split(" ") as [string, string]),
  };
}

export const isEmptyChange = ({ everything, names, members }: InterfaceChange): boolean =>
  !everything && !names.length && !members.length;
