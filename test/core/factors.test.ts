import * as L from "../../wasm/layout";
import { readQuaternion } from "../../ts/core/memory";
import { displacementOf } from "../../ts/core/problem";
import { conjugate, log, multiply } from "../../ts/geometry/quaternion";
import { centralDifferences, expectRowsClose, expectSymmetricClose, minus, range, times, transpose } from "./dense";
import { BACKENDS, buildScene, factorsOf, N, readPanels, readPrior, SOURCES, STEP } from "./scene";

/** So wide that the loss is a plain square, and a row's last entry is the residual itself. */
const NO_LOSS = 1e8;

describe.each(BACKENDS)("factors on %s", (backend) => {
  describe.each([
    ["at rest", 0, 0],
    ["near the truth", 1, 0.002],
    ["far from the truth", 1, 0.3],
    ["at two radians a step", 20, 0.05],
  ])("%s", (_, spin, sigma) => {
    test.each([
      ["IMU", "motion", true],
      ["smooth motion", "motion", false],
      ["level", "level", false],
      ["displacement with a time offset and a scale", "displacement", true],
      ["displacement with neither", "plainDisplacement", true],
      ["range", "ranges", true],
    ])("the Jacobian of the %s factor matches central differences", async (_, factor, imu) => {
      const scene = await buildScene(backend, { spin, imu, tolerance: NO_LOSS });
      scene.disturb(sigma);
      const rows = factorsOf(scene, 1)[factor];
      const residuals = scene.moved(() => rows().map((row) => row.at(-1)));
      const analytic = rows().map((row) => row.slice(0, -1));
      expectRowsClose(analytic, centralDifferences(scene.variables(), residuals), 1e-7);
    });
  });

  test("exact measurements leave no residual at the truth, whatever the sign of a quaternion", async () => {
    const scene = await buildScene(backend, { ranges: 20 });
    for (const i of range(4)) scene.heap[scene.window.state(1) + L.ORIENTATION + i] *= -1;
    for (const rows of Object.values(factorsOf(scene, 1))) {
      for (const row of rows()) expect(Math.abs(row.at(-1))).toBeLessThan(0.01);
    }
  });

  test("a range costs Cauchy's loss, is trusted longer when it reads short, and is measured when left out", async () => {
    const { heap, window, cost } = await buildScene(backend, { ranges: 1 });
    const at = heap[window.interval(1) + L.RANGES];
    const [exact, base, weight] = [heap[at + L.RANGE_METRES], cost(), heap[at + L.RANGE_WEIGHT]];
    for (const [excess, metres] of [
      [0.7, 0.1],
      [-0.7, 0.2],
      [1e5, 0.1],
    ]) {
      heap[at + L.RANGE_METRES] = exact + excess;
      expect(cost() - base).toBeCloseTo(0.5 * (weight * metres) ** 2 * Math.log1p((excess / metres) ** 2), 2);
    }
    [heap[at + L.RANGE_WEIGHT], heap[at + L.RANGE_TOLERANCE], heap[at + L.RANGE_METRES]] = [0, 0, exact + 3];
    expect(cost()).toBeCloseTo(base, 3);
    expect(heap[at + L.RANGE_EXCESS]).toBeCloseTo(3, 3);
  });

  test("a range's cost is exact to rounding, over twenty orders of magnitude", async () => {
    const { heap, window } = await buildScene(backend, { ranges: 99 });
    const ranges = range(99).map((i) => heap[window.interval(1) + L.RANGES] + i * L.RANGE_SIZE);
    ranges.forEach((at, i) => {
      heap[at + L.RANGE_METRES] += 0.01 * 1.27 ** i;
      [heap[at + L.RANGE_WEIGHT], heap[at + L.RANGE_TOLERANCE]] = [10, 0.05];
    });
    window.measureRanges(1, 0, ranges.length);
    const expected = ranges.map((at) => [0.5 * Math.log1p((10 * heap[at + L.RANGE_EXCESS]) ** 2)]);
    expectRowsClose(
      ranges.map((at) => [heap[at + L.RANGE_COST]]),
      expected,
      1e-13,
    );
  });

  test.each([
    { calibrations: 0, ranges: 0 },
    { calibrations: 3, ranges: 1, imu: false },
    { calibrations: 10, ranges: 7, spin: 20 },
    { calibrations: L.MAX_BORDER - 1, ranges: 2 * L.MAX_ROWS + 3 },
  ])("the gradient is that of the robust cost, with a dense prior: %j", async (options) => {
    const scene = await buildScene(backend, { ...options, states: 4 });
    scene.disturb(0.01);
    expect(scene.window.marginalizeOldest()).toBe(true);
    scene.disturb(0.05);
    const cost = scene.cost();
    expect(scene.cost(true) / cost).toBeCloseTo(1, 12);
    const { gradient, matrix } = readPanels(scene);
    const [numeric] = centralDifferences(
      scene.variables(),
      scene.moved(() => [scene.cost()]),
    );
    // In sigmas, or the stiff IMU rows would hide every other factor.
    const inSigmas = (values) => [values.map((value, i) => value / Math.sqrt(matrix[i][i]))];
    expectRowsClose(inSigmas(gradient), inSigmas(numeric), 1e-6);
  });

  test("the prior's information is carried to a state that has turned away from it", async () => {
    const scene = await buildScene(backend);
    expect(scene.window.marginalizeOldest()).toBe(true);
    scene.disturb(0.3);
    const { heap, window } = scene;
    const centre = conjugate(readQuaternion(heap, window.address + L.PRIOR_STATE + L.ORIENTATION));
    const values = () => [
      ...range(N)
        .map((i) => heap[window.state(0) + i])
        .toSpliced(L.ATTITUDE, 3, ...log(multiply(window.orientation(0), centre))),
      ...range(scene.problem.shape.calibrations).map((slot) => window.calibration(slot)),
      1,
    ];
    const jacobian = centralDifferences(scene.variables(), scene.moved(values));
    scene.cost(true);
    expectSymmetricClose(readPanels(scene).matrix, times(transpose(jacobian), times(readPrior(scene), jacobian)), 1e-7);
  });

  test.each([
    { calibrations: 0, ranges: 2 },
    { calibrations: 4, ranges: 8, imu: false },
    { calibrations: 10, ranges: 7 },
    { calibrations: L.MAX_BORDER - 1, ranges: 2 * L.MAX_ROWS + 3 },
  ])("the normal equations are the sum of the rows and the bias walk: %j", async (options) => {
    const scene = await buildScene(backend, { ...options, states: 3 });
    const { heap, window } = scene;
    const size = scene.variables();
    heap.fill(0, window.address + L.PRIOR_MATRIX, window.state(0));
    scene.disturb(0.05);
    const walk = (index) =>
      range(6).map((i) => {
        const sigma = heap[i < L.ACCEL_BIAS ? L.GYRO_WALK : L.ACCEL_WALK] * Math.sqrt(STEP);
        return (heap[window.state(index) + i] - heap[window.state(index - 1) + i]) / sigma;
      });
    const walks = scene.moved(() => [...walk(1), ...walk(2)]);
    const rows = [1, 2].flatMap((index) => Object.values(factorsOf(scene, index)).flatMap((write) => write()));
    const jacobian = [...rows.map((row) => row.slice(0, size)), ...centralDifferences(size, walks)];
    scene.cost(true);
    expectSymmetricClose(readPanels(scene).matrix, times(transpose(jacobian), jacobian), 1e-9);
  });

  test("a displacement that is not used adds nothing", async () => {
    const scene = await buildScene(backend);
    scene.disturb(0.05);
    const { displacement, plainDisplacement } = factorsOf(scene, 1);
    const jacobian = [...displacement(), ...plainDisplacement()].map((row) => row.slice(0, -1));
    scene.cost(true);
    const all = readPanels(scene).matrix;
    for (const source of range(SOURCES))
      scene.heap[displacementOf(scene.window.interval(1), source) + L.DISPLACEMENT_USED] = 0;
    scene.cost(true);
    expectSymmetricClose(readPanels(scene).matrix, minus(all, times(transpose(jacobian), jacobian)), 1e-10);
  });
});
