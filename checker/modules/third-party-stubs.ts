/** Typeshed's stubs for third-party packages, the last place that an import looks. */
import type { SearchPath } from "./resolver.js";
import { readSource } from "./sources.js";
import { bundledStubs } from "./typeshed.js";

/** By top-level name. The build lists them, which spares reading hundreds of folders. */
let distributions: Readonly<Record<string, readonly string[]>> | undefined;
const origins = new Map<string, SearchPath>();

/** The distributions that provide `top`: several, if it is a namespace such as `google`. */
export function thirdPartyStubs(top: string): readonly SearchPath[] {
  const { fs, sources } = bundledStubs();
  distributions ??= JSON.parse(readSource(fs, "top-level.json").text) as Record<string, string[]>;
  const names = Object.hasOwn(distributions, top) ? distributions[top] : undefined;
  return (names ?? []).map((name) => {
    const origin = origins.get(name) ?? { kind: "installed", fs, root: `stubs/${name}`, sources };
    origins.set(name, origin);
    return origin;
  });
}
