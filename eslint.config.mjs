import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist/", ".cache/"] },
  js.configs.recommended,
  tseslint.configs.strict,
  // The compiler reports undefined names, and knows the globals.
  { rules: { "no-undef": "off" } },
  // Prettier does not break comments and strings.
  { rules: { "max-len": ["error", { code: 100 }] } },
  {
    files: ["{app,checker,bench,fuzz,demo}/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    files: ["app/**/*.ts", "checker/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeCheckedOnly],
    languageOptions: {
      parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname },
    },
    rules: {
      "@typescript-eslint/switch-exhaustiveness-check": [
        "error",
        { considerDefaultExhaustiveForUnions: true },
      ],
      // Sets of flags are enums, combined and tested with bitwise operators.
      "@typescript-eslint/no-unsafe-enum-comparison": "off",
    },
  },
  {
    // docs/incremental.md says why.
    files: ["checker/{classes,calls,operations,infer,libraries,rules}/**/*.ts"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector:
            ":matches(Program, ExportNamedDeclaration) > VariableDeclaration > * > " +
            "NewExpression[callee.name=/^(Weak)?(Map|Set)$/][arguments.length=0]",
          message:
            "A plain cache hides what its values were read from: use `weakMemo` or `cached`.",
        },
      ],
    },
  },
);
