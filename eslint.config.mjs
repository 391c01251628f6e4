import js from "@eslint/js";

export default [
  { ignores: [".venv"] },
  {
    files: ["floodroute/web/assets/desk/*.js", "floodroute/output/map/assets/checked/*.js"],
    languageOptions: { sourceType: "script" },
    rules: {
      ...js.configs.recommended.rules,
      // The scripts are joined into one scope, and tsc checks the names that they share.
      "no-undef": "off",
      "no-unused-vars": ["error", { vars: "local" }],
      eqeqeq: "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
