// Loads the sources once for each worker, outside the tests' sandboxes. A sandbox of its own for each file would have V8
// compile and optimise the estimator again every time, which takes longer than most tests do.
const { readFileSync } = require("node:fs");
const { resolve } = require("node:path");
const { transformSync } = require("@swc/core");
const { TestEnvironment } = require("jest-environment-node");

const CORE = resolve(__dirname, "../../wasm/index.ts");

require.extensions[".ts"] = (module, filename) => {
  if (filename === CORE) return void (module.exports = require("../../build/core.cjs"));
  const jsc = { parser: { syntax: "typescript" }, target: "es2022" };
  const options = { filename, jsc, module: { type: "commonjs" }, swcrc: false };
  module._compile(transformSync(readFileSync(filename, "utf8"), options).code, filename, "commonjs");
};

module.exports = class extends TestEnvironment {
  constructor(...given) {
    super(...given);
    this.global.requireShared = require;
  }
};
