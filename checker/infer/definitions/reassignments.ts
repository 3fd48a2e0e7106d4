/** Checks of a rebinding that ignore the value: `Final` names, and conflicting declarations. */
import { isEquivalent } from "../../relations/relation.js";
import type { Definition } from "../../scopes/model.js";
import { Qualifier } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import type { InferenceContext } from "../context.js";
import { reaching } from "../flow/reaching.js";
import { starImportsOf } from "../flow/flow-order.js";
import type { ScopeInference } from "../scope-inference.js";
import { exportedMember } from "../names/module-members.js";
import { declarationOf, type DeclaredType } from "./declarations.js";

const isImport = ({ source }: Definition): boolean =>
  source.kind === "importFrom" || source.kind === "import";

function importsFinal({ file }: ScopeInference, { source }: Definition): boolean {
  if (source.kind !== "importFrom") return false;
  const { level, module: name } = source.statement;
  const module = file.program.resolver.resolveFrom(file.module, level, name?.id);
  const exporter = module && file.program.open(module);
  const member =
    exporter && exporter !== file ? exportedMember(exporter, source.alias.name.id) : undefined;
  return ((member?.qualifiers ?? Qualifier.None) & Qualifier.Final) !== 0;
}

/** An import that may have failed, or not have been tried, can be replaced. */
function replacesImportedFinal(inference: ScopeInference, definition: Definition): boolean {
  const { place, before } = definition;
  if (
    isImport(definition) ||
    !(starImportsOf(inference).length || place.definitions.some(isImport))
  )
    return false;
  const { definitions, starred, open } = reaching(
    inference,
    place.key,
    before,
    ({ binds }) => binds,
    true,
  );
  return (
    !open &&
    definitions.length + starred.length > 0 &&
    definitions.every((other) => importsFinal(inference, other)) &&
    starred.every(({ qualifiers }) => qualifiers & Qualifier.Final)
  );
}

function hasValueAlready(inference: ScopeInference, { place, before }: Definition): boolean {
  return (
    place.redirect !== undefined ||
    reaching(inference, place.key, before, ({ binds }) => binds).definitions.length > 0
  );
}

export function checkReassignment(
  { inference, report }: InferenceContext,
  definition: Definition,
  declared: DeclaredType | undefined,
): void {
  const { target, place } = definition;
  const isFinal = declared
    ? (declared.qualifiers & Qualifier.Final) !== 0 && hasValueAlready(inference, definition)
    : replacesImportedFinal(inference, definition);
  if (isFinal)
    report(
      target,
      "invalid-assignment",
      `\`${place.key}\` is \`Final\`, and cannot be assigned again`,
    );
  if (!declared || declared.declarations.length < 2 || place.redirect) return;
  const [first, ...others] = declared.declarations.flatMap((other) =>
    ["annotated", "parameter"].includes(other.source.kind)
      ? (declarationOf(inference, other).type ?? [])
      : [],
  );
  const conflicting = first && others.find((type) => !isEquivalent(first, type));
  if (conflicting)
    report(
      target,
      "conflicting-declarations",
      `\`${place.key}\` is declared as ${quoted(first, conflicting)} on one path ` +
        `and as ${quoted(conflicting, first)} on another`,
    );
}
