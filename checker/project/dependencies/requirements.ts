/** Requirement strings. Only a validated name and version ever leave this module. */
import { createRequire } from "node:module";
import type * as Pip from "pip-requirements-js";

export interface Dependency {
  /** Normalised, as package indexes do. */
  readonly name: string;
  /** Such as "==1.2" or ">=1,<2"; "" allows any version. */
  readonly specifier: string;
  readonly extras: string[];
  /** Whether it is from a lock file, which lists indirect dependencies too. */
  readonly locked: boolean;
  /** False if it comes from a URL or a path: a package of that name on the index is unrelated. */
  readonly indexed: boolean;
  /** The origin of the index that it comes from, unless that is PyPI. It is never contacted. */
  readonly privateIndex?: string | undefined;
  /**
   * The environment marker. It only chooses among the versions of a package and never drops it,
   * since code imports the package under the same condition.
   */
  readonly marker?: string | undefined;
  /** A constraint limits the version of a package, and does not ask for it. */
  readonly isConstraint?: boolean | undefined;
}

const NAME = /^[a-z\d]([\w.-]{0,200}[a-z\d])?$/i;
const CLAUSE = /^(===?|~=|!=|<=?|>=?)v?\d[a-z\d.!+*_-]{0,64}$/i;

export const normalizeName = (name: string): string => name.toLowerCase().replace(/[-_.]+/g, "-");

export const isExact = (specifier: string): boolean => /^===?[^,*]+$/.test(specifier);

/** Companies often call their own index `pypi.internal` or the like. */
const PRIVATE_DOMAIN = /\.(internal|intranet|local(host|domain)?|lan|corp|home|private|test)$/;

/** `Dependency.privateIndex` for the index at `url`. PyPI is known by its domain's name. */
export function privateIndexOf(url: unknown): string | undefined {
  if (typeof url !== "string") return undefined;
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  const host = parsed?.hostname ?? "";
  return /^pypi(\.python)?\.[a-z]+$/.test(host) && !PRIVATE_DOMAIN.test(host)
    ? undefined
    : (parsed?.origin ?? "unknown");
}

export function dependency(
  name: unknown,
  specifier: string,
  details: Partial<Omit<Dependency, "name" | "specifier">> = {},
): Dependency[] {
  if (typeof name !== "string" || !NAME.test(name)) return [];
  const clauses = specifier
    .replace(/[\s()]/g, "")
    .split(",")
    .filter(Boolean);
  const { extras = [], locked = false, indexed = true, privateIndex, marker } = details;
  return [
    {
      name: normalizeName(name),
      specifier: clauses.every((clause) => CLAUSE.test(clause)) ? clauses.join(",") : "",
      extras: extras
        .filter((extra) => NAME.test(extra))
        .map(normalizeName)
        .sort(),
      locked,
      indexed,
      ...(privateIndex && { privateIndex }),
      ...(marker && { marker }),
    },
  ];
}

type Parts = [name: string, specifier: string, details?: { extras: string[]; indexed: boolean }];

/** Most requirements. The full parser takes a millisecond for each, and longer to load. */
const PLAIN = /^([\w.-]+)(?:\[([\w.,-]+)\])? *((?:[<>=!~]=|[<>])[\w.*+!<>=~, ]+)?$/;

function partsOf(text: string): Parts | undefined {
  const [, name, extras = "", specifier = ""] = PLAIN.exec(text) ?? [];
  if (name) return [name, specifier, { extras: extras.split(","), indexed: true }];
  const pip = createRequire(import.meta.url)("pip-requirements-js") as typeof Pip;
  let found;
  try {
    // Of a URL it only matters that there is one, and it may have variables in it.
    found = pip.parsePipRequirementsLine(text.replace(/@.*/, "@ file:///url"));
  } catch {
    return undefined;
  }
  if (found?.type !== "ProjectName" && found?.type !== "ProjectURL") return undefined;
  const clauses = found.type === "ProjectName" ? found.versionSpec : undefined;
  return [
    found.name,
    clauses?.map(({ operator, version }) => operator + version).join(",") ?? "",
    { extras: found.extras ?? [], indexed: found.type === "ProjectName" },
  ];
}

const MAX_LENGTH = 2000;

/** One PEP 508 requirement. Of one with a mistake, the name is kept, and `onMistake` is called. */
export function readRequirement(text: string, onMistake?: () => void): Dependency[] {
  const egg =
    /[#&]egg=([\w.-]+)/.exec(text)?.[1] ??
    /^(?:-e\s+)?git\+\S+\/([\w.-]+?)(?:\.git)?(?:@[^/\s]*)?\s*$/.exec(text)?.[1];
  if (egg) return dependency(egg, "", { indexed: false });
  const [, code = "", marker] = /^([^;]*);?(.*)/.exec(text.slice(0, MAX_LENGTH)) ?? [];
  // An option, a path or a URL.
  if (/^\s*($|[-./~$]|[\w.+-]+[/\\:]|[\w.+-]+\.(whl|zip|tar\.gz)\s*$)/.test(code)) return [];
  const parts = partsOf(code.trim());
  if (!parts) onMistake?.();
  const [name, specifier, details] = parts ?? [/^\s*([\w.-]+)\s*[[(<>=!~]/.exec(code)?.[1], ""];
  return dependency(name, specifier, { ...details, marker: marker?.trim() });
}

export const parseRequirement = (text: string): Dependency[] => readRequirement(text);
