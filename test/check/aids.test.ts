import { calibrateFlight } from "../../ts/calibrate/calibrate";
import { residualFindings } from "../../ts/check/gates";
import { listTopics } from "../../ts/check/recording";
import { starterFlight } from "../../ts/check/starter";
import { summaryText } from "../../ts/cli/summary";
import { openRecording } from "../../ts/formats/ros/recording";
import { toRollPitchYawDeg } from "../../ts/geometry/euler";
import { add, scale } from "../../ts/geometry/vector";
import { examineFlight } from "../../ts/replay/replay";
import { compareFixes } from "../../ts/sensors/fixes/check";
import { editing } from "../../ts/simulation/edits";
import { FLIGHT_FILE, openings, rows } from "../../ts/simulation/folder";
import { refitted } from "../../ts/simulation/scenarios";
import { simulate } from "../../ts/simulation/simulate";
import { buildRecord } from "../../ts/viewer/record/build";
import { Recorder } from "../../ts/viewer/record/recorder";
import { flightOf, folderWith } from "../formats/reading";
import { definitionOf, headerAt, writeMcap } from "../formats/recorders";
import { kept } from "../simulation/kept";

const flights = new Map();
function flightOfRig(added, removed) {
  const key = JSON.stringify([added, removed]);
  if (!flights.has(key))
    flights.set(key, kept(simulate("room", { duration: 20, imu: { rate: 50 }, ...refitted("room", added, removed) })));
  return flights.get(key);
}

/** `edit` is given each sample of one type. It gives what to change, or [] to lose it. */
async function flightWith(added, removed, type, edit, replace = () => ({})) {
  const simulation = flightOfRig(added, removed);
  const fault = editing(() => (sample, at) => {
    const change = sample.type === type && edit(sample, at);
    return Array.isArray(change) ? change : { ...sample, ...change };
  });
  const files = Object.fromEntries(openings(simulation));
  for (const [file, row] of rows({ ...simulation, samples: () => simulation.samples(fault) })) files[file] += row;
  return flightOf(files[FLIGHT_FILE], { ...files, ...replace(simulation) });
}
const examine = async (...given) => examineFlight(await flightWith(...given), {}, false);
const FIXES = [["fixes"], ["ranges"]];
const between = (at) => at > 8 && at < 12;

test.each([
  [["fixes", "compass", "velocity", "angles"], []],
  [["fixes", "compass"], ["ranges"]],
  [["fixes"], ["ranges", "odometry"]],
  [["angles"], ["ranges"]],
  [["compass"], ["ranges"]],
  [["velocity"], ["ranges", "odometry"]],
])("a sound flight with %j and without %j has no findings", async (added, removed) => {
  expect((await examine(added, removed)).findings).toEqual([]);
});

test("fixes that jump and come back to where the estimate has coasted are a warning, and no jump of the pose", async () => {
  const { findings } = await examine(
    ...FIXES,
    "fix",
    (s, at) => between(at) && { position: add(s.position, [3, 0, 0]) },
  );
  expect(findings.map(({ level }) => level)).toEqual(["warning"]);
  expect(findings[0].message).toMatch(/Fixes tags jumped/);
  expect(findings[0].message).not.toMatch(/pose jumped/);
});

test.each([
  [
    "a wrong aisle",
    ...FIXES,
    "fix",
    (s, at) => between(at) && { position: add(s.position, [3, 0, 0]) },
    /fixes tags jumped by [23]\.\d m, and stayed there for [34]\.\d s, from [78]/,
  ],
  [
    "a wrong tag",
    ...FIXES,
    "fix",
    (s, at) => at > 8 && at < 8.2 && { position: add(s.position, [3, 0, 0]) },
    /fixes tags jumped by [23]\.\d m, at [78]/,
  ],
  ["silent fixes", ...FIXES, "fix", (s, at) => between(at) && [], /fixes tags gave no samples/],
  ["fixes in mm", ...FIXES, "fix", (s) => ({ position: scale(s.position, 1000) }), /Do not trust.*fixes.tags.unit: mm/],
  ["fixes in cm", ...FIXES, "fix", (s) => ({ position: scale(s.position, 100) }), /Do not trust.*fixes.tags.unit: cm/],
  ["mirrored fixes", ...FIXES, "fix", ({ position: [x, y, z] }) => ({ position: [y, x, z] }), /Do not trust.*fixes/],
  [
    "an odometry in cm",
    ...FIXES,
    "odometry",
    (s) => ({ position: scale(s.position, 100) }),
    /Do not trust.*odometry.vio.unit: cm/,
  ],
  [
    "a compass near steel",
    ["compass"],
    [],
    "compass",
    (s, at) => between(at) && { field: add(s.field, [25, 20, 0]) },
    /compass disagreed.*steel/,
  ],
  [
    "a velocity in cm/s",
    ["velocity"],
    [],
    "velocity",
    (s) => ({ velocity: scale(s.velocity, 100) }),
    /velocity.flow.unit: cm\/s/,
  ],
  [
    "a lone velocity in cm/s",
    ["velocity"],
    ["ranges", "odometry"],
    "velocity",
    (s) => ({ velocity: scale(s.velocity, 100) }),
    /Do not trust.*velocity.flow/,
  ],
  [
    "a negated velocity",
    ["velocity"],
    [],
    "velocity",
    (s) => ({ velocity: scale(s.velocity, -1) }),
    /against the body along x and y/,
  ],
  [
    "angles in degrees",
    ["angles"],
    [],
    "angle",
    (s) => ({ azimuth: 57.3 * s.azimuth, elevation: 57.3 * s.elevation }),
    /angles.angleUnit: deg/,
  ],
  ["clockwise azimuths", ["angles"], [], "angle", (s) => ({ azimuth: -s.azimuth }), /azimuths fit only when negated/],
])("%s is named", async (_, added, removed, type, edit, words) => {
  const { headline, findings } = await examine(added, removed, type, edit);
  expect(headline).toMatch(words);
  if (removed.includes("ranges")) expect(JSON.stringify(findings)).not.toMatch(/anchor|antenna|radio|range/i);
});

test.each([
  [Math.PI / 180, /every sensor was sound/],
  [1, /compass.angleUnit: deg/],
  [-Math.PI / 180, /turns against the body/],
])("headings of %f for each degree", async (factor, words) => {
  const table = ({ truth }) => {
    const lines = Array.from({ length: 200 }, (_, i) => [
      i / 10,
      factor * toRollPitchYawDeg(truth(i / 10).orientation)[2],
    ]);
    return { "compass.csv": `time,heading\n${lines.join("\n")}\n` };
  };
  expect((await examine(["compass", "fixes"], ["ranges"], "", undefined, table)).headline).toMatch(words);
});

test("a wrong attitude is named, unless the fix says that it has measured none", () => {
  const state = { position: [0, 0, 1], orientation: { w: 1, x: 0, y: 0, z: 0 }, velocity: [0, 0, 0] };
  const findingsWith = (variance) => {
    const covariance = Array.from({ length: 36 }, (_, i) => (i % 7 ? 0 : i < 14 ? 0.01 : variance));
    const sample = { position: [0, 0, 0], orientation: { w: 0.8, x: 0.6, y: 0, z: 0 }, covariance };
    const pairs = Array.from({ length: 20 }, (_, time) => ({ sample: { time, ...sample }, state }));
    return compareFixes(pairs, { key: "fixes.a", name: "a" }, { fixes: { a: { sigma: 0.1 } } });
  };
  expect(findingsWith(1e-4)[0].message).toMatch(/typically 74°.*fixes.a.mount/);
  expect(findingsWith(Infinity)).toEqual([]);
});

test("a rig that cannot observe its position says so, and its user's sensors have their rows", async () => {
  const flight = await flightWith([], ["ranges"]);
  const witness = new Recorder(flight.config);
  const result = await examineFlight(flight, { witness }, false);
  const dropped = { "residual threw": 3 };
  const blocks = { surface: { value: [2], sigma: [0.1] } };
  const depth = { received: 9, used: 6, dropped, health: "ok", residualRms: 0.02, sigmas: [0.05], blocks, error: "no" };
  const status = { ...result.status, sensors: { depth } };
  const text = summaryText({ ...result, status, elapsed: 1 }, flight.streams, "out.tum");
  expect(text).toMatch(/^depth +9 +6 +0.020 +3 residual threw$[^]*in the odometry's frame/m);
  expect(buildRecord(witness, { name: "", status }).sensors.at(-1).learned.surface).toBe("2.000 ± 0.100");
  expect(residualFindings(status)[0].message).toMatch(/depth: its residual threw "no" for 3 of 9/);
  await expect(calibrateFlight(flight)).rejects.toThrow(/flight.yaml: has no anchors/);
});

test("a recording with no radio gets a flight file that loads as it is", async () => {
  const V = { "m/V": "float64 x; float64 y; float64 z", "m/T": "m/V linear; m/V angular" };
  const [point, field, twist] = ["m/V point", "m/V magnetic_field", "m/T twist"].map((own) =>
    definitionOf(`std_msgs/Header header; ${own}`, V),
  );
  const topics = { "/amcl_pose": point, "/vicon/body": point, "/mag": field, "/flow": twist, "/cmd_vel": twist };
  const files = {
    "a.mcap": await writeMcap(
      topics,
      Object.keys(topics).map((name) => [name, 0, { header: headerAt(0) }]),
    ),
  };
  const recording = await openRecording(folderWith(files), "a.mcap", () => {});
  const { streams } = await flightOf(await starterFlight(recording, await listTopics(recording), "a.mcap"), files);
  expect(streams.map(({ key }) => key)).toEqual(["fixes.amcl_pose", "compass", "velocity.flow"]);
});
