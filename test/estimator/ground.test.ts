import { angleBetween } from "../../ts/geometry/quaternion";
import { norm } from "../../ts/geometry/vector";
import * as fault from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { fly } from "./fly";

const IMU = { rate: 50 };
const PARKED = { at: 15, seconds: 8 };
const OFF_AGAIN = PARKED.at + PARKED.seconds;
const rover = (overrides) => simulate("rover", { duration: 35, imu: IMU, motion: { stops: [PARKED] }, ...overrides });
const onWheels = (wheels, overrides) => rover({ odometry: { wheels: { wheels } }, ...overrides });
const healths = (run) =>
  run.statuses.map(({ odometry }) => odometry.wheels.health).filter((health, i, all) => health !== all[i - 1]);

describe.each([
  ["an IMU", IMU],
  ["no IMU", null],
])("with %s", (_, imu) => {
  test.each(["pose", "speed,turn_rate"])("wheels that give %s are followed, and parked means still", async (form) => {
    const flight = onWheels(form, { imu });
    const run = await fly(flight);
    const last = run.estimates.at(-1);
    expect(run.rmse()).toBeLessThan(0.03);
    expect(angleBetween(last.orientation, flight.truth(last.time).orientation)).toBeLessThan(0.05);
    expect(Math.max(...run.during(PARKED.at + 1, OFF_AGAIN).map(({ velocity }) => norm(velocity)))).toBeLessThan(0.02);
    expect(Math.abs(run.status.odometry.wheels.scale - flight.scenario.odometry.wheels.scale)).toBeLessThan(0.01);
    expect(healths(run)).toEqual(["waiting", "ok"]);
    expect(run.status.odometry.wheels.dropped).toEqual({});
  });

  test.each([
    ["as it drives", 6, 6],
    ["while it is parked", PARKED.at + 4, 11],
    ["from the start", 0, 12],
  ])("wheels that freeze %s are set aside until they roll again", async (_, at, seconds) => {
    const run = await fly(onWheels("pose", { imu }), [fault.odometryFreeze("wheels", at, seconds)]);
    // It drives over 3 m meanwhile.
    expect(Math.max(...run.during(3).map(run.error))).toBeLessThan(0.3);
    expect(healths(run)).toEqual(["waiting", "ok", "excluded", "ok"]);
    expect(run.statuses.find(({ odometry }) => odometry.wheels.health === "excluded").waitingFor).toContain(
      "the odometry wheels to agree again",
    );
  });
});

test("wheels that read zero under a robot that is already driving are set aside", async () => {
  const flight = simulate("rover", { duration: 10, motion: { rest: 0, stops: [] } });
  const run = await fly(flight, [fault.zeros("odometry", 0, 10)]);
  expect(run.status.odometry.wheels.health).toBe("excluded");
  expect(run.rmse()).toBeLessThan(0.06);
});

test("the slip of good wheels is learned, so that they are never marked", async () => {
  const flight = simulate("rover", { imu: IMU });
  const run = await fly(flight);
  expect(healths(run)).toEqual(["waiting", "ok"]);
  // The configured drift is a fifth of the slip.
  expect(run.status.odometry.wheels.drift.rotation).toBeGreaterThan(flight.scenario.odometry.wheels.slip / 2);
  expect(run.status.odometry.wheels.drift.rotation).toBeLessThan(flight.scenario.odometry.wheels.slip);
});

test.each([
  ["on the floor", 0],
  ["level with the antenna", 0.6],
  ["high overhead", 6],
])("three anchors %s suffice", async (_, z) => {
  const run = await fly(rover({ duration: 15, anchors: { a: [-8, -5, z], b: [8, -4, z], c: [1, 6, z] } }));
  expect(run.rmse()).toBeLessThan(0.04);
  expect(run.status).toMatchObject({ phase: "tracking", side: "decided" });
});

test.each([0.95, 1.05])(
  "on a wide site, ranges that read %f of the distance have their scale learned",
  async (scale) => {
    const anchors = { a: [-30, -20, 0.4], b: [9, -4, 2.6], c: [1, 40, 1.3], d: [-8, 5, 2] };
    const run = await fly(rover({ anchors, radio: { scale }, motion: { stops: [] } }));
    expect(run.status.rangeBias.scale).toBeCloseTo(scale, 2);
    expect(run.rmse(15)).toBeLessThan(0.03);
  },
);
