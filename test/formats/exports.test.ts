// Files as other programs and radios write them.
import { evaluate } from "../../ts/evaluation/evaluate";
import { rangeMessages } from "../../ts/formats/ros/ranges";
import { readTrajectory } from "../../ts/formats/trajectory";
import { createRandom } from "../../ts/simulation/world/random";
import { mutate } from "./mutate";
import { inputsWith, near, openImu, openRanges, rowsOf } from "./reading";

const file = "file";
const RIG = { anchors: ["0", "1", "2"], antennas: ["tag"] };
const HEX = { anchors: ["1A2F", "04C1"], antennas: ["tag"] };
const text = (...lines) => `${lines.join("\n")}\n`;
const zeros = (count) => Array(count).fill(0).join(",");
const ranges =
  (settings = {}, rig = RIG) =>
  (content) =>
    rowsOf(openRanges(inputsWith({ file: content }), rig, { file, key: "ranges", ...settings }));
const imu =
  (settings = {}) =>
  (content) =>
    rowsOf(openImu(inputsWith({ file: content }), { file, key: "imu", ...settings }));
const poses =
  (settings = {}) =>
  (content) =>
    rowsOf(inputsWith({ file: content }).poses({ file, positionSuffices: true, ...settings }));

const heard = (ids = RIG.anchors, tag = "tag") => [
  [1.5, tag, ids[0], 3.25],
  [1.6, tag, ids[1], 4.5],
  [1.6, tag, ids[0], 3.5],
];
const inOrder = [0, 2, 1].map((row) => heard()[row]);
const IMU = [[1.5, 0.1, 0.2, 0.3, 4, 5, 6]];
/** Turned about z by 2 atan(0.6 / 0.8), whose cosine is 0.28 and sine 0.96. */
const pose = (time) => [time, 1, 2, 3, 0.8, 0, 0, 0.6];
const PLOT = text(
  "__time,/a/imu/header/stamp,/a/imu/angular_velocity/x,/a/imu/angular_velocity/y,/a/imu/angular_velocity/z,/a/imu/linear_acceleration/x,/a/imu/linear_acceleration/y,/a/imu/linear_acceleration/z,/uwb/data[0],/uwb/data[1]",
  "1.5,,,,,,,,3.25,",
  "1.55,1.5,0.1,0.2,0.3,4,5,6,,",
  "1.6,,,,,,,,3.5,4.5",
);
const PLANNER = text(
  "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns",
  "FMT, 150, 36, IMU, QBffffff, TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ",
  "IMU, 1500000, 1, 1, 2, 3, 7, 8, 9",
  "IMU, 1500000, 0, 0.1, 0.2, 0.3, 4, 5, 6",
  "FMT, 151, 29, BCN, QBBfff, TimeUS,Health,Cnt,D0,D1,PosX",
  "BCN, 1400000, 0, 2, 9, 9, 0",
  "BCN, 1500000, 1, 2, 3.25, 0, 0",
  "BCN, 1600000, 1, 2, 3.5, 4.5, 0",
);
const MOTIVE = text(
  "Format Version,1.23,Rotation Type,Quaternion,Length Units,Centimeters",
  "",
  `,Type${",Rigid Body".repeat(10)},Marker`,
  `,Name,wand,wand,wand${",drone".repeat(7)},drone`,
  `,ID${",1".repeat(11)}`,
  `,${",Position".repeat(3)}${",Rotation".repeat(4)}${",Position".repeat(4)}`,
  "Frame,Time (Seconds),X,Y,Z,X,Y,Z,W,X,Y,Z,X",
  "0,0.5,7,7,7,0,0,0.6,0.8,100,200,300,9",
);
const vicon = (title, axes, units, row) =>
  text("Objects", "50", `,,${title} drone:drone,`, `Frame,Sub Frame,${axes},TX,TY,TZ`, `,,${units},mm,mm,mm`, row);

const KINDS = [
  [
    "columns under a prefix",
    ranges(),
    text("t,uwb.rssi0,uwb.rssi1,uwb.m0,uwb.m1", "1.5,-80,-80,3.25,0", "1.6,-80,-80,3.5,4.5"),
    inOrder,
  ],
  ["columns in a list", ranges({ fields: { range: [3, 2, 4] } }), text("1.5,,3.25,", "1.6,4.5,3.5,0"), inOrder],
  [
    "columns by id",
    ranges({ fields: { range: { 0: "left", 1: "right" } } }),
    text("t,right,left", "1.5,0,3.25", "1.6,4.5,3.5"),
    inOrder,
  ],
  [
    "groups that outgrow the header, with a column after them",
    ranges({}, { ...RIG, antennas: ["8", "9"] }),
    text(
      "time,field.id,field.nodes0.role,field.nodes0.id,field.nodes0.dis,field.volts",
      "1.5,9,1,0,3.25,5",
      "1.55,9,5",
      "1.6,9,1,1,4.5,1,0,3.5,5",
    ),
    heard(RIG.anchors, "9"),
  ],
  [
    "lists of ids and ranges",
    ranges(),
    text("t;ids0;ids1;dist0_mm;dist1_mm", "1,5;0;3250", "1,6;1;0;4500;3500"),
    heard(),
  ],
  ["groups under repeated names", ranges(), text("t,id,range,id,range", "1.5,0,3.25,,", "1.6,1,4.5,0,3.5"), heard()],
  [
    "groups by fields",
    ranges({ fields: { anchor: [2, 4], range: [3, 5] } }),
    text("1.5,0,3.25,1,0", "1.6,1,4.5,0,3.5"),
    heard(),
  ],
  [
    "les",
    ranges({}, HEX),
    text(
      "1.4 dwm> les",
      "1.5 1A2F[3.00,-3.00,0.50]=3.25 le_us=3100 est[0.51,2.00,0.97,80]",
      "[1.6] 04C1[0.00,0.00,1.00]=4.50 1A2F[3.00,-3.00,0.50]=3.50",
    ),
    heard(HEX.anchors),
  ],
  [
    "lec",
    ranges({}, HEX),
    text(
      "1.5,DIST,1,AN0,1A2F,3.00,-3.00,0.50,3.25,POS,0.5,2.0,0.9,80",
      "1.6,DIST,2,AN0,04C1,0.00,0.00,1.00,4.50,AN1,1A2F,3.00,-3.00,0.50,3.50",
    ),
    heard(HEX.anchors),
  ],
  [
    "lec from a spreadsheet, or with other stamps",
    ranges({}, HEX),
    text(
      "1,5;DIST;1;AN0;1A2F;3;-3;0,5;3,25",
      '"1.6E+00","DIST","1","AN0","04C1","0.00","0.00","1.00","4.50"',
      "1.6, DIST, 1, AN0, 1A2F, 3.00, -3.00, 0.50, 3.50",
    ),
    heard(HEX.anchors),
  ],
  [
    "lec as Python logs it",
    ranges({}, HEX),
    text(...["01,500", "01,750"].map((stamp) => `00:00:${stamp} DIST,1,AN0,1A2F,3.00,-3.00,0.50,3.25`)),
    [1.5, 1.75].map((time) => [time, "tag", "1A2F", 3.25]),
  ],
  [
    "a serial monitor",
    ranges(),
    text(
      "1.4 -> device added ! -> short:0",
      "1.5 -> from: 0\t Range: 325 cm\t RX power: -80.1 dBm",
      "1.6 -> from: 1\t Range: 450 cm",
      "1.6 -> from:0, Range:350cm",
    ),
    heard(),
  ],
  ["PlotJuggler's IMU", imu(), PLOT, IMU],
  ["PlotJuggler's ranges", ranges(), PLOT, inOrder],
  [
    "PlotJuggler's ranges by fields",
    ranges({ fields: { range: { 0: "/uwb/data[0]", 1: "/uwb/data[1]" } } }),
    PLOT,
    inOrder,
  ],
  ["Mission Planner's IMU", imu(), PLANNER, IMU],
  ["Mission Planner's second IMU", imu({ topic: "IMU[1]" }), PLANNER, [[1.5, 1, 2, 3, 7, 8, 9]]],
  ["Mission Planner's beacons", ranges(), PLANNER, inOrder],
  ["ros2's echo of an IMU", imu(), text(`1,500000000,imu,${zeros(13)},0.1,0.2,0.3,${zeros(9)},4,5,6,${zeros(9)}`), IMU],
  ["ros2's echo of an odometry", poses(), text(`1,500000000,odom,base,1,2,3,0,0,0.6,0.8,${zeros(78)}`), [pose(1.5)]],
  [
    "ulog2csv",
    poses(),
    text(
      "timestamp,position[0],position[1],position[2],q[0],q[1],q[2],q[3]",
      "1500000,1,2,3,0.8,0,0,0.6",
      "1600000,1,2,3,0.8,0,0,0.6",
    ),
    [pose(1.5), pose(1.6)],
  ],
  [
    "WitMotion",
    imu(),
    text("time\tAccX(g)\tAccY(g)\tAccZ(g)\tAsX(°/s)\tAsY(°/s)\tAsZ(°/s)\tAngleX(°)", "1.5\t0\t0\t1\t180\t0\t0\t7"),
    [[1.5, Math.PI, 0, 0, 0, 0, 9.80665]],
  ],
  ["VINS", poses(), text("1700000000500000000,1.0,2.0,3.0,0.8,0.0,0.0,0.6,"), [pose(1700000000.5)]],
  [
    "KITTI",
    poses(),
    text("0.28 -0.96 0 1 0.96 0.28 0 2 0 0 1 3", "1 0 0 4 0 -1 0 5 0 0 -1 6"),
    [pose(0), [0.1, 4, 5, 6, 0, 1, 0, 0]],
  ],
  [
    "Motive, saved by a spreadsheet",
    poses({ topic: "drone" }),
    MOTIVE.replaceAll(",", ";").replaceAll(".", ","),
    [pose(0.5)],
  ],
  ["Motive", poses({ topic: "drone" }), MOTIVE, [pose(0.5)]],
  [
    "Vicon",
    poses(),
    vicon("Global Angle (Quaternion)", "RX,RY,RZ,RW", ",,,", "26,0,0,0,0.6,0.8,1000,2000,3000"),
    [pose(0.5)],
  ],
  [
    "Vicon's rotation vectors",
    poses(),
    vicon("Global Angle", "RX,RY,RZ", "rad,rad,rad", `26,0,0,0,${Math.acos(0.28)},1000,2000,3000`),
    [pose(0.5)],
  ],
];

test.each(KINDS)("%s", async (_, read, content, rows) => {
  expect(await read(content)).toEqual(near(rows));
});

test.each(KINDS)("%s, damaged, ends in rows or in an error for the user", async (name, read, content) => {
  const random = createRandom(1, name);
  for (let run = 0; run < Number(process.env.FUZZ_RUNS ?? 40); run++) {
    const outcome = await read(mutate(Buffer.from(content), random)).catch((error) => error);
    if (!Array.isArray(outcome)) expect(String(outcome.stack)).toMatch(/^InputError: file/);
  }
});

test.each([
  [ranges(), text("t,Distance 1,Distance 2,Distance 3", "1.5,1,2,3"), /not numbered as the anchors.*fields\.range/],
  [ranges(), text("t,left0,left1,right0,right1", "1.5,1,2,3,4"), /could each be a range.*fields\.range/],
  [ranges({ fields: { range: [2, 3] } }), text("1.5,1,2"), /2 fields for 3 anchors/],
  [ranges(), text("t,id0,range0", "1.5,0,1", "", "1.6,0,1,1"), /file:4: .*group unfinished/],
  [ranges(), text("t,id0,range0", "1.5,0,1,1,2", "1.6,0,x"), /file:3: "x"/],
  [ranges(), text("t,id0,range0", `1.5${",0,1".repeat(257)}`), /limit of 256/],
  [ranges({}, HEX), text("5530[3.00,-3.00,0.50]=3.25"), /file:1: has ranges but no stamp/],
  [imu(), text(`__time${",/a/b".repeat(4096)}`), /limit of 4096/],
  [poses({ topic: "wand" }), MOTIVE.replace("X,Y,Z", "X,Y,"), /"wand" lacks an axis/],
  [poses(), MOTIVE, /more than one rigid body.*--topic.*wand, drone/],
  [poses(), text("__time,/a/x,/a/y,/a/z,/b/x,/b/y,/b/z", "1,1,2,3,4,5,6"), /more than one topic.*\/a, \/b/],
])("what stays in doubt is refused with its cause (%#)", async (read, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test.each(["dis_arr", "ranges"])("the id beside a message's list %s is the tag's", (list) => {
  const rig = { ...RIG, antennas: ["8", "9"] };
  const reader = rangeMessages(rig, { key: "ranges", fields: list === "ranges" ? { range: list } : {}, warn() {} });
  reader.prepare(["id", `${list}[]`], {})({ id: 9, [list]: Float32Array.of(3.25, 0, 4.5) }, () => 1.5);
  const rows = reader.rows.take();
  expect(rows).toHaveLength(12);
  expect([0, 6].map((at) => [reader.ids[rows[at + 1]], reader.ids[rows[at + 2]], rows[at + 3]])).toEqual([
    ["9", "0", 3.25],
    ["9", "2", 4.5],
  ]);
});

test("a truth with no z scores the horizontal error", async () => {
  const warnings = [];
  const inputs = inputsWith({ file: text("time,x,y", "0,0,0", "0.1,1,0", "0.2,2,0") }, warnings);
  const estimate = [0, 1, 2].map((x) => ({ time: x / 10, position: [x + 0.3, 0.4, 7] }));
  expect(evaluate(estimate, await readTrajectory(inputs, { file })).positionRmse).toBeCloseTo(0.5, 9);
  expect(warnings).toEqual([expect.stringContaining("horizontal")]);
});
