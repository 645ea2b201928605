import { createEstimator } from "../../ts";

// The list of kinds, with the one that the page shows added.
jest.mock("../../ts/sensors", () => {
  const [, source] = /```ts\n(.*?)```/s.exec(
    jest.requireActual("node:fs").readFileSync("docs/architecture.md", "utf8"),
  );
  const options = { jsc: { parser: { syntax: "typescript" }, target: "es2022" }, module: { type: "commonjs" } };
  const { code } = jest.requireActual("@swc/core").transformSync(source, options);
  const shown = {};
  new Function("exports", "require", code)(shown, (path) => jest.requireActual(`../../ts/sensors/depth/${path}`));
  const listed = jest.requireActual("../../ts/sensors");
  return { ...listed, KINDS: [...listed.KINDS, shown.depth] };
});

test("the kind on the architecture page finds its surface, and counts a bad sample", async () => {
  const estimator = await createEstimator({ imu: {}, fixes: { tags: {} }, depth: { sigma: 0.02 } });
  for (let tick = 0; tick < 500; tick++) {
    const time = tick / 100;
    estimator.addImu({ time, gyro: [0, 0, 0], accel: [0, 0, 9.81] });
    if (tick % 20 === 0) estimator.addFix({ time, source: "tags", position: [1, 2, 1.5] });
    if (tick % 10 === 0) estimator.addDepth({ time, metres: tick === 300 ? NaN : 2.5 });
  }
  const { blocks, dropped } = estimator.status.depth;
  expect(blocks.surface.value[0]).toBeCloseTo(4, 1);
  expect(dropped.invalid).toBe(1);
});
