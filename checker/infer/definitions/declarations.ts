/** The type that a definition declares for its place. */
import type { Definition } from "../../scopes/model.js";
import { Qualifier } from "../../types/declarations.js";
import {
  EXTENSION_FORMS,
  special,
  type SpecialForm,
  TYPING_FORMS,
} from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { union } from "../../types/unions.js";
import { type Annotation, annotationOf } from "../annotations/qualifiers.js";
import { reaching } from "../flow/reaching.js";
import type { ScopeInference } from "../scope-inference.js";
import { bindingOf } from "./bindings.js";
import { declaredParameterType } from "./signatures.js";
import { nonlocalOwner } from "../../scopes/places.js";
import { inheritedValueType } from "./inherited.js";

const FORMS_BY_MODULE: ReadonlyMap<string, readonly SpecialForm[]> = new Map<
  string,
  readonly SpecialForm[]
>([
  ["typing", TYPING_FORMS],
  ["typing_extensions", TYPING_FORMS],
  ["ty_extensions", EXTENSION_FORMS],
  ["ty_extensions._internal", EXTENSION_FORMS],
]);

/** The stubs declare special forms as ordinary objects, since they cannot say what they are. */
export function specialFormAt(
  { file, parent }: ScopeInference,
  { place }: Definition,
): Type | undefined {
  const name = parent
    ? undefined
    : FORMS_BY_MODULE.get(file.module.name)?.find((form) => form === place.key);
  return name && special(name);
}

export function declarationOf(from: ScopeInference, definition: Definition): Annotation {
  const inference = from.at(definition.scope);
  const { source } = definition;
  const annotation =
    source.kind === "annotated" && !specialFormAt(inference, definition)
      ? annotationOf(inference, source.statement).value
      : undefined;
  if (annotation && !annotation.isTypeAlias) return annotation;
  const type =
    source.kind === "parameter"
      ? declaredParameterType(inference, source.node)
      : (bindingOf(inference, definition).value ?? UNKNOWN);
  return { type, qualifiers: Qualifier.None, isTypeAlias: false };
}

export interface DeclaredType {
  /** Absent where only a bare `Final` or `ClassVar` is in force. */
  readonly type: Type | undefined;
  readonly qualifiers: Qualifier;
  /** Empty where the type is that of a base class. */
  readonly declarations: readonly Definition[];
}

/** The type and qualifiers of the declarations that reach `binding`. */
export function declaredTypeAt(
  from: ScopeInference,
  binding: Definition,
): DeclaredType | undefined {
  const { key, redirect, definitions } = binding.place;
  const owner =
    redirect === "global" ? from.file.index.module : redirect && nonlocalOwner(from.scope, key);
  const inference = owner ? from.at(owner) : from;
  const candidates = (owner ? (owner.places.get(key)?.definitions ?? []) : definitions).filter(
    ({ declares }) => declares,
  );
  if (!candidates.length && !owner && binding.source.kind === "assignment") {
    const type = inheritedValueType(inference, key);
    return type && { type, qualifiers: Qualifier.None, declarations: [] };
  }
  if (
    !candidates.length ||
    inference.scope.places.get(key)?.definitions.includes(candidates[0] as Definition) !== true
  )
    return undefined;
  const declarations = owner
    ? candidates
    : reaching(inference, key, binding.before, ({ declares }) => declares).definitions;
  const declared = declarations.map((definition) => declarationOf(inference, definition));
  const types = declared.flatMap(({ type }) => type ?? []);
  return declared.length
    ? {
        type: types.length ? union(types) : undefined,
        qualifiers: declared.reduce((all, { qualifiers }) => all | qualifiers, Qualifier.None),
        declarations,
      }
    : undefined;
}
