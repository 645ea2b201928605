import { Writable } from "node:stream";
import fc from "fast-check";
import { udpAddress } from "../../ts/live/address";
import { LineReader } from "../../ts/live/lines/reader";
import { LineWriter } from "../../ts/live/lines/writer";
import { startBoard } from "./board";
import { asLines, eastUpLeft } from "./flight";

const SEEDED = { seed: 11, numRuns: 300 };
const SAMPLES = [
  { type: "imu", time: 12.005, gyro: [0, 0, 0.1], accel: [0, 0, 9.81] },
  { type: "range", time: 12.011, antenna: "vorn-ü", anchor: "100", range: 4.31, snr: 20 },
  { type: "odometry", time: 12.05, source: "vins", position: [1, 2, 3], orientation: { w: 1, x: 0, y: 0, z: 0 } },
];

function read(...chunks) {
  const [samples, drops] = [[], []];
  const inlet = {
    accept: (sample) => samples.push(sample),
    drop: (reason, detail) => drops.push(`${reason}: ${detail}`),
  };
  const reader = new LineReader("input", inlet);
  for (const chunk of chunks) reader.push(Buffer.from(chunk));
  reader.end();
  return { samples, drops };
}

test("lines are read wherever the bytes are cut, with a byte order mark, CRLF, blank lines and no last ending", () => {
  const bytes = Buffer.from(`\ufeff${SAMPLES.map((sample) => JSON.stringify(sample)).join("\r\n\r\n")}`);
  for (let cut = 0; cut <= bytes.length; cut++)
    expect(read(bytes.subarray(0, cut), bytes.subarray(cut))).toEqual({ samples: SAMPLES, drops: [] });
});

test.each([
  ['{"type":"imu","time":1,"gyro":[0,0],"accel":[0,0,9]}', '"gyro" must be three numbers'],
  ['{"type":"range","time":"1","anchor":1,"range":2}', '"time" must be a number'],
  ['{"type":"range","time":1,"range":2}', '"anchor" must be'],
  [
    '{"type":"odometry","time":1,"source":"a","position":[0,0,0],"orientation":[1,0,0,0]}',
    '"orientation" must be an object',
  ],
  ['{"type":"gps"}', '"type" must be "imu", "range", "odometry", '],
  ["1,2,3", "it must be one JSON object"],
])("%s is dropped with its line and the cure", (line, cure) => {
  const drops = [expect.stringContaining(`malformed line: input, line 4: ${cure}`)];
  expect(read(asLines(SAMPLES), `${line}\n`, asLines(SAMPLES))).toEqual({ samples: [...SAMPLES, ...SAMPLES], drops });
});

test("an endless line is dropped once", () => {
  const { samples, drops } = read(...Array(100).fill("x".repeat(50_000)), "\n", asLines(SAMPLES));
  expect({ samples, drops }).toEqual({
    samples: SAMPLES,
    drops: [expect.stringMatching(/^oversized line: input, line 1,/)],
  });
});

test("no bytes spoil the lines after them", () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 2000, size: "max" }), (junk) => {
      expect(read(junk, "\n", asLines(SAMPLES)).samples).toEqual(SAMPLES);
    }),
    SEEDED,
  );
});

test("samples with a spoilt field, in among a flight, neither stop it nor put NaN in a pose", async () => {
  const { keys, samples } = eastUpLeft();
  const board = await startBoard(keys, { rate: "imu" });
  const reader = new LineReader("input", board.session);
  const wild = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.double(), fc.constantFrom([1e9, 0, 0], [null, 0, 0]));
  const changes = fc.sample(
    fc.tuple(fc.constantFrom("type", "time", "gyro", "accel", "anchor", "range"), wild),
    SEEDED,
  );
  let count = 0;
  function deliver(sample) {
    const [key, value] = (++count % 5 === 0 && changes.pop()) || [];
    reader.push(Buffer.from(asLines(key ? [{ ...sample, [key]: value }, sample] : [sample])));
  }
  await board.play(samples, 8, { deliver });
  expect(changes).toEqual([]);
  expect(board.session.status.dropped["malformed line"]).toBeGreaterThan(50);
  expect(JSON.stringify(board.estimates)).not.toContain("null");
  expect(board.estimates.length).toBeGreaterThan(1000);
  for (const { position } of board.estimates) expect(Math.abs(position[1] - 0.5)).toBeLessThan(0.3);
});

test("a reader that stalls loses the oldest estimates, but not the newest status", async () => {
  let [text, resume, lost] = ["", undefined, 0];
  const stream = new Writable({
    write(chunk, _, done) {
      text += chunk;
      if (resume) done();
      else resume = done;
    },
  });
  const writer = new LineWriter(stream, { drop: () => lost++ });
  for (let time = 0; time < 1000; time++) {
    if (time === 5) writer.status({ phase: "lost" });
    writer.estimate({ estimate: { time, covariance: Array(225).fill(0) } });
  }
  resume();
  await writer.drained();
  const lines = text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(lines.length + lost).toBe(1001);
  expect(lines.slice(0, 3)).toMatchObject([{ time: 0 }, { type: "status" }, { time: 1002 - lines.length }]);
  expect(lines.length).toBeLessThan(100);
});

test("an address with no host is the loopback address", () => {
  expect(udpAddress("udp://:5000")).toEqual({ host: "127.0.0.1", port: 5000, family: "udp4" });
  expect(udpAddress("udp://[::1]:5000")).toEqual({ host: "::1", port: 5000, family: "udp6" });
  for (const text of ["udp://localhost", "udp://:70000", "tcp://:5000"]) expect(udpAddress(text)).toBeUndefined();
});
