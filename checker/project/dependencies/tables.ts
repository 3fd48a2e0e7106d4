/** Tables of names and constraints, as in Poetry, Pipenv and pixi. */
import { at, entriesOf, isTable, itemsOf, stringsOf } from "../documents.js";
import { type Dependency, dependency, privateIndexOf } from "./requirements.js";

/** From the name of an index to what `Dependency.privateIndex` has for it. */
export type Indexes = (name: string) => string | undefined;

/** `sources` is a list of tables with a `name` and a `url`. */
export const indexesOf =
  (sources: unknown): Indexes =>
  (name) => {
    if (name.toLowerCase() === "pypi") return undefined;
    const url = at(
      itemsOf(sources).find((source) => at(source, "name") === name),
      "url",
    );
    return privateIndexOf(url ?? name);
  };

/** Poetry's `^1.2`, `~1.2` and bare `1.2`, in the standard spelling. */
function standardSpecifier(constraint: string): string {
  const [, operator, version = ""] = /^\s*([\^~]?)\s*(\d+(?:\.\d+)*)\s*$/.exec(constraint) ?? [];
  if (operator === undefined) return constraint.replace(/^\s*(?=\d)/, "==");
  if (!operator) return `==${version}`;
  const parts = version.split(".").map(Number);
  const significant = parts.findIndex((part) => part > 0);
  const raised =
    operator === "~"
      ? Math.min(1, parts.length - 1)
      : significant < 0
        ? parts.length - 1
        : significant;
  return `>=${version},<${[...parts.slice(0, raised), (parts[raised] ?? 0) + 1].join(".")}`;
}

/** Poetry can limit an entry to some versions of Python with a constraint in place of a marker. */
function markerOf(entry: unknown): string {
  const clauses = stringsOf(at(entry, "python")).flatMap((constraint) => [
    ...standardSpecifier(constraint).matchAll(/([<>=!~]+)\s*([\d.*]+)/g),
  ]);
  return [
    ...clauses.map(([, operator = "", version = ""]) => `python_version ${operator} "${version}"`),
    ...stringsOf(at(entry, "markers")).map((marker) => `(${marker})`),
  ].join(" and ");
}

export function fromTable(table: unknown, indexes: Indexes): Dependency[] {
  return entriesOf(table)
    .filter(([name]) => name !== "python")
    .flatMap(([name, value]) =>
      itemsOf(value).flatMap((entry) => {
        const constraint = stringsOf(isTable(entry) ? entry["version"] : entry).join("");
        const [index] = stringsOf(at(entry, "source") ?? at(entry, "index"));
        return dependency(name, standardSpecifier(constraint), {
          extras: stringsOf(at(entry, "extras")),
          indexed: ["git", "path", "url", "file"].every((key) => at(entry, key) === undefined),
          privateIndex: index && indexes(index),
          marker: markerOf(entry),
        });
      }),
    );
}
