/** The shape of the settings. The tables are ty's, and `gate` is ours. */
import * as z from "zod/mini";

const described = <T extends z.ZodMiniType>(
  schema: T,
  description: string,
): z.ZodMiniOptional<T> => {
  const optional = z.optional(schema);
  z.globalRegistry.add(optional, { description });
  return optional;
};
const strings = (description: string): z.ZodMiniOptional<z.ZodMiniArray<z.ZodMiniString>> =>
  described(z.array(z.string()), description);

const rules = described(
  z.record(z.string(), z.enum(["error", "warn", "ignore"])),
  "Levels by rule name. `all` sets every rule, and a named rule wins over it.",
);

const analysis = z.optional(
  z.strictObject({
    "respect-type-ignore-comments": described(
      z.boolean(),
      "Whether `type: ignore` and other checkers' comments suppress diagnostics.",
    ),
    "allowed-unresolved-imports": strings("Patterns of modules that may be missing."),
    "replace-imports-with-any": strings("Patterns of modules whose types are not used."),
  }),
);

export const SETTINGS_SCHEMA = z.strictObject({
  environment: z.optional(
    z.strictObject({
      "python-version": described(z.string(), 'The Python version to check for, such as "3.12".'),
      "python-platform": described(z.string(), 'A value of `sys.platform`, or "all".'),
      python: described(
        z.string(),
        "The virtual environment that the command line takes packages from.",
      ),
      root: strings("The folders that imports start from, in order."),
      "extra-paths": strings("Folders that are searched before the roots."),
    }),
  ),
  src: z.optional(
    z.strictObject({
      include: strings("Patterns of the files and folders to check."),
      exclude: strings("Patterns of the files and folders to leave out. `!` brings one back."),
      "respect-ignore-files": described(
        z.boolean(),
        "Whether `check` leaves out what git ignores.",
      ),
    }),
  ),
  rules,
  analysis,
  overrides: described(
    z.array(
      z.strictObject({
        include: strings("The files that this override is for."),
        exclude: strings("The files that it is not for."),
        rules,
        analysis,
      }),
    ),
    "Rules and analysis for some files. A later override wins.",
  ),
  terminal: z.optional(
    z.strictObject({
      "error-on-warning": described(z.boolean(), "Whether warnings make `check` fail."),
    }),
  ),
  gate: z.optional(
    z.strictObject({
      "fail-on": described(
        z.enum(["breakage", "error", "warning", "never"]),
        "What fails a pull request: a new error that can break something, " +
          "any new error, any new error or warning, or nothing.",
      ),
      "skip-drafts": described(z.boolean(), "Whether a draft waits until it is marked ready."),
      "review-comments": described(
        z.boolean(),
        "Whether new diagnostics inside the diff get inline comments.",
      ),
    }),
  ),
});

export type SettingsTables = z.infer<typeof SETTINGS_SCHEMA>;
