import { angleBetween } from "../../ts/geometry/quaternion";
import * as fault from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { coldStart, flatAnchors, longStandstill, onAnAnchor } from "../../ts/simulation/situations";
import { kept } from "../simulation/kept";
import { fly, isFiniteEstimate, mean } from "./fly";

const AT = 15;
const room = kept(simulate("room", { duration: 45 }));
/** For the long flights and the many. */
const imu = { rate: 50 };
let clean;
beforeAll(async () => (clean = await fly(room)));

/** Within 1.5 times the clean run's error, and within twice from the fault's start until 5 s after its end. */
function expectToHold(run, from, to) {
  expect(run.estimates.every(isFiniteEstimate)).toBe(true);
  expect(run.estimates.length).toBeGreaterThanOrEqual(clean.estimates.length - 3);
  expect(run.rmse()).toBeLessThan(1.5 * clean.rmse());
  expect(run.rmse(from, to + 5)).toBeLessThan(2 * clean.rmse(from, to + 5));
}
const healths = (run) =>
  run.statuses.map(({ odometry }) => odometry.vio.health).filter((h, i, all) => h !== all[i - 1]);

test("a clean flight is tracked with nothing to report", () => {
  expect(clean.rmse()).toBeLessThan(0.04);
  expect(clean.resets).toEqual([]);
  expect(clean.during(3).every(({ phase }) => phase === "tracking")).toBe(true);
  expect(healths(clean).slice(-1)).toEqual(["ok"]);
  expect(clean.status.links.every(({ health }) => health === "ok")).toBe(true);
});

describe("odometry", () => {
  test("one that jumps is set aside, and taken back", async () => {
    const run = await fly(room, [fault.odometryJump("vio", AT)]);
    expectToHold(run, AT, AT + 1);
    expect(healths(run).slice(-2)).toEqual(["excluded", "ok"]);
    expect(run.status.odometry.vio.steps.excluded).toBeGreaterThanOrEqual(10);
    expect(run.status.odometry.vio.steps.excluded).toBeLessThan(20);
  });

  test.each([
    ["gap", fault.odometryGap],
    ["freeze", fault.odometryFreeze],
  ])("nothing is interpolated across a %s", async (_, makeFault) => {
    const run = await fly(room, [makeFault("vio", AT)]);
    expectToHold(run, AT, AT + 3);
    expect(healths(run).slice(-2)).toEqual(["silent", "ok"]);
    expect(clean.status.odometry.vio.steps.used - run.status.odometry.vio.steps.used).toBeGreaterThanOrEqual(29);
  });

  test("an error of scale is learned", async () => {
    const run = await fly(room, [fault.odometryScale("vio", 1.12)]);
    expect(run.rmse()).toBeLessThan(2 * clean.rmse());
    expect(run.status.odometry.vio.scale).toBeCloseTo(1.12 * room.scenario.odometry.vio.scale, 1);
    expect(run.status.odometry.vio.health).toBe("suspect");
  });

  test("stamps that lag are learned as a time offset", async () => {
    const run = await fly(room, [fault.odometryLag("vio", 0.07)]);
    expect(Math.abs(run.status.odometry.vio.timeOffset + 0.07)).toBeLessThan(0.015);
    expectToHold(run, 3, 45);
  });

  test("with all of it lost, the IMU and the ranges go on", async () => {
    const run = await fly(room, [fault.allOdometryLost(AT)]);
    expect(run.rmse(AT)).toBeLessThan(0.05);
    expect(run.status.odometry.vio.health).toBe("silent");
    expect(run.status.phase).toBe("degraded");
  });
});

describe("time", () => {
  test("late samples are used while their interval is in the window", async () => {
    const run = await fly(room, [fault.lateOdometry(0.2), fault.shuffledRanges(0.1)]);
    expectToHold(run, 3, 45);
    expect(run.status.odometry.vio.steps.used).toBeGreaterThan(clean.status.odometry.vio.steps.used - 6);
    expect(run.status.ranges.used).toBeGreaterThan(0.99 * clean.status.ranges.used);
  });

  test("samples later than the window are counted", async () => {
    const run = await fly(room, [fault.lateOdometry(5)]);
    expect(run.status.odometry.vio.dropped["too late"]).toBeGreaterThan(390);
    expect(run.resets).toEqual([]);
  });

  test("repeated IMU stamps are counted", async () => {
    const run = await fly(room, [fault.repeatedImuStamps(4)]);
    expectToHold(run, 3, 45);
    expect(run.status.imu.dropped["repeated stamp"] / run.status.imu.received).toBeCloseTo(0.25, 2);
  });

  test("a gap in the IMU is bridged, with the uncertainty grown", async () => {
    const run = await fly(room, [fault.imuGap(AT, 0.5)]);
    expectToHold(run, AT, AT + 0.5);
    const velocityVariance = ({ during }) => during(AT + 0.35)[0].covariance[16 * 6];
    expect(velocityVariance(run)).toBeGreaterThan(4 * velocityVariance(clean));
    expect(run.statuses.some((status) => status.imu.health === "silent")).toBe(true);
  });

  test("a recording played twice restarts once, and says so", async () => {
    const run = await fly(room, [fault.playedTwice()]);
    expect(run.resets.map(({ reason }) => reason)).toEqual(["clock"]);
    expect(Math.abs(run.estimates.length - 2 * clean.estimates.length)).toBeLessThan(4);
    expect(run.rmse()).toBeLessThan(1.5 * clean.rmse());
  });

  test.each(["imu", "range", "odometry"].flatMap((type) => [1e6, -1e6, 1.5, -1.5].map((seconds) => [type, seconds])))(
    "one %s stamp that is %d s off restarts nothing and stalls nothing",
    async (type, seconds) => {
      const run = await fly(room, [fault.wildStamp(type, AT, seconds)]);
      expectToHold(run, AT, AT);
      expect(run.resets).toEqual([]);
    },
  );
});

describe("ranges", () => {
  test.each([
    ["with an odometry", room],
    ["on the IMU alone", simulate("room", { duration: 45, odometry: {} })],
  ])("through an outage %s the covariance covers the error, and it locks on again", async (_, flight) => {
    const run = await fly(flight, [fault.rangeOutage(AT, 20)]);
    const outage = run.during(AT + 1.2, AT + 20);
    expect(outage.every(({ phase }) => phase !== "tracking")).toBe(true);
    expect(Math.max(...outage.map(run.sigmasOff))).toBeLessThan(3.5);
    expect(run.rmse(AT + 22)).toBeLessThan(0.06);
    expect(run.during(AT + 22)[0].phase).toBe("tracking");
    expect(run.resets[0].reason).toBe("outage");
  });

  test.each([1, 2, 3])("metres off after an outage, it finds itself in the first step (seed %d)", async (seed) => {
    const run = await fly(simulate("room", { seed, duration: 23, odometry: {} }), [fault.rangeOutage(5, 15)]);
    expect(run.error(run.during(19.9)[0])).toBeGreaterThan(3);
    expect(Math.max(...run.during(20.05).map(run.error))).toBeLessThan(0.3);
    expect(run.resets[0].reason).toBe("outage");
  });

  test("an estimate that is 5 m off says so, and finds itself within 3 s", async () => {
    const run = await fly(room, [fault.gateLockOut(AT)]);
    expect(run.during(AT + 0.6, AT + 1).every(({ phase }) => phase === "lost")).toBe(true);
    expect(run.resets.at(-1).reason).toBe("lock-out");
    expect(run.rmse(AT + 3)).toBeLessThan(0.06);
    expect(run.status.resets).toBe(run.resets.length);
  });

  test("radios that read 0.75 m long are found to 5 cm", async () => {
    const run = await fly(room, [fault.uncalibratedRadios(0.75)]);
    expect(Math.abs(run.status.rangeBias.common - 0.75)).toBeLessThan(0.05);
    expect(run.rmse(10)).toBeLessThan(0.08);
  });

  test.each(["100", "101", "102", "103"])("a blocked path to %s is named", async (anchor) => {
    const run = await fly(room, [fault.blockedPath(anchor, AT)]);
    expectToHold(run, AT, AT + 10);
    const named = run.statuses.flatMap(({ links }) => links.filter(({ health }) => health !== "ok"));
    expect([...new Set(named.map((link) => link.anchor))]).toEqual([anchor]);
  });

  test.each([10, 35, 60])("with every path blocked for %d s it says so, and tracks again at once", async (seconds) => {
    const run = await fly(simulate("room", { duration: AT + seconds + 10, imu }), [fault.blockedAnchors(AT, seconds)]);
    expect(run.during(AT + 1, AT + seconds).every(({ phase }) => phase === "degraded")).toBe(true);
    expect(run.during(AT).filter(run.isMisled)).toEqual([]);
    expect(run.rmse(AT)).toBeLessThan(0.2);
    expect(run.during(AT + seconds + 2).every(({ phase }) => phase === "tracking")).toBe(true);
  });

  test.each([[10, 1], [60, 1], ...Array.from({ length: 12 }, (_, seed) => [35, seed + 1])])(
    "on the IMU alone, with every path blocked for %d s, the bound holds and it is back within 5 s (seed %d)",
    async (seconds, seed) => {
      const flight = simulate("room", { seed, duration: AT + seconds + 7, odometry: {}, imu });
      const { during, error, isMisled } = await fly(flight, [fault.blockedAnchors(AT, seconds)]);
      expect(during(AT).filter(isMisled)).toEqual([]);
      expect(during(AT + seconds + 5).every((estimate) => estimate.phase === "tracking" && error(estimate) < 0.3)).toBe(
        true,
      );
    },
  );

  test("a logger that goes on writing a lost anchor's last range costs no more than the loss", async () => {
    const flight = simulate("room", { duration: 25, odometry: {}, antennas: { tag: [0, 0, 0] }, ranges: { rate: 40 } });
    const isLost = ({ anchor, time }) => anchor === "101" && time > AT && time < AT + 3;
    const held = (play) => {
      let last;
      return [...play()].map((sample) => {
        if (isLost(sample)) return { ...sample, range: last };
        if (sample.anchor === "101") last = sample.range;
        return sample;
      });
    };
    const [run, silent] = [
      await fly(flight, [held]),
      await fly(flight, [(play) => [...play()].filter((s) => !isLost(s))]),
    ];
    expect(run.rmse(AT)).toBeLessThan(1.05 * silent.rmse(AT));
    expect(run.status.ranges.dropped.frozen).toBeGreaterThan(25);
  });

  test("anchors that are given mirrored are not learned as noise and tracked", async () => {
    const anchors = Object.fromEntries(Object.entries(room.config.anchors).map(([id, [x, y, z]]) => [id, [x, -y, z]]));
    const run = await fly(room, [], { config: { anchors } });
    expect(mean(run.during(15).map(({ phase }) => phase === "tracking"))).toBeLessThan(0.1);
    expect(run.statuses.flatMap(({ waitingFor }) => waitingFor)).toContain("ranges that fit the anchors' positions");
    const sigma = ({ covariance }) => Math.sqrt(covariance[0] + covariance[16] + covariance[32]);
    expect(run.estimates.filter((estimate) => estimate.phase === "tracking" && sigma(estimate) > 1.001)).toEqual([]);
  });

  test("junk is counted by reason, and changes nothing", async () => {
    const run = await fly(room, [fault.junkRanges()]);
    expect(Object.keys(run.status.ranges.dropped)).toEqual(
      expect.arrayContaining(["not positive", "invalid", "too long", "unknown anchor", "unknown antenna"]),
    );
    expect(run.estimates.at(-1).position).toEqual(clean.estimates.at(-1).position);
  });

  test("it waits for anchors that come up late, and says for what", async () => {
    const run = await fly(simulate("room", { duration: 60, imu }), [fault.lateAnchors(30, 3)]);
    const waits = run.statuses.filter(({ phase }) => phase === "waiting").flatMap(({ waitingFor }) => waitingFor);
    expect(waits).toContain("ranges to at least 3 anchors (heard: 100, 101)");
    expect(run.estimates[0].time).toBeGreaterThan(36);
    expect(run.estimates[0].time).toBeLessThan(39);
    expect(Math.max(...run.estimates.map(run.sigmasOff))).toBeLessThan(5);
    expect(run.rmse(42)).toBeLessThan(0.05);
  });
});

describe("starts", () => {
  test.each(Array.from({ length: 20 }, (_, seed) => seed))("cold start %d finds the world pose", async (seed) => {
    const flight = coldStart(seed, { duration: 12 });
    const run = await fly(flight);
    const last = run.estimates.at(-1);
    expect(run.estimates[0].time).toBeLessThan(2);
    expect(run.rmse(6)).toBeLessThan(0.07);
    expect(angleBetween(last.orientation, flight.truth(last.time).orientation)).toBeLessThan(0.04);
  });

  test.each([1, 2, 3, 4, 5, 6, 20])(
    "under flat anchors the side is undecided until it moves (seed %d)",
    async (seed) => {
      const run = await fly(flatAnchors({ seed, duration: 40 }));
      const atRest = run.statuses.filter(({ after }) => after < 10);
      expect(atRest.every(({ side }) => side === "undecided")).toBe(true);
      expect(run.status.side).toBe("decided");
      expect(run.rmse(30)).toBeLessThan(0.1);
      const confident = run.estimates.filter(({ phase }) => phase === "tracking");
      expect(Math.max(...confident.map(run.error))).toBeLessThan(0.4);
      expect(mean(run.estimates.map((estimate) => run.sigmasOff(estimate) < 3.5))).toBeGreaterThan(0.97);
    },
  );

  test("an antenna may pass through an anchor", async () => {
    const run = await fly(onAnAnchor(10));
    expect(run.estimates.every(isFiniteEstimate)).toBe(true);
    expect(run.rmse(9, 11)).toBeLessThan(0.08);
  });

  test("one antenna at rest for 30 minutes never claims a heading", async () => {
    const run = await fly(longStandstill({ imu }));
    expect(run.status.solves.failed).toBe(0);
    expect(run.statuses.every(({ heading }) => heading === "unobserved")).toBe(true);
    expect(Math.min(...run.estimates.map(({ covariance }) => covariance[16 * 5]))).toBeGreaterThan(0.5);
    expect(run.rmse()).toBeLessThan(0.05);
  }, 400_000);
});
