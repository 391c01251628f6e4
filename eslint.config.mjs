import js from "@eslint/js";

const rules = {
  ...js.configs.recommended.rules,
  // tsc checks the names.
  "no-undef": "off",
  eqeqeq: "error",
  "no-shadow": "error",
  "no-var": "error",
  "prefer-const": "error",
};

export default [
  { ignores: [".venv"] },
  {
    files: ["floodroute/web/assets/desk/*.js", "floodroute/output/map/assets/checked/*.js"],
    languageOptions: { sourceType: "script" },
    // These scripts are joined into one scope.
    rules: { ...rules, "no-unused-vars": ["error", { vars: "local" }] },
  },
  { files: ["floodroute/web/assets/crew/*.js", "floodroute/web/assets/job/*.js"], rules },
];
