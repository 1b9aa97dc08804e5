import js from "@eslint/js";
import globals from "globals";

const markup = "Names and radio texts must stay text: use html from kit/ui.js, or el() from lib/dom.js.";

export default [
  { ignores: ["internal/web/static/vendor/"] },
  js.configs.recommended,
  {
    languageOptions: { ecmaVersion: 2022, globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-syntax": [
        "error",
        { selector: "TemplateElement[value.raw=/innerHTML/i]", message: markup },
        { selector: "Identifier[name='dangerouslySetInnerHTML']", message: markup },
      ],
      "no-restricted-globals": ["error", ...["alert", "confirm", "prompt"].map((name) => ({ name, message: "Use kit/dialog.js." }))],
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML", "write"].map((property) => ({ property, message: markup })),
      ],
    },
  },
];
