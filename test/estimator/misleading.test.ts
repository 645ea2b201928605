import { knockedAnchor } from "../../ts/simulation/faults";
import * as fault from "../../ts/simulation/misleading";
import { refitted } from "../../ts/simulation/scenarios";
import { simulate } from "../../ts/simulation/simulate";
import { fly } from "./fly";

const imu = { rate: 50 };
const ramp = { duration: 60, imu: { rate: 200 }, motion: { ramp: { from: 12, to: 21, metres: 1 } } };

test.each([
  [
    "the floor rises",
    "room",
    { ...refitted("room", ["rangefinder"]), duration: 60, floor: 0 },
    [fault.risingFloor(20)],
    { rangefinder: null },
    "rangefinder",
  ],
  ["wheels slip", "rover", {}, [fault.wheelSlip(12)], { odometry: {} }, "odometry.wheels"],
  ["wheels spin in place", "rover", { imu: null }, [fault.wheelSpin(35)], { odometry: {} }, "odometry.wheels"],
  ["a planar robot takes a ramp", "rover", ramp, [], { planar: undefined }, "planar"],
  ["the anchors' deck turns", "room", { duration: 60, odometry: {} }, [fault.turningDeck(15)], { imu: null }, "imu"],
  ["an odometry slides", "room", { duration: 45 }, [fault.odometrySlide("vio", 15)], { odometry: {} }, "odometry.vio"],
])(
  "when %s the bound holds, the cause is named, and it does nearly as well as without",
  async (_, name, rig, faults, without, source) => {
    const run = await fly(simulate(name, { imu, ...rig }), faults);
    expect(run.during(3).filter(run.isMisled)).toEqual([]);
    expect([...new Set(run.statuses.flatMap((status) => status.faults.map((one) => one.source)))]).toEqual([source]);
    expect(run.statuses.find((status) => status.faults.length > 0).phase).toBe("degraded");
    expect(run.rmse()).toBeLessThan(2 * (await fly(simulate(name, { imu, ...rig, ...without }))).rmse());
  },
);

test("one anchor of four that is knocked aside stays inside the bound, with no odometry", async () => {
  const run = await fly(simulate("room", { odometry: {} }), [knockedAnchor("101", 15)]);
  expect(run.during(3).filter(run.isMisled)).toEqual([]);
});
