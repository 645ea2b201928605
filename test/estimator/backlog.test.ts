import { expose } from "../../ts/estimator/create";
import { Engine } from "../../ts/estimator/engine";
import { parseConfig } from "../../ts/estimator/settings";
import { loadCore } from "../../ts/graph/core";
import { feed, simulate } from "../../ts/simulation/simulate";

/** Counts the solves in each call. With `isHurried` all work is done before the next sample. */
async function follow(flight, isHurried = false) {
  const core = await loadCore();
  const { solve } = core.functions;
  const [solves, estimates, delays] = [[], [], []];
  core.functions.solve = (...parts) => (solves[solves.length - 1]++, solve(...parts));
  const engine = new Engine(core, parseConfig(flight.config));
  let newest = 0;
  const estimator = expose(engine).on("estimate", (one) => (estimates.push(one), delays.push(newest - one.time)));
  for (const sample of flight.samples()) {
    newest = sample.time;
    solves.push(0);
    feed(estimator, [sample]);
    if (isHurried) engine.backlog.drain();
  }
  return { solves, estimates, delays, status: estimator.status };
}

test.each([
  ["all sensors", {}],
  ["no IMU", { imu: null }],
])("with %s a start is spread over the next samples, and changes no estimate", async (_, changes) => {
  const flight = simulate("room", { duration: 3, ...changes });
  const [spread, hurried] = [await follow(flight), await follow(flight, true)];
  expect(spread.estimates.length).toBeGreaterThan(10);
  expect([spread.estimates, spread.status]).toEqual([hurried.estimates, hurried.status]);
  expect(Math.max(...spread.solves)).toBeLessThan(Math.max(...hurried.solves) / (changes.imu === null ? 1 : 4));
  expect(Math.max(...spread.delays)).toBeLessThan(0.25);
});

test("a flush finishes a start that has begun", async () => {
  const flight = simulate("room", { duration: 3 });
  const engine = new Engine(await loadCore(), parseConfig(flight.config));
  const estimator = expose(engine);
  for (const sample of flight.samples()) {
    feed(estimator, [sample]);
    if (engine.tracker.mixture.leader) break;
  }
  expect([estimator.pose, estimator.calibration, estimator.status.phase]).toEqual([undefined, undefined, "waiting"]);
  estimator.flush();
  expect(estimator.pose.position).toHaveLength(3);
  expect(engine.backlog.isEmpty).toBe(true);
});

test("estimates stay in order when a listener adds a sample at the first", async () => {
  const flight = simulate("room", { duration: 2, imu: { rate: 100 } });
  const estimator = expose(new Engine(await loadCore(), parseConfig({ ...flight.config, window: { step: 0.02 } })));
  const range = [...flight.samples()].find(({ type }) => type === "range");
  const times = [];
  estimator.on("estimate", ({ time }) => estimator.addRange({ ...range, time }));
  estimator.on("estimate", ({ time }) => times.push(time));
  feed(estimator, flight.samples());
  expect(times.length).toBeGreaterThan(20);
  expect(times).toEqual(times.toSorted((a, b) => a - b));
});
