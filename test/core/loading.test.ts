import { execFileSync } from "node:child_process";

/** Creates an estimator from the built package, in a process of its own. */
function create(flags: string[], setup: string, backend?: string) {
  const script = `${setup}
    const config = { anchors: { a: [0, 0, 0], b: [5, 0, 0], c: [0, 5, 0] }, antennas: { x: [0, 0, 0] } };
    require("./dist/index.cjs")
      .createEstimator(config, ${JSON.stringify({ backend })})
      .then(({ status }) => status, ({ message }) => ({ message }))
      .then((result) => console.log(JSON.stringify(result)));`;
  return JSON.parse(execFileSync(process.execPath, [...flags, "-e", script], { encoding: "utf8", stdio: "pipe" }));
}

test("WebAssembly is the default", () => {
  expect(create([], "").backend).toBe("wasm");
});

describe.each([
  ["is absent", ["--jitless"], "", /WebAssembly is not defined/],
  ["refuses the module", [], "WebAssembly.compile = async () => { throw new Error('no SIMD'); };", /no SIMD/],
])("where WebAssembly %s", (_, flags, setup, reason) => {
  test("JS takes over, and the status says why", () => {
    const status = create(flags, setup);
    expect(status.backend).toBe("js");
    expect(JSON.stringify(status)).toMatch(reason);
  });

  test("asking for it by name fails with the cure", () => {
    expect(create(flags, setup, "wasm").message).toMatch(/did not load.*Use the js back end/);
  });
});
