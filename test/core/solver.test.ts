import * as L from "../../wasm/layout";
import { BY_BLOCK, ROWS, STATE_PRODUCTS } from "../../wasm/rows";
import { distance } from "../../ts/geometry/vector";
import { expectSymmetricClose, pick, range } from "./dense";
import { STEP, tumble } from "./motion";
import { covariancesOf, linearize, solveDensely } from "./oracle";
import { PROCESSES } from "./processes";
import { layoutOf, NO_IMU } from "./records";
import { BACKENDS, buildScene, lengthenRange } from "./scene";
import { disturb } from "./variables";
import { gaussian } from "./weighing";

const slotThat = (scene, isMoving) => scene.processes(1).findIndex(({ variance }) => variance > 0 === isMoving);
const fieldOf = (name, wanted) => (scene) =>
  scene.factors(1, name)[0].record + layoutOf(name).find(({ field }) => field === wanted).offset;

/** With no tails, and a negative length, which has no root: the linear model overshoots. */
async function overshooting(backend) {
  const scene = await buildScene(backend, { nodes: 5, records: NO_IMU });
  for (const index of range(4, 1))
    scene.densities(index).forEach(({ weight }, noise) => scene.setDensity(index, { index: noise }, gaussian(weight)));
  lengthenRange(scene, 4, -3000);
  disturb(scene, 1);
  return scene;
}

describe.each(BACKENDS)("the solver on %s", (backend) => {
  test.each([0.01, 0.5])("returns to the truth from a disturbance of %f", async (sigma) => {
    const scene = await buildScene(backend, { nodes: 8 });
    const { window } = scene;
    disturb(scene, sigma);
    expect(window.solve(200, 1e-12)).toBe("converged");
    for (const i of range(8)) expect(distance(window.position(i), tumble(i * STEP).position)).toBeLessThan(1e-3);
    expect(window.cost).toBeCloseTo(scene.cost(), 9);
    expect(2 * solveDensely(linearize(scene)).gain).toBeLessThan(1e-8);
  });

  test.each(PROCESSES)("finds the least cost under a %s process", async (process) => {
    const scene = await buildScene(backend, { nodes: 6, process });
    disturb(scene, 0.05);
    expect(scene.window.solve(200, 1e-12)).toBe("converged");
    const dense = linearize(scene);
    expect(scene.window.cost).toBeCloseTo(dense.cost, 9);
    expect(2 * solveDensely(dense).gain).toBeLessThan(1e-8);
  });

  test("never raises the cost, and takes back a step that would", async () => {
    let refused = 0;
    for (const iterations of range(12, 1)) {
      const scene = await overshooting(backend);
      const { window } = scene;
      window.solve(iterations, 0);
      const [cost, nodes] = [scene.cost(), scene.snapshot()];
      expect(window.solve(1, 0)).toBe("unfinished");
      expect(window.cost).toBeLessThanOrEqual(cost * (1 + 1e-12));
      expect(window.cost / scene.cost()).toBeCloseTo(1, 12);
      if (scene.cost() !== cost) continue;
      expect(scene.snapshot()).toEqual(nodes);
      refused++;
    }
    expect(refused).toBeGreaterThan(0);
  });

  test("leaves a covariance with no damping in it, though its last step was damped", async () => {
    const scene = await overshooting(backend);
    const isRefused = () => scene.cost() === (scene.window.solve(1, 0), scene.cost());
    expect(range(12).some(isRefused)).toBe(true);
    scene.window.solve(2, 0);
    const actual = covariancesOf(scene);
    const dense = linearize(scene);
    const { covariance } = solveDensely(dense);
    dense.ofNode.forEach((own, index) => expectSymmetricClose(actual[index], pick(covariance, own), 1e-7));
  });

  test("a window that has marginalised agrees with one that kept every node", async () => {
    const [whole, slid] = [await buildScene(backend, { nodes: 8 }), await buildScene(backend, { nodes: 8 })];
    // At the truth the cost is little but the normalisers, which would hide a difference in the rest.
    const least = whole.cost();
    for (const scene of [whole, slid]) for (const i of range(7, 1)) lengthenRange(scene, i, 0.01 * Math.sin(i));
    range(5).forEach(() => expect(slid.window.marginalizeOldest()).toBe(true));
    for (const { window } of [whole, slid]) window.solve(20, 1e-12);
    const correction = distance(whole.window.position(7), tumble(7 * STEP).position);
    expect(distance(slid.window.position(2), whole.window.position(7))).toBeLessThan(0.02 * correction);
    expect((slid.window.cost - least) / (whole.window.cost - least)).toBeCloseTo(1, 1);
  });

  test.each([
    ["a state", () => "velocity", true],
    ["a slot that moves", (scene) => scene.blocks[slotThat(scene, true)], true],
    ["a constant", (scene) => scene.blocks[slotThat(scene, false)], false],
  ])("reports information on %s that is not positive definite, and moves nothing", async (_, unknownIn, leaves) => {
    const scene = await buildScene(backend, { nodes: 3 });
    const { window } = scene;
    const unknown = unknownIn(scene);
    window.editPrior().believe([[unknown, 0, 1]], unknown === "velocity" ? window.velocity(0)[0] : 0, -1e12);
    const before = scene.snapshot();
    expect(window.solve(5, 0.1)).toBe("not positive definite");
    if (leaves) expect(window.marginalizeOldest()).toBe(false);
    expect(scene.snapshot()).toEqual(before);
  });

  describe.each([NaN, Infinity])("with %f", (value) => {
    test.each([
      ["a range", fieldOf("range", "METRES")],
      ["an IMU sum", fieldOf("imu", "DELTA_VELOCITY")],
      ["a displacement", (scene) => fieldOf("displacement", "ROTATION")(scene) + 1],
      ["a state", ({ window }) => window.node(1) + L.ORIENTATION],
      ["a slot that moves", (scene) => scene.window.node(1) + L.VALUES + slotThat(scene, true)],
      ["a constant", (scene) => scene.window.node(0) + L.VALUES + slotThat(scene, false)],
    ])("in %s it fails, moves nothing, and works again once that is mended", async (_, addressIn) => {
      const scene = await buildScene(backend, { nodes: 3 });
      const { core, window } = scene;
      const sound = core.heap[addressIn(scene)];
      core.heap[addressIn(scene)] = value;
      const before = scene.snapshot();
      expect(window.solve(5, 0.1)).toBe("not finite");
      expect(window.marginalizeOldest()).toBe(false);
      expect(scene.snapshot()).toEqual(before);
      core.heap[addressIn(scene)] = sound;
      expect(window.solve(5, 0.1)).toBe("converged");
      expect(covariancesOf(scene).flat(2).every(Number.isFinite)).toBe(true);
    });
  });

  test.each([
    { slots: 0, moving: 0 },
    { slots: 3, moving: 1 },
    { slots: 16, moving: 6 },
    { slots: 13, moving: 7 },
  ])("a workspace that is not finite spoils no later solve or covariance: %j", async (shape) => {
    const build = () => buildScene(backend, { ...shape, nodes: 3, process: "mixed" });
    const [spoilt, clean] = [await build(), await build()];
    const { heap } = spoilt.core;
    spoilt.factorize();
    heap.fill(NaN, heap[L.FRONT], heap[L.FRONT] + spoilt.problem.frontSize ** 2);
    expect(spoilt.window.invert()).toBe(false);
    // The workspace is allocated in one run, just before the first window.
    heap.fill(NaN, heap[L.FRONT], spoilt.window.node(0));
    heap.fill(NaN, ROWS, STATE_PRODUCTS + BY_BLOCK ** 2);
    for (const { window } of [spoilt, clean]) expect(window.solve(5, 0.1)).toBe("converged");
    expect(covariancesOf(spoilt)).toEqual(covariancesOf(clean));
    expect(spoilt.snapshot()).toEqual(clean.snapshot());
  });
});

test.each(PROCESSES)("the two back ends reach the same nodes under a %s process", async (process) => {
  const scenes = await Promise.all(BACKENDS.map((backend) => buildScene(backend, { nodes: 8, process })));
  const [wasm, js] = scenes.map((scene) => {
    const { core, window } = scene;
    disturb(scene, 0.05);
    window.marginalizeOldest();
    window.solve(3, 0);
    return core.heap.slice(window.node(0), window.node(window.count));
  });
  wasm.forEach((value, i) => expect(value).toBeCloseTo(js[i], 7));
});
