const swc = ["@swc/jest", { jsc: { parser: { syntax: "typescript" }, target: "es2022" } }];

/** These mock a module, or hand the sources objects that must be of their own realm. */
const ISOLATED = ["test/(cli|formats|live|package|viewer|worker)/", "test/sensors/new-kind", "test/core/expansion"];

const isolated = {
  roots: ["<rootDir>/test"],
  testRegex: ISOLATED.map((start) => `/${start}.*\\.test\\.ts$`),
  transform: { "\\.ts$|/@exodus/.*\\.js$": swc },
  // That library comes only as ES modules.
  transformIgnorePatterns: ["/node_modules/(?!@exodus/)"],
  // The JS back end runs as one bundle, as it does for users. Split into CommonJS modules it is many times slower.
  moduleNameMapper: { "/wasm/index$": "<rootDir>/build/core.cjs" },
  // A global of the sandbox is looked up slowly, unless it is passed in.
  sandboxInjectedGlobals: ["Math", "Infinity", "Number", "Boolean", "Array", "Object", "Map", "Set", "Float64Array"],
};

const shared = {
  ...isolated,
  testRegex: "\\.test\\.ts$",
  testPathIgnorePatterns: isolated.testRegex,
  testEnvironment: "<rootDir>/test/shared/environment.cjs",
  transform: { "/(test|bench)/.*\\.ts$": swc, "\\.ts$": "<rootDir>/test/shared/transform.cjs" },
};

export default {
  projects: [shared, isolated],
  // By default one core is left idle, which on two is half of them.
  maxWorkers: "100%",
  testTimeout: 120_000,
};
