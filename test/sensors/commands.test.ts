import { createEstimator } from "../../ts/estimator/create";
import { createSmoother } from "../../ts/estimator/smoothing/create";
import { add, distance } from "../../ts/geometry/vector";
import { rms } from "../estimator/fly";
import { bareFlight } from "./rig";

const flight = bareFlight("room", { duration: 25 });
const { keys, config } = flight;
const at = (time, call) => [{ time, call }];
const all = flight.of("imu", "range", "odometry");

describe("reset", () => {
  test("starts afresh, says so, and leaves a flight that can be smoothed", async () => {
    const run = await flight.fly(config, [all, at(10, (it) => it.reset())], {}, createSmoother);
    expect(run.resets.map(({ reason }) => reason)).toEqual(["reset"]);
    expect(run.during(10.01, 10.5)).toEqual([]);
    expect(run.rmse(13)).toBeLessThan(0.05);
    expect(rms(run.estimator.finish().map(run.error))).toBeLessThan(0.05);
  });

  test("gives a parked robot its heading, even before the first sample", async () => {
    const parked = bareFlight("standstill", { duration: 6, antennas: { tag: [0, 0, 0] }, motion: { heading: 2 } });
    const run = await parked.fly(parked.config, [
      parked.of("imu", "range"),
      at(-1, (it) => it.reset({ heading: 2.1 })),
    ]);
    expect(run.status.heading).toBe("observed");
    expect(run.turn(run.estimates.at(-1))).toBeLessThan(0.25);
  });

  test("starts where it is told while no fix comes", async () => {
    const parked = bareFlight("standstill", { duration: 10 });
    const reset = at(3, (it) => it.reset({ position: [7, 8, 1], heading: 1 }));
    const run = await parked.fly({ ...keys, fixes: { tags: {} } }, [parked.of("imu", "odometry"), reset]);
    expect(distance(run.estimates.at(-1).position, [7, 8, 1])).toBeLessThan(0.05);
    expect(run.status).toMatchObject({ phase: "degraded", frame: "world" });
  });

  test("moves an odometry's frame", async () => {
    const parked = bareFlight("standstill", { duration: 6 });
    const run = await parked.fly(keys, [
      parked.of("imu", "odometry"),
      at(3, (it) => it.reset({ position: [7, 8, 1] })),
    ]);
    expect(distance(run.estimates.at(-1).position, [7, 8, 1])).toBeLessThan(0.05);
  });

  test("refuses what is no place", async () => {
    const estimator = await createEstimator(config);
    expect(() => estimator.reset({ position: [1, 2] })).toThrow(/reset: position: must be three numbers/);
  });
});

describe("enable", () => {
  const isOut = ({ time }) => time > 10 && time < 18;
  const slid = (one) =>
    one.type === "odometry" && isOut(one) && { position: add(one.position, [0.1 * (one.time - 10), 0, 0]) };
  const short = (one) => one.anchor === "101" && isOut(one) && { range: one.range - 0.3 };

  test.each([
    ["vio", "odometry.vio", slid, (status) => status.odometry.vio],
    ["odometry", "odometry.vio", slid, (status) => status.odometry.vio],
    ["101", "anchors.101", short, (status) => status.ranges],
  ])("takes %s out of use, and back", async (name, key, spoil, partOf) => {
    const spoiled = all.map((sample) => ({ ...sample, ...spoil(sample) }));
    const run = await flight.fly(config, [
      spoiled,
      at(10, (it) => it.enable(name, false)),
      at(18, (it) => it.enable(name, true)),
    ]);
    expect(run.rmse()).toBeLessThan(0.05);
    expect(partOf(run.status).dropped.disabled).toBe(all.filter(spoil).length);
    expect(run.statuses.map(({ disabled }) => disabled)).toContainEqual([key]);
    expect(run.during(11, 17.9).every(({ phase }) => phase === "tracking")).toBe(true);
    expect(run.status.disabled).toBeUndefined();
  });

  test("refuses a name that nothing has, or that several have", async () => {
    const estimator = await createEstimator({ ...config, fixes: { vio: {} } });
    expect(() => estimator.enable("lidar", false)).toThrow(/nothing is named "lidar".*odometry.vio/);
    expect(() => estimator.enable("vio", false)).toThrow(/odometry.vio, fixes.vio/);
  });
});
