/**
 * The files whose diagnostics a change may alter. It is decided from the text of both sides, with
 * no inference, so that a first comparison is as small as a later one.
 */
import { accessorPattern, isModelModule } from "../../modules/django-accessors.js";
import { baseName } from "../../modules/file-system.js";
import type { Module, Resolver } from "../../modules/resolver.js";
import {
  compareSummaries,
  type InterfaceChange,
  isEmptyChange,
  symmetricDifference,
} from "./changes.js";
import { type Node, type ResolvedLink, Spread, type Target } from "./spread.js";
import type { Link, Summary } from "./summary.js";
import { nameOf } from "./transcript.js";

export interface Revision {
  /** Every Python file, whether or not it is checked. */
  readonly files: ReadonlySet<string>;
  readonly resolver: Resolver;
  summary(path: string, withText: boolean): Summary;
}

export interface Change {
  readonly base: Revision;
  readonly head: Revision;
  /** The Python files that are added, deleted or modified. */
  readonly paths: readonly string[];
  /** Whether any file or folder that an import could find has come or gone. */
  readonly altersLayout: boolean;
  /** Whether a protocol or an abstract class of a library has a member of this name. */
  isStructuralInLibraries(member: string): boolean;
}

const EVERYTHING: InterfaceChange = { everything: true, names: [], members: [] };

/** The module of a `from`, and then the modules that the link may bind. */
function follow(
  resolver: Resolver,
  path: string,
  { level, module, name }: Link,
): (Module | undefined)[] {
  const importer = resolver.moduleAt(path);
  if (name === undefined)
    return [
      undefined,
      ...module
        .split(".")
        .map((_, i, parts) => resolver.resolve(parts.slice(0, i + 1).join("."), importer)),
    ];
  const source = resolver.resolveFrom(importer, level, module || undefined);
  return [source, source && resolver.submodule(source, name)];
}

function destinationOf(resolver: Resolver, path: string, link: Link): string {
  const modules = follow(resolver, path, link).map(
    (module) =>
      module && [
        module.name,
        module.origin.kind,
        module.path,
        module.directories.map((directory) => directory.path),
      ],
  );
  const importer = resolver.moduleAt(path);
  const source =
    link.name === undefined
      ? undefined
      : resolver.resolveFrom(importer, link.level, link.module || undefined);
  const parent = link.level
    ? importer.name
        .split(".")
        .slice(0, (importer.directories.length ? 1 : 0) - link.level || undefined)
    : [];
  const name = source ? `${source.name}.${link.name}` : [...parent, link.module].join(".");
  return JSON.stringify([modules, !modules.at(-1) && resolver.isOpaque(name, importer)]);
}

function targetOf(module: Module | undefined): Target[] {
  if (!module) return [];
  const directories = module.directories
    .filter(({ origin }) => origin.kind === "project")
    .map(({ path }) => path);
  return [{ path: module.origin.kind === "project" ? module.path : undefined, directories }];
}

function nodeOf({ base, head, altersLayout }: Change, path: string): Node {
  const summary = head.summary(path, false);
  const links = summary.links.map((link): ResolvedLink => {
    const [source, ...modules] = follow(head.resolver, path, link);
    const isRedirected =
      altersLayout &&
      base.files.has(path) &&
      destinationOf(base.resolver, path, link) !== destinationOf(head.resolver, path, link);
    return {
      ...link,
      source: targetOf(source)[0],
      modules: modules.flatMap(targetOf),
      isRedirected,
    };
  });
  return { path, summary, links };
}

export function affectedFiles(change: Change): Set<string> {
  const { base, head, paths, altersLayout } = change;
  const seeds = paths
    .map((path) => {
      const versions = [base, head].flatMap((side) =>
        side.files.has(path) ? [side.summary(path, true)] : [],
      );
      const [before, after] = versions;
      const accessors = isModelModule(path)
        ? symmetricDifference(before?.accessors ?? [], after?.accessors ?? [])
        : [];
      return {
        path,
        versions,
        accessors,
        difference:
          before && after
            ? compareSummaries(before, after, baseName(path).startsWith("__init__."))
            : EVERYTHING,
      };
    })
    .filter(({ difference, accessors }) => !isEmptyChange(difference) || accessors.length);
  if (!seeds.length && !altersLayout) return new Set(paths);

  const nodes = new Map([...head.files].map((path) => [path, nodeOf(change, path)]));
  const summaries = [
    ...[...nodes.values()].map(({ summary }) => summary),
    ...seeds.flatMap(({ versions }) => versions),
  ];
  const structural = new Set(summaries.flatMap((summary) => summary.structural));
  const infersVariance = summaries.some((summary) => summary.infersVariance);
  const spread = new Spread({
    isStructural: (member) => structural.has(member) || change.isStructuralInLibraries(member),
    infersVariance: (path, owner) =>
      infersVariance && nodes.get(path)?.summary.generics.includes(owner) === true,
  });
  for (const { path, difference } of seeds) spread.seed(path, difference);
  const reached = [...paths, ...spread.run([...nodes.values()])];
  // A Django model gets these attributes from modules that it does not import. They have no type to pass on.
  const accessors = seeds.flatMap((seed) => seed.accessors);
  const pattern = accessorPattern(accessors);
  for (const { path, summary } of accessors.length ? nodes.values() : [])
    if (summary.words.split(" ").some((word) => pattern.test(nameOf(word)))) reached.push(path);
  // Every file sees the names of this stub without importing it.
  return new Set(
    reached.some((path) => baseName(path) === "__builtins__.pyi")
      ? [...paths, ...head.files]
      : reached,
  );
}
