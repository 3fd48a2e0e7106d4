/**
 * Reverts the edits that a change makes to annotations, and keeps the rest. An error that is gone
 * from the result came from annotations alone.
 *
 * An annotation stays if the code that it describes was edited too: `-> User | None` beside a new
 * `return None` is a change of behaviour, which the annotation only makes known.
 */
import type { Span } from "../../checker/syntax/ast.js";
import { compact, type Slot, typingSlotsOf } from "./typing-slots.js";

export interface Reverted {
  /** Without the annotations, overloads and decorators that the change added. */
  readonly added: string;
  /** With the edited and the removed annotations as they were, too. */
  readonly all: string;
}

interface Edit extends Span {
  readonly text: string;
  readonly isAddition: boolean;
  /** What stands for each line break that is taken out. */
  readonly lineBreak: string;
}

/** A parameter that gains its first annotation is unchanged unless the body uses it in new ways. */
function describesTheSame(before: Slot, slot: Slot): boolean {
  if (before.start < before.end || !slot.uses) return before.described === slot.described;
  return slot.uses.every((use) => before.uses?.includes(use));
}

/** Whether `name` is the result of a property that stands where an unannotated attribute stood. */
function replacesBareAttribute(name: string, old: ReadonlyMap<string, Slot>): boolean {
  const [, owner, member] = /^(.+)\.(\w+)\(\) 1$/.exec(name) ?? [];
  const assignments = [`${owner}:${member}= 1`, `${owner}.__init__:self.${member}= 1`].flatMap(
    (key) => old.get(key) ?? [],
  );
  return (
    assignments.length > 0 &&
    assignments.every(({ start, end }) => start === end) &&
    !old.has(`${owner}:${member} 1`)
  );
}

function apply(head: string, edits: readonly Edit[]): string {
  let from = 0;
  const parts = edits.map(({ start, end, text, lineBreak }) => {
    const lineBreaks = head.slice(start, end).match(/\r\n?|\n/g)?.length ?? 0;
    const part = head.slice(from, start) + text + lineBreak.repeat(lineBreaks);
    from = end;
    return part;
  });
  return parts.join("") + head.slice(from);
}

/** `head` with the annotations of `base`. Every line keeps its number. */
export function revertTyping(base: string, head: string): Reverted {
  const [old, now] = [typingSlotsOf(base), typingSlotsOf(head)];
  const annotations = [...now.slots].flatMap(([name, slot]): Edit[] => {
    const before = old.slots.get(name);
    if (!before && replacesBareAttribute(name, old.slots))
      return [{ ...slot, text: "", isAddition: true, lineBreak: " \\\n" }];
    if (!before || !describesTheSame(before, slot)) return [];
    if (compact(base, before) === compact(head, slot)) return [];
    const text = base.slice(before.start, before.end).replace(/(#.*|\\)?[\r\n]\s*/g, " ");
    if (text && slot.mayBeField) return [];
    // Type arguments on a base class are added, whatever else the list holds.
    const isAddition = name.includes("[]") ? !text.includes("[") : !text;
    return [{ ...slot, text, isAddition, lineBreak: " \\\n" }];
  });
  const extras = [...now.extras].flatMap(([name, spans]) =>
    old.extras.has(name)
      ? []
      : spans.map((span): Edit => ({ ...span, text: "", isAddition: true, lineBreak: "\n" })),
  );
  const edits = [...annotations, ...extras].sort((a, b) => a.start - b.start);
  return {
    added: apply(
      head,
      edits.filter(({ isAddition }) => isAddition),
    ),
    all: apply(head, edits),
  };
}
