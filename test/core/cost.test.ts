import { MAX_ROWS } from "../../wasm/rows";
import { apply, expectRowsClose, range } from "./dense";
import { linearize } from "./oracle";
import { EVERY_FACTOR, FACTOR_NAMES, NO_IMU } from "./records";
import { BACKENDS, buildScene } from "./scene";
import { differentiate, disturb, takeStep } from "./variables";
import { gaussian, judge, leaveOut, TAIL_SIGMAS } from "./weighing";

describe.each(BACKENDS)("the cost on %s", (backend) => {
  /** A scene whose whole cost is that of one range, and a function that makes the range read long by some metres. */
  async function oneRange() {
    const scene = await buildScene(backend, { records: { range: 1 }, slots: 0, moving: 0 });
    const [factor] = scene.factors(1);
    const { lane, record } = factor;
    const exact = lane.get(record, "METRES");
    scene.window.editPrior().clear(scene.window.node(0));
    const weigh = (density) => scene.setDensity(1, factor.noises[0], density);
    const residual = () => (scene.window.measure(lane, 1, record), lane.residual(0));
    return {
      factor,
      weigh,
      cost: scene.cost,
      residual,
      lengthen: (excess) => lane.set(record, "METRES", exact + excess),
    };
  }

  test("of a range is that of a Gaussian with one Cauchy tail when it reads long, and another when short", async () => {
    const { weigh, cost, lengthen } = await oneRange();
    weigh({ weight: 15, tailBelow: 0.08, tailAbove: 0.01, normalizer: -1.7, exponent: 0.6 });
    for (const excess of [0.1, -0.1, 0.7, -0.7, 1e5]) {
      lengthen(excess);
      const [sigmas, tail] = [15 * excess, excess > 0 ? 0.08 : 0.01];
      const density = (Math.exp(-0.5 * sigmas ** 2) + tail / (1 + (sigmas / TAIL_SIGMAS) ** 2)) / (1 + tail);
      expect(cost()).toBeCloseTo(0.6 * (-1.7 - Math.log(density)), 2);
    }
  });

  test("of a range is exact to rounding, over twenty orders of magnitude", async () => {
    const { weigh, cost, residual, lengthen } = await oneRange();
    const density = { ...gaussian(10), tailBelow: 0.05 };
    weigh(density);
    for (const i of range(99)) {
      lengthen(0.01 * 1.27 ** i);
      expectRowsClose([[cost()]], [[judge(density, [residual()]).cost]], 1e-13);
    }
  });

  test("of many outliers is their sum, though the product of their densities is below the least double", async () => {
    const scene = await buildScene(backend, { records: { range: MAX_ROWS }, slots: 0, moving: 0 });
    for (const { lane, record, noises } of scene.factors(1)) {
      lane.set(record, "METRES", 1e8);
      for (const noise of noises) scene.setDensity(1, noise, { ...gaussian(10), tailBelow: 0.05, exponent: 0.7 });
    }
    expect(scene.cost() / linearize(scene).cost).toBeCloseTo(1, 12);
  });

  test("of a range that is left out is nothing, and it is measured all the same", async () => {
    const { factor, cost, residual, lengthen } = await oneRange();
    leaveOut(factor);
    lengthen(3);
    expect(cost()).toBe(0);
    expect(residual()).toBeCloseTo(-3, 3);
  });

  test.each(FACTOR_NAMES)("and the step are as if a %s that is left out were not there", async (name) => {
    // An IMU is so stiff that the order in which the other rows are summed would show in the tenth digit.
    const build = () => buildScene(backend, { records: { ...EVERY_FACTOR, imu: name === "imu" ? 2 : 0 } });
    const [leftOut, absent] = [await build(), await build()];
    for (const factor of leftOut.factors(1, name)) leaveOut(factor);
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
    { slots: 3, moving: 1, process: "renewal", records: { ...NO_IMU, range: 1 } },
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
