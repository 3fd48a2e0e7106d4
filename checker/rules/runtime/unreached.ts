/**
 * Code that types or the target platform rule out is not checked, but it may run all the same:
 * on Windows, or for a value that breaks its annotation. An undefined name fails there.
 */
import type { Report } from "../../diagnostics/diagnostic.js";
import type { ScopeInference } from "../../infer/scope-inference.js";
import { resolveIn } from "../../infer/names/lookup.js";
import { flowAt } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { blocksOf } from "../../syntax/walk.js";
import { enclosingSyntaxOf } from "../basis/enclosing-syntax.js";
import { blocksThatRun, evaluatedBy, isSkipped } from "./executed-code.js";

const PYTHON_2_BUILTINS: ReadonlySet<string> = new Set(
  `apply basestring buffer cmp coerce execfile file intern long raw_input reduce reload
  StandardError unichr unicode xrange`.split(/\s+/),
);

function isDefinedSomewhere(from: ScopeInference, name: string): boolean {
  for (let inference: ScopeInference | undefined = from; inference; inference = inference.parent) {
    const place = inference.scope.places.get(name);
    if (place && (place.definitions.length || place.nested.length)) return true;
  }
  const { program, index } = from.file;
  return (
    name.startsWith("_") ||
    name.startsWith("reveal_") ||
    PYTHON_2_BUILTINS.has(name) ||
    program.openStandard("builtins")?.index.module.places.has(name) === true ||
    // What a star import brings may depend on the platform too.
    index.starImports.length > 0 ||
    resolveIn(from, name, undefined) !== undefined
  );
}

/** Whether the author has turned the code off, as with `if False` or a `raise` before it. */
function isTurnedOff({ file }: ScopeInference, node: ast.Name): boolean {
  const isConstant = ({ test }: ast.Branch): boolean => test.kind === "Bool" || test.kind === "Int";
  return (
    isSkipped(file.index.syntax.body, node) ||
    enclosingSyntaxOf(file.top, node).statements.some(
      (statement) =>
        flowAt(file.index, statement).kind === "unreachable" ||
        (statement.kind === "If" && statement.branches.some(isConstant)),
    )
  );
}

export function checkUnreached(
  inference: ScopeInference,
  statement: ast.Stmt,
  report: Report,
): void {
  if (inference.file.isStub) return;
  for (const { node, inference: inner } of evaluatedBy(inference, statement))
    if (
      node.kind === "Name" &&
      !isDefinedSomewhere(inner, node.id) &&
      !isTurnedOff(inference, node)
    )
      report(node, "undefined-name", `Name \`${node.id}\` is not defined anywhere`, {
        about: { name: node.id },
      });
  const isDefinition = statement.kind === "FunctionDef" || statement.kind === "ClassDef";
  for (const block of isDefinition ? blocksOf(statement) : blocksThatRun(statement))
    for (const inner of block)
      checkUnreached(isDefinition ? inference.inside(statement) : inference, inner, report);
}
