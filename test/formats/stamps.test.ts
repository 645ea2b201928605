// Stamps in awkward forms, rows out of order, and a stream in several parts.
import fc from "fast-check";
import { InputError } from "../../ts/errors";
import { BurstSpreader } from "../../ts/flight/bursts";
import { flightOf, near, rowsOf, streamsOf } from "./reading";

const SITE = { anchors: { 1: [0, 0, 0], 2: [5, 0, 0], 3: [0, 5, 0] }, antennas: { tag: [0, 0, 0] } };
const series = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const table = (header, rows) => [header, ...rows, ""].join("\n");
const imuTable = (header, stamps) =>
  table(
    `${header},gx,gy,gz,ax,ay,az`,
    stamps.map((stamp, i) => `${stamp},${i},0,0,0,0,9.8`),
  );
const rangeTable = (stamps) =>
  table(
    "time,anchor,range",
    stamps.map((stamp) => `${stamp},1,2`),
  );

async function read(keys, files, warnings = []) {
  const yaml = JSON.stringify({ ...SITE, ranges: { file: "r.csv" }, ...keys });
  const streams = streamsOf(await flightOf(yaml, { "r.csv": rangeTable([0.5]), ...files }, warnings));
  return { imu: streams.imu && (await rowsOf(streams.imu)), ranges: await rowsOf(streams.ranges) };
}
const timesOf = (rows) => rows.map(([time]) => time);
const close = (numbers) => near([numbers], 6)[0];

test.each([
  ["sec,nanosec", ["7,990000000", "8,5000000"], {}, [7.99, 8.005]],
  ["stamp_sec,stamp_nsec", ["7,990000000", "8,5000000"], {}, [7.99, 8.005]],
  ["tv_sec,tv_usec", ["7,990000", "8,5000"], {}, [7.99, 8.005]],
  ["time,stamp.secs,stamp.nsecs", ["9.1,7,990000000", "9.2,8,5000000"], {}, [7.99, 8.005]],
  ["a,b", ["7,990000000", "8,5000000"], { fields: { time: "a" }, timeFraction: "b" }, [7.99, 8.005]],
  ["%time,field.stamp", ["9000000000,7990000000", "9010000000,8005000000"], {}, [7.99, 8.005]],
  ["time", ["23:59:59.990", "00:00:00.005"], {}, [86399.99, 86400.005]],
  ["time", ["1:00:00.25 PM", "1:00:00.5 PM"], {}, [46800.25, 46800.5]],
  ["SampleTimeFine", [2 ** 32 - 100, 0, 100], {}, [429496.7196, 429496.7296, 429496.7396]],
  ["ticks", [65024, 0, 512], { tickRate: 32768 }, [1.984375, 2, 2.015625]],
  ["micros", [2 ** 32 - 5000, 5000], {}, [4294.962296, 4294.972296]],
  ["millis", [50000, 50010, 10, 20], {}, [50, 50.01, 0.01, 0.02]],
  ["micros", [1000, 2 ** 32 - 1, 3000], {}, [0.001, 4294.967295, 0.003]],
])("stamps under %s: %j", async (header, stamps, keys, expected) => {
  const { imu } = await read({ imu: { file: "i.csv", ...keys } }, { "i.csv": imuTable(header, stamps) });
  expect(timesOf(imu)).toEqual(close(expected));
});

test("a stream that begins after midnight is on the day after one that began before it", async () => {
  const files = { "i.csv": imuTable("time", ["23:59:59.9", "00:00:00.1"]), "r.csv": rangeTable(["00:00:00.05"]) };
  expect(timesOf((await read({ imu: { file: "i.csv" } }, files)).ranges)).toEqual(close([86400.05]));
});

test.each([1, 1000, 1e6])(
  "a range every 5 s, at %d ticks a second, takes its unit from the IMU's span",
  async (rate) => {
    const seconds = series(8, (i) => 5 * i);
    const stamps = series(400, (i) => i / 10);
    const files = { "i.csv": imuTable("time", stamps), "r.csv": rangeTable(seconds.map((time) => time * rate)) };
    expect(timesOf((await read({ imu: { file: "i.csv" } }, files)).ranges)).toEqual(seconds);
  },
);

describe("the order of rows", () => {
  const ROWS = series(300, (i) => [10 + i / 16, 1 + (i % 3), 1 + i]);
  const readBack = async (rows) =>
    (await read({}, { "r.csv": table("time,anchor,range", rows) })).ranges.map(([t, , id, range]) => [t, +id, range]);

  test.each([
    ["newest first", ROWS.toReversed()],
    ["grouped", ROWS.toSorted((a, b) => a[1] - b[1])],
    ["shuffled", ROWS.map((_, i) => ROWS[(i * 131) % 300])],
  ])("is mended where they are %s", async (_, rows) => expect(await readBack(rows)).toEqual(ROWS));

  test.each([
    ["a flight that is there twice", [...ROWS, ...ROWS]],
    ["a restart", [...ROWS.slice(150), ...ROWS.slice(0, 150)]],
    ["a wild stamp", ROWS.with(100, [0, 1, 1])],
  ])("is kept with %s", async (_, rows) => expect(await readBack(rows)).toEqual(rows));
});

describe("bursts", () => {
  const spread = (stamps, warnings = []) => {
    const spreader = new BurstSpreader("imu", (message) => warnings.push(message));
    return stamps.map((stamp, i) => spreader.place(stamp, i));
  };
  const TAKEN = series(2000, (i) => 100.0011 + i / 200);
  const arrivals = (taken, interval, spacing) => {
    let last = 0;
    return taken.map((time) => (last = Math.max(Math.ceil(time / interval) * interval, last + spacing)));
  };
  const worst = (got, taken, from) => Math.max(...got.slice(from).map((time, i) => Math.abs(time - taken[from + i])));

  test.each([
    [0.016, 3e-5],
    [0.04, 0],
    [0.1, 3e-5],
  ])("every %d s are spread to within a period of when they were taken", (interval, spacing) => {
    const warnings = [];
    expect(worst(spread(arrivals(TAKEN, interval, spacing), warnings), TAKEN, 200)).toBeLessThan(0.005);
    expect(warnings).toEqual([expect.stringMatching(/^imu: the stamps come in bursts/)]);
  });

  test.each([16, 400])("are followed across the loss of %d samples, and a wild stamp", (lost) => {
    const taken = TAKEN.toSpliced(500, lost);
    const got = spread(arrivals(taken, 0.04, 3e-5).with(700, 0));
    expect(worst(got.with(700, taken[700]), taken, 540)).toBeLessThan(0.005);
  });

  test("are not seen in jitter, or in whole seconds", () => {
    for (const stamps of [TAKEN.map((time, i) => time + 0.002 * Math.sin(i * i)), TAKEN.map(Math.floor)])
      expect(spread(stamps)).toEqual(stamps);
  });

  test("are spread in a table, from its first row", async () => {
    const { imu } = await read({ imu: { file: "i.csv" } }, { "i.csv": imuTable("time", arrivals(TAKEN, 0.04, 3e-5)) });
    expect(worst(timesOf(imu), TAKEN, 0)).toBeLessThan(0.005);
  });
});

describe("a stream in parts", () => {
  test("a list is merged by time, and each file keeps its ids", async () => {
    const files = { a: "time,anchor,range\n0.1,1,4\n0.3,1,6\n", b: "time,anchor,range\n0.2,2,5\n" };
    expect((await read({ ranges: { file: ["a", "b"] } }, files)).ranges).toEqual([
      [0.1, "tag", "1", 4],
      [0.2, "tag", "2", 5],
      [0.3, "tag", "1", 6],
    ]);
  });

  test("a mapping gives each file its anchor", async () => {
    const files = { a: "time,range\n0.2,4\n", b: "time,range\n0.1,5\n" };
    expect((await read({ ranges: { file: { a: 3, b: "2" } } }, files)).ranges).toEqual([
      [0.1, "tag", "2", 5],
      [0.2, "tag", "3", 4],
    ]);
  });

  test("an IMU's files may follow each other, in any order", async () => {
    const files = { a: imuTable("time", [0.3, 0.4]), b: imuTable("time", [0.1, 0.2]) };
    expect(timesOf((await read({ imu: { file: ["a", "b"] } }, files)).imu)).toEqual([0.1, 0.2, 0.3, 0.4]);
  });

  const halves = (gyro, accel) => [`time,${gyro}\n0.11,1,2,3\n0.13,4,5,6\n`, `time,${accel}\n0.1,0,4,8\n0.14,4,4,12\n`];
  test.each([
    ["columns", ["a", "b"], halves("gx,gy,gz", "ax,ay,az")],
    ["files' names", ["Gyroscope.csv", "Accelerometer.csv"], halves("x,y,z", "x,y,z")],
    ["mapping", { a: "gyro", b: "accel" }, halves("x,y,z", "x,y,z")],
  ])("halves that are known by their %s are joined at the gyro's stamps", async (_, file, [gyro, accel]) => {
    const [first, second] = Array.isArray(file) ? file : Object.keys(file);
    expect((await read({ imu: { file } }, { [first]: gyro, [second]: accel })).imu).toEqual(
      near([
        [0.11, 1, 2, 3, 1, 4, 9],
        [0.13, 4, 5, 6, 3, 4, 11],
      ]),
    );
  });

  test("halves that nothing tells apart are asked about", async () => {
    const [a, b] = halves("x,y,z", "x,y,z");
    await expect(read({ imu: { file: ["a", "b"] } }, { a, b })).rejects.toThrow(/a: could hold the gyro or .*imu.file/);
  });
});

test("any stamps in any parts are read, or refused as input", async () => {
  const stamp = fc.oneof(fc.nat(), fc.double(), fc.stringMatching(/^[0-2]?\d:[0-6]\d:[0-6]\d([.:]\d{0,4})?( [AP]M)?$/));
  const stamps = fc.array(stamp, { maxLength: 40 });
  await fc.assert(
    fc.asyncProperty(stamps, stamps, async (a, b) => {
      const files = { a: imuTable("time", a), b: imuTable("ticks", b), "r.csv": rangeTable(b) };
      const result = await read({ imu: { file: ["a", "b"] } }, files).catch((error) => error);
      if (!(result instanceof InputError)) expect(result.ranges).toHaveLength(b.length);
    }),
    { seed: 1, numRuns: 150 },
  );
});
