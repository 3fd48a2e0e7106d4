/** What a library has at run time, and its stubs leave out for the platform that is checked. */
import type * as ast from "../../syntax/ast.js";
import { blocksOf, dottedName, walkExpression } from "../../syntax/walk.js";
import type { Type } from "../../types/model.js";
import { isLibraryStub } from "../../types/mro.js";
import { ScopeInference, SourceFile } from "../scope-inference.js";
import { underlyingClass } from "./holders.js";

/** The tests of the `if` statements around `node`. */
function testsAround(block: ast.Block, node: ast.Span): ast.Expr[] {
  const statement = block.find(({ start, end }) => start <= node.start && node.end <= end);
  if (statement?.kind !== "If") return [];
  const tests = statement.branches
    .map(({ test }) => test)
    .filter(({ start }) => start < node.start);
  return [...tests, ...blocksOf(statement).flatMap((inner) => testsAround(inner, node))];
}

/** The dotted names in `tests`, such as `sys.platform`. */
function dottedNamesIn(tests: readonly ast.Expr[]): Set<string | undefined> {
  const names = new Set<string | undefined>();
  for (const test of tests) walkExpression(test, (part) => void names.add(dottedName(part)));
  return names;
}

/** Whether the stub `file` defines `name` for other platforms, whatever the version of Python. */
function isOfOtherPlatform({ index }: SourceFile, name: string): boolean {
  return (index.module.places.get(name)?.definitions ?? []).some(({ target }) => {
    const names = dottedNamesIn(testsAround(index.syntax.body, target));
    return names.has("sys.platform") && !names.has("sys.version_info");
  });
}

/**
 * Whether the attribute may exist although the stub lacks it. Stubs leave out private names. A name
 * of another platform is allowed inside any function or `if`, since code tests the platform in too
 * many ways to follow; only a use that runs on every import is an error.
 */
export function isLeftOutOfStub(
  inference: ScopeInference,
  node: ast.Attribute,
  owner: Type,
): boolean {
  const name = node.attr.id;
  const isPrivate = /^_[^_]/.test(name);
  if (owner.kind !== "module") {
    const cls = isPrivate ? underlyingClass(owner) : undefined;
    return cls !== undefined && isLibraryStub(cls) && !cls.qualified.startsWith("builtins.");
  }
  if (!owner.module.isStub || owner.module.origin.kind === "project") return false;
  if (isPrivate) return true;
  const stub = inference.file.program.open(owner.module);
  const isConditional =
    inference.parent !== undefined ||
    testsAround(inference.file.index.syntax.body, node).length > 0;
  return stub !== undefined && isConditional && isOfOtherPlatform(stub, name);
}
