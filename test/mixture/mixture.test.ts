import { TUNING } from "../../ts/config/tuning";
import { gaussianDistance } from "../../ts/estimator/mixture/distance";
import { SWITCHING_LEAD } from "../../ts/estimator/mixture/mixture";
import { expectWithin, integrate, normal, times } from "../noise/numerics";
import { ANGLE_SIGMA, createMixture, SPEED_SIGMA } from "./components";

const HEIGHT = [["position", 2, 1]];
const { decisiveLead, heightPriorLead, tempering } = TUNING;

describe("a component's weight", () => {
  test("is its prior odds times its tempered evidence", async () => {
    const { mixture, add, measure } = await createMixture();
    add({ position: [0, 0, 1], sigmas: [1, 1, 0.2] });
    const rival = add({ position: [0, 0, 5], sigmas: [1, 1, 1.5], logOddsAgainst: Math.log(4) });
    for (const value of [1.6, 2.1]) measure(HEIGHT, value, 0.5);
    const evidence = (mean, sigma) =>
      integrate((z) => normal(z - mean, sigma ** 2) * normal(1.6 - z, 0.25) * normal(2.1 - z, 0.25), 2);
    expectWithin(mixture.oddsOf(rival), (evidence(5, 1.5) / evidence(1, 0.2)) ** (1 / tempering) / 4, 1e-6);
  });

  test("pays Occam's factor for a vague prior that fits as well", async () => {
    const { mixture, add, measure } = await createMixture();
    const [, vague] = [0.3, 30].map((sigma) => add({ sigmas: [1, 1, sigma] }));
    measure(HEIGHT, 0, 0.4);
    expectWithin(mixture.oddsOf(vague), (0.5 / Math.hypot(30, 0.4)) ** (1 / tempering), 1e-6);
  });

  test("weighs the published position", async () => {
    const { mixture, add } = await createMixture();
    add({ position: [0, 4, 1] });
    add({ position: [8, 4, 5], logOddsAgainst: Math.log(3) });
    expect(mixture.position).toEqual([2, 4, 2].map((metres) => expect.closeTo(metres, 9)));
  });
});

describe("of two components", () => {
  async function ranked(rival, heightPrior = 0) {
    const { mixture, add, aliveOf } = await createMixture();
    const both = [add({}), add({ position: [0, 0, 9], ...rival })];
    both[1].heightPrior.surprisal = heightPrior;
    mixture.rank();
    return { alive: aliveOf(...both), contenders: mixture.contenders.length };
  }

  test.each([
    [-decisiveLead - 0.1, [1], 0],
    [-SWITCHING_LEAD - 0.1, [1, 0], 1],
    [-SWITCHING_LEAD + 0.1, [0, 1], 1],
    [Math.log(9900), [0, 1], 1],
    [Math.log(10100), [0, 1], 0],
    [decisiveLead - 0.1, [0, 1], 0],
    [decisiveLead + 0.1, [0], 0],
  ])("a lead of %f leaves %j, with %d in contention", async (logOddsAgainst, alive, contenders) => {
    expect(await ranked({ logOddsAgainst })).toEqual({ alive, contenders });
  });

  test("no height prior holds out against evidence that is decisive", async () => {
    expect((await ranked({ logOddsAgainst: -decisiveLead }, 1000)).alive[0]).toBe(1);
  });

  test("the height prior picks the leader, but counts as proof only so far", async () => {
    expect(await ranked({ logOddsAgainst: -2 }, 1000)).toEqual({ alive: [0, 1], contenders: 1 });
    expect((await ranked({ logOddsAgainst: decisiveLead - heightPriorLead + 0.1 }, 1000)).alive).toEqual([0]);
  });

  test.each([
    ["position", (sigmas) => ({ position: [0.6 * sigmas, 0, 0.8 * sigmas] })],
    ["velocity", (sigmas) => ({ velocity: [0, sigmas * SPEED_SIGMA, 0] })],
    ["heading", (sigmas) => ({ yaw: sigmas * ANGLE_SIGMA })],
  ])("the likelier takes the other's place once their %s is within a sigma", async (_, apart) => {
    const rival = (sigmas) => ({ position: [0, 0, 0], logOddsAgainst: -2, ...apart(sigmas) });
    expect((await ranked(rival(0.95))).alive).toEqual([1]);
    expect((await ranked(rival(1.05))).alive).toEqual([1, 0]);
  });

  test("a narrow one is not merged with a wide one about the same mean", async () => {
    expect((await ranked({ position: [0, 0, 0], sigmas: [1, 1, 0.1] })).alive).toEqual([0, 1]);
  });
});

test("a full mixture drops its least likely component for a new one", async () => {
  const { mixture, add } = await createMixture();
  times(20, (i) => add({ position: [9 * i, 0, 0], logOddsAgainst: ((7 * i) % 20) / 2 }));
  mixture.rank();
  expect(mixture.alive.map(({ logOddsAgainst }) => logOddsAgainst)).toEqual(times(12, (i) => i / 2));
});

test("a component whose solve fails is dropped and counted", async () => {
  const { mixture, add, aliveOf } = await createMixture();
  const both = [add({}), add({ position: [9, 0, 0] })];
  both[0].window.editPrior().believe(HEIGHT, NaN, 1);
  mixture.forEach((hypothesis) => hypothesis.solve(5));
  expect([aliveOf(...both), mixture.failedSolves]).toEqual([[1], 1]);
});

test("Bhattacharyya's distance is minus the log of the integral of √(p q)", () => {
  // Both are diagonal in axes that are turned from the world's, so the integral is a product of three.
  const axes = [
    [2, -1, 2],
    [2, 2, -1],
    [-1, 2, 2],
  ].map((row) => row.map((entry) => entry / 3));
  const [apart, p, q] = [
    [0.5, -1, 0.2],
    [1, 0.3, 2],
    [0.4, 0.9, 2.5],
  ];
  const overAxes = (term) => axes.reduce((total, axis, k) => total + term(axis, k), 0);
  const turned = (variances) =>
    times(3, (i) => times(3, (j) => overAxes((axis, k) => axis[i] * variances[k] * axis[j])));
  const expected = overAxes(
    (_, k) => -Math.log(integrate((x) => Math.sqrt(normal(x, p[k]) * normal(x - apart[k], q[k])), 1)),
  );
  const inWorld = times(3, (i) => overAxes((axis, k) => axis[i] * apart[k]));
  expect(gaussianDistance(inWorld, turned(p), turned(q))).toBeCloseTo(expected, 6);
});
