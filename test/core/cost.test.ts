import { MAX_ROWS } from "../../wasm/rows";
import { apply, expectRowsClose, range } from "./dense";
import { linearize } from "./oracle";
import { EVERY_FACTOR, FACTOR_NAMES } from "./records";
import { BACKENDS, buildScene } from "./scene";
import { differentiate, disturb, takeStep } from "./variables";
import { TOLERANCE_SCALES, weigh } from "./weighing";

describe.each(BACKENDS)("the cost on %s", (backend) => {
  /** A scene whose whole cost is that of one range, and a function that makes the range read long by some metres. */
  async function oneRange() {
    const scene = await buildScene(backend, { records: { range: 1 }, slots: 0, moving: 0 });
    const [factor] = scene.factors(1);
    const { lane, record } = factor;
    const exact = lane.get(record, "METRES");
    scene.window.clearPrior();
    const residual = () => (scene.window.measure(lane, 1, record), lane.residual(0));
    return { factor, cost: scene.cost, residual, lengthen: (excess) => lane.set(record, "METRES", exact + excess) };
  }

  test("of a range is Cauchy's loss, with one tolerance when it reads long and another when short", async () => {
    const { factor, cost, lengthen } = await oneRange();
    weigh(factor, 15, 1.5);
    for (const excess of [0.7, -0.7, 1e5]) {
      lengthen(excess);
      const metres = 0.1 * TOLERANCE_SCALES[excess > 0 ? "below" : "above"];
      expect(cost()).toBeCloseTo(0.5 * (15 * metres) ** 2 * Math.log1p((excess / metres) ** 2), 2);
    }
  });

  test("of a range is exact to rounding, over twenty orders of magnitude", async () => {
    const { factor, cost, residual, lengthen } = await oneRange();
    weigh(factor, 10, 1 / TOLERANCE_SCALES.below);
    for (const i of range(99)) {
      lengthen(0.01 * 1.27 ** i);
      expectRowsClose([[cost()]], [[0.5 * Math.log1p((10 * residual()) ** 2)]], 1e-13);
    }
  });

  test("of a range that is left out is nothing, and it is measured all the same", async () => {
    const { factor, cost, residual, lengthen } = await oneRange();
    weigh(factor, 0);
    lengthen(3);
    expect(cost()).toBe(0);
    expect(residual()).toBeCloseTo(-3, 3);
  });

  test.each(FACTOR_NAMES)("and the step are as if a %s that is left out were not there", async (name) => {
    const build = () => buildScene(backend, { records: EVERY_FACTOR });
    const [leftOut, absent] = [await build(), await build()];
    for (const factor of leftOut.factors(1, name)) weigh(factor, 0);
    absent.factors(1, name)[0].lane.empty(absent.window.interval(1));
    const [actual, expected] = [leftOut, absent].map((scene) => {
      disturb(scene, 0.05);
      const { cost, logVolume } = scene.factorize();
      return [[cost], [logVolume], takeStep(scene).step];
    });
    expectRowsClose(actual, expected, 1e-10);
  });

  test.each([
    { slots: 0, moving: 0, records: { imu: 1 } },
    { slots: 3, moving: 1, process: "renewal", records: { motion: 1, level: 1, displacement: 2, range: 1 } },
    { slots: 16, moving: 6, process: "Gauss-Markov", spin: 20, records: EVERY_FACTOR },
    { slots: 53, moving: 13, process: "mixed", records: { ...EVERY_FACTOR, range: 2 * MAX_ROWS + 3 } },
  ])("has the gradient that the step follows, with a dense prior: %j", async (options) => {
    const scene = await buildScene(backend, { ...options, nodes: 4 });
    disturb(scene, 0.01);
    expect(scene.window.marginalizeOldest()).toBe(true);
    disturb(scene, 0.05);
    const [numeric] = differentiate(scene, () => [scene.cost()]);
    const { information } = linearize(scene);
    const cost = scene.cost();
    expect(scene.factorize().cost / cost).toBeCloseTo(1, 12);
    const gradient = apply(information, takeStep(scene).step).map((value) => -value);
    // In sigmas, or the stiff IMU rows would hide every other factor.
    const inSigmas = (values) => [values.map((value, i) => value / Math.sqrt(information[i][i]))];
    expectRowsClose(inSigmas(gradient), inSigmas(numeric), 1e-6);
  });
});
