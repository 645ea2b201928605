// Tables as spreadsheets and trackers save them, several readings in a row, and advice that works when it is followed.
import { readPoses, trajectoryKeys } from "../../ts/flight/trajectories";
import { poseMessages } from "../../ts/formats/ros/poses";
import { about, folderWith, inputsWith, near, openRanges, rowsOf, samplesOf } from "./reading";

const text = (...lines) => `${lines.join("\n")}\n`;
const truthOf = (content, settings = [], warnings = []) =>
  readPoses(folderWith({ file: content }), "file", "truth", trajectoryKeys(settings).truth, (one) =>
    warnings.push(one),
  );
const PLACE = { time: 0.5, position: [1, 2, 3] };
const POSE = { ...PLACE, orientation: { w: 0.8, x: 0, y: 0, z: 0.6 } };
const BODY = "1000\t2000\t3000\t0\t0\t73.7\t0.4\t0.28\t0.96\t0\t-0.96\t0.28\t0\t0\t0\t1";
const HIDDEN = Array(16).fill(0).join("\t");
const qualisys = (bodies, ...rows) => text("NO_OF_FRAMES\t2", "FREQUENCY\t2", `BODY_NAMES\t${bodies}`, ...rows);

test.each([
  ["a merged cell", text("time,x,y,z,rotation,,,", "0.5,1,2,3,0.8,0,0,0.6"), PLACE],
  ["two merged cells", text("time,Position (mm),,,Rotation,,,", "0.5,1000,2000,3000,0.8,0,0,0.6"), PLACE],
  [
    "a header in two lines",
    text("time,Rotation,,,,Position [cm],,", ",w,x,y,z,x,y,z", "0.5,0.8,0,0,0.6,100,200,300"),
    POSE,
  ],
  [
    "a body's name first",
    text("gt_time,gt_vel_x,gt_vel_y,gt_pos_x,gt_pos_y,gt_pos_z,gt_qw,gt_qx,gt_qy,gt_qz", "0.5,9,9,1,2,3,0.8,0,0,0.6"),
    POSE,
  ],
  ["a body's name last", text("time,x_mocap_mm,y_mocap_mm,z_mocap_mm", "0.5,1000,2000,3000"), PLACE],
  ["no z", text("time,gt_pos_x,gt_pos_y", "0.5,1,2"), { time: 0.5, position: [1, 2, 0], isFlat: true }],
  ["a temperature", text("time,T,x,y,z", "0.5,40,1,2,3", "0.6,40,1,2,3"), PLACE],
  ["Qualisys with an empty cell", qualisys("robot", BODY.replace("1000", ""), BODY), POSE],
  ["Qualisys with no times", qualisys("robot", HIDDEN, BODY), POSE],
  [
    "Qualisys with two bodies",
    qualisys("wand\trobot", "Frame\tTime\twand X", `7\t0.5\t${HIDDEN}\t\t${BODY}\t`),
    POSE,
    ["truth.topic=robot"],
  ],
])("a truth with %s", async (_, content, pose, settings = []) => {
  expect((await truthOf(content, settings))[0]).toMatchObject(about(pose));
});

test.each([
  "2023-11-14 9:13:20.5",
  "2023/11/14 9:13:20.5 AM",
  "14.11.2023 9:13:20.5",
  "11/14/2023 9:13:20.5",
  "14/11/2023 09:13:20.5",
  "14-Nov-2023 09:13:20.5",
  "2023-11-14 9:13:20:500",
])("the stamp %s", async (stamp) => {
  for (const delimiter of [",", " "]) {
    const [{ time }] = await truthOf(text("time,x,y,z", "@,1,2,3").replaceAll(",", delimiter).replace("@", stamp));
    expect(time).toBe(Date.UTC(2023, 10, 14, 9, 13, 20, 500) / 1000);
  }
});

test("a spoilt row of Qualisys's does not shift the later ones", async () => {
  await expect(truthOf(qualisys("robot", `#DIV/0!${BODY.slice(4)}`, BODY))).rejects.toThrow(/:4: is not 16 numbers/);
});

test("a clock's minutes and seconds may have one digit", async () => {
  for (const day of ["", "1970-1-1 "])
    expect((await truthOf(text("time,x,y,z", `${day}9:3:2.5,1,2,3`)))[0].time).toBe(32582.5);
});

test.each([
  ["1/2/2023 9:13:20", /:2: .*which is the day/],
  ["11/14/23 9:13:20", /:2: .*which is the year/],
  ["13:20.5", /:2: .*lost its hours.*hh:mm:ss/],
])("the stamp %s is refused for what it lacks", async (stamp, message) => {
  await expect(truthOf(text("time,x,y,z", `${stamp},1,2,3`))).rejects.toThrow(message);
});

test("stamps that a spreadsheet has rounded are told", async () => {
  const warnings = [];
  await truthOf(text("time,x,y,z", ...[1, 2, 3, 4, 5].map((x) => `1.70000E+18,${x},2,3`)), [], warnings);
  expect(warnings).toEqual([expect.stringMatching(/5 poses have only 1 stamp.*rounded/)]);
});

test.each([0, 1, 2])("an empty time in row %s costs that row alone", async (row) => {
  const [times, warnings] = [[0.5, 0.6, 0.7], []];
  const poses = await truthOf(
    text("time,x,y,z", ...times.map((time, at) => `${at === row ? "" : time},1,2,3`)),
    [],
    warnings,
  );
  expect(poses.map(({ time }) => time)).toEqual(times.toSpliced(row, 1));
  expect(warnings).toEqual([`file:${row + 2}: has no time, and is left out (1 row)`]);
});

test.each([
  [text("time,a,b,c", "0.5,1,2,3"), "truth.fields.position=X,Y,Z", "truth.fields.position=a,b,c"],
  [
    text("time,gt_x,gt_y,gt_z,ekf_x,ekf_y", "0.5,1,2,3,4,5"),
    "truth.fields.position=X,Y,Z",
    "truth.fields.position=[2, 3, 4]",
  ],
  [text("when,x,y,z", "0.5,1,2,3"), "truth.fields.time=VALUE", "truth.fields.time=when"],
  [text("time [tick],x,y,z", "5,1,2,3"), "truth.timeUnit=VALUE", "truth.tickRate=10"],
])("a truth's refusal advises an option that reads it (%#)", async (content, advice, setting) => {
  await expect(truthOf(content)).rejects.toThrow(`--set ${advice}`);
  expect(await truthOf(content, [setting])).toEqual([PLACE]);
});

test("--set names a wrong key", () => {
  expect(() => trajectoryKeys(["truth.unti=mm"])).toThrow(/--set: .*unti.*unit/);
  expect(() => trajectoryKeys(["__proto__.unit=mm"])).not.toThrow(TypeError);
  expect({}.unit).toBeUndefined();
});

test.each([
  [["x", "y", "z"], { x: 1, y: 2, z: 3 }, 3],
  [["position[]"], { position: [1, 2, 3] }, 3],
  [["x", "y", "theta"], { x: 1, y: 2, theta: 9 }, NaN],
])("a truth in messages with the fields %s", (paths, message, z) => {
  const reader = poseMessages({ positionSuffices: true });
  reader.prepare(paths, { name: "topic" })(message, () => 0.5);
  expect([...reader.rows.take().slice(0, 4), reader.isFlat]).toEqual([0.5, 1, 2, z, Number.isNaN(z)]);
});

const rangesOf = (content, antennas = ["tag"]) =>
  rowsOf(openRanges(inputsWith({ file: content }), { anchors: ["0", "1"], antennas }, { file: "file", key: "ranges" }));

test.each([
  ["a0-t0,a1-t0,a0-t1,a1-t1", ["t0", "t1"]],
  ["anchor0_tag0,anchor1_tag0,anchor0_tag1,anchor1_tag1", ["t0", "t1"]],
  ["T0A0,T0A1,T1A0,T1A1", ["0", "1"]],
  ["range_front_0,range_front_1,range_back_0,range_back_1", ["front", "back"]],
  ["200.0-0,200.0-1,200.1-0,200.1-1", ["200.0", "200.1"]],
])("a column for each pair: %s, and the header that is advised", async (header, antennas) => {
  const rows = antennas.flatMap((antenna, at) =>
    ["0", "1"].map((anchor) => [1.5, antenna, anchor, 1 + 2 * at + +anchor]),
  );
  expect(await rangesOf(text(`time,${header}`, "1.5,1,2,3,4"), antennas)).toEqual(rows);
  const { message } = await rangesOf(text("time,p,q,s,u", "1.5,1,2,3,4"), antennas).catch((error) => error);
  expect(await rangesOf(text(/ or "(.*?)"/.exec(message)[1], "1.5,1,2,3,4"), antennas)).toEqual(rows);
});

test.each([
  "AT+RANGE=tid:7,mask:03,seq:0,range:(450,325,0),rssi:(-70.5,-71.0,0.00),ancid:(1,0,-1)",
  "AT+RANGE=tid:7,mask:03,seq:0,range:(325,450,999)",
  '{"id":7,"range":[3.25,4.5,0]}',
  "A0: 325 cm, A1: 450 cm, rssi: -70",
  "d0=3.25 d1=4.5",
  '{"links":[{"A":"1","R":"4.5"},{"A":"0","R":"3.25"}]}',
  "mc 03 00000cb2 00001194 00000512 00000000 095f c1 00024c24 a0:0",
])("labelled ranges in a line: %s", async (line) => {
  const rows = await rangesOf(text("OK", ...[1.5, 1.6, 1.7].map((time) => `${time} ${line}`)));
  expect(rows).toHaveLength(6);
  expect(rows.slice(0, 2).sort((a, b) => a[2] - b[2])).toEqual(
    near([
      [1.5, "tag", "0", 3.25],
      [1.5, "tag", "1", 4.5],
    ]),
  );
});

test.each([
  ["time,ranges", '@,"[3.25, 4.5]"'],
  ["Time,layout.dim,data", '@,[],"(3.25, 4.5)"'],
  ["time,distances [mm]", "@,[3250. 4500.]"],
  ["time,anchor_ids,ranges,rssi", `@,"['0', '1']","[3.25, 4.5]","[-80, -81]"`],
  ["time;ranges", "@;[3.25, 4.5, 0, 0]"],
  ["time\tranges", "@\t[3.25, 4.5, 0, 0]"],
  ["", '{"time": @, "ranges": [3.25, 4.5]}'],
])("ranges as a list: %s %s", async (header, row) => {
  const times = [1.5, 1.6, 1.7];
  const rows = await rangesOf(text(header, ...times.map((time) => row.replace("@", time))));
  expect(rows).toEqual(near(times.flatMap((time) => [3.25, 4.5].map((range, id) => [time, "tag", `${id}`, range]))));
});

test("lists of ids and ranges may grow, and one that is cut is refused by its line", async () => {
  const rows = [...Array(200).fill("1.5,[0],[3]"), "1.6,[],[]", '1.7,"[1, 0]","[4, 3]"'];
  expect((await rangesOf(text("time,ids,ranges", ...rows))).slice(200)).toEqual([
    [1.7, "tag", "1", 4],
    [1.7, "tag", "0", 3],
  ]);
  await expect(rangesOf(text("time,ids,ranges", ...rows, "1.8,[0],[3"))).rejects.toThrow(/:204: .*is no list/);
});

test("two tags' lines are not taken for one's, and naming the antenna tells them apart", async () => {
  const content = text(...[7, 8].map((id) => `1.5 AT+RANGE=tid:${id},mask:01,seq:0,range:(300,0),ancid:(0,-1)`));
  await expect(rangesOf(content)).rejects.toThrow(/tags 7, 8.*antennas/);
  expect((await rangesOf(content, ["8"])).map((row) => row[1])).toEqual(["7", "8"]);
});

describe("gravity apart", () => {
  const part = (...rows) => text("time,x,y,z", ...rows);
  const [gyro, linear, gravity] = [part("1.1,0.1,0.2,0.3"), part("1.1,1,0,0"), part("1.05,0,1,9", "1.15,0,3,9")];
  const whole = "time,gx,gy,gz,ax,ay,az";
  test.each([
    ["by name", ["Gravity.csv", "Gyroscope.csv", "Accelerometer.csv"], [gravity, gyro, linear]],
    ["by a mapping", { a: "gyro", b: "accel", c: "gravity" }, [gyro, linear, gravity]],
    ["beside a whole IMU", ["imu.csv", "gravity.csv"], [text(whole, "1.1,0.1,0.2,0.3,1,0,0"), gravity]],
    ["and already in it", ["gyro", "accel", "gravity"], [gyro, part("1.1,1,2,9"), gravity]],
    ["in the same table", ["imu"], [text(`${whole},grav_x,grav_y,grav_z`, "1.1,0.1,0.2,0.3,1,0,0,0,2,9")]],
    [
      "in the same table, and already in it",
      ["imu"],
      [text(`${whole},grav_x,grav_y,grav_z`, "1.1,0.1,0.2,0.3,1,2,9,0,2,9")],
    ],
  ])("%s", async (_, file, contents) => {
    const names = Array.isArray(file) ? file : Object.keys(file);
    const samples = await samplesOf(
      { imu: { file } },
      Object.fromEntries(names.map((name, at) => [name, contents[at]])),
    );
    expect(samples).toMatchObject([about({ time: 1.1, gyro: [0.1, 0.2, 0.3], accel: [1, 2, 9] })]);
  });
});

describe("several IMUs in turn", () => {
  const rows = [1.1, 1.2].flatMap((time) => [`${time},b,4,5,6,0,0,9`, `${time + 0.01},a,1,2,3,0,0,9`]);
  const files = { file: text("time,imu_id,gx,gy,gz,ax,ay,az", ...rows) };
  const turnsOf = async (topic, warnings) =>
    (await samplesOf({ imu: { file: "file", topic } }, files, warnings)).map(({ gyro }) => gyro[0]);

  test("are not mixed, and the topic that is advised reads the other", async () => {
    const warnings = [];
    expect(await turnsOf(undefined, warnings)).toEqual([1, 1]);
    expect(await turnsOf(/imu.topic, as in "(.*?)"/.exec(warnings.pop())[1], warnings)).toEqual([4, 4]);
    await expect(turnsOf("imu_id/c")).rejects.toThrow(/one of imu_id\/a, imu_id\/b/);
  });
});
