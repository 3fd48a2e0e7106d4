/** The type parameters of a class, and the arguments that it gives its generic bases. */
import { isAliasVariable } from "../../infer/annotations/alias-variables.js";
import { isDottedName } from "../../infer/annotations/operands.js";
import { enclosingVariables } from "../../infer/annotations/scoping.js";
import { checkBareGeneric } from "../../infer/annotations/values.js";
import { checkBaseArguments } from "../../infer/classes/bases.js";
import type { InferenceContext } from "../../infer/context.js";
import type * as ast from "../../syntax/ast.js";
import type { ClassInfo } from "../../types/declarations.js";
import { detailOf } from "../../types/known-objects.js";
import type { TypeVarType } from "../../types/model.js";
import { freeTypeVars } from "../../types/traverse.js";
import { checkDefaultOrder, checkDefaultReferences } from "../type-variable-defaults.js";
import { reportShadowed } from "../type-variables.js";

export function checkGenericClass(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  const bases = cls.bases();
  const baseNode = (i: number): ast.Span =>
    (bases.length === node.bases.length ? node.bases[i] : undefined) ?? node.name;
  bases.forEach((base, i) => {
    const expr = baseNode(i);
    if (node.bases.some((written) => written === expr && isDottedName(written)))
      checkBareGeneric(cx, base, expr);
  });
  // A bare alias among the bases has variables of its own, which take their defaults.
  const used = [...freeTypeVars(bases)].filter(
    (variable) => variable.info.category !== "Self" && !isAliasVariable(variable),
  );
  const [listing, second] = bases.flatMap((base, i) => (detailOf(base, "genericBase") ? [i] : []));
  const listed = listing === undefined ? undefined : detailOf(bases[listing], "genericBase");
  const at = listing === undefined ? node.name : baseNode(listing);
  const reportInvalid = (span: ast.Span, message: string): void => {
    cx.report(span, "invalid-generic-class", message);
  };
  if (node.typeParameters.length) {
    const legacy = used.find(({ info }) => info.legacy);
    if (listed)
      reportInvalid(
        at,
        `A class with a list of type parameters cannot also inherit from \`${listed.form}[...]\``,
      );
    else if (legacy)
      reportInvalid(
        node.name,
        `Type variable \`${legacy.info.name}\` must be listed ` +
          `with the other type parameters of \`${cls.name}\``,
      );
  } else {
    const unlisted =
      listed && !listed.args.some(({ kind }) => kind === "dynamic")
        ? used.find((variable) => variable.binder === cls && !listed.args.includes(variable))
        : undefined;
    if (second !== undefined && listed?.form !== detailOf(bases[second], "genericBase")?.form)
      reportInvalid(
        at,
        "A class lists its type variables in `Generic[...]` or in `Protocol[...]`, not in both",
      );
    else if (unlisted && second === undefined)
      reportInvalid(
        node.name,
        `\`${listed?.form ?? ""}[...]\` must list every type variable of the other bases, ` +
          `and lacks \`${unlisted.info.name}\``,
      );
    checkDefaultOrder(cx, at, cls.typeParameters(), "invalid-generic-class");
    checkDefaultReferences(cx, at, cls.typeParameters(), "invalid-generic-class");
  }
  checkOwnVariables(cx, node, cls, used);
  checkBaseArguments(cx.report, node.name, cls);
  const metaclass = node.keywords.find(({ name }) => name?.id === "metaclass");
  const given = metaclass && cls.keyword("metaclass");
  if (metaclass && given?.kind === "class" && freeTypeVars([given]).size)
    cx.report(metaclass.value, "invalid-metaclass", "A metaclass cannot be given type variables");
}

/** A nested class cannot be generic in a variable of the function or class around it. */
function checkOwnVariables(
  cx: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
  used: readonly TypeVarType[],
): void {
  if (!used.length || !cx.inference.parent) return;
  const outer = [...enclosingVariables(cx.inference)];
  for (const { info, binder } of used)
    if (info.legacy ? outer.some((variable) => variable.info === info) : binder !== cls)
      reportShadowed(cx, node.name, info.name);
}
