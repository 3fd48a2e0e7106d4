/** Names in strings that are certain to be looked up: the targets of patches, and `__all__`. */
import type { Report } from "../diagnostics/diagnostic.js";
import { typeOf } from "../infer/expressions/expression.js";
import { isReachable } from "../infer/flow/reachability.js";
import type { SourceFile } from "../infer/scope-inference.js";
import { dunderAll } from "../infer/names/dunder-all.js";
import { moduleMember } from "../infer/names/module-members.js";
import { flowAt } from "../scopes/places.js";
import type * as ast from "../syntax/ast.js";
import { dottedName, expressionsOf, walkExpression } from "../syntax/walk.js";
import { moduleType } from "../types/construct.js";
import { enclosingSyntaxOf } from "./basis/enclosing-syntax.js";
import {
  missingInDottedName,
  type MissingPart,
  missingPart,
  WRITES_NAMESPACE,
} from "./dotted-names.js";

/** Patch functions are matched by name, since pytest's `mocker` and `monkeypatch` are untyped. */
const PATCHER =
  /^((unittest\.)?mock\.|(\w+[._])?mocker\.)?patch(\.object)?$|^monkeypatch\.(set|del)attr$/;
const PATCH_CALL = /\b(patch(\.object)?|monkeypatch\.(set|del)attr)\(/g;
const DOTTED = /^[\p{L}_][\p{L}\d_]*(\.[\p{L}_][\p{L}\d_]*)+$/u;

function checkPatch(file: SourceFile, offset: number, report: Report): void {
  const { inference, expressions, statements } = enclosingSyntaxOf(file.top, {
    start: offset,
    end: offset + 1,
  });
  const [callee, call] = expressions;
  if (call?.kind !== "Call" || call.func !== callee || !PATCHER.test(dottedName(callee) ?? ""))
    return;
  const mayCreate = call.keywords.some(
    ({ name }) => !name || ["create", "raising"].includes(name.id),
  );
  if (mayCreate || !statements[0] || !isReachable(inference, flowAt(file.index, statements[0])))
    return;
  const reportMissing = (at: ast.Span, missing: MissingPart | undefined | null): void => {
    if (!missing) return;
    const message = `Cannot patch \`${missing.name}\`: \`${missing.owner}\` has no such attribute`;
    report(at, "unresolved-patch-target", message, { about: missing });
  };
  const [first, second] = call.args;
  if (first?.kind === "Str") {
    if (DOTTED.test(first.value)) reportMissing(first, missingInDottedName(file, first.value));
  } else if (first && second?.kind === "Str" && !dottedName(callee)?.endsWith("patch"))
    reportMissing(second, missingPart(file, typeOf(inference, first), [second.value]));
}

function checkExports(file: SourceFile, report: Report): void {
  const { program, module, index } = file;
  const listed = !file.isStub && index.module.places.has("__all__") ? dunderAll(file) : undefined;
  if (!listed || WRITES_NAMESPACE.test(index.syntax.text)) return;
  const isDefined = (name: string): boolean =>
    // It may be defined for another platform or another version of Python.
    !!index.module.places.get(name)?.definitions.length ||
    !!moduleMember(program, moduleType(module), name) ||
    !!program.resolver.submodule(module, name) ||
    program.resolver.isOpaque(`${module.name}.${name}`, module);
  for (const statement of index.dunderAll.filter((one) =>
    isReachable(file.top, flowAt(index, one)),
  ))
    for (const root of expressionsOf(statement))
      if (root)
        walkExpression(root, (expr) => {
          if (expr.kind !== "Str" || !listed.has(expr.value) || isDefined(expr.value)) return;
          const message = `\`__all__\` lists \`${expr.value}\`, which this module does not define`;
          report(expr, "undefined-export", message, {
            about: { name: expr.value, owner: module.name },
          });
        });
}

export function checkNamesInStrings(file: SourceFile, report: Report): void {
  checkExports(file, report);
  for (const { index, 0: found } of file.index.syntax.text.matchAll(PATCH_CALL))
    checkPatch(file, index + found.length - 2, report);
}
