import { positionSigma } from "../../ts/estimator/covariance";
import { compose } from "../../ts/geometry/pose";
import { exp, multiply } from "../../ts/geometry/quaternion";
import { add } from "../../ts/geometry/vector";
import { decorrelate } from "../../ts/sensors/fixes/covariance";
import { mean } from "../estimator/fly";
import { bareFlight } from "./rig";

const flight = bareFlight("room", { imu: { rate: 50 } });
const { keys, random } = flight;
const fly = (fixes, own = {}, config = keys) =>
  flight.fly({ ...config, fixes: { tags: own } }, [flight.of(...Object.keys(config)), fixes]);
const wrongWhileTracking = (run) =>
  run.estimates.filter(
    (one) => one.phase === "tracking" && run.error(one) > Math.max(0.5, 3 * positionSigma(one.covariance)),
  );
const shifted = (from, to, by) => (fix, time) => time > from && time < to && { position: add(fix.position, by) };

test.each([
  ["an IMU and an odometry", keys, 0.07],
  ["an IMU", { imu: keys.imu }, 0.15],
  ["an odometry", { odometry: keys.odometry }, 0.08],
  ["nothing else", {}, 0.17],
])("fixes with %s track, and the sigma is fair", async (_, config, most) => {
  const run = await fly(flight.fixes(5), {}, config);
  const sigma = mean(run.during(10).map(({ covariance }) => positionSigma(covariance)));
  expect(run.rmse()).toBeLessThan(most);
  expect(Math.abs(Math.log(sigma / run.rmse()))).toBeLessThan(Math.log(1.6));
  expect(run.status).toMatchObject({ frame: "world", layout: {}, links: [], fixes: { tags: { health: "ok" } } });
});

test("fixes that come a second late are all used", async () => {
  const fixes = flight.fixes(2);
  const [prompt, late] = [await fly(fixes), await fly(fixes.map((fix) => ({ ...fix, arrival: fix.time + 1 })))];
  expect(late.status.fixes.tags.used).toBeGreaterThanOrEqual(fixes.length - 3);
  expect(late.rmse()).toBeLessThan(1.5 * prompt.rmse());
  expect(late.during(10).every(({ phase }) => phase === "tracking")).toBe(true);
});

test("a matcher in the wrong aisle for 10 s is set aside, and taken back", async () => {
  const run = await fly(flight.fixes(5, 0.1, shifted(18, 28, [0, 2.5, 0])));
  expect(run.rmse()).toBeLessThan(0.12);
  expect(run.during(19, 28).some(({ phase }) => phase === "tracking")).toBe(false);
  expect(run.statuses.map(({ fixes }) => fixes.tags.health)).toContain("excluded");
  expect(run.during(29).every(({ phase }) => phase === "tracking")).toBe(true);
});

test("a start on a wrong fix is outvoted, and never tracks", async () => {
  const run = await fly(flight.fixes(1, 0.1, shifted(0, 1, [3, 0, 0])));
  expect(run.error(run.estimates[0])).toBeGreaterThan(2.5);
  expect(wrongWhileTracking(run)).toEqual([]);
  expect(run.rmse(15)).toBeLessThan(0.12);
});

test("fixes that are ten times as noisy as was said are learned", async () => {
  const run = await fly(flight.fixes(5, 1));
  expect(run.status.fixes.tags.sigmas).toEqual([1, 1, 1].map((sigma) => expect.closeTo(sigma, 0)));
  expect(run.rmse(20)).toBeLessThan(0.5);
  expect(run.status.phase).toBe("tracking");
});

test("each fix is weighed by its own sigma", async () => {
  const mixed = flight.fixes(10, 0, ({ position }, time) => {
    const sigma = Math.floor(10 * time) % 5 ? 0.5 : 0.02;
    return { position: add(position, random.vector(sigma)), sigma };
  });
  const [told, untold] = [await fly(mixed), await fly(mixed.map((fix) => ({ ...fix, sigma: undefined })))];
  expect(told.rmse()).toBeLessThan(0.035);
  expect(told.rmse()).toBeLessThan(0.6 * untold.rmse());
});

test("a mount's pose gives the body's, and its heading at rest", async () => {
  const parked = bareFlight("standstill", { duration: 8, motion: { heading: 2 } });
  const mount = { position: [0.4, 0.1, 0.2], orientation: exp([0.2, -1, 0.5]) };
  const fixes = parked.fixes(5, 0, (_, __, truth) => {
    const { position, orientation } = compose(truth, mount);
    return {
      position: add(position, random.vector(0.02)),
      orientation: multiply(exp(random.vector(0.01)), orientation),
    };
  });
  const run = await parked.fly({ imu: keys.imu, fixes: { tags: { mount } } }, [parked.of("imu"), fixes]);
  expect(run.rmse(4)).toBeLessThan(0.02);
  expect(Math.max(...run.during(4).map(run.turn))).toBeLessThan(0.02);
  expect(run.status.phase).toBe("tracking");
});

test("junk is counted, and changes nothing", async () => {
  const fixes = flight.fixes(2);
  const junk = [
    { position: [NaN, 0, 0] },
    { position: undefined },
    { orientation: { w: 0, x: 0, y: 0, z: 0 } },
    { orientation: null },
    { sigma: -1 },
    { sigma: "wide" },
    { covariance: [1, 2] },
    { covariance: [1, 5, 0, 5, 1, 0, 0, 0, 1] },
    { covariance: Array(9).fill(NaN) },
    { source: "other" },
  ].map((change, i) => ({ ...fixes[40], time: 20.4 + i, ...change }));
  const [clean, run] = [await fly(fixes), await fly([...fixes, ...junk])];
  expect(run.status.fixes.tags.dropped).toEqual({ invalid: 7, "bad covariance": 2 });
  expect(run.status.fixes[""].received).toBe(1);
  expect(run.estimates.at(-1).position).toEqual(clean.estimates.at(-1).position);
});

test("a covariance's rows come out independent, with the sigmas that it states", () => {
  const root = Array.from({ length: 3 }, (_, i) => random.vector(0.3).with(i, 1));
  const covariance = root.flatMap((a) => root.map((b) => a.reduce((sum, part, k) => sum + part * b[k], 0)));
  const { sigmas, apply } = decorrelate([9, 9, 9], covariance);
  const columns = [0, 1, 2].map((k) => apply(root.map((row) => row[k])).map((part, i) => part / sigmas[i]));
  for (let i = 0; i < 3; i++)
    for (let j = 0; j < 3; j++)
      expect(columns.reduce((sum, column) => sum + column[i] * column[j], 0)).toBeCloseTo(Number(i === j), 9);
});

test("a variance of zero was never filled in, and a huge one is not measured", () => {
  expect(decorrelate([0.1, 0.1, 0.1], [0.04, 0, 0, 0, 0, 0, 0, 0, Number.MAX_VALUE]).sigmas).toEqual([
    0.2,
    0.1,
    Infinity,
  ]);
});
