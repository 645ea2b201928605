import { decoderFor } from "../../ts/formats/ros/decoder";
import { fixes } from "../../ts/sensors/fixes/kind";
import { rowOf, rowReader, rowWidth } from "../../ts/sensors/tools/rows";
import { velocity } from "../../ts/sensors/velocity/kind";
import { about, flightOf, samplesOf } from "./reading";
import { definitionOf, headerAt, START, writeBag, writeMcap } from "./recorders";

const NAMED = ["fixes", "velocity"];
async function read(key, content, keys = {}) {
  const own = { file: "a", ...keys };
  const samples = await samplesOf({ [key]: NAMED.includes(key) ? { s: own } : own }, { a: content });
  for (const sample of samples) delete sample.source;
  return samples;
}
const [position, orientation] = [[1, 2, 3], { w: 0.8, x: 0, y: 0, z: 0.6 }];

test.each([
  ["fixes", "time,x,y,z\n0.5,1,2,3\n", {}, { position }],
  ["fixes", "0.5 1 2 3 0 0 0.6 0.8\n", {}, { position, orientation }],
  ["fixes", "0.5 1 2 3 0 0 0.6 0.8\n", { positionOnly: true }, { position }],
  ["fixes", "0.5 1 2 3 0 0 0 1\n", {}, { position }],
  ["fixes", "time,x,y,z,qx,qy,qz,qw,sigma\n0.5,1,2,3,0,0,0.6,0.8,0.2\n", {}, { position, orientation, sigma: 0.2 }],
  ["fixes", "time,x,y,z,qx,qy,qz,qw,sigma\n0.5,1,2,3,,,,,\n", {}, { position, sigma: 0 }],
  ["fixes", "time,x_mm,y_mm,z_mm,sigma\n0.5,1000,2000,3000,200\n", {}, { position, sigma: 0.2 }],
  ["fixes", "time,x,y,z,std_x,std_y,std_z\n0.4,1,2,3,4,5,6\n", { timeOffset: 0.1 }, { position, sigma: [4, 5, 6] }],
  ["compass", "time,x,y,z\n0.5,1,2,3\n", {}, { field: position }],
  ["compass", "0.5 1 2 3\n", {}, { field: position }],
  ["compass", "time,mag_x_uT,mag_y_uT,mag_z [µT],heading\n0.5,1,2,3,4\n", {}, { field: position }],
  ["compass", "time,heading\n0.5,1\n", {}, { heading: 1 }],
  ["compass", "time,heading_deg\n0.5,180\n", {}, { heading: Math.PI }],
  ["compass", "time,x,y,z,h\n0.5,1,2,3,180\n", { fields: { heading: "h" }, angleUnit: "deg" }, { heading: Math.PI }],
  ["velocity", "time,x,y,z\n0.5,1,NaN,\n", {}, { velocity: [1, NaN, NaN] }],
  ["velocity", "time,vx [cm/s],vy [cm/s]\n0.5,100,200\n", {}, { velocity: [1, 2, NaN] }],
  ["velocity", "time,x,y,z\n0.5,1,2,0\n", { fields: { velocity: ["y", "x"] } }, { velocity: [2, 1, NaN] }],
  ["angles", "time,antenna,anchor,azimuth,elevation\n0.5,tag,2,1,-1\n", {}, { anchor: "2", azimuth: 1, elevation: -1 }],
  ["angles", "time,anchor,azimuth\n0.5,2,90\n", { angleUnit: "deg" }, { anchor: "2", azimuth: Math.PI / 2 }],
])("%s reads %j with %j", async (key, table, keys, sample) => {
  expect(await read(key, table, keys)).toEqual([about({ time: 0.5, ...sample })]);
});

test.each([
  ["fixes", "time,x,y\n0.5,1,2\n", /a: .*"time,x,y,z".*fixes.s.fields.position/],
  ["fixes", "0.4 1 2 3 0 0 0 1\n0.5 1 2 3 0 0 3 1\n", /a:2: the quaternion's length/],
  ["compass", "time,x,y\n0.5,1,2\n", /"time,x,y,z" or "time,heading"/],
  ["velocity", "time,x,y,z\n0.4,1,2,3\n0.5,fast,2,3\n0.6,1,2,3\n", /a:3: "fast"/],
  ["angles", "time,anchor,azimuth [grad]\n0.5,2,90\n", /not one of rad, deg.*angles.angleUnit/],
])("%s refuses %j", (key, table, message) => expect(read(key, table)).rejects.toThrow(message));

const diagonal = (...variances) => Array.from({ length: 36 }, (_, i) => (i % 7 ? 0 : variances[i / 7]));
const xyz = { x: 1, y: 2, z: 3 };

describe.each([
  ["ROS 1", writeBag],
  ["ROS 2", writeMcap],
])("in %s", (_, write) => {
  const V = "float64 x; float64 y; float64 z";
  const TYPES = {
    "m/V": V,
    "m/Q": `${V}; float64 w`,
    "m/Pose": "m/V position; m/Q orientation",
    "m/PoseC": "m/Pose pose; float64[36] covariance",
    "m/Twist": "m/V linear; m/V angular",
    "m/TwistC": "m/Twist twist; float64[36] covariance",
  };
  const first = async (key, fields, value, keys) => {
    const topics = { "/a": definitionOf(`std_msgs/Header header; ${fields}`, TYPES) };
    const [{ time, ...sample }] = await read(
      key,
      await write(topics, [["/a", 30, { header: headerAt(0), ...value }]]),
      keys,
    );
    expect(time).toBe(START);
    return sample;
  };

  test("a pose is a fix, with its covariance", async () => {
    const pose = { position: xyz, orientation };
    const covariance = diagonal(1, 2, -1, 4, 5, 6).with(1, 0.5).with(6, 0.5);
    expect(await first("fixes", "m/PoseC pose", { pose: { pose, covariance } })).toEqual(
      about({ position, orientation, covariance: covariance.with(14, Infinity) }),
    );
    expect(await first("fixes", "m/Pose pose", { pose })).toEqual(about({ position, orientation }));
    expect(await first("fixes", "m/Pose pose", { pose: { position: xyz, orientation: { w: 0 } } })).toEqual({
      position,
    });
    expect(await first("fixes", "m/V point", { point: xyz })).toEqual({ position });
  });

  test("MagneticField is a compass", async () => {
    const fields = "m/V magnetic_field; float64[9] magnetic_field_covariance";
    expect(
      await first("compass", fields, { magnetic_field: xyz, magnetic_field_covariance: Array(9).fill(0) }),
    ).toEqual({ field: position });
  });

  test("a twist is a velocity, but for an axis with a huge or a negative variance", async () => {
    const twist = { linear: xyz, angular: { x: 7, y: 8, z: 9 } };
    expect(
      await first("velocity", "m/TwistC twist", { twist: { twist, covariance: diagonal(0, -1, 1e6, 1, 1, 1) } }),
    ).toEqual({ velocity: [1, NaN, NaN] });
    expect(await first("velocity", "m/Twist twist", { twist }, { topic: "/a" })).toEqual({ velocity: position });
  });
});

test("MagneticField is known with no stored definition", () => {
  const { paths } = decoderFor({ type: "sensor_msgs/MagneticField", encoding: "cdr", definition: "" });
  expect(paths.slice(-2)).toEqual(["magnetic_field.z", "magnetic_field_covariance[]"]);
});

test("a row carries a sample whole, and leaves nothing of the one before", () => {
  const through = (kind) => {
    const read = rowReader(kind, "", { width: rowWidth(kind) });
    return (sample) => read(Float64Array.from(rowOf(kind, { time: 1, ...sample })), 0);
  };
  const fix = through(fixes);
  const covariance = diagonal(1, 2, 3, 4, 5, 6);
  for (const more of [
    { orientation, covariance },
    { sigma: [1, 2, 3] },
    { sigma: 2, covariance: covariance.slice(0, 9) },
    {},
  ])
    expect(fix({ position, ...more })).toEqual({ time: 1, position: Float64Array.from(position), ...more });
  expect(fix({ position, covariance: Array(40).fill(1) }).covariance).toHaveLength(37);
  expect([...through(velocity)({ velocity: [1, null, 0] }).velocity]).toEqual([1, NaN, 0]);
});

test("a flight file needs anchors only if it speaks of radios", async () => {
  const files = { a: "time,x,y,z\n0.5,1,2,3\n" };
  const yaml = "fixes:\n  tags: { file: a }\n";
  expect((await flightOf(yaml, files)).streams.map(({ key }) => key)).toEqual(["fixes.tags"]);
  for (const radio of ["ranges: { file: a }", "angles: { file: a }", "antennas: { tag: [0, 0, 0] }"])
    await expect(flightOf(yaml + radio, files)).rejects.toThrow(/flight.yaml: anchors: is missing/);
});
