/** Callables: signature against signature, as the typing specification's chapter on them has it. */
import { objectType } from "../types/construct.js";
import {
  type CallableType,
  type Parameter,
  type Signature,
  type Type,
  type TypeVarType,
  UNKNOWN,
} from "../types/model.js";
import {
  acceptsKeyword,
  hasGradualTail,
  isPositional,
  isVariadic,
  parametersValue,
  paramSpecOf,
  spreadVariadic,
} from "../types/signatures.js";
import { ancestorClasses } from "../types/mro.js";
import { substituteSignature } from "../types/substitute.js";
import { concatTuples, homogeneousTuple, tupleType } from "../types/tuples.js";
import { unionMembers } from "../types/unions.js";
import { semantics } from "../types/type-store.js";
import type { Relation } from "./relation.js";
import { freshen, Solver } from "./solver.js";

/**
 * Whether the object is callable by its kind or by a method of its class, without inferring
 * anything.
 */
const isPlainlyCallable = (type: Type): boolean =>
  type.kind === "instance"
    ? ancestorClasses(type.cls).some(({ body }) => body.declares("__call__"))
    : type.kind === "function" || type.kind === "boundMethod" || type.kind === "class";

export function relateToCallable(r: Relation, source: Type, target: CallableType): boolean {
  if (
    target.flavor === "function" &&
    !r.gradual &&
    source.kind !== "function" &&
    (source.kind !== "callable" || source.flavor !== "function")
  )
    return false;
  if (source.kind === "callable") return relateOverloads(r, source.signatures, target.signatures);
  if (r.mode === "redundant" && target.signatures[0]?.tail !== "top" && !isPlainlyCallable(source))
    return false;
  // A subclass is free to change the parameters of its constructor.
  if (source.kind === "subclassOf" && !r.gradual && target.signatures[0]?.tail !== "top")
    return false;
  return r.assuming(source, target, () => {
    const callable = semantics().asCallable(source);
    return (
      callable !== undefined &&
      unionMembers(callable).every((member) =>
        member.kind === "callable"
          ? relateOverloads(r, member.signatures, target.signatures)
          : r.gradual,
      )
    );
  });
}

export function relateOverloads(
  r: Relation,
  sources: readonly Signature[],
  targets: readonly Signature[],
): boolean {
  return targets.every((target) => {
    const spec = paramSpecOf(target);
    if (spec && r.solver?.solves(spec))
      return captureParameters(r, r.solver, sources, target, spec);
    // With variables to solve, first try the overload that fits their partial solution.
    const partial = sources.length > 1 && r.solver?.applyPartialSolution(target);
    const likely = partial
      ? sources.find((source) =>
          relateSignatures(r.withSolver(undefined), source, { ...partial, returns: UNKNOWN }),
        )
      : undefined;
    return someOverloadFits(r, likely ? [likely, ...sources] : sources, target, MAX_SPLIT_CASES);
  });
}

/** How many calls the unions among a target's parameters may be split into. */
const MAX_SPLIT_CASES = 32;

/** As in a call, a union parameter is accepted if each member is accepted by some overload. */
function someOverloadFits(
  r: Relation,
  sources: readonly Signature[],
  target: Signature,
  budget: number,
): boolean {
  if (sources.some((source) => r.attempt(() => relateSignatures(r, source, target)))) return true;
  const split =
    sources.length > 1
      ? target.parameters.find((item) => !isVariadic(item) && item.type.kind === "union")
      : undefined;
  const cases = split ? unionMembers(split.type) : [];
  if (!cases.length || cases.length > budget) return false;
  const narrowed = (type: Type): Signature => ({
    ...target,
    parameters: target.parameters.map((item) => (item === split ? { ...item, type } : item)),
  });
  return r.attempt(() =>
    cases.every((type) => someOverloadFits(r, sources, narrowed(type), budget / cases.length)),
  );
}

/** Matches the prefix of `Concatenate[..., P]`, and gives `P` the parameters that are left. */
function captureParameters(
  r: Relation,
  solver: Solver,
  sources: readonly Signature[],
  target: Signature,
  spec: TypeVarType,
): boolean {
  const prefix = target.parameters.slice(0, -2);
  const remainders: Signature[] = [];
  for (const source of sources) {
    const parameters = [...spreadVariadic(source.parameters)];
    const fits = r.attempt(
      () =>
        prefix.every((wanted) => {
          const [first] = parameters;
          if (
            !first ||
            (!isPositional(first) && first.category !== "variadic") ||
            (first.type.kind === "typevar" && first.type.part)
          )
            return false;
          if (isPositional(first)) parameters.shift();
          return r.holds(wanted.type, first.type) || source.typeParameters.length > 0;
        }) && r.holds(source.returns, target.returns),
    );
    if (!fits) continue;
    solver.captureVariables(source.typeParameters);
    remainders.push({ ...source, typeParameters: [], parameters });
  }
  return remainders.length > 0 && solver.addLower(spec, parametersValue(remainders));
}

export function relateSignatures(r: Relation, source: Signature, target: Signature): boolean {
  if (!source.typeParameters.length)
    return relateParameters(r, source, target) && r.holds(source.returns, target.returns);
  const fresh = freshen(source, (r.solver?.generation ?? 1) + 1);
  if (r.solver) {
    r.solver.include(fresh.typeParameters);
    return relateSignatures(r, { ...fresh, typeParameters: [] }, target);
  }
  const solver = new Solver(fresh.typeParameters);
  const solving = r.withSolver(solver);
  const plain = { ...fresh, typeParameters: [] };
  if (!relateSignatures(solving, plain, target)) return false;
  return substituteSignature(plain, solver.solution()).some((solved) =>
    relateSignatures(r, { ...solved, typeParameters: [] }, target),
  );
}

/** The positional parameters from `from` on, as the tuple of the arguments that they take. */
function positionalTuple(parameters: readonly Parameter[], from: number): Type {
  const variadic = parameters.find(({ category }) => category === "variadic");
  const fixed = tupleType(
    parameters
      .filter(isPositional)
      .slice(from)
      .map(({ type }) => type),
  );
  if (!variadic) return fixed;
  return concatTuples([
    fixed,
    variadic.unpacked && variadic.type.kind === "tuple"
      ? variadic.type
      : homogeneousTuple(variadic.type),
  ]);
}

/** Whether every call that `target` accepts is accepted by `source`. */
function relateParameters(r: Relation, source: Signature, target: Signature): boolean {
  if (target.tail === "top") return true;
  if (source.tail === "top") return r.gradual && hasGradualTail(target);
  const sourceSpec = paramSpecOf(source);
  if (sourceSpec && r.solver?.solves(sourceSpec)) {
    const count = source.parameters.length - 2;
    const rest = {
      ...target,
      typeParameters: [],
      parameters: target.parameters.filter((item, i) => i >= count || !isPositional(item)),
    };
    return (
      source.parameters
        .slice(0, count)
        .every((item, i) => r.holds(target.parameters[i]?.type ?? UNKNOWN, item.type)) &&
      r.solver.addLower(sourceSpec, parametersValue([rest]))
    );
  }
  const openTarget = hasGradualTail(target),
    openSource = hasGradualTail(source);
  if (r.mode === "subtype" && openTarget) return isBottom(source);
  if (!r.gradual && openTarget !== openSource) return openTarget && isBottom(source);
  const sources = spreadVariadic(source.parameters);
  const targets = spreadVariadic(target.parameters).filter(
    (item) => !openTarget || !isVariadic(item),
  );
  const given = sources.filter(isPositional),
    wanted = targets.filter(isPositional);
  const variadic = sources.find(({ category }) => category === "variadic");
  const keywords = sources.find(({ category }) => category === "keywords");
  const wantedVariadic = targets.find(({ category }) => category === "variadic");
  const wantedKeywords = targets.find(({ category }) => category === "keywords");
  const used = new Set<Parameter>();
  const takes = (accepting: Parameter | undefined, item: Parameter): boolean => {
    if (!accepting || (item.default && !accepting.default && !isVariadic(accepting))) return false;
    used.add(accepting);
    return r.holds(item.type, accepting.type);
  };
  const byKeyword = (item: Parameter): Parameter | undefined =>
    sources.find(
      (other) => acceptsKeyword(other) && other.name === item.name && !used.has(other),
    ) ?? keywords;

  const isNamed = ({ name }: Parameter): boolean =>
    targets.some((item) => acceptsKeyword(item) && item.name === name);

  const packs = variadic?.unpacked === true || wantedVariadic?.unpacked === true;
  const paired = packs ? Math.min(given.length, wanted.length) : wanted.length;
  for (const [i, item] of wanted.slice(0, paired).entries()) {
    const accepting = given[i] ?? variadic;
    if (!takes(accepting, item)) return false;
    if (
      item.category !== "standard" ||
      (accepting?.category === "standard" && accepting.name === item.name)
    )
      continue;
    if (
      accepting?.category === "standard" ||
      (accepting?.category === "positionalOnly" && !openSource && !accepting.default) ||
      !takes(byKeyword(item), item)
    )
      return false;
  }
  if (packs) {
    if (!openTarget && !r.holds(positionalTuple(targets, paired), positionalTuple(sources, paired)))
      return false;
    // A keyword that the target passes on must not name a parameter that a position has filled.
    const collides = (item: Parameter): boolean => item.category === "standard" && !isNamed(item);
    if (wantedKeywords && wantedKeywords.type.kind !== "never" && given.some(collides))
      return false;
    for (const item of given) used.add(item);
  } else if (wantedVariadic) {
    if (
      !variadic ||
      ![...given.slice(paired), variadic].every((accepting) =>
        r.holds(wantedVariadic.type, accepting.type),
      )
    )
      return false;
  }
  if (!targets.every((item) => item.category !== "keywordOnly" || takes(byKeyword(item), item)))
    return false;
  const unused = sources.filter((item) => !used.has(item) && !isVariadic(item));
  if (
    wantedKeywords &&
    !(
      keywords &&
      [...unused.filter((item) => acceptsKeyword(item) && !isNamed(item)), keywords].every(
        (accepting) => r.holds(wantedKeywords.type, accepting.type),
      )
    )
  )
    return false;
  if (sourceSpec && !openTarget && paramSpecOf(target) !== sourceSpec) return false;
  return openTarget || unused.every((item) => item.default !== undefined);
}

/** `(*args: object, **kwargs: object)` accepts every call. */
function isBottom({ parameters }: Signature): boolean {
  return (
    parameters.length === 2 &&
    parameters.every((item) => isVariadic(item) && item.type === objectType())
  );
}
