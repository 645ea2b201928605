import * as L from "../../wasm/layout";
import { distance } from "../../ts/geometry/vector";
import { dot, invert, range } from "./dense";
import { tumble } from "./motion";
import { BACKENDS, buildScene, readPanels, STEP } from "./scene";

const snapshot = ({ heap, window }) => heap.slice(window.address + L.CALIBRATION, window.state(window.count));

describe.each(BACKENDS)("the solver on %s", (backend) => {
  test.each([0.01, 0.5])("returns to the truth from a disturbance of %f", async (sigma) => {
    const scene = await buildScene(backend, { states: 8 });
    const { window } = scene;
    scene.disturb(sigma);
    expect(window.solve(200, 1e-12)).toBe("converged");
    for (const i of range(8)) expect(distance(window.position(i), tumble(i * STEP).position)).toBeLessThan(1e-3);
    expect(window.cost).toBeCloseTo(scene.cost(true), 9);
    const { matrix, gradient } = readPanels(scene);
    const { inverse } = invert(matrix);
    const stillToGain = dot(
      gradient,
      inverse.map((row) => dot(row, gradient)),
    );
    expect(stillToGain).toBeLessThan(1e-8);
  });

  test("never raises the cost, and leaves the residuals of the states that it keeps", async () => {
    let refused = 0;
    for (const iterations of range(12, 1)) {
      const scene = await buildScene(backend, { states: 5, imu: false, tolerance: 1e6 });
      const { heap, window } = scene;
      const excess = heap[window.interval(4) + L.RANGES] + L.RANGE_EXCESS;
      // A negative length has no root, so the linear model overshoots.
      heap[excess - L.RANGE_EXCESS + L.RANGE_METRES] = -3000;
      scene.disturb(1);
      window.solve(iterations, 0);
      const before = scene.cost();
      expect(window.solve(1, 0)).toBe("unfinished");
      const stored = heap[excess];
      expect(window.cost).toBeLessThanOrEqual(before * (1 + 1e-12));
      expect(window.cost / scene.cost()).toBeCloseTo(1, 12);
      expect(stored).toBe(heap[excess]);
      if (scene.cost() === before) refused++;
    }
    expect(refused).toBeGreaterThan(0);
  });

  test("a window that has marginalised agrees with one that kept every state", async () => {
    const [whole, slid] = [await buildScene(backend, { states: 8 }), await buildScene(backend, { states: 8 })];
    for (const { heap, window } of [whole, slid]) {
      for (const i of range(7, 1)) heap[heap[window.interval(i) + L.RANGES] + L.RANGE_METRES] += 0.01 * Math.sin(i);
    }
    range(5).forEach(() => expect(slid.window.marginalizeOldest()).toBe(true));
    for (const { window } of [whole, slid]) window.solve(20, 1e-12);
    const correction = distance(whole.window.position(7), tumble(7 * STEP).position);
    expect(distance(slid.window.position(2), whole.window.position(7))).toBeLessThan(0.02 * correction);
    expect(slid.window.cost / whole.window.cost).toBeCloseTo(1, 1);
  });

  test.each([
    ["a state", L.VELOCITY],
    ["the calibration", L.BLOCK + 9],
  ])("reports information on %s that is not positive definite, and moves nothing", async (_, index) => {
    const scene = await buildScene(backend, { states: 3 });
    const { heap, window, problem } = scene;
    heap[window.address + L.PRIOR_MATRIX + index * (L.BLOCK + problem.borderWidth + 1)] = -1e12;
    const before = snapshot(scene);
    expect(window.solve(5, 0.1)).toBe("not positive definite");
    if (index < L.BLOCK) expect(window.marginalizeOldest()).toBe(false);
    expect(snapshot(scene)).toEqual(before);
  });

  describe.each([NaN, Infinity])("with %f", (value) => {
    test.each([
      ["a range", ({ heap, window }) => heap[window.interval(1) + L.RANGES] + L.RANGE_METRES],
      ["an IMU sum", ({ window }) => window.interval(1) + L.DELTA_VELOCITY],
      ["a displacement", ({ window }) => window.interval(1) + L.DISPLACEMENTS + L.DISPLACEMENT_ROTATION + 1],
      ["a state", ({ window }) => window.state(1) + L.ORIENTATION],
    ])("in %s it fails, moves nothing, and works again once that is mended", async (_, addressIn) => {
      const scene = await buildScene(backend, { states: 3 });
      const { heap, window } = scene;
      const sound = heap[addressIn(scene)];
      heap[addressIn(scene)] = value;
      const before = snapshot(scene);
      expect(window.solve(5, 0.1)).toBe("not finite");
      expect(window.marginalizeOldest()).toBe(false);
      expect(snapshot(scene)).toEqual(before);
      heap[addressIn(scene)] = sound;
      expect(window.solve(5, 0.1)).toBe("converged");
      window.invert(3);
      expect(readPanels(scene).matrix.flat().every(Number.isFinite)).toBe(true);
    });
  });

  test("a Jacobian that is not finite spoils no later solve or covariance", async () => {
    const scene = await buildScene(backend, { states: 3 });
    const { heap, window, problem } = scene;
    heap.fill(NaN, problem.panel(0), problem.panel(3) + problem.borderWidth * problem.width);
    window.invert(3);
    expect(window.solve(5, 0.1)).toBe("converged");
    window.invert(3);
    expect(readPanels(scene).matrix.flat().every(Number.isFinite)).toBe(true);
  });
});

test("the two back ends reach the same states", async () => {
  const [wasm, js] = await Promise.all(BACKENDS.map((backend) => buildScene(backend, { states: 8 })));
  for (const scene of [wasm, js]) {
    scene.disturb(0.05);
    scene.window.marginalizeOldest();
    scene.window.solve(3, 0);
  }
  const expected = snapshot(js);
  const states = L.STATES - L.CALIBRATION;
  snapshot(wasm).forEach((value, i) => i >= states && expect(value).toBeCloseTo(expected[i], 7));
});
