// Height sensors, ground robots, large sites, and flights that only look as if their unit were wrong.
import { geometryReport } from "../../ts/check/geometry";
import { findingsIn, scaled, simulatedFiles } from "./mistakes";

const TALL = simulatedFiles("room", {
  duration: 8,
  odometry: {},
  rangefinder: {},
  barometer: { offset: 20 },
  floor: 0,
});
const PRESSED = { ...TALL, "barometer.csv": TALL["barometer.csv"].replace("altitude", "pressure") };
const ROVER = simulatedFiles("rover", { duration: 20 });
const FLAT = simulatedFiles("rover", { duration: 20, odometry: { wheels: { wheels: "x,y,theta" } } });
const inPressure = (unit) => ({
  "barometer.csv": (all) => all.map(([time, metres]) => [time, (101325 - 12 * metres) / unit]),
});
const beam = (factor) => ({ base: TALL, tables: { "rangefinder.csv": scaled(1, 1, factor) } });
const DEGREES = 180 / Math.PI;

test.each([
  ["a rangefinder in mm", beam(1000), /^fault rangefinder: .* set rangefinder.unit: mm$/],
  ["a rangefinder in cm", beam(100), /^fault rangefinder: .* set rangefinder.unit: cm$/],
  [
    "the same as a doubt, with no floor",
    { ...beam(100), yaml: (keys) => delete keys.floor },
    /^warning .* rangefinder.unit: cm$/,
  ],
  ["mm set in vain", beam(0.001), /^warning .* set rangefinder.unit: m$/],
  [
    "a rangefinder with no echo",
    { base: TALL, tables: { "rangefinder.csv": (all) => all.map(([time]) => [time, 65535]) } },
    /^warning .* "out of range"/,
  ],
  ["hPa", { base: PRESSED, tables: inPressure(100) }, /^fault barometer: .* set barometer.pressureUnit: hPa$/],
  ["kPa", { base: PRESSED, tables: inPressure(1000) }, /^fault barometer: .* set barometer.pressureUnit: kPa$/],
  [
    "hPa set in vain",
    { base: PRESSED, tables: inPressure(0.01) },
    /^fault barometer: .* set barometer.pressureUnit: Pa$/,
  ],
  [
    "an altitude in cm",
    { base: TALL, tables: { "barometer.csv": scaled(1, 1, 100) } },
    /^warning .* barometer.unit: cm$/,
  ],
  [
    "an altitude in mm",
    { base: TALL, tables: { "barometer.csv": scaled(1, 1, 1000) } },
    /^warning .* barometer.unit: mm$/,
  ],
  [
    "a pressure that is called an altitude",
    { base: TALL, tables: inPressure(1.1) },
    /^warning .* barometer.fields.pressure/,
  ],
  [
    "a speed in mm/s",
    { base: ROVER, tables: { "wheels.csv": scaled(1, 1, 1000) } },
    /^fault .* set odometry.wheels.unit: mm$/,
  ],
  [
    "a turn rate in deg/s",
    { base: ROVER, tables: { "wheels.csv": scaled(2, 2, DEGREES) } },
    /^fault .* set odometry.wheels.angleUnit: deg$/,
  ],
  [
    "theta in degrees",
    { base: FLAT, tables: { "wheels.csv": scaled(3, 3, DEGREES) } },
    /^fault .* set odometry.wheels.angleUnit: deg$/,
  ],
  [
    "x and y in cm",
    { base: FLAT, tables: { "wheels.csv": scaled(1, 2, 100) } },
    /^fault .* Set odometry.wheels.unit: cm$/,
  ],
  [
    "a rover's ranges in cm",
    { base: ROVER, tables: { "ranges.csv": scaled(3, 3, 100) } },
    /^fault .* set ranges.unit: cm$/m,
  ],
])("names %s", async (_, mistake, message) => {
  expect(await findingsIn(mistake)).toContainEqual(expect.stringMatching(message));
});

test.each([
  ["height sensors", { base: TALL }],
  ["a pressure in Pa", { base: PRESSED, tables: inPressure(1) }],
])("finds nothing in %s", async (_, change) => expect(await findingsIn(change, true)).toEqual([]));

test("a rover whose ranges are 7 % long is told so, and nothing else", async () => {
  expect(await findingsIn({ base: ROVER, tables: { "ranges.csv": scaled(3, 3, 1.07) } }, true)).toEqual([
    expect.stringMatching(/^warning All ranges read 7 % too long, which was learned/),
  ]);
});

test("on the ground, the dilution amid three anchors is that of the plane, whatever their heights", () => {
  const at = (turn, z) => [5 * Math.cos((2 * Math.PI * turn) / 3), 5 * Math.sin((2 * Math.PI * turn) / 3), z];
  const site = {
    anchors: { a: at(0, 6), b: at(1, -4), c: at(2, 6) },
    antennas: { tag: [0, 0, 0.5] },
    planar: { height: 0.5 },
  };
  const readings = ["a", "b", "c"].map((anchor) => ({ anchor, metres: 5 * Math.SQRT2 }));
  // Each direction is at 45°, so HᵀH is 3/4 of the identity.
  expect(geometryReport(site, [{ time: 0, readings }]).dilution).toEqual({
    horizontal: expect.closeTo(Math.sqrt(8 / 3)),
    vertical: null,
  });
});

test("on a large site, only a silent anchor that the body passed is named", async () => {
  const base = simulatedFiles("warehouse", { duration: 7, antennas: { tag: [0, 0, 0] } });
  // So short a flight may end before it has found its heading.
  const besideHeading = async (change) => (await findingsIn(change)).filter((one) => !/reveals the heading/.test(one));
  expect(await besideHeading({ base })).toEqual([]);
  const tables = { "ranges.csv": (all) => all.filter((row) => row[2] !== "150") };
  const findings = await besideHeading({ base, tables });
  expect(findings).toEqual([expect.stringMatching(/^warning no range names anchor 150\. /)]);
});

describe("far from three anchors that are close together", () => {
  const base = simulatedFiles("room", {
    imu: null,
    odometry: {},
    antennas: { tag: [0, 0, 0] },
    anchors: { a: [0, 0, 2], b: [1, -0.5, 0.6], c: [0.3, 1.2, 0.5] },
    motion: { waypoints: [[2, 30, 1]] },
    ranges: { rate: 12, sigma: 0.6 },
  });

  test("poor ranges are not taken for inches", async () => {
    expect((await findingsIn({ base }, true)).filter((finding) => /inches|feet|\.unit/.test(finding))).toEqual([]);
  });

  test("mm are still certain", async () => {
    expect(await findingsIn({ base, tables: { "ranges.csv": scaled(3, 3, 1000) } })).toContainEqual(
      expect.stringMatching(/^fault ranges: they are typically/),
    );
  });
});
