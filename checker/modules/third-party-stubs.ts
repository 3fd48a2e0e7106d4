/** Typeshed's stubs for third-party packages, the last place that an import looks. */
import type { SearchPath } from "./resolver.js";
import { bundledStubs } from "./typeshed.js";

let byTopLevelName: Map<string, SearchPath[]> | undefined;

/** The distributions that provide `top`: several, if it is a namespace such as `google`. */
export function thirdPartyStubs(top: string): readonly SearchPath[] {
  if (!byTopLevelName) {
    byTopLevelName = new Map();
    const { fs, sources } = bundledStubs();
    for (const distribution of [...(fs.list("stubs")?.keys() ?? [])].sort()) {
      const origin: SearchPath = { kind: "installed", fs, root: `stubs/${distribution}`, sources };
      for (const entry of fs.list(origin.root)?.keys() ?? []) {
        const name = entry.replace(/\.pyi$/, "");
        byTopLevelName.set(name, [...(byTopLevelName.get(name) ?? []), origin]);
      }
    }
  }
  return byTopLevelName.get(top) ?? [];
}
