import * as fault from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { coldStart } from "../../ts/simulation/situations";
import { fly } from "./fly";

const AT = 8;
const CORNERS = Object.fromEntries(
  Array.from({ length: 8 }, (_, i) => [i, [i & 1 ? 3.5 : -3.5, i & 2 ? 3.5 : -3.5, i & 4 ? 3 : 0.2]]),
);
const RIG = { duration: 20, anchors: CORNERS, antennas: { tag: [0, 0, 0] }, odometry: {}, tdoa: {}, ranges: null };
const room = (overrides) => simulate("room", { ...RIG, ...overrides });
const needs = (run) => [...new Set(run.statuses.flatMap(({ waitingFor }) => waitingFor))];
const needsAt = (run, time) => run.statuses.findLast(({ after }) => after < time).waitingFor;
/** From `at` on, leaves out the differences that name any other anchor. */
const onlyAnchors = (ids, at) =>
  function* (play) {
    for (const sample of play()) {
      const isKept = sample.type !== "tdoa" || (ids.includes(sample.anchorA) && ids.includes(sample.anchorB));
      if (isKept || sample.time < at) yield sample;
    }
  };

let clean;
beforeAll(async () => (clean = await fly(room())));

describe("alone", () => {
  test("it tracks, and honestly", () => {
    expect(clean.rmse()).toBeLessThan(0.05);
    expect(Math.max(...clean.during(3).map(clean.sigmasOff))).toBeLessThan(3);
    expect(clean.status).toMatchObject({ phase: "tracking", tdoa: { health: "ok" }, links: [] });
    expect(clean.status.tdoa.sigma).toBeCloseTo(room().scenario.tdoa.sigma, 1);
  });

  test.each([1, 2, 3, 4])("it starts by itself, at rest or in flight, far from the middle: seed %i", async (seed) => {
    const motion = { waypoints: [[seed & 2 ? 2.5 : -2.5, 2, 0.8]] };
    const run = await fly(coldStart(seed, { ...RIG, duration: 3, motion }));
    expect(run.estimates[0].time).toBeLessThan(1);
    expect(run.rmse(0)).toBeLessThan(0.25);
  });

  test("outliers on both sides cost little", async () => {
    const flight = room({ tdoa: { outliers: 0.1 } });
    const exact = [...room().samples()];
    const errors = [...flight.samples()].map(({ difference }, i) => difference - exact[i].difference);
    for (const sign of [-1, 1]) expect(errors.filter((error) => sign * error > 1).length).toBeGreaterThan(200);
    const run = await fly(flight);
    expect(run.rmse()).toBeLessThan(1.5 * clean.rmse());
    expect(run.status.tdoa.dropped["outside the gate"]).toBeGreaterThan(400);
    expect(run.status.tdoa.health).toBe("ok");
  });

  test("the status asks for time differences, and never for ranges", async () => {
    const troubles = [fault.dropout("tdoa", 0, 1), fault.dropout("tdoa", 5, 2), fault.shift("tdoa", 11, 4, 1.5)];
    const run = await fly(room(), troubles);
    expect(needsAt(run, 6.5)).toContain("time differences to at least 4 anchors");
    expect(needs(run)).toContain("time differences to at least 4 anchors (none heard)");
    expect(needs(run)).toContain("time differences that agree with the estimate");
    expect(needs(run).filter((need) => need.includes("ranges"))).toEqual([]);
  });

  test("three anchors are too few in the air", async () => {
    const run = await fly(room({ duration: 12 }), [onlyAnchors(["3", "4", "5"], AT)]);
    expect(run.status.phase).toBe("degraded");
    expect(run.status.waitingFor).toContain("time differences to at least 4 anchors");
  });

  test("on the ground three are enough, and it asks for no more", async () => {
    const run = await fly(simulate("rover", { duration: 14, tdoa: {}, ranges: null }), [fault.dropout("tdoa", 12)]);
    expect(run.rmse(5, 12)).toBeLessThan(0.1);
    expect(needsAt(run, 12)).toEqual([]);
    expect(run.status.waitingFor).toEqual(["time differences to at least 3 anchors"]);
  });
});

describe("beside ranges", () => {
  const both = room({ ranges: {} });

  test("the two do better than either", async () => {
    const [together, rangesAlone] = [await fly(both), await fly(room({ ranges: {}, tdoa: null }))];
    expect(together.rmse()).toBeLessThan(Math.min(clean.rmse(), rangesAlone.rmse()));
  });

  test("each bridges the other's silence", async () => {
    const run = await fly(both, [fault.dropout("tdoa", 5, 4), fault.dropout("ranges", 12, 4)]);
    expect(run.rmse()).toBeLessThan(0.05);
    expect(needsAt(run, AT)).toEqual(["time differences to at least 4 anchors"]);
    expect(run.status.phase).toBe("tracking");
  });

  test.each(["ranges", "tdoa"])("it starts while there are no samples of %s", async (silent) => {
    const run = await fly(room({ ranges: {}, duration: 3 }), [fault.dropout(silent, 0)]);
    expect(run.estimates[0].time).toBeLessThan(1.5);
    expect(run.rmse(0)).toBeLessThan(0.2);
  });
});
