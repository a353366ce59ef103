import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", ".vscode-test", "**/uncore-runs", "**/*.generated.*"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  {
    files: ["client/**/*.ts", "compiler/**/*.ts", "server/**/*.ts", "webview/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["server/src/sim/**/*.ts"],
    rules: {
      "no-restricted-globals": ["error", "process", "Buffer", "performance", "setTimeout", "Date"],
      "no-restricted-properties": ["error", { object: "Math", property: "random", message: "Runs must repeat." }],
    },
  },
);
