/** Requirement strings and files. Only a validated name and version ever leave this module. */
import { type FileSystem, parentPath } from "../modules/file-system.js";
import { readText } from "./documents.js";
import { isRequirementsFile, resolvePath } from "./paths.js";

export interface Dependency {
  /** Normalised, as package indexes do. */
  readonly name: string;
  /** Such as "==1.2" or ">=1,<2"; "" allows any version. */
  readonly specifier: string;
  readonly extras: string[];
  /** Whether it is from a lock file, which lists indirect dependencies too. */
  readonly locked: boolean;
  /** False when it comes from a URL or a path, so that the index's package of that name is another. */
  readonly indexed: boolean;
}

const NAME = /^[a-z\d]([\w.-]{0,200}[a-z\d])?$/i;
const CLAUSE = /^(===?|~=|!=|<=?|>=?)v?\d[a-z\d.!+*_-]{0,64}$/i;

export const normalizeName = (name: string): string => name.toLowerCase().replace(/[-_.]+/g, "-");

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
  const { extras = [], locked = false, indexed = true } = details;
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
    },
  ];
}

/** One PEP 508 requirement. Its marker is dropped: code imports the package under the same condition. */
export function parseRequirement(text: string): Dependency[] {
  const egg =
    /[#&]egg=([\w.-]+)/.exec(text)?.[1] ??
    /^(?:-e\s+)?git\+\S+\/([\w.-]+?)(?:\.git)?(?:@[^/\s]*)?\s*$/.exec(text)?.[1];
  if (egg) return dependency(egg, "", { indexed: false });
  const [, name, extras = "", rest = ""] =
    /^\s*([\w.-]+)\s*(?:\[([^\]]*)\])?\s*([^;]*)/.exec(text) ?? [];
  if (!/^([@(<>=!~]|$)/.test(rest) || /\.(whl|zip|tar\.gz)$/.test(name ?? "")) return [];
  const indexed = !rest.startsWith("@");
  return dependency(name, indexed ? rest : "", {
    extras: extras.split(",").map((extra) => extra.trim()),
    indexed,
  });
}

/** A requirements file, with the other requirements files that it includes by `-r`. */
export function readRequirements(fs: FileSystem, path: string, seen: Set<string>): Dependency[] {
  if (seen.has(path)) return [];
  seen.add(path);
  return (readText(fs, path) ?? "")
    .replaceAll("\\\n", " ")
    .split("\n")
    .flatMap((raw) => {
      const line = raw.replace(/(^|\s)#.*/, "").trim();
      const included = /^(?:-r|--requirement)[\s=]*(\S+)/.exec(line)?.[1];
      if (included === undefined) return parseRequirement(line.replace(/\s--.*/, ""));
      const target = resolvePath(parentPath(path), included);
      return target !== undefined && isRequirementsFile(target)
        ? readRequirements(fs, target, seen)
        : [];
    });
}
