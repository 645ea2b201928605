import { TUNING } from "../../ts/config/tuning";
import { Noise } from "../../ts/noise/noise";
import { createGauge } from "./gauge";
import { integrate, normal, quadrature, sum, times } from "./numerics";

const SIGMA = 0.2;
const WIDTH = TUNING.tailSigmas * SIGMA;
const fixedTails = (below, above) => ({ in: () => [below, above] });
const cauchy = (value) => 1 / (Math.PI * WIDTH * (1 + (value / WIDTH) ** 2));

/** The density of each reading of zero, from what it adds to the solver's cost. */
async function densitiesOf(values, spec) {
  const gauge = await createGauge((learner) => ({ noise: learner.noise({ rows: 1, sigma: SIGMA, ...spec }) }));
  const added = (readings) => {
    const before = gauge.window.cost;
    gauge.step(readings);
    return gauge.window.cost - before;
  };
  gauge.step();
  const idle = added([]);
  return values.map((value) => Math.exp(idle - added([{ value, noise: gauge.noise }])));
}

const VALUES = [-30, -1, -0.3, 0, 0.1, 0.7, 4];

test("with no tails the cost is minus the log of a Gaussian", async () => {
  const values = VALUES.slice(1, -1);
  const densities = await densitiesOf(values, {});
  values.forEach((value, i) => expect(densities[i] / normal(value, SIGMA ** 2)).toBeCloseTo(1, 6));
});

test.each([1, 0.25])(
  "with equal tails it is a mixture of a Gaussian and Cauchy's, to the power %f",
  async (exponent) => {
    const densities = await densitiesOf(VALUES, { tails: fixedTails(0.1, 0.1), exponent: () => exponent });
    VALUES.forEach((value, i) => {
      const expected = (0.8 * normal(value, SIGMA ** 2) + 0.2 * cauchy(value)) ** exponent;
      expect(densities[i] / expected).toBeCloseTo(1, 6);
    });
  },
);

test.each([
  ["unequal tails", { tails: fixedTails(0.3, 0.02) }],
  ["a rare tail", { tails: fixedTails(0.1, 0.1), rarity: 0.001 }],
  ["tails that would leave no Gaussian", { tails: fixedTails(0.6, 0.6) }],
])("with %s it integrates to one, and has no step at zero", async (_, spec) => {
  const points = quadrature(WIDTH, 200);
  const [below, above, ...densities] = await densitiesOf([-1e-6, 1e-6, ...points.map(({ x }) => x)], spec);
  expect(sum(densities.map((density, i) => density * points[i].weight))).toBeCloseTo(1, 4);
  expect(below / above).toBeCloseTo(1, 6);
});

test("rarity thins the tail of the readings that are too small", async () => {
  const [short, long] = await densitiesOf([-5, 5], { tails: fixedTails(0.001, 0.001), rarity: 0.01 });
  expect(short / long).toBeCloseTo(0.01, 3);
});

test("in three dimensions it integrates to one, with its share in the tail", () => {
  const noise = new Noise(0, { rows: 3, sigma: SIGMA, tails: fixedTails(0, 0.2) }, TUNING.tailSigmas);
  const { weight, tailAbove, normalizer } = noise.densityIn(undefined);
  // The whole line counts each radius twice.
  const mass = (shape) => integrate((r) => 2 * Math.PI * r * r * shape(r * weight), WIDTH) / (1 + tailAbove);
  const core = mass((z) => Math.exp(-(z ** 2) / 2 - normalizer));
  const tail = mass((z) => tailAbove * (1 + (z / TUNING.tailSigmas) ** 2) ** -2 * Math.exp(-normalizer));
  expect(core).toBeCloseTo(0.8, 6);
  expect(tail).toBeCloseTo(0.2, 6);
});

test("the solver finds the posterior's mode, which an outlier hardly moves", async () => {
  const values = [0.9, 1.15, 1.05, 0.8, 1.1, 9];
  const gauge = await createGauge((learner, blocks) => ({
    noise: learner.noise({ rows: 1, sigma: SIGMA, tails: fixedTails(0.1, 0.1) }),
    block: blocks.add({ key: "level", sigma: 10, process: { kind: "constant" } }),
  }));
  gauge.step(values.map((value) => ({ value, noise: gauge.noise, block: gauge.block })));
  const posterior = (x) =>
    values.reduce((p, value) => p * (0.8 * normal(value - x, SIGMA ** 2) + 0.2 * cauchy(value - x)), normal(x, 100));
  const mode = times(100_000, (i) => i / 10_000).reduce((a, b) => (posterior(b) > posterior(a) ? b : a));
  expect(gauge.window.value(gauge.block)).toBeCloseTo(mode, 3);
  expect(mode).toBeCloseTo(1, 1);
});
