import { calibrateFlight } from "../../ts/calibrate/calibrate";
import { about, samplesOf } from "../formats/reading";
import { definitionOf, headerAt, START, writeBag, writeMcap } from "../formats/recorders";
import { editedFlight, findingsIn, simulatedFiles } from "./mistakes";

const base = simulatedFiles("room", { anchorPositions: {} });
const withRows = (edit) => ({ base, tables: { "anchorPositions.csv": edit } });

test.each([
  ["all moving", {}],
  ["one moving", { anchorPositions: { count: 1 } }],
  ["positions at 1 Hz", { anchorPositions: { rate: 1, period: 30 } }],
  ["time differences", { tdoa: {}, ranges: null }],
  ["angles", { angles: {} }],
])("a sound flight has no findings: %s", async (_, overrides) => {
  expect(await findingsIn({ base: simulatedFiles("room", { anchorPositions: {}, ...overrides }) }, true)).toEqual([]);
});

test.each([
  [
    "one anchor says nothing",
    (all) => all.filter(([, id]) => id !== "101"),
    /anchor's position not known.*anchorPositions/,
  ],
  [
    "they are on another clock",
    (all) => all.map(([time, ...rest]) => [Number(time) + 100, ...rest]),
    /set anchorPositions.timeOffset/,
  ],
  ["y is negated", (all) => all.map((row) => row.with(3, -row[3])), /^fault/m],
])("check tells when %s", async (_, edit, message) => {
  expect((await findingsIn(withRows(edit), true)).join("\n")).toMatch(message);
});

test("rows may be grouped by anchor", async () =>
  expect(await findingsIn(withRows((all) => all.toSorted((a, b) => a[1] - b[1])))).toEqual([]));

test("a flight file needs both keys, and calibrate refuses it", async () => {
  const without = editedFlight({ base, yaml: (file) => delete file.anchorPositions });
  await expect(without).rejects.toThrow(/anchorPositions.*file/);
  await expect(calibrateFlight(await editedFlight({ base }))).rejects.toThrow(/anchors.100: .*stand still/);
});

const anchors = { 1: [0, 0, 0], 2: "moving", 3: [0, 5, 0] };
const read = (a, keys) => samplesOf({ anchors, anchorPositions: { file: "a", ...keys } }, { a });
const sample = { anchor: "2", position: [1, 2, 3] };

test.each([
  ["time,anchor,x,y,z\n0.5,2,1,2,3\n", {}],
  ["0.5 2 1 2 3 0.2\n", { sigma: 0.2 }],
  ["id,time,x_mm,y_mm,z_mm,sigma_mm\n2,0.5,1000,2000,3000,200\n", { sigma: 0.2 }],
])("reads %j", async (table, more) => expect(await read(table)).toEqual([about({ time: 0.5, ...sample, ...more })]));

test.each([writeBag, writeMcap])("reads an odometry's topic by %p", async (write) => {
  const types = { "m/V": "float64 x; float64 y; float64 z", "m/Pose": "m/V position", "m/PoseC": "m/Pose pose" };
  const topics = { "/a": definitionOf("std_msgs/Header header; string child_frame_id; m/PoseC pose", types) };
  const message = { header: headerAt(0), child_frame_id: "2", pose: { pose: { position: { x: 1, y: 2, z: 3 } } } };
  expect(await read(await write(topics, [["/a", 30, message]]), { topic: "/a" })).toEqual([{ time: START, ...sample }]);
});
