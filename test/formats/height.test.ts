import { parse } from "@foxglove/rosmsg";
import { MessageWriter } from "@foxglove/rosmsg2-serialization";
import { decoderFor } from "../../ts/formats/ros/decoder";
import { about, samplesOf } from "./reading";
import { definitionOf, headerAt, PRESSURE, ROS_RANGE, START, writeBag, writeMcap } from "./recorders";

const read = (key, content, keys = {}) => samplesOf({ [key]: { file: "a", ...keys } }, { a: content });

test.each([
  ["rangefinder", "time,distance\n0.5,1.25\n", {}, { distance: 1.25 }],
  ["rangefinder", "0.5 1.25\n", {}, { distance: 1.25 }],
  ["rangefinder", "t;Range [mm]\n0,5;1250\n", {}, { distance: 1.25 }],
  [
    "rangefinder",
    "ms,q,lidar\n400,9,125\n",
    { fields: { time: "ms", distance: 3 }, timeUnit: "ms", unit: "cm", timeOffset: 0.1 },
    { distance: 1.25 },
  ],
  ["rangefinder", "time,distance\n0.5,inf\n", {}, { distance: Infinity }],
  ["rangefinder", "time,field.min_range,field.max_range,field.range\n0.5,0.1,4,4\n", {}, { distance: 0 }],
  ["rangefinder", "time,min_range [m],max_range [m],range [mm]\n0.5,0.1,4,1250\n", {}, { distance: 1.25 }],
  ["barometer", "time,altitude\n0.5,-12\n", {}, { altitude: -12 }],
  ["barometer", "time,temperature,pressure_hPa\n0.5,21,1001.5\n", {}, { pressure: 100150 }],
  ["barometer", "time,pressure\n0.5,100.15\n", { pressureUnit: "kPa" }, { pressure: 100150 }],
  ["barometer", "time,pressure,alt_cm\n0.5,100150,250\n", {}, { altitude: 2.5 }],
  ["barometer", "time,pressure,alt\n0.5,100150,2.5\n", { fields: { pressure: 2 } }, { pressure: 100150 }],
])("the %s reads %j with %j", async (key, table, keys, sample) => {
  expect(await read(key, table, keys)).toEqual([about({ time: 0.5, ...sample })]);
});

test("a barometer that is read once a second keeps its seconds", async () => {
  expect((await read("barometer", "time,altitude\n1,5\n2,5\n3,5\n")).map(({ time }) => time)).toEqual([1, 2, 3]);
});

test.each([
  ["barometer", "0.5,1001.5\n", /a: .*no header.*"time,altitude" or "time,pressure".*barometer.fields.altitude/],
  ["barometer", "time,pressure [psi]\n0.5,14.7\n", /not one of Pa, hPa, kPa.*barometer.pressureUnit/],
  ["rangefinder", "time,left,right\n0.5,1,2\n", /time, left, right.*rangefinder.fields.distance/],
  ["rangefinder", "time,distance\n0.4,1\n0.5,far\n0.6,1\n", /a:3: "far"/],
])("the %s refuses %j", (key, table, message) => expect(read(key, table)).rejects.toThrow(message));

describe.each([
  ["ROS 1", writeBag],
  ["ROS 2", writeMcap],
])("in %s", (_, write) => {
  const recording = (definition, values) =>
    write(
      { "/a": definition },
      values.map((value, i) => ["/a", 100 * i + 30, { header: headerAt(100 * i), ...value }]),
    );
  const distances = async (...parts) =>
    (await read("rangefinder", await recording(...parts))).map(({ distance }) => distance);

  test("a Range that is not between its limits is no distance", async () => {
    const readings = [1.5, 0.25, 4, 9, Infinity, -Infinity, NaN].map((range) => ({
      min_range: 0.25,
      max_range: 4,
      range,
    }));
    expect(await distances(ROS_RANGE, readings)).toEqual([1.5, 0, 0, 0, 0, 0, NaN]);
    expect(await distances(ROS_RANGE, [{ range: 1.5 }])).toEqual([1.5]);
  });

  test("FluidPressure is a barometer", async () => {
    const file = await recording(PRESSURE, [{ fluid_pressure: 99000 }]);
    expect(await read("barometer", file, { timeOffset: -2 })).toEqual([{ time: START - 2, pressure: 99000 }]);
    await expect(read("rangefinder", file, { topic: "/a" })).rejects.toThrow(
      /rangefinder.fields.distance from .*fluid_pressure/,
    );
  });

  test("a custom message's field gives its unit", async () => {
    const file = await recording(definitionOf("std_msgs/Header header; uint16 distance_mm"), [{ distance_mm: 1250 }]);
    expect(await read("rangefinder", file, { topic: "/a" })).toEqual([{ time: START, distance: 1.25 }]);
  });
});

describe("with no stored definition", () => {
  const encode = (definition, value) => new MessageWriter(parse(definition(true), { ros2: true })).writeMessage(value);
  const decode = (type, bytes, given) => decoderFor({ type, encoding: "cdr", definition: "" }, given).decode(bytes);
  const reading = { header: headerAt(0), min_range: 0.25, max_range: 4, range: 1.5 };
  const limits = { min_range: 0.25, max_range: 4, range: 1.5 };

  test("Range is known with and without its variance, and so are FluidPressure, Twist and Pose2D", () => {
    const newer = (ros2) => ROS_RANGE(ros2).replace("float32 range", "float32 range\nfloat32 variance");
    for (const definition of [ROS_RANGE, newer])
      expect(decode("sensor_msgs/Range", encode(definition, reading))).toMatchObject(limits);
    expect(decode("sensor_msgs/FluidPressure", encode(PRESSURE, { fluid_pressure: 9e4 })).fluid_pressure).toBe(9e4);
    const numbers = encode(definitionOf("float64[6] all"), { all: [1, 2, 3, 4, 5, 6] });
    expect(decode("geometry_msgs/Twist", numbers)).toMatchObject({ linear: { x: 1 }, angular: { z: 6 } });
    expect(decode("geometry_msgs/Pose2D", numbers)).toEqual({ x: 1, y: 2, theta: 3 });
  });

  test("a .msg file may use a whole standard message without spelling it out", () => {
    expect(decode("site/Beams", encode(ROS_RANGE, reading), "sensor_msgs/Range down").down).toMatchObject(limits);
  });
});
