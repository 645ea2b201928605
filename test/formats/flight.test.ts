import Ajv from "ajv";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { openFlight } from "../../ts/node/flight";
import { SHARED, describeShared, flightOf, near, rowsOf, streamsOf, utf16 } from "./reading";

const ANCHORS = "anchors:\n  100: [0, 0, 1]\n  101: [4, 0, 1]\n  1.10: [0, -3, 1]\n";
const REST = "antennas:\n  tag: [0, 0, 0]\nranges:\n  file: r.csv\n  sigma: 0.05\n";
const YAML = ANCHORS + REST;
const FILES = {
  "r.csv": "time,anchor,range\n0.5,100,250\n",
  "imu.csv": "0.5 180 0 0 0 0 1\n",
  "a.csv": "id;x;y;z\n100;0;0;1000\n101;4000;0;1000\n1.10;0;-3000;1000\n",
  "s.csv": "from,to,range\n100,101,4\n100,1.10,3\n101,1.10,5\n",
};
const PLACED = { 100: [0, 0, 1], 101: [4, 0, 1], "1.10": [0, -3, 1] };

test.each([
  ["as it is", YAML],
  ["with a BOM and CRLF", `\ufeff${YAML.replaceAll("\n", "\r\n")}`],
  ["in UTF-16", utf16(YAML)],
  ["with a title and empty lines", `# Hall 2\n---\n\n${YAML.replaceAll("\n", "\n\n")}`],
  ["with its anchors in a table", `anchors: { file: a.csv, unit: mm }\n${REST}`],
  ["with a survey", `survey: { anchors: [100, 101, 1.10], height: 1, file: s.csv }\n${REST}`],
])("a flight file reads %s", async (_, yaml) => {
  const { config } = await flightOf(yaml, FILES);
  expect([Object.keys(config.anchors), config.ranges.sigma]).toEqual([Object.keys(PLACED), 0.05]);
  expect(Object.values(config.anchors)).toEqual(near(Object.values(PLACED), 6));
});

test("units and clock offsets are applied by the readers", async () => {
  const imu = "imu: { file: imu.csv, gyroUnit: deg/s, accelUnit: g, timeOffset: 2 }\n";
  const flight = await flightOf(`${YAML}  unit: cm\n  timeOffset: 10\n${imu}`, FILES);
  expect(await rowsOf(streamsOf(flight).ranges)).toEqual([[10.5, "tag", "100", 2.5]]);
  expect(await rowsOf(streamsOf(flight).imu)).toEqual(near([[2.5, Math.PI, 0, 0, 0, 0, 9.80665]]));
});

test("an odometry's clock offset is left to the estimator, and orders the merge", async () => {
  const yaml = `${YAML}odometry:\n  vio: { file: p.tum, timeOffset: 64 }\n`;
  const { streams } = await flightOf(yaml, { ...FILES, "p.tum": "0.5 1 2 3 0 0 0 1\n" });
  const { stream, timeOffset } = streams.find(({ name }) => name === "vio");
  expect([(await rowsOf(stream))[0][0], timeOffset]).toEqual([0.5, 64]);
});

const aliases = [..."abcdefgh"]
  .map((name, i) => `${name}: &${name} [${Array(9).fill(i ? `*${"abcdefgh"[i - 1]}` : 1)}]\n`)
  .join("");

test.each([
  ["flight.yaml:9: ranges.sigam: unknown key. Did you mean sigma?", YAML.replace("sigma", "sigam")],
  ["flight.yaml:5: Antennas: unknown key. Did you mean antennas?", YAML.replace("antennas", "Antennas")],
  ["flight.yaml:9: sigma: unknown key. It belongs under a key such as ranges", YAML.replace("  sigma", "sigma")],
  [
    'flight.yaml:9: ranges.sigma: must be a number, but is "0,05". Write decimals with a point',
    YAML.replace("0.05", "0,05"),
  ],
  [
    "flight.yaml:3: anchors.101: must be three numbers, [x, y, z], but is a list of 4. Write",
    YAML.replace("4,", "4,5,"),
  ],
  ['flight.yaml:2: anchors.100[0]: must be a number, but is "x"', YAML.replace(/\[.*1]/g, "[x, y, z]")],
  ['flight.yaml:10: ranges.unit: must be one of "m", "cm", "mm", but is "MM". Did you mean mm?', `${YAML}  unit: MM\n`],
  ["flight.yaml:7: ranges.file: is missing", YAML.replace("  file: r.csv\n", "")],
  ["flight.yaml:7: ranges: q.csv: no such file", YAML.replace("r.csv", "q.csv")],
  ["r.csv: is not a ROS recording", `${YAML}  topic: /uwb\n`],
  ["flight.yaml: anchors: is missing", REST],
  ["flight.yaml:10: has both anchors and survey", `${YAML}survey: { anchors: [1, 2, 3], file: s.csv }\n`],
  ["flight.yaml:3: Map keys must be unique. Keep one", YAML.replace("101", '"100"')],
  ["Indent with spaces", YAML.replaceAll("  ", "\t")],
  ["is not a flight file", ""],
  ["over the limit of 64 KiB", `${YAML}#${"-".repeat(70_000)}`],
  ["nested deeper than the limit of 32", `a: ${"[".repeat(40)}${"]".repeat(40)}`],
  ["nested deeper than the limit", "[".repeat(20_000)],
  ["Excessive alias count", aliases],
])("refuses with: %s", async (message, yaml) => {
  await expect(flightOf(yaml, FILES)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(message),
  });
});

const isValid = new Ajv({ strictTuples: false }).compile(JSON.parse(readFileSync("dist/flight.schema.json", "utf8")));

test("the published JSON Schema agrees with the loader", () => {
  const broken = [
    YAML.replace("sigma", "sigam"),
    YAML.replace("0.05", "-1"),
    YAML.replace("4,", "4,5,"),
    REST,
    ANCHORS,
  ];
  expect([YAML, ...broken].map((yaml) => isValid(parse(yaml)))).toEqual([true, ...broken.map(() => false)]);
});

describeShared("the public flights", () => {
  test("each file gives one sample a row, and its last stamp", async () => {
    const root = join(SHARED, "flights");
    const folders = readdirSync(root, { withFileTypes: true }).filter((entry) => entry.isDirectory());
    expect(folders).toHaveLength(12);
    for (const { name } of folders) {
      expect(isValid(parse(readFileSync(join(root, name, "flight.yaml"), "utf8")))).toBe(true);
      const flight = await openFlight(join(root, name), (message) => expect(message).toBeUndefined());
      for (const { stream } of flight.streams) {
        let [count, last] = [0, 0];
        for await (const { rows } of stream.batches())
          [count, last] = [count + rows.length / stream.width, rows.at(-stream.width)];
        const lines = readFileSync(stream.name, "latin1").match(/^\d[^, ]*/gm);
        expect([count, last]).toEqual([lines.length, Number(lines.at(-1).replace(/^(\d{10})(\d{9})$/, "$1.$2"))]);
      }
      const { anchors, antennas } = flight.config;
      expect(streamsOf(flight).ranges.ids.toSorted()).toEqual(Object.keys({ ...anchors, ...antennas }).sort());
    }
  });
});
