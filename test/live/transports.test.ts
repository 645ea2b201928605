import { common, MavLinkPacketParser, MavLinkPacketSplitter, minimal } from "node-mavlink";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";
import { FrameReader } from "../../ts/live/mavlink/frames";
import { decode, HIGHRES_IMU, TIMESYNC } from "../../ts/live/mavlink/messages";
import { autopilotAddress } from "../../ts/live/mavlink/transport";
import { ownPortFor } from "../../ts/live/mavlink/udp";
import { mockAutopilot, pack } from "./autopilot";
import { startBoard, until } from "./board";
import { Cable, describeWithCables } from "./cable";

const KEYS = { anchors: { a: [0, 0, 0], b: [4, 0, 0], c: [0, 4, 0] }, antennas: { tag: [0, 0, 0] }, body: "flu" };
const probe = (id) => pack(common.TimeSync, { tc1: 0n, ts1: BigInt(id) });
const beat = pack(minimal.Heartbeat, { type: 2, autopilot: 3, mavlinkVersion: 3 });

/** The far end of a link: it asks for TIMESYNC in cut and joined frames, and leaves half a frame behind. */
function farEnd() {
  const splitter = new MavLinkPacketSplitter();
  const answers = [];
  splitter.pipe(new MavLinkPacketParser()).on("data", ({ header, protocol, payload }) => {
    if (header.msgid === common.TimeSync.MSG_ID) answers.push(Number(protocol.data(payload, common.TimeSync).ts1));
  });
  async function converse(write) {
    answers.length = 0;
    const bytes = Buffer.concat([beat.subarray(4), beat, probe(1), probe(2), probe(3), probe(4).subarray(0, 9)]);
    const cut = bytes.length - 14;
    write(bytes.subarray(0, cut));
    await until(() => answers.length === 2);
    write(bytes.subarray(cut));
    await until(() => answers.length === 3);
    expect([answers, splitter.invalidPackages]).toEqual([[1, 2, 3], 0]);
  }
  return { converse, hear: (bytes) => splitter.write(bytes) };
}

describe("PX4 over UDP, which answers only its first caller,", () => {
  let mock, boards;
  beforeEach(async () => void ([mock, boards] = [await mockAutopilot(), []]));
  afterEach(async () => {
    for (const board of boards) await board.session.finish();
    await mock.close();
  });
  async function start() {
    const board = await startBoard({ ...KEYS, imu: {} }, { inputs: ["-", "mavlink"], mavlink: mock.url });
    boards.push(board);
    mock.received.length = 0;
    await until(() => mock.all("HEARTBEAT").some(({ systemStatus }) => systemStatus !== 7) || board.session.tick());
    return board;
  }
  /** Each tenth of a second, with time for a datagram to go there and back. */
  const listen = (board, end) =>
    board.play([], end, {
      async settle() {
        if (Math.round(100 * board.time.now) % 10 !== 0) return;
        mock.beat();
        for (let turn = 0; turn < 3; turn++) await new Promise(setImmediate);
      },
    });

  test("is heard again after live restarts", async () => {
    for (let run = 0; run < 2; run++) {
      const board = await start();
      await listen(board, 4);
      expect([board.session.status.connections, board.warnings]).toEqual([{ mavlink: "up" }, []]);
      expect(mock.all("COMMAND_LONG")[0]).toMatchObject({ _param1: common.HighresImu.MSG_ID });
      await boards.pop().session.finish();
    }
  });

  test("is missed aloud, and once, if another program called first", async () => {
    const other = createSocket("udp4");
    await once(other.bind(0, "127.0.0.1"), "listening");
    other.send(beat, mock.port, "127.0.0.1");
    await until(() => mock.received.length > 0);
    const board = await start();
    await listen(board, 8);
    other.close();
    expect(board.warnings).toEqual([expect.stringMatching(/no autopilot is heard.*PX4 answers only the first/)]);
  });

  test("is called from another port if the usual one is taken, and that is said", async () => {
    const [other, port] = [createSocket("udp4"), ownPortFor(autopilotAddress(mock.url).udp)];
    await once(other.bind(port, "127.0.0.1"), "listening");
    const board = await start();
    await listen(board, 1);
    other.close();
    expect(board.session.status.connections).toEqual({ mavlink: "up" });
    expect(board.warnings).toEqual([expect.stringContaining(`port ${port} of this machine is taken`)]);
  });
});

test("TCP carries frames however they are cut, and connects again", async () => {
  const end = farEnd();
  const server = createServer((socket) => socket.on("data", end.hear).on("error", () => {}));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  let connection = once(server, "connection");
  const board = await startBoard(KEYS, { mavlink: `tcp://127.0.0.1:${port}` });
  for (let round = 1; round <= 2; round++) {
    const [socket] = await connection;
    await end.converse((bytes) => socket.write(bytes));
    connection = once(server, "connection");
    socket.destroy();
    await until(() => board.warnings.length === round);
  }
  await board.session.finish();
  server.close();
  expect(board.warnings[0]).toContain(`tcp://127.0.0.1:${port} cannot be reached`);
  expect(board.session.status.dropped).toEqual({});
});

describeWithCables("a serial port", () => {
  test("carries frames however they are cut, and is opened again after it is unplugged", async () => {
    const [cable, end] = [await new Cable().plug(), farEnd()];
    let isOpen = false;
    cable.onBytes = (bytes) => ((isOpen = true), end.hear(bytes));
    const board = await startBoard(KEYS, { mavlink: `serial://${cable.path}?baud=921600` });
    for (let round = 1; round <= 2; round++) {
      // Only a heartbeat shows that the port is open.
      await until(() => isOpen || (board.time.now++, board.session.tick()));
      await end.converse((bytes) => cable.write(bytes));
      await cable.unplug();
      await until(() => board.warnings.filter((text) => text.includes("the port is gone")).length === round);
      isOpen = false;
      await cable.plug();
    }
    await board.session.finish();
    await cable.discard();
    expect(board.session.status.dropped).not.toHaveProperty("malformed MAVLink");
  });
});

test("a stream is not cut where the rest of a frame looks like a whole one, and its noise is reported", () => {
  const lookalike = Buffer.from([0xfe, 0, 1, 1, 1, 1, 1, 1]);
  const reader = new FrameReader([HIGHRES_IMU, TIMESYNC]);
  reader.beginStream();
  const frame = pack(common.HighresImu, { timeUsec: lookalike.readBigUInt64LE(), xacc: 1 });
  const reads = [frame.subarray(0, 10), frame.subarray(10, 18), frame.subarray(18)].map((part) => reader.read(part));
  expect(reads.flatMap(({ frames }) => frames.map(({ payload }) => decode(HIGHRES_IMU, payload).accel[0]))).toEqual([
    1,
  ]);
  expect(reader.read(Buffer.alloc(400, 7)).isDamaged).toBe(true);
});

test.each(["tcp://127.0.0.1", "tcp://127.0.0.1:0", "/dev/ttyS0", "serial://ttyS0", "serial:///dev/x?radio=a"])(
  "--mavlink %s is refused by name",
  (text) => expect(() => autopilotAddress(text)).toThrow(`--mavlink ${text}: `),
);
