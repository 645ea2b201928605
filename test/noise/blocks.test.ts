import { Block, Blocks } from "../../ts/graph/blocks";
import { createRandom } from "../../ts/simulation/world/random";
import { createGauge, NODES, STEP } from "./gauge";
import { expectWithin, normal, sum, times } from "./numerics";

const [PRIOR, NOISE] = [0.5, 0.2];
const constant = (key) => new Block({ key, sigma: PRIOR, process: { kind: "constant" } });

test.each([
  [{ kind: "constant" }, 1, 0],
  [{ kind: "random walk", density: 0.3 }, 1, 0.3 ** 2 * STEP],
  [{ kind: "gauss-markov", decay: () => 0.25 }, Math.exp(-0.25), PRIOR ** 2 * (1 - Math.exp(-0.5))],
])("a block that is %j has a Kalman filter's estimate and evidence", async (process, retention, growth) => {
  const declare = (learner, blocks) => ({
    noise: learner.noise({ rows: 1, sigma: NOISE }),
    block: blocks.add({ key: "error", sigma: PRIOR, process }),
  });
  const [{ window, step, noise, block }, idle] = [await createGauge(declare), await createGauge(declare)];
  const random = createRandom(1, "filter");
  let [mean, variance, surprisal] = [0, PRIOR ** 2, 0];
  for (let i = 0; i < 3 * NODES; i++) {
    const value = 0.4 + 0.3 * random.gaussian();
    step([{ value, noise, block }]);
    idle.step();
    [mean, variance] = [retention * mean, retention ** 2 * variance + growth];
    surprisal -= Math.log(normal(value - mean, variance + NOISE ** 2));
    const gain = variance / (variance + NOISE ** 2);
    [mean, variance] = [mean + gain * (value - mean), (1 - gain) * variance];
  }
  expectWithin(window.value(block), mean, 1e-6);
  expectWithin(window.covariance.variance(block), variance, 1e-6);
  expect(window.surprisal - idle.window.surprisal).toBeCloseTo(surprisal, 5);
});

describe("a pool", () => {
  test("gives away the slots of the block that has been idle longest, and never of one in the window", () => {
    const [pool, [a, b, c]] = [new Blocks().pool(2), ["a", "b", "c"].map(constant)];
    expect([pool.use(a, 1, 0), pool.use(b, 2, 0), pool.use(a, 3, 0)]).toEqual([true, true, true]);
    const { slots } = b;
    expect(pool.use(c, 12, 2)).toBe(false);
    expect(c.slots).toEqual([]);
    expect(pool.use(c, 14, 4)).toBe(true);
    expect([b.slots, c.slots]).toEqual([[], slots]);
    expect(pool.members).toEqual([a, c]);
  });

  /** Two places for these blocks, each of which is read in its turns until the window holds nothing else. */
  async function takeTurns(members, turns) {
    const gauge = await createGauge((learner, blocks) => ({
      noise: learner.noise({ rows: 1, sigma: NOISE }),
      pool: blocks.pool(2),
    }));
    const [readings, random] = [members.map(() => []), createRandom(1, "turns")];
    let step = 1;
    gauge.step();
    for (const turn of turns) {
      times(NODES + 2, () => {
        const [block, value] = [members[turn], 0.3 * (turn + 1) + NOISE * random.gaussian()];
        expect(gauge.pool.use(block, ++step, step - NODES)).toBe(true);
        gauge.step([{ value, noise: gauge.noise, block }]);
        readings[turn].push(value);
      });
    }
    return { window: gauge.window, readings };
  }

  function expectPosterior(mean, variance, readings) {
    const information = 1 / PRIOR ** 2 + readings.length / NOISE ** 2;
    expectWithin(mean, sum(readings) / NOISE ** 2 / information, 1e-6);
    expectWithin(variance, 1 / information, 1e-6);
  }

  test("remembers the posterior of a constant that leaves", async () => {
    const members = ["a", "b", "c"].map(constant);
    const { window, readings } = await takeTurns(members, [0, 1, 2]);
    expect(members[0].slots).toEqual([]);
    expectPosterior(window.value(members[0]), members[0].priorIn(window).sigmas[0] ** 2, readings[0]);
  });

  test("knows as much of one that has come back as if it had never left", async () => {
    const members = ["a", "b", "c"].map(constant);
    const { window, readings } = await takeTurns(members, [0, 1, 2, 0, 1, 2, 0]);
    for (const i of [0, 2])
      expectPosterior(window.value(members[i]), window.covariance.variance(members[i]), readings[i]);
  });

  test("starts an error that decays from its prior again", async () => {
    const slow = new Block({ key: "slow", sigma: PRIOR, process: { kind: "gauss-markov", decay: () => 0.01 } });
    const { window } = await takeTurns([slow, constant("b"), constant("c")], [0, 1, 2]);
    expect(slow.slots).toEqual([]);
    expect(slow.priorIn(window)).toEqual({ means: [0], sigmas: [PRIOR] });
  });
});
