import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { parse } from "yaml";
import { simulate } from "../../ts/simulation/simulate";
import { expectRefusal, workspace } from "./command";

const { cli, path } = workspace();
const text = (...parts) => readFileSync(path(...parts), "utf8");
const numbersIn = (...parts) =>
  text(...parts)
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(/[ ,]/).map(Number));
const near = (...values) => values.flat().map((value) => expect.closeTo(value, 5));
const tumRow = ({ time, position, orientation: q }) => near(time, position, q.x, q.y, q.z, q.w);

test("writes the simulation's samples, configuration and truth", () => {
  expect(cli("simulate", "facade", "--out", "new/facade", "--seed", "7", "--duration", "5").status).toBe(0);
  const flight = simulate("facade", { seed: 7, duration: 5 });
  const last = (name) => [...flight.samples()].findLast((sample) => (sample.source ?? sample.type) === name);
  const { imu, ranges, odometry, ...rest } = parse(text("new/facade/flight.yaml"));

  expect(flight.config).toMatchObject(rest);
  expect(imu).toEqual({ file: "imu.csv", ...flight.config.imu });
  expect(numbersIn("new/facade", imu.file)).toHaveLength(2001);
  expect(numbersIn("new/facade", imu.file).at(-1)).toEqual(near(5, last("imu").gyro, last("imu").accel));
  expect(numbersIn("new/facade", ranges.file).at(-1)[3]).toBeCloseTo(last("range").range, 4);
  for (const [source, { mount }] of Object.entries(flight.config.odometry)) {
    expect(odometry[source].mount).toEqual(mount);
    expect(numbersIn("new/facade", odometry[source].file).at(-1)).toEqual(tumRow(last(source)));
  }
  expect(numbersIn("new/facade/truth/truth.tum").at(-1)).toEqual(tumRow(flight.truth(5)));
});

test("the field's flight names a survey, which gives the paper's layout", () => {
  cli("simulate", "field", "--out", "field", "--duration", "1");
  const { anchors, survey } = parse(text("field/flight.yaml"));
  expect(anchors).toBeUndefined();
  expect(survey).toEqual({ anchors: ["100", "101", "102"], height: 1, file: "survey.csv" });
  const found = JSON.parse(cli("survey", "field/survey.csv", "--anchors", "100,101,102", "--json").stdout).anchors;
  expect(Math.hypot(found[101][0] - 61.55, found[102][0] - 24.14, found[102][1] + 14.15)).toBeLessThan(0.03);
});

test("adds and leaves out sensors, and gives a real radio", () => {
  const words = ["--duration", "1", "--with", "barometer,rangefinder", "--without", "imu", "--real-radio"];
  expect(cli("simulate", "rover", "--out", "rover", ...words).status).toBe(0);
  const files = ["barometer.csv", "flight.yaml", "rangefinder.csv", "ranges.csv", "truth", "wheels.csv"];
  expect(readdirSync(path("rover")).sort()).toEqual(files);
  expect(parse(text("rover/flight.yaml"))).toMatchObject({
    floor: 0,
    planar: { height: 0.2 },
    ranges: { sigma: 0.03 },
  });
  expect(text("rover/wheels.csv")).toMatch(/^time,speed,turn_rate\n/);
});

test("replaces no file, and writes nothing when one is in the way", () => {
  mkdirSync(path("mine"));
  writeFileSync(path("mine/flight.yaml"), "precious");
  expectRefusal(cli("simulate", "room", "--out", "mine"), /flight.yaml: exists already/);
  expectRefusal(cli("simulate", "room", "--out", "mine/flight.yaml"), /is a file, not a folder|exists already/);
  expect(readdirSync(path("mine"))).toEqual(["flight.yaml"]);
  expect(text("mine/flight.yaml")).toBe("precious");
});

test.each([
  [["moon"], /lattice, planar, facade, field/],
  [["room", "--with", "sonar"], /--with.*rangefinder, barometer/],
  [["room", "--without", "ranges,odometry"], /no sensor that finds the body or follows it/],
  [["room", "--with", "imu", "--without", "imu"], /imu is in both/],
  [["room", "--seed", "1.5"], /--seed.*whole number/],
  [["room", "--duration", "0"], /--duration.*above 0/],
])("refuses %j", (words, message) => expectRefusal(cli("simulate", ...words, "--out", "unused"), message));
