/** The call of a model, which validates its arguments in ways that no signature can state. */
import { isAssignable } from "../../relations/relation.js";
import type { ClassInfo } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import type { CallSite } from "../../types/library.js";
import type { Type } from "../../types/model.js";
import { isUnconvertibleText } from "./inputs.js";
import { constructedModel, type PydanticModel } from "./models.js";

function checkModelArguments(
  { node, report, typeOf }: CallSite,
  cls: ClassInfo,
  { fields, extra }: PydanticModel,
): void {
  const given = node.keywords.map(({ name }) => name?.id);
  for (const keyword of node.keywords) {
    const name = keyword.name?.id;
    const field = fields.find(({ keywords }) => keywords?.includes(name ?? ""));
    if (name !== undefined && !field && extra === "ignore" && !name.startsWith("_")) {
      const alias = fields.find((candidate) => candidate.name === name)?.keywords?.[0];
      const reason = alias ? `that field is given as \`${alias}\`` : "it has no such field";
      report(
        keyword,
        "pydantic-discarded-extra-argument",
        `\`${cls.name}\` silently drops \`${name}\`: ${reason}`,
        { declaration: cls.site },
      );
    }
    const value =
      field &&
      field.input.kind !== "dynamic" &&
      (keyword.value.kind === "Str" || keyword.value.kind === "Name")
        ? typeOf(keyword.value)
        : undefined;
    if (
      field &&
      value &&
      isAssignable(value, field.input) &&
      isUnconvertibleText(value, field.declared)
    )
      report(
        keyword,
        "invalid-argument-type",
        `Wrong argument for \`${name}\` of \`${cls.name}\`: ` +
          `${quoted(value)} cannot be converted to ${quoted(field.declared)}`,
        { declaration: cls.site },
      );
  }
  // The signature cannot require one of two keywords.
  for (const { keywords = [], hasDefault } of given.includes(undefined) ? [] : fields)
    if (!hasDefault && keywords.length > 1 && !keywords.some((keyword) => given.includes(keyword)))
      report(
        node,
        "missing-argument",
        `\`${cls.name}\` needs an argument for ` +
          keywords.map((keyword) => `\`${keyword}\``).join(" or "),
        { declaration: cls.site },
      );
}

export function constructModel(site: CallSite): Type | undefined {
  const { callee, node } = site;
  const model = callee.kind === "class" ? constructedModel(callee.cls) : undefined;
  if (callee.kind !== "class" || !model) return undefined;
  checkModelArguments(site, callee.cls, model);
  // Passing unvalidated data with `**` is what a model is for.
  return site.check({ skipsUnpackedKeywords: node.keywords.some(({ name }) => !name) });
}
