import { memorySource } from "../../ts/formats/source";
import { readAnchors } from "../../ts/formats/table/anchors";
import { readTrajectory } from "../../ts/formats/trajectory";
import { inputsWith, near, openImu, openRanges, rowsOf } from "./reading";

const RIG = { anchors: ["1", "2", "3"], antennas: ["200.0", "200.1"] };
const file = "a.csv";
const ranges = (text, options = {}, warnings = [], rig = { ...RIG, antennas: ["tag"] }) =>
  rowsOf(openRanges(inputsWith({ [file]: text }, warnings), rig, { file, key: "ranges", ...options }));
const poses = (text, options = {}) =>
  rowsOf(inputsWith({ [file]: text }).poses({ file, key: "odometry.vio", ...options }));
const imu = (text, options = {}) => rowsOf(openImu(inputsWith({ [file]: text }), { file, key: "imu", ...options }));
const truth = (text) => readTrajectory(inputsWith({ [file]: text }), { file });
const withStamps = (name, stamps) => `${name},anchor,range\n${stamps.map((stamp) => `${stamp},1,2.5\n`).join("")}`;

describe("the unit of stamps that are not dates", () => {
  test.each([
    ["time", [5.1, 5.2, 5.3], {}, 5.1],
    ["time_ms", [5100, 5200, 5300], {}, 5.1],
    ["time", [5100, 5200, 5300], { timeUnit: "ms" }, 5.1],
    ["field.header.stamp", [5100000000, 5101000000], {}, 5.1],
  ])("%s %j %j is known", async (name, stamps, options, first) => {
    const warnings = [];
    expect([(await ranges(withStamps(name, stamps), options, warnings))[0][0], warnings]).toEqual([first, []]);
  });

  test("is inferred from the steps, with a warning, though the stamps are as large as Unix seconds", async () => {
    const warnings = [];
    expect((await ranges(withStamps("time", [1500000000, 1500020000, 1500040000]), {}, warnings))[1][0]).toBe(1500.02);
    expect(warnings).toEqual([expect.stringMatching(/read as us.*ranges.timeUnit/)]);
  });

  test("is asked for where the steps fit two", async () => {
    await expect(ranges(withStamps("time", [1, 2, 3]))).rejects.toThrow(/could be s or ms.*ranges.timeUnit/);
  });

  test("is doubted where the header contradicts Unix time", async () => {
    await expect(ranges(withStamps("time [ns]", [1717156800.1, 1717156800.2]))).rejects.toThrow(/says ns.* in s\./);
  });
});

describe("ranges", () => {
  test("an antenna may be two columns, in whatever way their numbers were saved", async () => {
    const text = "stamp,tag,antenna,anchor,distance\n0.1,200,1,2,5\n0.2,200.0,0.0,3.0,6\n";
    expect(await ranges(text, {}, [], RIG)).toEqual([
      [0.1, "200.1", "2", 5],
      [0.2, "200.0", "3", 6],
    ]);
  });

  test("our antenna may be at either end, and strangers keep their ids", async () => {
    const text = "time,from_id,to_id,range\n0.1,200.1,2,5\n0.2,3,200.0,6\n0.3,7,8,9\n";
    expect((await ranges(text, {}, [], RIG)).map((row) => row.slice(1, 3))).toEqual([
      ["200.1", "2"],
      ["200.0", "3"],
      ["7", "8"],
    ]);
  });

  test("fields name columns, or number them", async () => {
    const expected = [[0.5, "tag", "2", 1.5, 20, 0.9]];
    const fields = { time: "Zeit", anchor: "Anker", range: "Abstand", snr: "Güte", leadingEdge: "Kante", valid: "neu" };
    expect(
      await ranges("Anker;Abstand;Zeit;Güte;Kante;neu\n2;150;0,5;20;0,9;1\n3;1;0,6;1;1;0\n", { fields, unit: "cm" }),
    ).toEqual(expected);
    expect(
      await ranges("2 1.5 0.5 20 0.9\n", { fields: { anchor: 1, range: 2, time: 3, snr: 4, leadingEdge: 5 } }),
    ).toEqual(expected);
  });

  test("junk reaches the estimator, which counts it, but an anchor that was not heard does not", async () => {
    expect((await ranges("time,anchor,range\n0.1,1,NaN\n0.2,1,-1\n0.3,1,inf\n")).map((row) => row[3])).toEqual([
      NaN,
      -1,
      Infinity,
    ]);
    expect((await ranges("time,1,2,3\n0.1,5,,\n0.2,,6,\n0.3,,,7\n")).map((row) => row.slice(2))).toEqual([
      ["1", 5],
      ["2", 6],
      ["3", 7],
    ]);
  });

  test("a comma before three digits is asked about, unless something settles it", async () => {
    const text = "time_ms\tanchor\trange\n100\t1\t2,834\n200\t2\t3,100\n";
    await expect(ranges(text)).rejects.toThrow(/"2,834" could mark decimals or thousands. Set ranges.decimal/);
    expect((await ranges(text, { decimal: "," }))[0][3]).toBe(2.834);
    expect((await ranges(text.replaceAll("\t", ";")))[0][3]).toBe(2.834);
    expect((await ranges('time,anchor,range_mm\n0.5,1,"2,834.0"\n'))[0][3]).toBeCloseTo(2.834);
  });
});

describe("poses", () => {
  const POSE = [[1717156800.5, 1, 2, 3, 0.8, 0, 0.36, 0.48]];
  const ROS = [
    "position.x",
    "position.y",
    "position.z",
    "orientation.x",
    "orientation.y",
    "orientation.z",
    "orientation.w",
  ];

  test.each([
    ["TUM", "1717156800.5 1 2 3 0 0.36 0.48 0.8\n", {}],
    ["w first, when told", "1717156800.5 1 2 3 0.8 0 0.36 0.48\n", { quaternionOrder: "wxyz" }],
    ["q0 to q3, when told", "t,x,y,z,q0,q1,q2,q3\n1717156800.5,1,2,3,0.8,0,0.36,0.48\n", { quaternionOrder: "wxyz" }],
    [
      "EuRoC",
      "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []\n1717156800500000000,1,2,3,0.8,0,0.36,0.48\n",
      {},
    ],
    ["VINS-Fusion's log", "1717156800500000000,1,2,3,0.8,0,0.36,0.48,0,0,0,\n", {}],
    [
      "rostopic echo, by the header's stamp and whatever its covariance",
      `%time,field.header.stamp,field.header.frame_id,${ROS.map((name) => `field.pose.pose.${name}`)},field.pose.covariance0\n` +
        "1717156800600000000,1717156800500000000,odom,1,2,3,0,0.36,0.48,0.8,1.8e308\n",
      {},
    ],
  ])("%s", async (_, text, options) =>
    expect((await poses(text, options)).map((row) => row.slice(0, 8))).toEqual(near(POSE)),
  );

  test("a rounded quaternion is made a unit one", async () => {
    expect(Math.hypot(...(await poses("0.1 0 0 0 -0.5773 0.5773 0 -0.5773\n"))[0].slice(4))).toBeCloseTo(1, 12);
  });

  test("a truth may have zeros for quaternions, or none, and may have velocities", async () => {
    const position = [{ time: 0.1, position: [1, 2, 3] }];
    expect([await truth("0.1 1 2 3 0 0 0 0\n"), await truth("0.1 1 2 3\n0.2 NaN NaN NaN\n")]).toEqual([
      position,
      position,
    ]);
    expect((await truth("t,x,y,z,vx,vy,vz\n0.1,1,2,3,4,5,6\n"))[0].velocity).toEqual([4, 5, 6]);
  });
});

const anchors = (text) => readAnchors(memorySource(file, text));
const GOOD = "time,anchor,range\n0.1,1,2.5\n0.2,1,2.5\n0.3,1,2.5\n";
const manyIds = Array.from({ length: 5000 }, (_, i) => `${i / 100},a${i},1\n`).join("");

test.each(
  [
    [ranges, `${GOOD}0.4,1,2.5m\n`, /^a.csv:5: "2.5m" in column "range" is not a number/],
    [ranges, `${GOOD}#DIV/0!,1,2\n`, /^a.csv:5: "#DIV\/0!" in column "time"/],
    [ranges, GOOD.replace("0.1,1,2.5", "0.1,1"), /^a.csv:2: has 2 cells where the table has 3/],
    [ranges, GOOD.replaceAll(".", ","), /^a.csv:2: has 5 cells.*decimal commas/],
    [ranges, `${GOOD}0.4,"1,2\n0.5,1,2\n0.6,1,2\n`, /^a.csv:5: a quote is never closed/],
    [ranges, `${GOOD}2024-02-30T00:00:00Z,1,2\n`, /^a.csv:5: .* or an ISO date/],
    [ranges, withStamps("time", ["01/02/2024 10:00"]), /^a.csv:2: .* or an ISO date/],
    [ranges, GOOD.replace("range", "range [ft]"), /not one of m, cm, mm.*ranges.unit/],
    [ranges, GOOD.replace("range", "rssi"), /hold the range. Its columns are time, anchor, rssi.*ranges.fields.range/],
    [ranges, "time,anchor,range,Range\n0.1,1,2,3\n", /range, Range could each be the range/],
    [ranges, "0.1,7,1,2.5\n", /4 columns and no header/],
    [ranges, "time,anchor,range\n", /has no rows of numbers/],
    [ranges, "PK\x03\x04\x14\0\x08\nxl/workbook.xml\n", /not a text table/],
    [ranges, `${GOOD}${"1".repeat(70_000)}\n`, /over the limit of 64 KiB/],
    [ranges, "1".repeat(1_000_000), /over the limit of 64 KiB/],
    [ranges, `time,anchor,range\n${manyIds}`, /more than 4096 different ids/],
    [poses, "0.1 1 2 3 0 0 0 1\n0.2 1 2 3 0 0 0 0\n", /^a.csv:2: the quaternion is all zeros/],
    [poses, "0.1 0 0 0 1 1 2 3\n", /^a.csv:1: the quaternion's length is 3.87/],
    [poses, "0.1 1 2 3\n", /hold the orientation/],
    [imu, "0.1 1 2 3 4 5 6 7 8 9\n", /hold the gyro.*10 columns and no header.*imu.fields.gyro/],
    [anchors, "A,1,2,3\nB,1,2,4\nA,1,2,5\n", /^a.csv:3: anchor "A" is on line 1 too/],
    [anchors, "id,x,y,z\nA,1,2,3\nB,1,,4\n", /^a.csv:3: an anchor needs an id, x, y and z/],
  ].map(([read, text, message]) => ({ read, text, message })),
)("refuses with $message", async ({ read, text, message }) => {
  await expect(read(text)).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
});
