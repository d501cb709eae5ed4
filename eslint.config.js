import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

const SOURCE = ["{packages,vendors,apps}/*/src/**/*.{ts,cts}", "apps/cli/templates/**/*.ts"];
const TESTS = ["**/*.test.ts", "**/testing/**/*.ts", "tests/**/*.ts"];

export default defineConfig(
  { ignores: ["**/dist", "**/.turbo", "bundle", "reference"] },
  js.configs.recommended,
  {
    files: ["**/*.{js,mjs}"],
    languageOptions: { globals: { console: "readonly", process: "readonly", URL: "readonly" } },
  },
  {
    files: SOURCE,
    ignores: TESTS,
    extends: [typescript.configs.strictTypeChecked, typescript.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/switch-exhaustiveness-check": [
        "error",
        { considerDefaultExhaustiveForUnions: true },
      ],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": [
        "error",
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      // Typed arrays on hot paths are indexed by construction; a check per element would only slow them.
      "@typescript-eslint/no-non-null-assertion": "off",
    },
  },
  {
    files: TESTS,
    extends: [typescript.configs.recommended],
  },
);
