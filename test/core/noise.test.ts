// The density that the estimator gives the core, seen through the core's cost.
import { scale } from "../../ts/geometry/vector";
import { Noise } from "../../ts/noise/noise";
import { NO_NOISE } from "../../wasm/layout";
import { BY_BLOCK, BY_NEXT_POSITION, BY_NEXT_VELOCITY, RESIDUAL, STATE_PRODUCTS } from "../../wasm/rows";
import { centralDifferences, expectRowsClose, range } from "./dense";
import { BACKENDS, buildScene } from "./scene";
import { TAIL_SIGMAS } from "./weighing";

const SIGMA = 0.2;
const DIRECTION = [0.48, -0.6, 0.64];

/** `shares` are the probabilities of the tails below and above zero. */
const NOISES = [
  { rows: 1 },
  { rows: 1, shares: [0.025, 0.025] },
  { rows: 1, shares: [0.3, 0.01] },
  { rows: 1, shares: [0.1, 0.05], rarity: 0.1 },
  { rows: 3 },
  { rows: 3, shares: [0, 0.025] },
  { rows: 3, shares: [0, 0.4] },
];

/** A scene whose whole cost is that of one residual: the newer node's height, or its velocity along DIRECTION. */
async function oneResidual(backend, { rows, shares, rarity }, exponent = 1) {
  const scene = await buildScene(backend, { records: { [rows === 1 ? "height" : "rest"]: 1 }, slots: 0, moving: 0 });
  const { core, window } = scene;
  const [{ lane, record, noises }] = scene.factors(1);
  if (rows === 1) {
    lane.setVector(record, "POINT", [0, 0, 0]);
    lane.set(record, "HEIGHT", 0);
  } else {
    lane.set(record, "RETENTION", 0);
    lane.use(record, [noises[0], { index: NO_NOISE }]);
  }
  const spec = { rows, sigma: SIGMA, rarity, tails: shares && { in: () => shares }, exponent: () => exponent };
  scene.setDensity(1, noises[0], new Noise(0, spec, TAIL_SIGMAS).densityIn(window));

  function costAt(size: number) {
    window.setState(1, { ...window.state(1), position: [0, 0, size], velocity: scale(DIRECTION, size) });
    return scene.cost();
  }
  /** From the normal equations: the weight of the last row, and its product with the residual. */
  function productsAt(size: number) {
    costAt(size);
    expect(core.functions.eliminateOlder(core.handle, window.node(0), 2, 0)).toBeTruthy();
    const column = (rows === 1 ? BY_NEXT_POSITION : BY_NEXT_VELOCITY) + 2;
    const products = STATE_PRODUCTS + column * BY_BLOCK;
    return [core.heap[products + column] * size, core.heap[products + RESIDUAL] / (rows === 1 ? 1 : DIRECTION[2])];
  }
  return { costAt, productsAt };
}

/** From zero to infinity, by the midpoint rule over the angle whose tangent is the size. */
function integrate(integrand: (size: number) => number, steps = 2000) {
  const step = Math.PI / 2 / steps;
  return range(steps).reduce((sum, i) => {
    const size = Math.tan((i + 0.5) * step);
    return sum + integrand(size) * (1 + size ** 2) * step;
  }, 0);
}

describe.each(BACKENDS)("on %s", (backend) => {
  describe.each(NOISES)("the density of %j", (noise) => {
    test("integrates to 1", async () => {
      const { costAt } = await oneResidual(backend, noise);
      const density = (size) => Math.exp(-costAt(size));
      const shell = (size) =>
        noise.rows === 1 ? density(size) + density(-size) : 4 * Math.PI * size ** 2 * density(size);
      expect(integrate(shell)).toBeCloseTo(1, 9);
    });

    test.each(noise.shares ? [1, 0.4] : [1])(
      "at a worth of %f weighs a row by the cost's derivative",
      async (exponent) => {
        const { costAt, productsAt } = await oneResidual(backend, noise, exponent);
        for (const size of [0.1, 1, 2.5, 4, 14, 15, 1000].flatMap((sigmas) => [SIGMA * sigmas, -SIGMA * sigmas])) {
          const [[slope]] = centralDifferences(1, (_, step) => [costAt(size + step)], 1e-5 * Math.abs(size));
          expectRowsClose([productsAt(size)], [[slope, slope]], 1e-7);
        }
      },
    );
  });
});
