import { LONG } from "./test/long.js";

const { TESTS } = process.env;

export default {
  roots: ["<rootDir>/test"],
  testMatch: TESTS === "long" ? LONG : ["**/*.test.ts"],
  testPathIgnorePatterns: TESTS === "short" ? LONG : [],
  transform: {
    "\\.ts$|/@exodus/.*\\.js$": ["@swc/jest", { jsc: { parser: { syntax: "typescript" }, target: "es2022" } }],
  },
  // That library comes only as ES modules.
  transformIgnorePatterns: ["/node_modules/(?!@exodus/)"],
  // The JS back end runs as one bundle, as it does for users. Split into CommonJS modules it is many times slower.
  moduleNameMapper: { "/wasm/index$": "<rootDir>/build/core.cjs" },
  // A global of the sandbox is looked up slowly, unless it is passed in.
  sandboxInjectedGlobals: ["Math", "Infinity", "Number", "Boolean", "Array", "Object", "Map", "Set", "Float64Array"],
  // By default one core is left idle, which on two is half of them.
  maxWorkers: "100%",
  testTimeout: 120_000,
};
