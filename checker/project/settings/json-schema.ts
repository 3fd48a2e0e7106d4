/** The settings as a JSON schema, for editors. */
import * as z from "zod/mini";
import { RULES } from "../../diagnostics/registry.js";
import { SETTINGS_SCHEMA } from "./settings-schema.js";

export function settingsJsonSchema(): object {
  const schema = z.toJSONSchema(SETTINGS_SCHEMA, {
    target: "draft-7",
    // The only record is that of the rules, whose names an editor can offer.
    override({ zodSchema, jsonSchema }) {
      if (zodSchema._zod.def.type !== "record") return;
      const level = { enum: ["error", "warn", "ignore"] };
      const rules = Object.entries(RULES).map(
        ([name, rule]) =>
          [name, { ...level, description: rule.summary, default: rule.level }] as const,
      );
      Object.assign(jsonSchema, {
        properties: { all: level, ...Object.fromEntries(rules) },
        additionalProperties: false,
      });
    },
  });
  return { ...schema, title: "Typegate settings" };
}
