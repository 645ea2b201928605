import { createEstimator } from "../../ts/estimator/create";
import { createSmoother } from "../../ts/estimator/smoothing/create";
import { add, distance, norm } from "../../ts/geometry/vector";
import * as fault from "../../ts/simulation/faults";
import { feed, simulate } from "../../ts/simulation/simulate";
import { kept } from "../simulation/kept";
import { recorded } from "../viewer/recording";
import { fly, isFiniteEstimate, rms } from "./fly";

const FIVE = { ...simulate("room").scenario.anchors, "104": [0.5, 4, 2.8] };
const imu = { rate: 50 };
const room = kept(simulate("room", { duration: 45, imu }));
const roomOfFive = kept(simulate("room", { duration: 30, anchors: FIVE, imu }));
const OFFSETS = [
  [0.3, -0.4, 0],
  [-0.3, 0, 0.4],
  [0, 0.4, -0.3],
  [0.4, 0.3, 0],
  [-0.3, -0.3, 0.3],
];

const eachAnchor = ({ scenario }, change) => ({
  anchors: Object.fromEntries(Object.entries(scenario.anchors).map(([id, at], i) => [id, change(at, i, id)])),
});
const taped = (simulation) => eachAnchor(simulation, (at, i) => ({ position: add(at, OFFSETS[i]), sigma: 0.5 }));
const without = (simulation, ...ids) =>
  eachAnchor(simulation, (at, _, id) => (ids.length === 0 || ids.includes(id) ? "unknown" : at));
const missOf = ({ status }, id, truth) => distance(status.layout[id].position, truth);
const statesOf = ({ statuses }, id) =>
  statuses.map(({ layout }) => layout[id].state).filter((state, i, all) => state !== all[i - 1]);

/** The worst error of a distance between two anchors, which no choice of frame changes. */
function shapeError(layout, truth) {
  const ids = Object.keys(truth);
  const error = (a, b) => Math.abs(distance(layout[a].position, layout[b].position) - distance(truth[a], truth[b]));
  return Math.max(...ids.flatMap((a) => ids.map((b) => error(a, b))));
}

describe("rough anchors", () => {
  test("are refined, and their doubt is in the covariance", async () => {
    const config = taped(room);
    const run = await fly(room, [], { config });
    expect(shapeError(config.anchors, room.scenario.anchors)).toBeGreaterThan(0.4);
    expect(shapeError(run.status.layout, room.scenario.anchors)).toBeLessThan(0.08);
    expect(Math.max(...run.during(3).map(run.sigmasOff))).toBeLessThan(3);
    for (const [id, truth] of Object.entries(room.scenario.anchors)) {
      const { state, sigma } = run.status.layout[id];
      expect(state).toBe("rough");
      // Nothing measures where the four stand as a whole.
      expect(sigma).toBeGreaterThan(0.24);
      expect(sigma).toBeLessThan(0.45);
      expect(missOf(run, id, truth)).toBeLessThan(2 * sigma);
    }
    expect(run.status).toMatchObject({ phase: "tracking", frame: "world" });
  });

  test("a fresh start keeps what was refined", async () => {
    const short = simulate("room", { duration: 20 });
    const restAgain = function* (play) {
      yield* play();
      yield* [...play()].filter(({ time }) => time < 2);
    };
    const { resets, status } = await fly(short, [restAgain], { config: taped(short) });
    expect(resets[0].reason).toBe("clock");
    // At rest nothing could have refined them anew.
    expect(shapeError(status.layout, short.scenario.anchors)).toBeLessThan(0.2);
  });

  test("with time differences, their doubt is in the covariance", async () => {
    const tdoa = simulate("room", { duration: 20, anchors: FIVE, ranges: null, tdoa: {} });
    // No residual shows an error that all anchors share.
    const exact = eachAnchor(tdoa, (at) => add(at, OFFSETS[0]));
    const rough = eachAnchor(tdoa, (at) => ({ position: add(at, OFFSETS[0]), sigma: 0.5 }));
    const [marked, unmarked] = await Promise.all([rough, exact].map((config) => fly(tdoa, [], { config })));
    expect(rms(marked.during(3).map(marked.sigmasOff))).toBeLessThan(1.5);
    expect(rms(unmarked.during(3).map(unmarked.sigmasOff))).toBeGreaterThan(2);
  });
});

describe("an unknown anchor", () => {
  test("joins once the path has shown it, and is then used", async () => {
    const run = await fly(roomOfFive, [], { config: without(roomOfFive, "104") });
    const needs = run.statuses.map(({ layout }) => layout["104"].waitingFor);
    expect(needs).toEqual(expect.arrayContaining(["ranges to it", "more motion"]));
    expect(statesOf(run, "104")).toEqual(["unknown", "found"]);
    expect(missOf(run, "104", FIVE["104"])).toBeLessThan(Math.min(0.15, 4 * run.status.layout["104"].sigma));
    expect(run.status.links.find(({ anchor }) => anchor === "104").used).toBeGreaterThan(40);
    expect(run.status.ranges.dropped["anchor not placed yet"]).toBeGreaterThan(0);
    expect(run.during(3).every(({ phase }) => phase === "tracking")).toBe(true);
    expect(run.rmse()).toBeLessThan(0.05);
  });

  test.each([
    ["straight", [1.8, 0, 0], /straight line/],
    ["level", [1.8, 1.6, 0], /mirror image/],
  ])("never joins from a %s path", async (_, amplitude, need) => {
    const motion = { sway: { amplitude, period: [11, 8.3, 6.1] } };
    const flight = simulate("room", { anchors: FIVE, antennas: { tag: [0, 0, 0] }, motion });
    const run = await fly(flight, [], { config: without(flight, "104") });
    expect(statesOf(run, "104")).toEqual(["unknown"]);
    expect(run.status.layout["104"]).toEqual({ state: "unknown", waitingFor: expect.stringMatching(need) });
  });

  test("a ground robot finds one, and owns up to its height", async () => {
    const anchors = { ...simulate("rover").scenario.anchors, "103": [-6, 5, 2.5] };
    const rover = simulate("rover", { duration: 35, anchors });
    const run = await fly(rover, [], { config: without(rover, "103") });
    const { state, position, sigma } = run.status.layout["103"];
    expect(state).toBe("found");
    expect(Math.hypot(position[0] + 6, position[1] - 5)).toBeLessThan(0.2);
    expect(Math.abs(position[2] - 2.5)).toBeLessThan(3 * sigma);
  });
});

describe("with too few known anchors", () => {
  test.each([
    ["none", []],
    ["two", ["100", "101"]],
  ])("%s: it starts in the odometry's frame, says so, and finds them all there", async (_, unknown) => {
    const run = await fly(room, [], { config: without(room, ...unknown) });
    const [first] = run.estimates;
    const pose = [...room.samples()].find(({ type, time }) => type === "odometry" && time >= first.time);
    expect(first.time).toBeLessThan(1);
    expect(distance(first.position, pose.position)).toBeLessThan(0.03);
    expect(run.status.frame).toBe("odometry");
    expect(run.status.waitingFor).toEqual([expect.stringMatching(/odometry's frame/)]);
    expect(run.estimates.every(({ phase }) => phase === "degraded")).toBe(true);
    expect(run.resets).toEqual([]);
    expect(shapeError(run.status.layout, room.scenario.anchors)).toBeLessThan(0.12);
    const last = run.estimates.at(-1);
    for (const [id, truth] of Object.entries(room.scenario.anchors)) {
      const { position } = room.truth(last.time);
      // A mirror image has the same shape, but not the same heights.
      const rise = run.status.layout[id].position[2] - last.position[2];
      expect(Math.abs(rise - (truth[2] - position[2]))).toBeLessThan(0.2);
      expect(Math.abs(missOf(run, id, last.position) - distance(truth, position))).toBeLessThan(0.12);
    }
  });

  test("it goes on with no ranges at all, and smooths", async () => {
    const smoother = await createSmoother({ ...room.config, ...without(room) });
    feed(smoother, simulate("room", { duration: 25 }).samples(fault.dropout("ranges", 0, 5)));
    const smoothed = smoother.finish();
    expect(smoothed.length).toBeGreaterThan(240);
    expect(smoothed.every((one) => isFiniteEstimate(one) && one.phase === "degraded")).toBe(true);
  });

  test("with no odometry it waits, and says for what", async () => {
    const bare = simulate("room", { duration: 4, odometry: {} });
    const { status, estimates } = await fly(bare, [], { config: without(bare) });
    expect(estimates).toEqual([]);
    expect(status.waitingFor).toEqual(["known positions of 3 anchors, or an odometry"]);
  });
});

test("a record draws the anchors that were found, and leaves out one that was not", async () => {
  const config = { ...roomOfFive.config, anchors: { ...without(roomOfFive, "104").anchors, unheard: "unknown" } };
  const { anchors } = (await recorded({ ...roomOfFive, config })).build();
  expect(anchors.map(({ id }) => id)).toEqual(Object.keys(FIVE));
  expect(distance(anchors[4].position, FIVE["104"])).toBeLessThan(0.15);
});

describe("an anchor that is knocked", () => {
  const AT = 12;

  test.each([
    ["exact", [0.6, -0.8, 0], {}],
    ["exact", [-0.7, -0.7, 0], {}],
    ["rough", [0.6, -0.8, 0], { anchors: { ...room.config.anchors, "100": { position: [3, 3, 3], sigma: 0.3 } } }],
  ])("one that was %s is found %j away, and taken back", async (state, offset, config) => {
    const run = await fly(room, [fault.knockedAnchor("100", AT, offset)], { config });
    expect(statesOf(run, "100")).toEqual([state, "moved"]);
    expect(missOf(run, "100", add([3, 3, 3], offset))).toBeLessThan(0.15);
    expect(Math.abs(run.status.layout["100"].movedBy - norm(offset))).toBeLessThan(0.3);
    expect(run.status.links.every(({ health }) => health === "ok")).toBe(true);
    expect(["101", "102", "103"].map((id) => run.status.layout[id].state)).toEqual(["exact", "exact", "exact"]);
    expect(run.rmse(35)).toBeLessThan(0.06);
  });

  test("one that falls to the floor drags the estimate until it is found, and then lets it recover", async () => {
    const run = await fly(room, [fault.knockedAnchor("100", AT, [0, 0, -2.5])]);
    expect(missOf(run, "100", [3, 3, 0.5])).toBeLessThan(0.15);
    expect(run.rmse(40)).toBeLessThan(run.rmse(AT, AT + 10) / 2);
  });

  test.each([0.4, 1, 3])("a path that is blocked by %d m is no move", async (metres) => {
    const run = await fly(room, [fault.blockedPath("100", AT, 25, metres)]);
    expect(statesOf(run, "100")).toEqual(["exact"]);
    expect(run.status.layout["100"]).toEqual({ state: "exact", position: [3, 3, 3], sigma: 0 });
  });
});

test("in the shortest window, a rough anchor that is first heard in flight keeps its prior", async () => {
  const flight = simulate("room", { duration: 5 });
  const { anchors } = flight.config;
  const estimator = await createEstimator({
    ...flight.config,
    anchors: { ...anchors, 103: { position: anchors[103], sigma: 0.05 } },
    window: { states: 2 },
  });
  feed(
    estimator,
    [...flight.samples()].filter(({ anchor, time }) => anchor !== "103" || time > 4),
  );
  expect(Math.max(...estimator.calibration.values["anchors.103.shift"].sigma)).toBeLessThan(0.1);
});
