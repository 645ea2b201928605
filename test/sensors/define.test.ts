import { createEstimator, createSmoother, defineSensor } from "../../ts";
import { exp, rotate } from "../../ts/geometry/quaternion";
import { add, cross, distance, dot, subtract, unit } from "../../ts/geometry/vector";
import { Linearizer } from "../../ts/sensors/model/model";
import { rms } from "../estimator/fly";
import { bareFlight } from "./rig";

const flight = bareFlight("room", { duration: 25 });
const { keys, random } = flight;
const depth = defineSensor({
  name: "depth",
  blocks: { surface: { value: [0], sigma: 5 } },
  sigma: 0.05,
  residual: ({ position }, sample, { surface }) => [surface[0] - position[2] - sample.metres],
});
const depthsOf = (sigma) =>
  flight.each(20, ({ position }) => ({ name: "depth", metres: 4 - position[2] + sigma * random.gaussian() }));
const withRadios = (samples, sensors, options = {}) =>
  flight.fly(flight.config, [flight.of("imu", "range", "odometry"), samples], { sensors, ...options });
const ownFix = { name: "tags", sigma: 0.1, residual: ({ position }, sample) => subtract(position, sample.position) };
const ownFixes = flight.fixes(5).map((fix) => ({ ...fix, name: "tags" }));

test.each([0.02, 0.05, 0.5])("a block is found, and a noise of %d m is learned from a guess of 0.05", async (sigma) => {
  const { blocks, sigmas, health, used, received } = (await withRadios(depthsOf(sigma), [depth])).status.sensors.depth;
  expect(Math.abs(blocks.surface.value[0] - 4)).toBeLessThan(Math.max(0.03, 3 * blocks.surface.sigma[0]));
  expect(blocks.surface.sigma[0]).toBeLessThan(0.15);
  expect(Math.abs(Math.log(sigmas[0] / sigma))).toBeLessThan(0.3);
  expect([health, used > 0.9 * received]).toEqual(["ok", true]);
});

test("a block that walks follows a tide", async () => {
  const tidal = { ...depth, blocks: { surface: { value: [0], sigma: 5, walk: 0.05 } } };
  const samples = depthsOf(0.02).map((sample) => ({ ...sample, metres: sample.metres + 0.04 * sample.time }));
  const run = await withRadios(samples, [tidal]);
  expect(run.status.sensors.depth.blocks.surface.value[0]).toBeCloseTo(5, 1);
  expect(run.rmse()).toBeLessThan(0.04);
});

test("a residual that throws or is not finite is counted and dropped", async () => {
  const samples = depthsOf(0.05).map((sample, i) => ({ ...sample, fault: i % 10 }));
  const residual = (state, sample, blocks) => {
    if (sample.fault === 1) throw new Error("no echo");
    return sample.fault === 2 ? [NaN] : sample.fault === 3 ? undefined : depth.residual(state, sample, blocks);
  };
  const run = await withRadios([...samples, { name: "depth", time: 20, metres: () => 1 }], [{ ...depth, residual }]);
  const { dropped, error, health } = run.status.sensors.depth;
  expect(dropped["residual threw"]).toBeGreaterThan(95);
  expect(dropped["residual not finite"]).toBeGreaterThan(47);
  expect([dropped.invalid, typeof error, health]).toEqual([1, "string", "ok"]);
  expect(run.rmse()).toBeLessThan(0.04);
});

test("the caller may use its sample again, and the residual may change its arguments", async () => {
  const samples = depthsOf(0.05);
  const shared = {};
  const reused = samples.map((sample) => ({ ...sample, call: (it) => it.add("depth", Object.assign(shared, sample)) }));
  const residual = (state, sample, blocks) => {
    const rows = depth.residual(state, sample, blocks);
    state.position[2] = state.orientation.w = blocks.surface[0] = 99;
    return rows;
  };
  const [plain, careless] = [await withRadios(samples, [depth]), await withRadios(reused, [{ ...depth, residual }])];
  expect(careless.estimates.at(-1).position).toEqual(plain.estimates.at(-1).position);
});

test("a Jacobian that is given, by the body's origin, agrees with differences at the rig's centre", () => {
  const [lever, beacon, beam] = [0.5, 4, 1].map((sigma) => random.vector(sigma));
  const sightOf = ({ position, orientation }) => subtract(add(position, rotate(orientation, lever)), beacon);
  const model = {
    blocks: { bias: { value: [0.2, 1], sigma: 0.1 } },
    residual: (state, _, { bias }) => [Math.hypot(...sightOf(state)) + bias[0], bias[1] * dot(beam, state.velocity)],
  };
  const jacobian = (state, _, { bias }) => [
    {
      position: unit(sightOf(state)),
      attitude: cross(rotate(state.orientation, lever), unit(sightOf(state))),
      bias: [1, 0],
    },
    { velocity: beam.map((part) => part * bias[1]), bias: [0, dot(beam, state.velocity)] },
  ];
  const [position, velocity, angularRate] = [1, 1, 1].map((sigma) => random.vector(sigma));
  const point = { position, velocity, angularRate, orientation: exp(random.vector(1)), values: [0.1, -0.1] };
  const [numeric, given] = [model, { ...model, jacobian }].map((one) =>
    new Linearizer(one, [0.3, -0.2, 0.1]).rows(point, {}, false).flatMap((row) => Object.values(row).flat()),
  );
  expect(given).toEqual(numeric.map((value) => expect.closeTo(value, 6)));
});

test("a user's fix starts the estimate in the world, however far off, on both back ends", async () => {
  const far = [5e5, 4e6, 300];
  const samples = [flight.of("imu"), ownFixes.map((fix) => ({ ...fix, position: add(fix.position, far) }))];
  const [wasm, js] = [
    await flight.fly({ imu: keys.imu }, samples, { sensors: [ownFix] }),
    await flight.fly({ imu: keys.imu }, samples, { sensors: [ownFix], backend: "js" }),
  ];
  expect(wasm.status).toMatchObject({ frame: "world", phase: "tracking" });
  const errors = wasm
    .during(10)
    .map(({ time, position }) => distance(subtract(position, far), flight.truth(time).position));
  expect(rms(errors)).toBeLessThan(0.13);
  expect(distance(js.estimates.at(-1).position, wasm.estimates.at(-1).position)).toBeLessThan(1e-3);
});

test("one that first speaks late moves the estimate from the odometry's frame into the world", async () => {
  const run = await flight.fly(keys, [flight.of("imu", "odometry"), ownFixes.filter(({ time }) => time > 10)], {
    sensors: [ownFix],
  });
  expect([...new Set(run.statuses.map(({ frame }) => frame))]).toEqual(["odometry", "world"]);
  expect(run.resets.length).toBeGreaterThan(0);
  expect(run.rmse(16)).toBeLessThan(0.08);
});

test("a nonlinear residual is linearised for each heading, and again for smoothing", async () => {
  // A camera sees where four tags lie in its own axes, and the body starts half a turn from the world's x.
  const turned = bareFlight("room", { duration: 20, motion: { heading: 2.6 } });
  const tags = Object.values(turned.scenario.anchors);
  const seen = ({ position, orientation: { w, x, y, z } }, tag) =>
    rotate({ w, x: -x, y: -y, z: -z }, subtract(tag, position));
  const camera = { name: "camera", sigma: 0.1, residual: (state, { tag, at }) => subtract(seen(state, tag), at) };
  const samples = turned.each(8, (truth, time) => {
    const tag = tags[Math.floor(8 * time) % 4];
    return { name: "camera", tag, at: add(seen(truth, tag), turned.random.vector(0.1)) };
  });
  const run = await turned.fly({ imu: keys.imu }, [turned.of("imu"), samples], { sensors: [camera] }, createSmoother);
  const smoothed = run.estimator.finish().filter(({ time }) => time > 5);
  expect(Math.max(...run.during(5).map(run.turn))).toBeLessThan(0.05);
  expect(run.rmse(5)).toBeLessThan(0.12);
  expect(rms(smoothed.map(run.error))).toBeLessThan(0.7 * run.rmse(5));
});

test.each([
  [{ ...depth, name: "my depth" }, /name: must be one word/],
  [{ ...depth, sigma: 0 }, /sigma/],
  [{ ...depth, residual: undefined }, /residual/],
  [{ ...depth, sigmas: 1 }, /sigmas/],
  [{ ...depth, blocks: { surface: { value: 0, sigma: 1 } } }, /blocks.surface.value/],
  [{ ...depth, blocks: { big: { value: Array(11).fill(0), sigma: 1 } } }, /at most 10 values/],
  [{ ...depth, name: "imu" }, /the name imu is taken/],
])("a bad definition is refused by its key: %#", async (definition, message) => {
  await expect(createEstimator(flight.config, { sensors: [definition] })).rejects.toThrow(message);
});

test("a sample for a sensor that was not given is an error that lists those that were", async () => {
  const estimator = await createEstimator(flight.config, { sensors: [depth] });
  expect(() => estimator.add("dpeth", { time: 0 })).toThrow(/no sensor "dpeth".*depth/);
});
