import fc from "fast-check";
import { feedFlight, sinkOf } from "../../ts/flight/merge";
import { POSE_WIDTH, RANGE_WIDTH } from "../../ts/formats/stream";
import { KINDS } from "../../ts/sensors";
import { IMU_WIDTH } from "../../ts/sensors/imu/read";

const kindOf = (key) => KINDS.find((kind) => kind.key === key);
const ticks = (step, from = 0, to = 20) =>
  Array.from({ length: Math.round((to - from) / step) }, (_, i) => 100 + from + i * step);

function streamOf(stamps, width, batchRows) {
  return {
    width,
    ids: ["a"],
    async *batches() {
      for (let first = 0; first < stamps.length; first += batchRows) {
        const rows = stamps.slice(first, first + batchRows).flatMap((stamp) => [stamp, ...Array(width - 1).fill(0)]);
        yield { rows: Float64Array.from(rows), progress: 0 };
      }
    },
  };
}

/** What the sink is given, as [stream, stamp]. Each stream must come whole, and in its own order. */
async function merged({ imu = ticks(0.02), ranges = ticks(0.05), vio = ticks(0.1), timeOffset = 0, batchRows = 37 }) {
  const got = [];
  const streams = [
    { kind: kindOf("imu"), name: "", stream: streamOf(imu, IMU_WIDTH, batchRows), timeOffset: 0 },
    { kind: kindOf("ranges"), name: "", stream: streamOf(ranges, RANGE_WIDTH, batchRows), timeOffset: 0 },
    { kind: kindOf("odometry"), name: "vio", stream: streamOf(vio, POSE_WIDTH, batchRows), timeOffset },
  ];
  const note = (name) => (sample) => got.push([name, sample.time]);
  await feedFlight({ streams }, sinkOf({ addImu: note("imu"), addRange: note("ranges"), addOdometry: note("vio") }));
  for (const [name, stamps] of Object.entries({ imu, ranges, vio })) {
    expect(got.filter(([other]) => other === name).map(([, time]) => time)).toEqual(stamps);
  }
  return got;
}

const stepsBack = (got) => got.filter(([, time], i) => i > 0 && time < got[i - 1][1]).length;

test("streams in order come out in order, whatever their gaps and batches", async () => {
  const stamps = fc
    .array(fc.nat(400), { maxLength: 60 })
    .map((steps) => steps.map((step) => step / 4).sort((a, b) => a - b));
  const cases = fc.record({ imu: stamps, ranges: stamps, vio: stamps, batchRows: fc.integer({ min: 1, max: 50 }) });
  await fc.assert(
    fc.asyncProperty(cases, async (streams) => stepsBack(await merged(streams)) === 0),
    { seed: 1, numRuns: 200 },
  );
});

test("an odometry takes its place by its true time, and keeps its stamp", async () => {
  const got = await merged({ vio: ticks(0.1).map((time) => time - 64), timeOffset: 64 });
  expect(stepsBack(got.map(([name, time]) => [name, name === "vio" ? time + 64 : time]))).toBe(0);
});

test.each([
  [0, 1e9],
  [200, 1e9],
  [200, 0],
  [200, NaN],
  [399, 0],
])("a wild stamp in row %i, %d, stalls nothing", async (row, wild) => {
  const got = await merged({ ranges: ticks(0.05).with(row, wild) });
  expect(stepsBack(got.filter(([, time]) => time >= 100 && time < 200))).toBe(0);
});

test("a recording played twice goes back once, though its streams end at different times", async () => {
  const twice = (stamps) => [...stamps, ...stamps];
  const got = await merged({
    imu: twice(ticks(0.02)),
    ranges: twice(ticks(0.05, 1, 17)),
    vio: twice(ticks(0.1, 3, 19)),
  });
  expect(stepsBack(got)).toBe(1);
});

test("one stream that repeats a stretch is not held to the end", async () => {
  const got = await merged({ ranges: [...ticks(0.05, 0, 8), ...ticks(0.05, 6, 20)] });
  expect(stepsBack(got.slice(got.findIndex(([, time]) => time > 110)))).toBe(0);
});
