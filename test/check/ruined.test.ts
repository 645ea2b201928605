// Mistakes that only the replay shows, and rows that are out of order.
import { outcomeOf } from "../../ts/check/outcome";
import { summaryText } from "../../ts/cli/summary";
import { examineFlight, replayFlight } from "../../ts/replay/replay";
import { editedFlight, findingsIn, scaled, simulatedFiles } from "./mistakes";

const filesOf = (motion = {}, rig = {}) => simulatedFiles("room", { motion, ...rig });
const ROOM = filesOf();
/** For mistakes that are found by trials, each of which flies the flight again. */
const SPARSE = { duration: 13, ranges: { rate: 24 } };
const TRIED = filesOf({}, SPARSE);
const LEVEL = filesOf(
  {
    sway: { amplitude: [1.8, 1.6, 0], period: [11, 8.3, 6.1] },
    wobble: { amplitude: [0, 0, 0.5], period: [3.1, 3.7, 13] },
  },
  SPARSE,
);

const flightWith = (mistake) => editedFlight({ base: ROOM, ...mistake });
const examine = async (mistake) => examineFlight(await flightWith(mistake), {}, false);
const messagesOf = (mistake) => findingsIn({ base: ROOM, ...mistake });

const stamped = (change) => (all) => all.map((row) => row.with(0, change(Number(row[0]))));
const reversed = (all) => all.toReversed();
const grouped = (seconds) => (all) =>
  all.toSorted((a, b) => Math.floor(a[0] / seconds) - Math.floor(b[0] / seconds) || a[2] - b[2]);
const without = (key) => (settings) => delete settings[key];
const eachTimes = (key, factor) => (settings) => {
  for (const [id, point] of Object.entries(settings[key])) settings[key][id] = point.map((part) => factor * part);
};

test.each([
  [
    "deg/s on a level robot with no odometry",
    { base: LEVEL, tables: { "imu.csv": scaled(1, 3, 180 / Math.PI) }, yaml: without("odometry") },
    /^fault .* if the imu's angular rate is in deg\/s \(set imu.gyroUnit: deg\/s\)$/,
  ],
  [
    "w first in the only odometry, with no IMU",
    {
      base: TRIED,
      tables: { "vio.tum": (all) => all.map((row) => [...row.slice(0, 4), row[7], ...row.slice(4, 7)]) },
      yaml: without("imu"),
    },
    /^fault .* m if odometry.vio has w first \(set odometry.vio.quaternionOrder: wxyz\)$/,
  ],
  ["antennas in cm", { base: TRIED, yaml: eachTimes("antennas", 100) }, /^fault .* m if the antennas are in cm[^;]*$/],
  ["anchors in feet", { yaml: eachTimes("anchors", 3.281) }, /^fault .* The anchors are likely in feet/],
  [
    "ranges in feet",
    { base: TRIED, tables: { "ranges.csv": scaled(3, 3, 3.281) } },
    /^fault .* m if the ranges are in feet[^;]*$/,
  ],
  [
    "a negated accelerometer",
    { base: TRIED, tables: { "imu.csv": scaled(4, 6, -1) } },
    /^fault .* m if .*acceleration is negated[^;]*$/,
  ],
  [
    "a misplaced anchor",
    { base: TRIED, yaml: ({ anchors }) => (anchors[100][0] += 3) },
    /^fault .* m if anchor 100 is left out[^;]*$/,
  ],
  ["an odometry in mm", { tables: { "vio.tum": scaled(1, 3, 1000) } }, /^fault .* Set odometry.vio.unit: mm$/],
  ["an odometry in cm", { tables: { "vio.tum": scaled(1, 3, 100) } }, /^fault .* Set odometry.vio.unit: cm$/],
  [
    "an odometry of no scale",
    { tables: { "vio.tum": scaled(1, 3, 7) } },
    /^fault odometry.vio: it travels (7|6.9|7.1)/,
  ],
  [
    "whole seconds",
    { tables: { "ranges.csv": stamped(Math.floor) }, yaml: ({ ranges }) => (ranges.timeUnit = "s") },
    /^fault ranges: the stamps advance only every 1 s \(whole seconds\)/,
  ],
  ["a gyro of zeros", { tables: { "imu.csv": scaled(1, 3, 0) } }, /^fault imu: .*gyro is exactly zero/],
  [
    "an accelerometer with no gravity",
    { tables: { "imu.csv": (all) => all.map((row) => row.with(6, row[6] - 9.81)) } },
    /^fault imu: .*gravity removed/,
  ],
  [
    "a stream that ends early",
    { tables: { "ranges.csv": (all) => all.slice(0, 300) } },
    /^warning ranges spans .* whole/,
  ],
  [
    "every range too weak",
    { base: withSnr(0) },
    /^fault .*never started.*\n +ranges: (\d+) of \1 .*"weak signal".*ranges.minSnr/,
  ],
])("names only %s", async (_, mistake, message) => {
  expect(await messagesOf(mistake)).toEqual([expect.stringMatching(message)]);
});

function withSnr(snr) {
  return { ...ROOM, "ranges.csv": ROOM["ranges.csv"].replace(/^\d.*/gm, `$&,${snr}`).replace(/^time.*/m, "$&,snr") };
}

test("a replay that went badly for no known cause is a fault", async () => {
  const messages = await messagesOf({ base: TRIED, tables: { "ranges.csv": stamped((time) => time + 2) } });
  expect(messages).toContainEqual(
    expect.stringMatching(/^fault .*The estimate was lost \d+.% of the time.* Check .*timeOffset/),
  );
});

test.each([
  ["an odometry that is newest first", { "vio.tum": reversed }],
  ["ranges that are grouped by anchor", { "ranges.csv": grouped(3) }],
])("finds nothing in %s, as the rows are sorted", async (_, tables) => {
  expect(await messagesOf({ tables })).toEqual([]);
});

test("a replay fails on two flights whose rows are grouped, which cannot be sorted", async () => {
  const edit = (all) => [...grouped(3)(all), ...grouped(3)(all)];
  await expect(replayFlight(await flightWith({ tables: { "ranges.csv": edit } }), {})).rejects.toThrow(
    /ranges: the rows are grouped by anchor or antenna. Sort/,
  );
});

test("a flight that is in the files twice is only a warning", async () => {
  const twice = (all) => [...all, ...all];
  const messages = await messagesOf({ tables: { "imu.csv": twice, "ranges.csv": twice, "vio.tum": twice } });
  expect(messages).toEqual([expect.stringMatching(/^warning the stamps go back .* split them/)]);
});

test.each([
  ["a level robot with no odometry", { base: LEVEL, yaml: without("odometry") }],
  // Antennas half a metre apart bound the heading to no better than the usual limit.
  [
    "ranges alone",
    {
      yaml: (settings) => Object.assign(settings, { imu: undefined, odometry: undefined, alertLimit: { heading: 1 } }),
    },
  ],
  ["rounds of ranges that share a stamp", { tables: { "ranges.csv": stamped((time) => Math.round(12 * time) / 12) } }],
])("finds nothing in %s", async (_, change) => {
  expect((await examineFlight(await flightWith(change), {}, !change.tables)).findings).toEqual([]);
});

test("the summary does not count as used what was set aside", async () => {
  const [{ streams }, result] = [await flightWith({}), await examine({})];
  Object.assign(result.status.odometry.vio, { received: 600, used: 600, steps: { used: 30, excluded: 270 } });
  expect(summaryText({ ...result, elapsed: 1 }, streams, "out.tum")).toMatch(/^vio +600 +60 .* 540 set aside$/m);
});

test("an odometry that is mostly set aside is a fault, and one that is so at times is not", async () => {
  const { config } = await flightWith({});
  const { evidence, status } = await examine({});
  const findingsWith = (steps) => {
    status.odometry.vio.steps = steps;
    return outcomeOf(evidence, evidence.radios[0], status, config).findings;
  };
  expect(findingsWith({ used: 200, excluded: 100 })).toEqual([]);
  expect(findingsWith({ used: 30, excluded: 270 })).toEqual([
    {
      level: "fault",
      kind: "fit",
      about: { sensors: ["odometry.vio"] },
      message: expect.stringMatching(/^odometry.vio: .* set aside 90 % .*vio.mount/),
    },
  ]);
});

test("a flight that may be its own mirror image says so, smoothed or not, until its side is given", async () => {
  const anchors = { a: [3, 3, 2.9], b: [3, -3, 2.9], c: [-3, -3, 2.9], d: [-3, 3, 2.9] };
  const level = {
    sway: { amplitude: [1.8, 1.6, 0], period: [11, 8.3, 1] },
    wobble: { amplitude: [0, 0, 0.5], period: [1, 1, 13] },
  };
  const base = filesOf(level, { anchors, antennas: { tag: [0, 0, 0] } });
  for (const smooth of [false, true]) {
    for (const side of [undefined, "below"]) {
      const phases = [];
      const flight = await flightWith({ base, yaml: (settings) => (settings.start = { side }) });
      const { findings } = await examineFlight(
        flight,
        { smooth, onEstimate: ({ phase }) => phases.push(phase) },
        false,
      );
      const mirrored = findings.map(({ message }) => /mirror image. Set start.side/.test(message));
      expect(side ? mirrored.filter(Boolean) : mirrored).toEqual(side ? [] : [true]);
      expect(phases.includes("tracking")).toBe(side !== undefined);
    }
  }
});
