import { common } from "node-mavlink";
import { Scanner } from "../../ts/formats/gnss/scanner";
import { planLinks } from "../../ts/live/links";
import { about } from "../formats/reading";
import { EAST, gga, gst, PLACE, pvt, rmc } from "../formats/receivers";
import { EPOCH, setupOf, startBoard, until } from "./board";
import { Cable, describeWithCables } from "./cable";
import { topicReaders } from "./topics";
import { ARDUPILOT, wiredBoard } from "./wire";

const keys = { imu: {}, gnss: {}, body: "flu" };
const SIGMAS = { sigmaHorizontal: 0.5, sigmaVertical: 0.9 };
const fixesOf = (spy) => spy.mock.calls.map(([sample]) => sample).filter(({ type }) => type === "gnss");
const SENT = {
  nmea: (second) => Buffer.from([rmc, gga, gst].map((write) => write(`00000${second}`)).join("")),
  ubx: pvt,
};

test.each(["nmea", "ubx"])("%s that comes a byte at a time is given as its epoch ends", (protocol) => {
  const times = [];
  const listener = { epoch: ({ time }) => times.push(time % 60), damage: () => times.push("damage") };
  const scanner = new Scanner(protocol, listener, { altitudeOf: Number, isLive: true });
  for (const byte of Buffer.concat([1, 2, 3].map((second) => SENT[protocol](second))))
    scanner.push(String.fromCharCode(byte));
  expect(times).toEqual([1, 2, 3]);
});

describeWithCables("on a serial port", () => {
  test.each([
    ["nmea", [EAST, 0, NaN]],
    ["ubx", [2, 1, -3]],
  ])("%s keeps the receiver's spacing on the board's clock, and damage is counted", async (protocol, velocity) => {
    const cable = await new Cable().plug();
    const { session, time, warnings } = await startBoard(keys, { inputs: [`serial://${cable.path}?gnss=${protocol}`] });
    try {
      const accepted = jest.spyOn(session, "accept");
      cable.write(SENT[protocol](1));
      for (const [index, arrival] of [0, 1, 2.3].entries()) {
        time.now = arrival;
        cable.write(SENT[protocol](2 + index));
        await until(() => accepted.mock.calls.length === 2 + index);
      }
      cable.write(SENT[protocol](5).fill(0x37, 20, 21));
      await until(() => warnings.some((warning) => /is damaged/.test(warning)));
      expect(fixesOf(accepted)[3]).toEqual(about({ type: "gnss", time: EPOCH + 2, ...PLACE, ...SIGMAS, velocity }, 4));
    } finally {
      await session.finish();
      await cable.discard();
    }
  });
});

test.each([
  [keys, ["serial:///dev/a?gnss=sirf"], /gnss=nmea or gnss=ubx/],
  [keys, ["serial:///dev/a?gnss=ubx", "serial:///dev/b?gnss=ubx"], /only one receiver/],
  [{ imu: {}, fixes: { tags: {} } }, ["serial:///dev/a?gnss=ubx"], /Add "gnss: {}"/],
])("%j with %j is refused", async (flight, inputs, message) => {
  const setup = await setupOf(flight);
  expect(() => planLinks(setup, inputs)).toThrow(message);
});

test("rosbridge's NavSatFix becomes a sample", async () => {
  const { readers, samples } = topicReaders(await setupOf({ imu: {}, gnss: { topic: "/fix" } }));
  const header = { stamp: { sec: 7, nanosec: 0 } };
  const accuracy = { position_covariance: [0.25, 0, 0, 0, 0.25, 0, 0, 0, 0.81], position_covariance_type: 1 };
  for (const status of [-1, 0]) readers.get("/fix")[0]({ header, status: { status }, ...PLACE, ...accuracy }, 9);
  expect(samples).toMatchObject([{ latitude: NaN }, about({ type: "gnss", time: 7, ...PLACE, ...SIGMAS })]);
});

test("GPS_RAW_INT is asked for, and each fix is taken once, by either autopilot's stamp", async () => {
  const board = await wiredBoard(keys, { takes: ["imu", "gnss"] });
  const accepted = jest.spyOn(board.session, "accept");
  board.beat(ARDUPILOT);
  for (let tick = 1; tick <= 10; tick++) {
    board.time.now = tick / 10;
    board.session.tick();
  }
  expect(board.all("COMMAND_LONG").map(({ _param1 }) => _param1)).toContain(common.GpsRawInt.MSG_ID);
  board.sendImu({ time: EPOCH + 1, gyro: [0, 0, 0], accel: [0, 0, 9.8] }, 0);
  const fix = { lat: -335e6, lon: -7025e5, alt: 5e5, altEllipsoid: 53e4, hAcc: 500, vAcc: 900, vel: 200, cog: 9000 };
  const send = (timeUsec, more) => board.send(common.GpsRawInt, { ...fix, timeUsec, fixType: 3, ...more });
  send(950_000n);
  send(950_000n);
  send(1_800_000_000_000_000n, { yaw: 9000, vel: 65_535 });
  send(0n, { fixType: 1 });
  expect(fixesOf(accepted)).toEqual(
    about(
      [
        { type: "gnss", time: EPOCH + 0.95, ...PLACE, ...SIGMAS, velocity: [2, 0, NaN] },
        { type: "gnss", time: EPOCH + 1, ...PLACE, ...SIGMAS, velocity: [NaN, NaN, NaN], trueHeadingDeg: 90 },
        { type: "gnss", time: EPOCH + 1, latitude: NaN, longitude: NaN, altitude: NaN },
      ],
      4,
    ),
  );
});
