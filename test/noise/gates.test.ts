import { TUNING } from "../../ts/config/tuning";
import { LockOuts } from "../../ts/estimator/lock-outs";
import { parseConfig } from "../../ts/estimator/settings";
import { Steadiness } from "../../ts/sensors/imu/steadiness";
import { RangeScreen } from "../../ts/sensors/radio/ranges/screen";
import { Site } from "../../ts/sensors/radio/site";
import { createRandom } from "../../ts/simulation/world/random";
import { expectWithin, times } from "./numerics";

const settings = parseConfig({
  anchors: { a: [0, 0, 0], b: [9, 0, 0], c: [0, 9, 0] },
  antennas: { tag: [0, 0, 0] },
  ranges: { sigma: 0.1, maxRate: 10, minSnr: 5, minLeadingEdge: 0.5 },
});
const createSite = () => new Site(settings, [0, 0, 0]);

describe("the ranges' screen", () => {
  const createScreen = () => new RangeScreen(settings.ranges, createSite());
  const faultsOf = (ranges, screen = createScreen()) =>
    ranges.map((metres, i) => screen.faultOnLink(0.1 * i, 0, metres));
  const FAST = "changed too fast";

  test.each([
    [{}, undefined],
    [{ snr: 5, leadingEdge: 0.5 }, undefined],
    [{ anchor: "z" }, "unknown anchor"],
    [{ antenna: "z" }, "unknown antenna"],
    [{ range: NaN }, "invalid"],
    [{ range: "4" }, "invalid"],
    [{ range: 0 }, "not positive"],
    [{ range: 10_001 }, "too long"],
    [{ snr: 4.9 }, "weak signal"],
    [{ leadingEdge: 0.49 }, "poor leading edge"],
  ])("finds in %j the fault %s", (change, fault) => {
    expect(createScreen().fault({ time: 0, anchor: "a", range: 4, ...change })).toBe(fault);
  });

  test("allows the greatest rate and ten sigmas", () => {
    expect(faultsOf([5, 6.99])).toEqual([undefined, undefined]);
    expect(faultsOf([5, 7.01])).toEqual([undefined, FAST]);
  });

  test("passes all of a noisy link at the greatest rate", () => {
    const random = createRandom(1, "fast");
    expect(faultsOf(times(5000, (i) => 5 + i + 0.1 * random.gaussian())).filter(Boolean)).toEqual([]);
  });

  test("loses one range to a spike, to a lasting jump and to a wild first range", () => {
    expect(faultsOf([5, 50, 5.1, 5.2])).toEqual([undefined, FAST, undefined, undefined]);
    expect(faultsOf([5, 50, 50.1, 50.2])).toEqual([undefined, FAST, undefined, undefined]);
    expect(faultsOf([900, 5, 5.1, 5.2])).toEqual([undefined, FAST, undefined, undefined]);
  });

  test("judges each link alone, and no range by one on an earlier clock", () => {
    const screen = createScreen();
    screen.faultOnLink(0, 0, 5);
    expect(screen.faultOnLink(0, 1, 50)).toBeUndefined();
    screen.clear();
    expect(screen.faultOnLink(0, 0, 50)).toBeUndefined();
  });

  test("drops a range that is held", () => {
    const faults = faultsOf(times(310, (i) => 5 + 0.01 * Math.min(i, 300)));
    expect(faults.slice(0, 301).filter(Boolean)).toEqual([]);
    expect(faults.slice(302)).toEqual(Array(8).fill("frozen"));
  });
});

describe("the gate after a solve", () => {
  test("lies at its sigmas on both sides, and never under half a metre", () => {
    const fits = (residual, sigma) => createSite().noteFit(residual, sigma, 0);
    expect([0.99, -0.99, 1.01, -1.01].map((share) => fits(share * TUNING.gate, 1))).toEqual([true, true, false, false]);
    expect([0.49, 0.51].map((metres) => fits(metres, 0.001))).toEqual([true, false]);
  });

  test("counts a radio as heard only by what fits", () => {
    const site = createSite();
    site.noteFit(0, 0.1, 1, site.anchors[0]);
    site.noteFit(9, 0.1, 2, site.anchors[0]);
    expect([site.usedAt, site.anchors[0].usedAt]).toEqual([1, 1]);
  });

  test("knows the share and the mean square of the misfits, and forgets them by e in half a second", () => {
    const site = createSite();
    const stepWith = (miss) => (times(40, (i) => site.noteFit(i % 4 ? 0 : miss, 0.1, 0)), site.age(0.1));
    times(100, () => stepWith(3));
    expectWithin(site.misfitShare, 1 / 4, 1e-6);
    expectWithin(site.misfitVariance, 9 / 4, 1e-6);
    times(5, () => stepWith(0));
    expectWithin(site.misfitShare, 1 / 4 / Math.E, 1e-6);
  });
});

describe("a lock-out", () => {
  /** Seconds of contradiction and of agreement, in turn. */
  function after(...spans) {
    const lockOuts = new LockOuts(0.1);
    spans.forEach((seconds, i) => times(Math.round(10 * seconds), () => lockOuts.note(i % 2 === 0)));
    return ["isOn", "isLasting", "isRecurring"].filter((key) => lockOuts[key]);
  }

  test.each([
    [[0.9], ["isOn"]],
    [[1], ["isOn", "isLasting"]],
    [[60], ["isOn", "isLasting"]],
    [[0.9, 0.1, 0.9], ["isOn"]],
    [[2, 0.1], []],
    [[2, 5, 0.9, 1], []],
    [[2, 28, 1, 29], ["isRecurring"]],
    [[2, 28, 1, 31], []],
    [[2, 31, 1, 1], []],
  ])("after %j s is %j", (spans, expected) => expect(after(...spans)).toEqual(expected));
});

test("an IMU at rest fails the χ² test of steadiness once in 10,000 steps, and at once when it is pushed", () => {
  const [steadiness, random, noise] = [new Steadiness(), createRandom(1, "rest"), { gyro: 0.002, accel: 0.02 }];
  const isBroken = (push) => {
    const [rate, force] = [noise.gyro, noise.accel].map((density) => random.vector(density / Math.sqrt(0.1)));
    steadiness.add(rate, [force[0] + push, force[1], force[2] + 9.81], 0.1, noise);
    return steadiness.seconds === 0.1;
  };
  // The reading that broke a run begins the next, which it often breaks too.
  const runs = times(300_000, () => isBroken(0)).filter((broken, i, all) => broken && !all[i - 1]);
  expectWithin(runs.length, 30, 0.5);
  expect(isBroken(0.6)).toBe(true);
});
