/** A name as seen from outside its scope: by an importer, through a class, or by a closure. */
import type { Definition } from "../../scopes/model.js";
import { storedValue, UNREACHABLE } from "../../scopes/places.js";
import { dottedName } from "../../syntax/walk.js";
import { isObject } from "../../types/construct.js";
import { type Member, Qualifier } from "../../types/declarations.js";
import { NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { asPlaceholder, isPlaceholder } from "../../types/placeholder.js";
import type { Recursion } from "../../types/query.js";
import { union, unionMembers } from "../../types/unions.js";
import { hasConverged, widenType } from "../../types/widen.js";
import { bindingOf } from "../definitions/bindings.js";
import { declarationOf } from "../definitions/declarations.js";
import { isSupersededOverload } from "../definitions/overloads.js";
import { stateAt } from "../flow/place-types.js";
import { isReachable } from "../flow/reachability.js";
import { reaching } from "../flow/reaching.js";
import { isBinding } from "../flow/flow-order.js";
import { type ScopeInference, nameQuery } from "../scope-inference.js";
import { starImported } from "./module-members.js";

export const memberRecursion = (seed: Member | undefined): Recursion<Member | undefined> => ({
  seed: () => seed,
  same: (a, b) => (a && b ? hasConverged(a.type, b.type) && a.definite === b.definite : a === b),
  widen: (previous, next, round) =>
    previous && next ? { ...next, type: widenType(previous.type, next.type, round) } : next,
});

export const PENDING_MEMBER: Member = {
  type: NEVER,
  definite: true,
  declared: false,
  assigned: true,
  qualifiers: Qualifier.None,
};

/** The member that `declarations` declare, where any of them may be the one in force. */
function declaredBy(
  inference: ScopeInference,
  declarations: readonly Definition[],
): Member | undefined {
  const [first] = declarations;
  if (!first) return undefined;
  let qualifiers = Qualifier.None;
  const types = declarations.map((definition) => {
    const declared = declarationOf(inference, definition);
    qualifiers |= declared.qualifiers;
    const value = declared.type ?? bindingOf(inference, definition).value ?? UNKNOWN;
    return declared.type || declared.qualifiers !== Qualifier.ClassVar
      ? value
      : union([UNKNOWN, value]);
  });
  return {
    type: union(types),
    definite: true,
    declared: true,
    assigned: declarations.some(({ binds }) => binds),
    qualifiers,
    site: inference.file.site(first.target),
  };
}

function inferredFrom(
  inference: ScopeInference,
  types: readonly Type[],
  first: Definition | undefined,
): Member {
  return {
    type: union(types),
    definite: true,
    declared: false,
    assigned: true,
    qualifiers: Qualifier.None,
    site: first && inference.file.site(first.target),
  };
}

/** To other scopes, `name = None` is a placeholder for what is assigned later or elsewhere. */
const isSetToNone = (definition: Definition): boolean =>
  definition.source.kind === "assignment" && definition.source.statement.value.kind === "None";

/** The sentinel `MISSING = object()` stands in for a value of any type, so it is `Unknown`. */
function assignsBareObject(definition: Definition): boolean {
  const value = definition.declares ? undefined : storedValue(definition);
  return value?.kind === "Call" && dottedName(value.func) === "object";
}

const valuesOf = (inference: ScopeInference, bindings: readonly Definition[]): Type[] =>
  bindings.flatMap((definition) => {
    const { value } = bindingOf(inference, definition);
    if (value && isObject(value) && assignsBareObject(definition)) return UNKNOWN;
    const awaitsValue =
      value && isSetToNone(definition) && (inference.parent || !inference.file.promisesTypes());
    return awaitsValue ? asPlaceholder(value) : (value ?? []);
  });

/** The member that any of the reachable ones among `definitions` may have made. */
export function memberFrom(
  inference: ScopeInference,
  definitions: readonly Definition[],
  starred: readonly Member[] = [],
): Member | undefined {
  const live = definitions.filter(
    (definition) =>
      definition.source.kind !== "delete" &&
      isReachable(inference, definition.before) &&
      !isSupersededOverload(inference, definition, definitions),
  );
  const declarations = live.filter(({ declares }) => declares);
  const isCovered = (binding: Definition): boolean =>
    binding.declares ||
    (declarations.some(({ id }) => id < binding.id) &&
      !reaching(inference, binding.place.key, binding.before, ({ declares }) => declares).open);
  const declared = declaredBy(inference, declarations);
  const nested = declared ? [] : (definitions[0]?.place.nested ?? []);
  const loose = [
    ...valuesOf(inference, [...live.filter((binding) => !isCovered(binding)), ...nested]),
    ...starred.map(({ type }) => type),
  ];
  if (declared)
    return loose.length ? { ...declared, type: union([declared.type, ...loose]) } : declared;
  return loose.length ? inferredFrom(inference, loose, live[0]) : undefined;
}

/** The name as a nested function sees it, which may run after any of its definitions. */
export const memberAtAnyPoint = nameQuery<Member | undefined>(
  "anytime",
  (inference, name) => {
    const place = inference.scope.places.get(name);
    const steps = inference.parent ? [] : inference.file.index.starImports;
    // What a star import brought is rarely meant once the module has defined the name itself.
    const last = place?.definitions.at(-1)?.id ?? 0;
    const starred = steps
      .flatMap((step) =>
        step.id > last && isReachable(inference, step)
          ? (starImported(inference.file, step.statement, name) ?? [])
          : [],
      )
      .slice(-1);
    return (
      memberFrom(inference, place?.definitions ?? [], starred) ??
      (place?.nested.length
        ? inferredFrom(inference, valuesOf(inference, place.nested), place.nested[0])
        : undefined)
    );
  },
  memberRecursion(PENDING_MEMBER),
);

/** The name once the module or class body has run. */
export const finalMember = nameQuery<Member | undefined>(
  "final",
  (inference, name) => {
    const { end, places } = inference.scope;
    const place = places.get(name);
    if (end === UNREACHABLE || place?.nested.length) return memberAtAnyPoint(inference, name);
    if (place?.redirect) return undefined;
    const bindings = reaching(
      inference,
      name,
      end,
      (definition) => isBinding(inference, definition),
      true,
    );
    const bound = bindings.definitions.filter(({ source }) => source.kind !== "delete");
    const isPlain = place?.definitions.every(
      (definition) => definition.declares && isBinding(inference, definition),
    );
    const declarations = isPlain
      ? bindings
      : place?.definitions.some(({ declares }) => declares)
        ? reaching(
            inference,
            name,
            end,
            ({ declares, source }) => declares || source.kind === "delete",
          )
        : undefined;
    const declared = declaredBy(
      inference,
      declarations?.definitions.filter(
        (definition) =>
          definition.declares &&
          !isSupersededOverload(inference, definition, declarations.definitions),
      ) ?? [],
    );
    const definite = !bindings.open && bound.length === bindings.definitions.length;
    const undeclared = bound.some(({ declares }) => !declares) || bindings.starred.length > 0;
    if (declared && !(undeclared && (declarations?.open || bindings.starred.length)))
      return {
        ...declared,
        definite: definite || !bound.length || !declarations?.open,
        assigned: bound.some(({ binds }) => binds),
      };
    if (!undeclared) return undefined;
    const [starred] = bindings.starred;
    if (starred && !bound.length && bindings.starred.length === 1)
      return { ...starred, definite: definite && starred.definite };
    const { type } = stateAt(inference, name, [], end, NEVER);
    const isOnlySetToNone =
      !inference.parent && unionMembers(union(valuesOf(inference, bound))).some(isPlaceholder);
    const inferred = inferredFrom(
      inference,
      [isOnlySetToNone ? asPlaceholder(type) : type, ...(declared ? [declared.type] : [])],
      bound[0],
    );
    return {
      ...inferred,
      definite,
      declared: declared !== undefined,
      qualifiers: declared?.qualifiers ?? Qualifier.None,
    };
  },
  memberRecursion(undefined),
);
