import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

const outsideWorld = ["process", "window", "document", "globalThis", "fetch", "console", "performance", "Date"];
const timers = ["setTimeout", "setInterval", "setImmediate", "queueMicrotask"];

/** From the bottom up. Each may import only from itself and from those before it. */
const LAYERS = [
  ["geometry"],
  ["config"],
  ["graph"],
  ["noise"],
  ["sensors"],
  ["estimator"],
  ["fit/least-squares"],
  ["survey"],
  ["simulation/world"],
  ["formats"],
  ["evaluation"],
  ["sensors/tools", "sensors/*/{tools,read,simulate,check}", "sensors/radio/*/{tools,read,simulate,check}"],
  ["flight"],
  ["simulation"],
  ["fit"],
  ["check"],
  ["calibrate"],
  ["plan"],
  ["replay"],
  ["node"],
  ["worker"],
  ["viewer"],
  ["live"],
  ["cli"],
];
const KIND_WORDS =
  "/anchor|antenna|radio|tdoa|\\branges?\\b|\\bsite\\b|rangefinder|barometer|compass|gnss|\\bfixes\\b/i";
const ESTIMATOR_LAYERS = LAYERS.findIndex(([name]) => name === "estimator") + 1;

const filesOf = (layer) =>
  layer.flatMap((name) => [`ts/${name}.ts`, `ts/${name}/**`].slice(name.includes("/") ? 0 : 1));
/** The layers that lie inside a layer's folder. */
const innerOf = (layer) => LAYERS.flat().filter((name) => layer.some((outer) => name.startsWith(`${outer}/`)));
const asRegex = (name) => name.replace("*", "[^/]+").replace(/\{(.*)\}/, (_, list) => `(${list.replaceAll(",", "|")})`);

function layerRule(layer, height) {
  const above = LAYERS.slice(height + 1).flat();
  const patterns = [
    above.length > 0 && {
      regex: `^(\\.\\./)+(${above.map(asRegex).join("|")})(?!/world/|/least-squares$)(/|$)`,
      message: "No import runs upwards.",
    },
    layer[0] === "sensors" && {
      regex: "/(tools|read|simulate|check)(/|$)",
      message: "Keep tools out of the estimator.",
    },
    height < ESTIMATOR_LAYERS && { regex: "/(simulation|fit)/", message: "No import runs upwards." },
    layer[0] === "calibrate" && {
      regex: "^(\\.\\./)+check/",
      message: "What check and calibrate share is in ts/fit/.",
    },
    layer[0] === "estimator" && {
      regex: "/sensors/(?!contract/|model/(define|types)$)",
      message: "The estimator knows the kinds only by their contract, and their one list.",
    },
    layer[0] !== "graph" && { regex: "/wasm/", message: "Only ts/graph/ knows the core's offsets." },
    height < ESTIMATOR_LAYERS && {
      regex: "^(?!\\.|zod/mini$)",
      message: "The estimator needs no library but the schemas'.",
    },
  ];
  return {
    files: filesOf(layer),
    ignores: filesOf(innerOf(layer)),
    rules: { "no-restricted-imports": ["error", { patterns: patterns.filter(Boolean) }] },
  };
}

export default typescript.config(
  { ignores: ["build", "dist", "ts/graph/generated", "wasm/generated"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["examples/vite/**"], languageOptions: { globals: globals.browser } },
  { files: ["test/**"], languageOptions: { globals: globals.jest } },
  { files: ["ts/**", "wasm/**"], rules: { "@typescript-eslint/explicit-module-boundary-types": "error" } },
  ...LAYERS.map(layerRule),
  {
    files: ["ts/estimator/**", "ts/noise/**", "ts/graph/**"],
    rules: {
      "no-restricted-syntax": [
        "error",
        ...[
          `Identifier[name=${KIND_WORDS}]`,
          `Literal[value=${KIND_WORDS}]`,
          `TemplateElement[value.raw=${KIND_WORDS}]`,
        ].map((selector) => ({ selector, message: "The estimator names no kind of sensor. Let the kind tell it." })),
      ],
    },
  },
  {
    files: LAYERS.slice(0, ESTIMATOR_LAYERS).flatMap(filesOf),
    ignores: ["ts/graph/core.ts", ...filesOf(innerOf(["sensors"]))],
    rules: {
      "no-restricted-globals": ["error", ...outsideWorld, ...timers],
      "no-restricted-properties": ["error", { object: "Math", property: "random" }],
    },
  },
);
