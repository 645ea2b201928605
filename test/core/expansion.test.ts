import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
// With its extension, the import is not redirected to the built bundle.
import * as source from "../../wasm/index.ts";
import { Core } from "../../ts/graph/core";
import { predictByImu } from "../../ts/graph/inertial";
import { expectRowsClose } from "./dense";
import { readCovariance } from "./oracle";
import { EVERY_FACTOR, NO_IMU } from "./records";
import { BACKENDS, buildScene } from "./scene";
import { disturb, pointAt } from "./variables";

describe.each(BACKENDS)("the expanded core on %s", (backend) => {
  test.each([
    ["every factor", { ...EVERY_FACTOR, range: 7 }],
    ["no IMU", NO_IMU],
  ])("does what the source does as written, with %s", async (_, records) => {
    const options = { nodes: 4, process: "mixed", records };
    const scenes = [await buildScene(new Core(source), options), await buildScene(backend, options)];
    const [expected, actual] = scenes.map((scene) => {
      const { window } = scene;
      disturb(scene, 0.05);
      window.marginalizeOldest();
      window.append(window.interval(1));
      window.foresee();
      if (records.imu) predictByImu(window, scene.factors(1, "imu")[0].record);
      window.solve(2, 0);
      window.invert();
      const variances = [];
      window.walkBack(0, (_, covariance) => variances.push(readCovariance(scene, covariance).map((row, i) => row[i])));
      const { velocity, position, orientation, values } = pointAt(scene, window.node(3));
      return [[window.cost], [...velocity, ...position, ...Object.values(orientation), ...values], ...variances];
    });
    expectRowsClose(actual, expected, 1e-8);
  });
});

test("what cannot be expanded faithfully stops the build", () => {
  const cases = {
    "scratch may be passed only to inlined functions": "plain(h, V0);",
    "at constant offsets": "h[V0 + n] = 1;",
    "reads scratch that f does not write": "h[n] = h[V0];",
    "cannot be inlined under a condition": "h[n] = n > 0 ? sinc(h[n]) : 0;",
    "may return only at its end": "early(h, n);",
    "needs constant bounds": "// @unroll\nfor (let i = 0; i < n; i++) h[i] = 0;",
  };
  const folder = mkdtempSync("build/expansion-");
  const files = Object.values(cases).map((body, i) => {
    const text = `import { V0 } from "../../wasm/scratch";
      import { sinc } from "../../wasm/maths/rotation";
      function plain(h: Heap, at: i32): void {}
      /** @inline */
      function early(h: Heap, n: i32): void { if (n > 0) return; h[n] = 0; }
      export function f(h: Heap, n: i32): void {\n${body}\n}`;
    writeFileSync(`${folder}/${i}.ts`, text);
    return `${folder}/${i}.ts`;
  });
  const script = `import { expandCore } from "./scripts/expand/index.js";
    for (const file of process.argv.slice(1)) {
      try { expandCore("wasm", file); console.log("expanded"); } catch ({ message }) { console.log(message); }
    }`;
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", script, ...files], { encoding: "utf8" });
  rmSync(folder, { recursive: true });
  expect(output.trim().split("\n")).toEqual(Object.keys(cases).map((why) => expect.stringContaining(why)));
});
