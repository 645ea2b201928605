// A sensor that works, and tells of the wrong thing, is named as the cause.
import { examineFlight } from "../../ts/replay/replay";
import * as m from "../../ts/simulation/misleading";
import { simulate } from "../../ts/simulation/simulate";
import { flightFrom, roomFlight } from "./spoiled";

const rover = (more = {}) => simulate("rover", { duration: 34, imu: { rate: 50 }, ...more });
const ramp = { ramp: { from: 10, to: 20, metres: 1 } };
test.each([
  [
    "the floor rises",
    "rangefinder",
    10,
    () => flightFrom(roomFlight(1, ["rangefinder"], { duration: 30, floor: 0 }), m.risingFloor(10)),
  ],
  ["wheels slip", "odometry.wheels", 12, () => flightFrom(rover(), m.wheelSlip(12))],
  ["wheels spin", "odometry.wheels", 35, () => flightFrom(rover({ duration: 55, imu: undefined }), m.wheelSpin(35))],
  ["a planar robot takes a ramp", "planar", 10, () => flightFrom(rover({ motion: ramp }))],
  ["the deck turns", "imu", 10, () => flightFrom(roomFlight(1, [], { odometry: {} }), m.turningDeck(10))],
  ["an odometry slides", "odometry.vio", 10, () => flightFrom(roomFlight(1), m.odometrySlide("vio", 10))],
])("when %s, %s is named with its time, and no anchor", async (_, source, at, flight) => {
  const { findings } = await examineFlight(await flight(), {}, false);
  expect(findings[0]).toMatchObject({
    about: { sensors: [source] },
    message: expect.stringContaining("was set aside"),
  });
  expect(Math.abs(findings[0].times[0].from - (at + 3))).toBeLessThan(5);
  expect(findings.filter(({ about }) => about?.anchors || about?.sensors?.includes("ranges"))).toEqual([]);
});
