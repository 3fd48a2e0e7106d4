/**
 * This folder has the checks that need two revisions. One revision cannot show that
 * `boiler.bleed()` is wrong if `boiler` has no known type, but two can: the call suited a
 * definition that the change took away, and nothing in the repository or its libraries suits it
 * now. Enter at `lossesIn` (losses.ts), and pass the result to `remainingUses`, here.
 *
 * The cheap tests come first: the syntax of the changed files, then of the files that spell a lost
 * name, then the types at each use, and last a search of the libraries.
 */
import type { Diagnostic, Finding } from "../diagnostics/diagnostic.js";
import type { Inspector } from "../check/inspector.js";
import { LineIndex } from "../syntax/lines.js";
import { callsNamesake, faultOf, isPlain } from "./fit.js";
import { type Libraries, unsupplied } from "./libraries.js";
import type { Loss } from "./losses.js";
import { outlineMembers, patternFor, type Supplier, type Use } from "./outline.js";
import { importsUnknown, type Link, openness, uncheckedLink } from "./receivers.js";

export interface Head extends Libraries, Inspector {
  /** Every Python file, checked or not. */
  readonly files: readonly string[];
  text(path: string): string | undefined;
  isChecked(path: string): boolean;
  isTest(path: string): boolean;
}

interface Broken extends Use {
  readonly path: string;
  readonly loss: Loss;
  /** Why the definition that is left does not suit. */
  readonly fault: string | undefined;
  /** Whether something else in the repository would suit. */
  readonly hasNamesake: boolean;
}

/** A name in more files than this is a common word, which something else is sure to have. */
const MAX_FILES = 200;
/** A mock has any attribute, and these say that the value is one. */
const MOCK_MEMBER = /^\.(assert_\w+|call(ed|_\w+)|return_value|side_effect|reset_mock|await_\w+)/;

/** What the head has under each of `names`. */
function findInHead(names: ReadonlySet<string>, head: Head): Map<string, Found> {
  const pattern = patternFor(names);
  const holders = new Map([...names].map((name) => [name, new Set<string>()]));
  for (const path of head.files)
    for (const [word] of head.text(path)?.matchAll(pattern) ?? [])
      holders.get(word.replaceAll("-", "_"))?.add(path);
  const rare = [...holders].filter(([, paths]) => paths.size <= MAX_FILES);
  const found = new Map<string, Found>(rare.map(([name]) => [name, { suppliers: [], uses: [] }]));
  const wanted = new Set(found.keys());
  for (const path of new Set(rare.flatMap(([, paths]) => [...paths]))) {
    const { suppliers, uses } = outlineMembers(path, head.text(path) ?? "", wanted);
    for (const supplier of suppliers) found.get(supplier.name)?.suppliers.push(supplier);
    for (const use of uses) found.get(use.node.attr.id)?.uses.push({ ...use, path });
  }
  return found;
}

interface Found {
  readonly suppliers: Supplier[];
  readonly uses: (Use & { readonly path: string })[];
}

function brokenBy(loss: Loss, { suppliers, uses }: Found, head: Head): Broken[] {
  const { old, now } = loss;
  if (callsNamesake(old)) return [];
  // With the same decorators on both sides, a call that suited the `def` was passed on as it is.
  const passesOn = now?.decorators === old.decorators;
  const isEdited = ({ path, start }: Supplier): boolean =>
    path === now?.path && start === now.start;
  const fault = (supplier: Supplier, use: Use): string | undefined =>
    faultOf(supplier, use, isPlain(supplier) || (passesOn && isEdited(supplier)));
  // A method that a test replaces is there for that test, or for its file if a fixture does it.
  const isReplacedFor = ({ path, within }: Supplier, use: Found["uses"][number]): boolean =>
    use.path === path && (within === use.within || !within?.name.id.startsWith("test"));
  // Tests supply nothing to other code. Libraries make data of strings, but not methods.
  const serves = (one: Supplier, use: Found["uses"][number]): boolean =>
    (!head.isTest(one.path) ||
      (one.kind === "assignment" && old.node ? isReplacedFor(one, use) : head.isTest(use.path))) &&
    (one.kind !== "mention" || !old.node || !use.call);
  const namesOwner = (path: string): boolean =>
    !!old.owner && !!head.text(path)?.includes(`${old.owner}(`);
  const edited = suppliers.find(isEdited);
  const assignments = suppliers.filter(({ kind }) => kind === "assignment");
  return uses.flatMap((use): Broken[] => {
    const { path, node, within } = use;
    if (!head.isChecked(path) || !serves(old, use) || within?.name.id === old.name) return [];
    if (
      faultOf(old, use, true) ||
      MOCK_MEMBER.test(head.text(path)?.slice(node.end, node.end + 24) ?? "")
    )
      return [];
    const suits = (other: Supplier): boolean => serves(other, use) && !fault(other, use);
    const hasNamesake = suppliers.some(suits);
    const own = edited && fault(edited, use);
    // The receiver may yet show that the namesake is not meant: behind a decorator, or where the
    // file makes the object itself.
    const mayBeKnown =
      (own && !isPlain(old)) || ((own || !now) && namesOwner(path) && !assignments.some(suits));
    if (hasNamesake && !mayBeKnown) return [];
    return [{ ...use, loss, fault: own, hasNamesake }];
  });
}

const fullName = ({ owner, name }: Supplier): string => `\`${owner ? `${owner}.` : ""}${name}\``;

/** What became of a member, as the end of a sentence that starts "This change". */
export function describeLoss({ old, renamed }: Loss, baseText: string): string {
  const { line } = new LineIndex(baseText).position(old.start);
  return renamed
    ? `renames ${fullName(old)} to \`${renamed.name}\``
    : `removes ${fullName(old)} (line ${line} of ${old.path} on the base)`;
}

function findingOf(use: Broken, link: Link, head: Head, baseText: string): Finding | undefined {
  const { node, call, path, loss, fault } = use;
  const { old, now, renamed, home } = loss;
  const open =
    !now && (home || old.owner === "") && head.text(old.path) !== undefined
      ? head.inspect(old.path, (file) => openness(file, old.owner ?? ""))
      : undefined;
  if (open === "hook") return undefined;
  // Without a library's types, a one-word name or an inherited method may well be that library's.
  const isDoubtful =
    (open === "unknown base" && !renamed) ||
    (link === "possible" &&
      !/[a-z\d][_A-Z]/.test(old.name) &&
      head.inspect(path, importsUnknown) === true);
  const isSure = !head.isTest(path) || call !== undefined;
  const { start, end } = fault && call ? call : node;
  return {
    start,
    end,
    rule: fault ? "changed-signature" : "removed-member",
    message: fault
      ? `This call no longer fits ${fullName(old)}, which this change edits: ${fault}`
      : `Nothing has an attribute \`${old.name}\` that fits here: ` +
        `this change ${describeLoss(loss, baseText)}`,
    details: {
      basis: isDoubtful ? "inferred" : isSure ? "certain" : "declared",
      about: { name: old.name, owner: old.owner },
      declaration: now ?? renamed ?? home,
      suggestion: renamed && { start: node.attr.start, end: node.attr.end, text: renamed.name },
    },
  };
}

export function remainingUses(
  losses: readonly Loss[],
  baseText: (path: string) => string | undefined,
  head: Head,
): Diagnostic[] {
  if (!losses.length) return [];
  const found = findInHead(new Set(losses.map(({ old }) => old.name)), head);
  const seen = new Set<Use["node"]>();
  const known: Broken[] = [];
  const possible: Broken[] = [];
  for (const loss of losses) {
    const under = found.get(loss.old.name);
    for (const use of under ? brokenBy(loss, under, head) : []) {
      if (seen.has(use.node)) continue;
      const link = head.inspect(use.path, (file) => uncheckedLink(file, use, loss.old, !use.fault));
      if (!link || (link === "possible" && use.hasNamesake)) continue;
      seen.add(use.node);
      (link === "known" ? known : possible).push(use);
    }
  }
  const report = (use: Broken, link: Link): Diagnostic | [] => {
    const finding = findingOf(use, link, head, baseText(use.loss.old.path) ?? "");
    return (finding && head.report(use.path, finding)) ?? [];
  };
  return [
    ...known.flatMap((use) => report(use, "known")),
    ...unsupplied(possible, head).flatMap((use) => report(use, "possible")),
  ];
}
