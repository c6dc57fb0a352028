import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: {
      sourceType: "script",
      globals: { ...globals.browser, Plotly: "readonly", spacevec: "readonly" },
    },
    rules: {
      complexity: ["error", 18],
      eqeqeq: "error",
      "no-implicit-globals": ["error", { lexicalBindings: true }],
      "no-var": "error",
      "prefer-const": "error",
      strict: ["error", "global"],
    },
  },
  { files: ["assets/scripts/00-namespace.js"], languageOptions: { globals: { spacevec: "off" } } },
];
