import { parse } from "yaml";
import { listTopics } from "../../ts/check/recording";
import { starterFlight } from "../../ts/check/starter";
import { parseLine } from "../../ts/flight/lines";
import { openRecording } from "../../ts/formats/ros/recording";
import { about, folderWith, samplesOf } from "./reading";
import { definitionOf, headerAt, START, writeBag, writeMcap } from "./recorders";

const TWO = { antennas: { front: [1, 0, 0], rear: [-1, 0, 0] } };
const read = (content, keys = {}, rig = {}) =>
  samplesOf({ ...rig, ranges: undefined, tdoa: { file: "a", ...keys } }, { a: content });
const PAIR = { anchorA: "1", anchorB: "3", difference: -1.5 };
const ONE_PAIR = definitionOf("std_msgs/Header header; int32 id_a; int32 id_b; float32 data");
const bagOf = (write, definition, value) =>
  write({ "/a": definition }, [["/a", 30, { header: headerAt(0), ...value }]]);

test.each([
  ["time,antenna,anchor_a,anchor_b,difference\n0.5,REAR,1,3,-1.5\n", {}, TWO, { antenna: "rear" }],
  ["0.5,rear,1,3,-1.5\n", {}, TWO, { antenna: "rear" }],
  ["t,idB,idA,tdoa_meas [cm]\n0.5,3.0,1.0,-150\n", {}, {}, {}],
  [
    "t,who,p,q,d\n0.25,other,1,3,-1500\n",
    { fields: { antenna: "who", anchorA: "p", anchorB: "q", difference: "d" }, unit: "mm", timeOffset: 0.25 },
    {},
    { antenna: "other" },
  ],
])("%j is read with %j", async (table, keys, rig, more) => {
  expect(await read(table, keys, rig)).toEqual([about({ time: 0.5, ...PAIR, ...more })]);
});

test("a rig with two antennas needs their column", () =>
  expect(read("time,anchor_a,anchor_b,difference\n0.5,1,3,1\n", {}, TWO)).rejects.toThrow(/tdoa.fields.antenna/));

test.each([writeBag, writeMcap])("a message holds one difference or a list of them", async (write) => {
  expect(await read(await bagOf(write, ONE_PAIR, { id_a: 1, id_b: 3, data: -1.5 }))).toEqual([
    { time: START, ...PAIR },
  ]);
  const list = definitionOf("std_msgs/Header header; string tag; uint8 reference; site/Heard[] heard", {
    "site/Heard": "uint8 anchor; int32 diff_mm",
  });
  const heard = [
    { anchor: 3, diff_mm: -1500 },
    { anchor: 2, diff_mm: 250 },
  ];
  expect(await read(await bagOf(write, list, { tag: "rear", reference: 1, heard }), {}, TWO)).toEqual([
    { time: START, antenna: "rear", ...PAIR },
    { time: START, antenna: "rear", anchorA: "1", anchorB: "2", difference: 0.25 },
  ]);
});

test("a JSON line names what it lacks", () => {
  const line = { type: "tdoa", time: 1, anchorA: 1, anchorB: 3, difference: -1.5 };
  expect(parseLine(JSON.stringify(line))).toEqual({ ...line, ...PAIR });
  expect(parseLine(JSON.stringify({ ...line, anchorB: undefined }))).toMatch(/"anchorB" must be/);
});

test("a starter flight has the anchors that the differences name, and no ranges", async () => {
  const recording = await openRecording(
    folderWith({ "a.bag": bagOf(writeBag, ONE_PAIR, { id_a: 7, id_b: 9 }) }),
    "a.bag",
    () => {},
  );
  expect(parse(await starterFlight(recording, await listTopics(recording), "a.bag"))).toEqual({
    anchors: { 7: ["x", "y", "z"], 9: ["x", "y", "z"] },
    antennas: { tag: [0, 0, 0] },
    tdoa: { file: "a.bag", topic: "/a" },
  });
});
