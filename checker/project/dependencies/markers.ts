/** PEP 508 environment markers, as lock files and requirements have them. */
import { satisfies } from "@renovatebot/pep440";
import type { PythonTarget } from "../../modules/python-version.js";
import { normalizeName } from "./requirements.js";

const TOKEN = /"[^"]*"|'[^']*'|[()]|[<>=!~]+|not\s+in\b|[\w.]+/g;
const CHOICES = /^(extras?|dependency_groups)$/;
const MAX_TOKENS = 500;
const SYSTEMS: Readonly<Record<string, string>> = { darwin: "Darwin", win32: "Windows" };

function variablesOf({ version, platform }: PythonTarget, extra: string): Map<string, string> {
  return new Map(
    Object.entries({
      extra,
      python_version: `3.${version}`,
      python_full_version: `3.${version}.99`,
      implementation_version: `3.${version}.99`,
      implementation_name: "cpython",
      platform_python_implementation: "CPython",
      platform_machine: "x86_64",
      sys_platform: platform === "all" ? "linux" : platform,
      platform_system: SYSTEMS[platform] ?? "Linux",
      os_name: platform === "win32" ? "nt" : "posix",
    }),
  );
}

function compare(left: string, operator: string, right: string): boolean {
  if (operator === "in") return right.includes(left);
  if (operator.startsWith("not")) return !right.includes(left);
  if (/^\d+\.\d/.test(left) && /^\d/.test(right)) return satisfies(left, operator + right);
  return operator === "!=" ? left !== right : operator.startsWith("==") && left === right;
}

/** An empty marker holds. `extra` is the one that was asked for, or ""; without it, all were. */
export function markerHolds(marker: string, target: PythonTarget, extra?: string): boolean {
  const tokens: string[] = marker.match(TOKEN) ?? [];
  if (tokens.length === 0) return true;
  if (tokens.length > MAX_TOKENS) return false;
  const variables = variablesOf(target, extra ?? "");
  const take = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;
  const valueOf = (token: string): string =>
    /^["']/.test(token) ? token.slice(1, -1) : (variables.get(token) ?? "");

  const atom = (): boolean => {
    if (take("(")) {
      const holds = anyOf();
      take(")");
      return holds;
    }
    const [left = "", operator = "", right = ""] = tokens.splice(0, 3);
    if (extra === undefined && [left, right].some((name) => CHOICES.test(name))) return true;
    const normalize = left === "extra" || right === "extra" ? normalizeName : String;
    return compare(normalize(valueOf(left)), operator, normalize(valueOf(right)));
  };
  const allOf = (): boolean => {
    let holds = atom();
    while (take("and")) holds = atom() && holds;
    return holds;
  };
  const anyOf = (): boolean => {
    let holds = allOf();
    while (take("or")) holds = allOf() || holds;
    return holds;
  };
  return anyOf();
}
