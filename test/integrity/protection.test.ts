import fc from "fast-check";
import { TUNING } from "../../ts/config/tuning";
import { SIDE } from "../../ts/estimator/covariance";
import { ErrorMixture, RISK, widened } from "../../ts/estimator/integrity/protection";
import { loadCore } from "../../ts/graph/core";
import { createRandom } from "../../ts/simulation/world/random";

const round = (sigma) => ({ xx: sigma ** 2, xy: 0, yy: sigma ** 2, zz: sigma ** 2, heading: sigma ** 2 / 100 });
const HERE = [0, 0, 0, 0];
let core;
beforeAll(async () => (core = await loadCore()));

test("a mixture's levels are passed once in a thousand draws, or a little less", () => {
  const fault = fc.record({
    odds: fc.double({ min: 1e-4, max: 0.03, noNaN: true }),
    offset: fc.double({ min: 0, max: 2, noNaN: true }),
    sigma: fc.double({ min: 0.05, max: 1, noNaN: true }),
  });
  const random = createRandom(1, "draws");
  const holds = (faults) => {
    const mixture = new ErrorMixture(core, 2, 4);
    mixture.addSound("noise", 1, HERE, round(0.1));
    for (const { odds, offset, sigma } of faults) mixture.add("fault", odds, [offset, 0, -offset, 0], round(sigma));
    const { horizontal, vertical } = mixture.levels;
    const parts = [
      { odds: 1, offset: 0, sigma: 0.1 },
      { odds: 2 * TUNING.outlierShare, offset: 0, sigma: 0.1 * TUNING.overconfidence },
      ...faults,
    ];
    const DRAWS = 20_000;
    const passed = [0, 0];
    for (const { odds, offset, sigma } of parts) {
      for (let draw = 0; draw < DRAWS; draw++) {
        const [x, y, z] = random.vector(sigma);
        if (Math.hypot(x + offset, y) > horizontal) passed[0] += odds / DRAWS / RISK;
        if (Math.abs(z - offset) > vertical) passed[1] += odds / DRAWS / RISK;
      }
    }
    expect(passed[0]).toBeLessThan(1.2);
    expect(passed[0]).toBeGreaterThan(0.1);
    expect(passed[1]).toBeLessThan(1.2);
    expect(passed[1]).toBeGreaterThan(0.7);
  };
  fc.assert(fc.property(fc.array(fault, { maxLength: 4 }), holds), { seed: 1, numRuns: 12 });
});

test("a rival is covered while it is likelier than the risk, and is then named", () => {
  const levelWith = (odds) => {
    const mixture = new ErrorMixture(core, 2, 4);
    mixture.addSound("noise", 1, HERE, round(0.1));
    mixture.addSound("rival", odds, [3, 0, 0, 0], round(0.1));
    return [mixture.levels.horizontal, mixture.causeOf(mixture.levels.horizontal)];
  };
  expect(levelWith(0.01)[0]).toBeGreaterThan(3);
  expect(levelWith(0.01)[1]).toBe("rival");
  expect(levelWith(1e-5)[0]).toBeLessThan(0.7);
  expect(levelWith(1e-5)[1]).toBe("noise");
});

test("a heading that may be anything has no bound", () => {
  const mixture = new ErrorMixture(core, 2, 4);
  mixture.addSound("noise", 1, HERE, { ...round(0.1), heading: 4 });
  expect(mixture.levels.heading).toBe(Infinity);
});

test("a Gaussian's levels stay its own as its covariance grows", () => {
  const covarianceOf = (sigma) => Array.from({ length: SIDE ** 2 }, (_, at) => (at % (SIDE + 1) ? 0 : sigma ** 2));
  const levelsOf = (sigma) => ({ horizontal: 3.717 * sigma, vertical: 3.291 * sigma, heading: 3.291 * sigma });
  const grown = widened(levelsOf(0.1), covarianceOf(0.1), covarianceOf(0.3));
  for (const [axis, level] of Object.entries(levelsOf(0.3))) expect(grown[axis]).toBeCloseTo(level, 2);
});
