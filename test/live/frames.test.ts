import fc from "fast-check";
import { common, MavLinkProtocolV1, MavLinkProtocolV2 } from "node-mavlink";
import { Autopilot } from "../../ts/live/mavlink/autopilot";
import { FrameReader } from "../../ts/live/mavlink/frames";
import { decode, HIGHRES_IMU, TIMESYNC } from "../../ts/live/mavlink/messages";
import { odometryPayload, vehicleFromBodyOf } from "../../ts/live/mavlink/odometry";
import { Timesync } from "../../ts/live/mavlink/timesync";
import { pack } from "./autopilot";
import { setupOf } from "./board";
import { eastUpLeft, near } from "./flight";

const SEEDED = { seed: 7, numRuns: 500 };
const imuPacket = (count, protocol = undefined) =>
  pack(common.HighresImu, { timeUsec: BigInt(count), xacc: 1, yacc: 2, zacc: -9.5, zgyro: 0.25 }, protocol);
const stampsIn = ({ frames }) => frames.map(({ payload }) => Number(decode(HIGHRES_IMU, payload).timeUs));
const reader = () => new FrameReader([HIGHRES_IMU, TIMESYNC]);
const bytes = (constraints) => fc.uint8Array({ size: "max", ...constraints }).map((array) => Buffer.from(array));

function signed(count) {
  const protocol = new MavLinkProtocolV2(7, 1, MavLinkProtocolV2.IFLAG_SIGNED);
  return protocol.sign(imuPacket(count, protocol), 1, Buffer.alloc(32, 1), Date.UTC(2020, 0));
}

test("frames of both versions, signed or not, are read from among unknown ones, however they are cut", () => {
  const other = pack(common.Attitude, { roll: 1 });
  const stream = Buffer.concat([
    imuPacket(1),
    other,
    imuPacket(2, new MavLinkProtocolV1(7, 1)),
    signed(3),
    imuPacket(4),
  ]);
  for (let cut = 0; cut <= stream.length; cut++) {
    const frames = reader();
    const parts = [frames.read(stream.subarray(0, cut)), frames.read(stream.subarray(cut))];
    expect(parts.flatMap(stampsIn)).toEqual([1, 2, 3, 4]);
    expect(parts.map(({ isDamaged }) => isDamaged)).toEqual([false, false]);
  }
  const [frame] = reader().read(stream).frames;
  expect(frame).toMatchObject({ system: 7, component: 1 });
  expect(decode(HIGHRES_IMU, frame.payload)).toMatchObject({ accel: [1, 2, -9.5], gyro: [0, 0, 0.25], id: 0 });
});

test("no frame with a flipped bit is read, and the next one is", () => {
  for (let bit = 0; bit < 8 * imuPacket(1).length; bit++) {
    const [frames, damaged] = [reader(), imuPacket(1)];
    damaged[bit >> 3] ^= 1 << (bit & 7);
    expect(stampsIn(frames.read(damaged))).toEqual([]);
    expect(stampsIn(frames.read(imuPacket(2)))).toEqual([2]);
  }
});

test("junk is reported, and hides no later frame", () => {
  fc.assert(
    fc.property(fc.array(bytes({ minLength: 8, maxLength: 600 }), { minLength: 1 }), (junk) => {
      const frames = reader();
      const reads = [...junk, imuPacket(5)].map((datagram) => frames.read(datagram));
      expect(reads.flatMap(stampsIn)).toEqual([5]);
      expect(reads.some(({ isDamaged }) => isDamaged)).toBe(true);
    }),
    SEEDED,
  );
});

test("sound frames with any payload stop no answer to TIMESYNC", async () => {
  const sent = [];
  const inlet = { accept() {}, drop() {}, warn() {}, connect() {} };
  const clock = { steady: () => 1, board: () => 2 };
  const options = {
    vehicleFromBody: vehicleFromBodyOf("frd"),
    takes: () => true,
    clock,
    send: (packet) => sent.push(packet),
  };
  const autopilot = new Autopilot(await setupOf(eastUpLeft().keys), inlet, options);
  const kinds = fc.constantFrom([0, 50], [77, 143], [105, 93], [111, 34], [132, 85]);
  fc.assert(
    fc.property(kinds, bytes({ minLength: 1, maxLength: 255 }), ([id, seed], payload) => {
      class Anything {
        static MSG_ID = id;
        static MAGIC_NUMBER = seed;
        static PAYLOAD_LENGTH = payload.length;
        static FIELDS = [{ name: "data", offset: 0, size: 1, type: "uint8_t[]", length: payload.length }];
      }
      autopilot.receive(pack(Anything, { data: [...payload] }));
      autopilot.tick();
      sent.length = 0;
      autopilot.receive(pack(common.TimeSync, { tc1: 0n, ts1: 9n }));
      expect(sent).toHaveLength(1);
    }),
    SEEDED,
  );
});

test("the covariances are upper triangles in the autopilot's axes", () => {
  const covariance = Array(225).fill(0);
  [1, 2, 3, 4, 5, 6, 7, 8, 9].forEach((variance, index) => (covariance[16 * index] = variance));
  covariance[2] = covariance[30] = 0.5;
  // Facing north, and moving that way at 2 m/s.
  const orientation = { w: Math.SQRT1_2, x: 0, y: 0, z: Math.SQRT1_2 };
  const estimate = {
    position: [0, 0, 0],
    orientation,
    velocity: [0, 2, 0],
    covariance,
    resets: 258,
    phase: "degraded",
  };
  const payload = odometryPayload(
    { estimate, bodyRate: [0, 0, 0], rateVariance: 0.25 },
    1,
    vehicleFromBodyOf("flu"),
    20,
    { position: [0, 0, 0], rotation: 0, jumps: 0 },
    true,
  );
  const sent = new MavLinkProtocolV2().data(payload, common.Odometry);
  const triangle = (...rows) => near(rows.flat(), 1e-6);
  expect(sent.poseCovariance).toEqual(
    triangle([2, 0, 0, 0, 0, 0], [1, -0.5, 0, 0, 0], [3, 0, 0, 0], [5, 0, 0], [4, 0], [6]),
  );
  // An error of heading shows as sideways speed, and one of pitch as a climb.
  expect(sent.velocityCovariance).toEqual(
    triangle([8, 0, 0, 0, 0, 0], [7 + 4 * 6, 0, 0, 0, 0], [9 + 4 * 4, 0, 0, 0], [0.25, 0, 0], [0.25, 0], [0.25]),
  );
  expect(sent).toMatchObject({ resetCounter: 2, quality: 50 });
});

test("the autopilot's clock is found from quick round trips alone, and follows its drift", () => {
  let now = 100;
  const timesync = new Timesync({ steady: () => now, board: () => now + 5000 });
  const uptime = () => (now - 40) * (1 + 1e-4);
  function roundTrip(out, back, answerTo = (id) => id) {
    const id = timesync.request();
    now += out;
    const stamp = BigInt(Math.round(uptime() * 1e9));
    now += back;
    timesync.takeAnswer(answerTo(id), stamp);
  }
  const error = () => timesync.ageOf(BigInt(Math.round(uptime() * 1e6)));
  roundTrip(0.001, 0.0095);
  roundTrip(0.001, 0.001, (id) => id + 1n);
  expect(error()).toBeNaN();
  for (let trip = 0; trip < 3000; trip++, now += 0.1) roundTrip(0.002, trip % 2 ? 0.05 : 0.002);
  expect(Math.abs(error())).toBeLessThan(1e-3);
});
