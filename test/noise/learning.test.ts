import { TUNING } from "../../ts/config/tuning";
import { Tails } from "../../ts/noise/noise";
import { Scale } from "../../ts/noise/scale";
import { createRandom } from "../../ts/simulation/world/random";
import { createGauge, STEP } from "./gauge";
import { expectWithin, times } from "./numerics";

const blank = () => ({ learned: new Float64Array(8) });
const WIDE = { usual: 0.1, least: 0.01, most: 100 };

describe("a scale", () => {
  test("first takes the mean square, pooled with the prior's", () => {
    const [scale, window] = [new Scale(0, WIDE), blank()];
    const growth = scale.learn(window, 20 * 3 ** 2, 20, 1);
    const variance = (TUNING.noisePriorWeight * 0.1 ** 2 + 20 * 0.3 ** 2) / (TUNING.noisePriorWeight + 20);
    expect(scale.in(window) ** 2).toBeCloseTo(variance, 12);
    expect(growth).toBeCloseTo(variance / 0.1 ** 2, 12);
  });

  test("that forgets nothing has the conjugate prior's estimate after any batches", () => {
    const [scale, window, random] = [new Scale(0, WIDE), blank(), createRandom(1, "batches")];
    let [squares, count] = [TUNING.noisePriorWeight * 0.1 ** 2, TUNING.noisePriorWeight];
    for (const size of [3, 40, 1, 17]) {
      const batch = size * random.uniform();
      scale.learn(window, batch / scale.in(window) ** 2, size, 1);
      [squares, count] = [squares + batch, count + size];
    }
    expect(scale.in(window) ** 2).toBeCloseTo(squares / count, 12);
  });

  test.each([
    [0, 0.05],
    [1e9, 0.3],
  ])("with squares of %f stops at its bound", (squares, bound) => {
    const [scale, window] = [new Scale(0, { usual: 0.1, least: 0.5, most: 3 }), blank()];
    times(5, () => scale.learn(window, squares, 100, 0.9));
    expect(scale.in(window)).toBeCloseTo(bound, 12);
  });

  test.each([-1e-15, 1e-15])("is not drawn to its prior by a redundancy that is only rounding, %f", (redundancy) => {
    const [scale, window] = [new Scale(0, WIDE), blank()];
    scale.learn(window, 20 * 3 ** 2, 20, 1);
    const learned = [...window.learned];
    expect(scale.learn(window, 0, redundancy, 0.5)).toBe(1);
    expect([...window.learned]).toEqual(learned);
  });

  test("learns nothing without redundancy, and forgets back to its first value", () => {
    const [scale, window] = [new Scale(0, { ...WIDE, first: 2 }), blank()];
    scale.learn(window, 50, 0, 0.9);
    expect(scale.in(window)).toBe(0.2);
    scale.learn(window, 50, 5, 0.9);
    expect(scale.in(window)).toBeGreaterThan(0.3);
    scale.forget(window);
    expect(scale.in(window)).toBe(0.2);
  });
});

test("the tails' shares are a Dirichlet posterior's mean, and a child's prior is its parent", () => {
  const [parent, window] = [new Tails(0), blank()];
  const child = new Tails(Tails.SIZE, parent);
  parent.learn(window, [{ residuals: 60, inTailBelow: 10, inTailAbove: 2 }], 1);
  parent.learn(window, [{ residuals: 100, inTailBelow: 25, inTailAbove: 0 }], 0.5);
  const total = 130 + 1 / TUNING.outlierShare;
  expect(parent.in(window)).toEqual([expect.closeTo(31 / total, 12), expect.closeTo(2 / total, 12)]);
  expect(child.in(window)).toEqual(parent.in(window).map((share) => expect.closeTo(share, 12)));
});

describe("online EM", () => {
  const white = (learner) => ({ noise: learner.noise({ rows: 1, sigma: learner.scale(WIDE) }) });
  function drawFor(gauge, seconds, count, draw) {
    const { noise, block } = gauge;
    gauge.learnFor(seconds, () => times(count, () => ({ value: draw(), noise, block })));
  }

  test.each([0.03, 0.1, 0.4])("recovers a sigma of %f", async (sigma) => {
    const [gauge, random] = [await createGauge(white), createRandom(1, "white")];
    drawFor(gauge, 30, 20, () => sigma * random.gaussian());
    expectWithin(gauge.noise.sigmaIn(gauge.window), sigma, 0.04);
  });

  test("keeps the configured sigma when it is told not to learn", async () => {
    const [gauge, random] = [await createGauge(white, { learnsNoise: false }), createRandom(1, "white")];
    drawFor(gauge, 3, 20, random.gaussian);
    expect(gauge.noise.sigmaIn(gauge.window)).toBe(0.1);
  });

  test("forgets an earlier variance by a factor of e in its memory's time", async () => {
    const [gauge, random] = [await createGauge(white), createRandom(1, "change")];
    drawFor(gauge, 4 * TUNING.noiseMemory, 20, () => 0.3 * random.gaussian());
    drawFor(gauge, TUNING.noiseMemory, 20, () => 0.1 * random.gaussian());
    expectWithin(gauge.noise.sigmaIn(gauge.window) ** 2, 0.1 ** 2 + (0.3 ** 2 - 0.1 ** 2) / Math.E, 0.06);
  });

  // Each step's two readings have a mean of their own, so the plain mean square would give 0.71 of the sigma.
  test("allows for what the estimate has absorbed", async () => {
    const random = createRandom(1, "leverage");
    const gauge = await createGauge((learner, blocks) => ({
      ...white(learner),
      block: blocks.add({ key: "free", sigma: 10, process: { kind: "random walk", density: 10 } }),
    }));
    drawFor(gauge, 90, 2, () => 0.2 * random.gaussian());
    expectWithin(gauge.noise.sigmaIn(gauge.window), 0.2, 0.1);
  });

  test.each([
    [0.1, 0.1],
    [0.2, 0.02],
  ])("recovers the sigma under %f of long outliers and %f of short ones, and their shares", async (long, short) => {
    const [sigma, random] = [0.05, createRandom(1, "outliers")];
    const gauge = await createGauge((learner) => ({
      noise: learner.noise({ rows: 1, sigma: learner.scale(WIDE), tails: learner.tail() }),
    }));
    drawFor(gauge, 150, 50, () => {
      const [dice, size] = [random.uniform(), TUNING.tailSigmas * Math.tan((Math.PI / 2) * random.uniform())];
      return sigma * (dice < long ? size : dice < long + short ? -size : random.gaussian());
    });
    // A residual is the estimate less the reading, so a long one lies below zero.
    const [below, above] = gauge.noise.spec.tails.in(gauge.window);
    expectWithin(gauge.noise.sigmaIn(gauge.window), sigma, 0.05);
    expect(Math.abs(below - long)).toBeLessThan(0.02);
    expect(Math.abs(above - short)).toBeLessThan(0.02);
  });

  test("gives each link its own sigma, and one that is never heard a sigma among theirs", async () => {
    const [sigmas, random] = [[0.15, 0.2, 0.3], createRandom(1, "links")];
    const gauge = await createGauge((learner) => {
      const usual = learner.scale(WIDE);
      return { links: times(4, () => learner.noise({ rows: 1, sigma: learner.scale({ ...WIDE, usual }) })) };
    });
    gauge.learnFor(60, () =>
      times(30, (i) => ({ value: sigmas[i % 3] * random.gaussian(), noise: gauge.links[i % 3] })),
    );
    const learned = gauge.links.map((link) => link.sigmaIn(gauge.window));
    sigmas.forEach((sigma, i) => expectWithin(learned[i], sigma, 0.05));
    expect(learned[3]).toBeGreaterThan(sigmas[0]);
    expect(learned[3]).toBeLessThan(sigmas[2]);
  });

  test("tells a random walk's density from the white noise on it", async () => {
    const random = createRandom(1, "walk");
    const gauge = await createGauge((learner, blocks) => {
      const walk = learner.scale(WIDE);
      const process = { kind: "random walk", density: (window) => walk.in(window) };
      const block = blocks.add({ key: "walk", sigma: 1, process });
      learner.teachByProcess(walk, () => block);
      return { ...white(learner), walk, block };
    });
    const { noise, block, walk, window } = gauge;
    let level = 0;
    gauge.learnFor(120, () => {
      level += 0.4 * Math.sqrt(STEP) * random.gaussian();
      return times(5, () => ({ value: level + 0.2 * random.gaussian(), noise, block }));
    });
    expectWithin(noise.sigmaIn(window), 0.2, 0.06);
    expectWithin(walk.in(window), 0.4, 0.15);
  });
});
