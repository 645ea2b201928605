import { createSocket } from "node:dgram";
import { common } from "node-mavlink";
import { mockAutopilot } from "./autopilot";
import { EPOCH, startBoard, until } from "./board";

const KEYS = {
  anchors: { a: [0, 0, 0], b: [4, 0, 0], c: [0, 4, 0] },
  antennas: { tag: [0, 0, 0] },
  body: "flu",
  imu: {},
};
const HEIGHTS = { barometer: {}, rangefinder: {} };
const [MOTION_IS_NEW, ALL_IS_NEW] = [0x3f, 0x1fff];
let mock, board, samples, bootedAt;
afterEach(async () => {
  await board.session.finish();
  await mock.close();
});

async function start(keys, inputs = ["-", "mavlink"]) {
  [mock, samples, bootedAt] = [await mockAutopilot(), [], -100];
  board = await startBoard({ ...KEYS, ...keys }, { inputs, mavlink: mock.url, record: (one) => samples.push(one) });
  mock.uptime = () => board.time.now - bootedAt;
  board.session.tick();
  await fly(0.3);
}

/** Calls `send` each 10 ms, with their count. */
const fly = (end, send = undefined) =>
  board.play([], end, {
    async settle() {
      await mock.timesync();
      mock.beat();
      send?.(Math.round(100 * board.time.now));
      await mock.timesync();
    },
  });
const sendImu = (absPressure, fieldsUpdated) =>
  mock.send(common.HighresImu, { timeUsec: BigInt(Math.round(mock.uptime() * 1e6)), absPressure, fieldsUpdated });
const sendDistance = (fields) =>
  mock.send(common.DistanceSensor, {
    timeBootMs: Math.round(mock.uptime() * 1e3),
    minDistance: 10,
    maxDistance: 800,
    currentDistance: 142,
    orientation: 25,
    ...fields,
  });
const sendAll = (tick) => (sendImu(990 + tick, ALL_IS_NEW), sendDistance({}));
const taken = (type) => samples.filter((sample) => sample.type === type);
const requested = () => mock.all("COMMAND_LONG").map(({ _param1 }) => _param1);

test.each([
  ["PX4, which marks it", (tick) => sendImu(990 + tick / 10, tick % 10 ? MOTION_IS_NEW : ALL_IS_NEW)],
  ["an older PX4, which sends Pa", (tick) => sendImu(99_000 + 10 * tick, tick % 10 ? MOTION_IS_NEW : ALL_IS_NEW)],
  ["ArduPilot, which repeats it", (tick) => sendImu(990 + Math.floor(tick / 10), ALL_IS_NEW)],
])("each pressure is taken once from %s", async (_, send) => {
  await start(HEIGHTS);
  await fly(0.39);
  await fly(0.69, send);
  expect(taken("barometer").map(({ pressure }) => pressure)).toEqual([99_400, 99_500, 99_600]);
  expect(taken("barometer")[0].time - EPOCH).toBeCloseTo(0.4, 4);
});

test("one rangefinder that faces down is taken, and a reading with no echo is out of range", async () => {
  await start(HEIGHTS);
  const sent = [
    { orientation: 0, id: 2 },
    {},
    { id: 1 },
    { signalQuality: 1 },
    { currentDistance: 800 },
    { currentDistance: 10 },
    { signalQuality: 80, currentDistance: 150 },
  ];
  await fly(0.37, (tick) => sendDistance(sent[tick - 31]));
  expect(taken("rangefinder").map(({ distance }) => distance)).toEqual([1.42, Infinity, Infinity, Infinity, 1.5]);
  expect(taken("rangefinder")[0].time - EPOCH).toBeCloseTo(0.32, 4);
});

test("both streams are requested once, and again after a reboot", async () => {
  await start(HEIGHTS);
  await fly(1.5, sendAll);
  expect(requested()).toEqual([105, 132]);
  bootedAt = 1;
  await fly(2, sendAll);
  expect(requested()).toEqual([105, 132, 105, 132]);
  for (const type of ["barometer", "rangefinder"]) expect(taken(type).at(-1).time - EPOCH).toBeGreaterThan(1.9);
});

test("neither is taken without its key", async () => {
  await start({});
  await fly(0.5, sendAll);
  expect([requested(), [...new Set(samples.map(({ type }) => type))]]).toEqual([[105], ["imu"]]);
});

test("a barometer on another input takes the place of the autopilot's", async () => {
  await start(HEIGHTS, ["udp://127.0.0.1:0", "mavlink"]);
  const socket = createSocket("udp4");
  const port = Number(/:(\d+)$/.exec(board.notes[0])[1]);
  socket.send(JSON.stringify({ type: "barometer", time: EPOCH, altitude: 5 }), port, "127.0.0.1", () => socket.close());
  await until(() => samples.length > 0);
  await fly(0.5, sendAll);
  expect([taken("barometer").length, taken("rangefinder").length]).toEqual([1, 20]);
});
