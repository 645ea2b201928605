import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

const outsideWorld = ["process", "window", "document", "globalThis", "fetch", "console", "performance", "Date"];
const timers = ["setTimeout", "setInterval", "setImmediate", "queueMicrotask"];

export default typescript.config(
  { ignores: ["build", "dist", "ts/core/generated"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["examples/vite/**"], languageOptions: { globals: globals.browser } },
  { files: ["test/**"], languageOptions: { globals: globals.jest } },
  { files: ["ts/**", "wasm/**"], rules: { "@typescript-eslint/explicit-module-boundary-types": "error" } },
  {
    files: ["ts/estimator/**", "ts/geometry/**", "ts/config/**"],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          patterns: [
            {
              regex: "^(?!\\.|zod/mini$)|/(formats|replay|simulation|evaluation|survey|cli|live|viewer|node)(/|$)",
              message: "The estimator imports only the core's loader, geometry and its configuration.",
            },
          ],
        },
      ],
      "no-restricted-globals": ["error", ...outsideWorld, ...timers],
      "no-restricted-properties": ["error", { object: "Math", property: "random" }],
    },
  },
);
