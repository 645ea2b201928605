// Each mistake is made in a simulated flight's files, and must be named.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { parse, stringify } from "yaml";
import { geometryReport } from "../../ts/check/geometry";
import { Timing } from "../../ts/flight/timing";
import { openFlight } from "../../ts/node/flight";
import { examineFlight, replayFlight } from "../../ts/replay/replay";
import { openings, rows } from "../../ts/simulation/folder";
import { simulate } from "../../ts/simulation/simulate";
import { SHARED, describeShared, flightOf } from "../formats/reading";

const simulation = simulate("lattice", { duration: 16, imu: { rate: 50 }, ranges: { rate: 48 } });
const FILES = Object.fromEntries(openings(simulation));
for (const [file, row] of rows(simulation)) FILES[file] += row;
const [SOURCE] = Object.keys(simulation.config.odometry);
const [A, B] = Object.keys(simulation.config.anchors);
const TUM = `${SOURCE}.tum`;

/** `cells` edits the rows of files, by name, and `yaml` the flight file. */
function flightWith({ cells = {}, yaml = (settings) => settings }) {
  const files = { ...FILES };
  for (const [name, edit] of Object.entries(cells)) {
    const gap = name.endsWith(".tum") ? " " : ",";
    files[name] = files[name].replace(/^\d.*/gm, (line) => edit(line.split(gap)).join(gap));
  }
  const settings = parse(files["flight.yaml"]);
  yaml(settings);
  return flightOf(stringify(settings), files);
}
const messagesOf = async (mistake) =>
  (await examineFlight(await flightWith(mistake), {}, false)).findings.map(
    ({ level, message }) => `${level} ${message}`,
  );
const scaled = (from, to, factor) => (row) => row.map((cell, i) => (i >= from && i <= to ? cell * factor : cell));
const inDegrees = { "imu.csv": scaled(1, 3, 180 / Math.PI) };
const wFirst = { [TUM]: (row) => [...row.slice(0, 4), row[7], ...row.slice(4, 7)] };
const eachAnchor = (edit) => (settings) => Object.values(settings.anchors).forEach(edit);

test.each([
  ["acceleration in g", { cells: { "imu.csv": scaled(4, 6, 1 / 9.81) } }, /^fault imu: .* set imu.accelUnit: g/],
  ["g set in vain", { yaml: ({ imu }) => (imu.accelUnit = "g") }, /^fault imu: .* set imu.accelUnit: m\/s2/],
  ["deg/s", { cells: inDegrees }, /^fault imu: .* set imu.gyroUnit: deg\/s/],
  [
    "deg/s with no odometry",
    { cells: inDegrees, yaml: (settings) => delete settings.odometry },
    /set imu.gyroUnit: deg\/s/,
  ],
  ["deg/s set in vain", { yaml: ({ imu }) => (imu.gyroUnit = "deg/s") }, /set imu.gyroUnit: rad\/s/],
  ["ranges in mm", { cells: { "ranges.csv": scaled(3, 3, 1000) } }, /^fault ranges: .* set ranges.unit: mm/],
  ["ranges in cm", { cells: { "ranges.csv": scaled(3, 3, 100) } }, /^fault ranges: .* set ranges.unit: cm/],
  [
    "anchors in mm",
    { yaml: eachAnchor((point) => point.forEach((_, i) => (point[i] *= 1000))) },
    /the anchors are in mm/,
  ],
  ["w first", { cells: wFirst }, new RegExp(`^fault .*the gyro.* Set odometry.${SOURCE}.quaternionOrder: wxyz`)],
  [
    "w first with no IMU",
    { cells: wFirst, yaml: (settings) => delete settings.imu },
    new RegExp(`odometry.${SOURCE}.quaternionOrder: wxyz`),
  ],
  ["w last", { yaml: ({ odometry }) => (odometry[SOURCE].quaternionOrder = "wxyz") }, /quaternionOrder: xyzw/],
  [
    "clocks apart",
    { yaml: ({ ranges }) => (ranges.timeOffset = 5000 - simulation.scenario.startTime) },
    /^fault ranges spans 5000.\d+ to 501\d.\d+ s and imu spans .* do not overlap.* ranges.timeOffset/,
  ],
  [
    "other ids",
    { cells: { "ranges.csv": (row) => row.with(2, `AN${row[2]}`) } },
    new RegExp(`^fault no range names anchor ${A}.* but they name AN`),
  ],
  [
    "a dead run",
    { cells: { "ranges.csv": (row) => row.with(3, 0) } },
    /^fault the estimator never started. It was waiting for: \w/,
  ],
  [
    "two ids swapped",
    { yaml: ({ anchors }) => ([anchors[A], anchors[B]] = [anchors[B], anchors[A]]) },
    new RegExp(`^fault .* if the ids ${A} and ${B} are swapped\\.`),
  ],
  [
    "a mirrored layout",
    { yaml: eachAnchor((point) => (point[1] *= -1)) },
    /^fault .*are swapped; or if the layout is mirrored.*z points down/,
  ],
  [
    "level anchors with z down",
    { yaml: eachAnchor((point) => (point[2] *= -1)) },
    /^warning anchors: their heights are negative/,
  ],
  [
    "collinear anchors",
    { yaml: eachAnchor((point, i) => point.splice(0, 2, i, 0)) },
    /^fault anchors: they are collinear/,
  ],
])("names %s", async (_, mistake, message) => {
  expect(await messagesOf(mistake)).toContainEqual(expect.stringMatching(message));
});

test("the cures leave nothing to say, and neither do rounded quaternions or stamps in ns", async () => {
  let sign = 1;
  const rounded = (row) => (
    (sign = -sign),
    wFirst[TUM](row).map((cell, i) => (i > 3 ? (sign * cell).toFixed(4) : cell))
  );
  const inNanoseconds = (row) => scaled(3, 3, 1000)(row.with(0, `${row[0].replace(".", "")}000`));
  const yaml = ({ imu, ranges, odometry }) => {
    [imu.gyroUnit, ranges.unit, odometry[SOURCE].quaternionOrder] = ["deg/s", "mm", "wxyz"];
  };
  expect(await messagesOf({ cells: { ...inDegrees, "ranges.csv": inNanoseconds, [TUM]: rounded }, yaml })).toEqual([]);
});

test("a replay fails on a wrong unit, and only warns of what it infers", async () => {
  await expect(replayFlight(await flightWith({ cells: inDegrees }), {})).rejects.toThrow(/imu.gyroUnit/);
  const onWarning = jest.fn();
  await replayFlight(await flightWith({ cells: wFirst }), { onWarning });
  expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/quaternionOrder/)]]);
});

test("timing tells gaps and restarts from wild stamps", () => {
  const tenths = (from, to) => Array.from({ length: 10 * (to - from) }, (_, i) => 5000 + from + i / 10);
  const timing = new Timing();
  for (const stamp of [0, ...tenths(0, 5), 1e9, ...tenths(5, 10), ...tenths(13, 20), ...tenths(0, 20)])
    timing.add(stamp);
  const [end, longestGap] = [5019.9, 3.1].map((value) => expect.closeTo(value));
  expect(timing.report).toMatchObject({ count: 372, start: 5000, end, gaps: 1, longestGap, restarts: 1 });
});

test("the dilution at the centre of an octahedron is that of three pairs of axes", () => {
  const anchors = { a: [5, 0, 0], b: [-5, 0, 0], c: [0, 5, 0], d: [0, -5, 0], e: [0, 0, 5], f: [0, 0, -5] };
  const { shape, dilution } = geometryReport({ anchors }, [
    { time: 0, readings: Object.keys(anchors).map((anchor) => ({ anchor, metres: 5 })) },
  ]);
  expect([shape, dilution.horizontal, dilution.vertical]).toEqual([
    "solid",
    expect.closeTo(1),
    expect.closeTo(Math.SQRT1_2),
  ]);
});

describeShared("finds no fault in", () => {
  // All twelve take minutes, so they wait for ALL_FLIGHTS=1.
  const some = ["euroc-v2-03"];
  const all = () => readdirSync(join(SHARED, "flights")).filter((name) => !name.includes("."));
  test.each(process.env.ALL_FLIGHTS ? all() : some)("%s", async (name) => {
    const { findings } = await examineFlight(await openFlight(join(SHARED, "flights", name), () => {}), {}, true);
    expect(findings.filter(({ level, times, kind }) => level === "fault" || (!times && kind === "anchors"))).toEqual(
      [],
    );
  });
});
