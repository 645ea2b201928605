// The origin, against a mock that keeps one as ArduPilot's GCS_Common.cpp or PX4's EKF2.cpp does. It speaks through node-mavlink.
import { Geodesic } from "geographiclib-geodesic";
import { common, MavLinkProtocolV2, minimal } from "node-mavlink";
import { IDENTITY } from "../../ts/geometry/quaternion";
import { Autopilot } from "../../ts/live/mavlink/autopilot";
import { vehicleFromBodyOf } from "../../ts/live/mavlink/odometry";
import { mockAutopilot, pack } from "./autopilot";
import { setupOf, startBoard } from "./board";
import { eastUpLeft, near } from "./flight";
import { ARDUPILOT, PX4 } from "./wire";

const REGISTRY = { ...minimal.REGISTRY, ...common.REGISTRY };
const [ACCEPTED, UNSUPPORTED, FAILED] = [0, 3, 4];
const GEOID = -30;
/** The world's x points north, and its y west. */
const ORIGIN = { latitude: -33.9, longitude: -70.7, altitude: 500, rotation: Math.PI / 2 };
const OFFERED = { latitude: -339_000_000, longitude: -707_000_000, altitude: 530_000 };
const { lat2 } = Geodesic.WGS84.Direct(ORIGIN.latitude, ORIGIN.longitude, 180, 100);
const SOUTH_AND_BELOW = { ...OFFERED, latitude: Math.round(1e7 * lat2), altitude: 523_000 };

/** The vehicle stands at 10, 2, 1 in the world, and faces its x. */
async function bench(given, keys = {}) {
  const mock = { kind: ARDUPILOT, has611: true, isArmed: false, isReady: true, isMute: false, ...given };
  const [received, warnings, protocol] = [[], [], new MavLinkProtocolV2()];
  const send = (Kind, fields) => mock.isMute || autopilot.receive(pack(Kind, fields));
  const report = () => mock.held && send(common.GpsGlobalOrigin, mock.held);
  function set({ latitude, longitude, altitude }) {
    if (!mock.isReady || (mock.kind === ARDUPILOT && mock.held)) return FAILED;
    mock.held = { latitude, longitude, altitude: mock.kind === PX4 ? altitude : 10 * Math.trunc(altitude / 10) };
    report();
    return ACCEPTED;
  }
  function hear(bytes) {
    const Kind = REGISTRY[protocol.header(bytes).msgid];
    const message = protocol.data(protocol.payload(bytes), Kind);
    received.push({ ...message, name: Kind.MSG_NAME, now, isHeld: Boolean(mock.held) });
    const { command, _param1, _param5: latitude, _param6: longitude, _param7 } = message;
    if (message.targetSystem !== 7) return;
    if (Kind === common.SetGpsGlobalOrigin) set(message);
    if (Kind === common.CommandInt && command === 611 && message.frame === common.MavFrame.GLOBAL) {
      const result = mock.has611 ? set({ latitude, longitude, altitude: 1000 * _param7 }) : UNSUPPORTED;
      send(common.CommandAck, { command, result });
    }
    if (Kind !== common.CommandLong || command !== common.MavCmd.REQUEST_MESSAGE) return;
    if (_param1 === common.GpsGlobalOrigin.MSG_ID) report();
    if (_param1 === common.GpsRawInt.MSG_ID && mock.fix) send(common.GpsRawInt, mock.fix);
  }
  let [now, slices] = [0, 0];
  const queue = [];
  const inlet = { connect() {}, warn: (text) => warnings.push(text), drop: (_, text) => warnings.push(text) };
  const autopilot = new Autopilot(await setupOf({ gnss: {}, ...keys }), inlet, {
    ...{ vehicleFromBody: vehicleFromBodyOf("flu"), takes: (type) => type === mock.gives, geoidAt: () => GEOID },
    ...{ clock: { steady: () => now, board: () => now }, send: (bytes) => queue.push(bytes), onSilence() {} },
  });
  const estimate = {
    ...{ position: [10, 2, 1], orientation: IDENTITY, velocity: [1, 0, 0], phase: "tracking", resets: 0 },
    covariance: Array.from({ length: 225 }, (_, index) => (index === 0 ? 0.04 : index % 16 ? 0 : 0.01)),
    protection: { horizontal: 0.5, vertical: 0.5, heading: 0.1 },
  };
  const all = (name, from = 0) => received.filter((message) => message.name === name && message.now >= from);
  function run(end, origin) {
    for (; (now = slices / 20) < end; slices++) {
      if (slices % 20 === 0) send(minimal.Heartbeat, { autopilot: mock.kind, baseMode: mock.isArmed ? 129 : 1 });
      const status = { phase: "tracking", frame: "world", origin };
      autopilot[slices % 2 ? "status" : "tick"](status);
      autopilot.pose({ estimate: { ...estimate, geodetic: origin }, rateVariance: NaN }, now);
      queue.splice(0).forEach(hear);
    }
  }
  return { mock, run, all, warnings, last: () => poseOf(all("ODOMETRY").at(-1)) };
}

const poseOf = ({ x, y, z, q: [w, , , k], resetCounter }) => [x, y, z, 2 * Math.atan2(k, w), resetCounter];

test.each([
  ["ArduPilot", ARDUPILOT, true],
  ["an older ArduPilot", ARDUPILOT, false],
  ["PX4", PX4, true],
  ["an older PX4", PX4, false],
])("%s has the origin over sea level before the first pose, which is north, east and down", async (_, kind, has611) => {
  const { mock, run, all, last, warnings } = await bench({ kind, has611 });
  run(20, ORIGIN);
  expect(mock.held).toEqual(OFFERED);
  expect([all("COMMAND_INT").length, all("SET_GPS_GLOBAL_ORIGIN").length]).toEqual([1, has611 ? 0 : 1]);
  expect(all("ODOMETRY")[0]).toMatchObject({ isHeld: true, now: expect.closeTo(0.7, 0), vx: expect.closeTo(1) });
  expect(last()).toEqual(near([10, -2, -1, 0, 0], 1e-3));
  const { 0: north, 6: east } = all("ODOMETRY")[0].poseCovariance;
  expect([north, east]).toEqual(near([0.04, 0.01], 1e-6));
  expect(warnings).toEqual([]);
});

test.each([
  [{ fixType: 3, alt: 600_000, altEllipsoid: 572_000 }, 528_000],
  [{ fixType: 3, alt: 600_000, altEllipsoid: 0 }, 530_000],
  [{ fixType: 1, alt: -17_000, altEllipsoid: 1 }, 530_000],
])("sea level is that of the autopilot's receiver, if that has one: %j", async (fix, altitude) => {
  const { mock, run, last } = await bench({ fix });
  run(2, ORIGIN);
  expect([mock.held.altitude, last()[2]]).toEqual([altitude, expect.closeTo(-1, 3)]);
});

test("an altitude that came from a receiver with no geoid is over sea level already", async () => {
  const { mock, run } = await bench({ gives: "gnss", fix: { fixType: 3, alt: 501_000, altEllipsoid: 0 } });
  run(2, ORIGIN);
  expect(mock.held.altitude).toBe(500_000);
});

test("mavlink.origin is the point that the autopilot is given", async () => {
  const { mock, run, last } = await bench({}, { mavlink: { origin: [-100, 0, -7] } });
  run(2, ORIGIN);
  expect(Object.values(mock.held)).toEqual(near(Object.values(SOUTH_AND_BELOW), 2));
  expect(last()).toEqual(near([110, -2, -8, 0, 0], 0.02));
});

test.each([
  ["ArduPilot", { kind: ARDUPILOT }],
  ["PX4 in flight", { kind: PX4, isArmed: true }],
])("%s keeps the origin that it holds, and every pose is from that", async (_, given) => {
  const { mock, run, all } = await bench({ ...given, held: SOUTH_AND_BELOW });
  run(5, ORIGIN);
  expect(mock.held).toBe(SOUTH_AND_BELOW);
  expect(all("ODOMETRY").length).toBeGreaterThan(50);
  for (const sent of all("ODOMETRY")) expect(poseOf(sent)).toEqual(near([110, -2, -8, 0, 0], 0.02));
});

test.each([
  [{ held: { ...OFFERED, latitude: 473_977_420 } }, /keeps an origin that is \d+ km away/],
  [{ isMute: true }, /Check that the link carries its messages too/],
])("no pose goes from an origin that cannot serve: %j", async (given, warning) => {
  const { run, all, warnings } = await bench(given);
  run(5, ORIGIN);
  expect([all("ODOMETRY"), warnings.at(-1)]).toEqual([[], expect.stringMatching(warning)]);
});

test("it is offered again to an autopilot that was not ready, or has restarted", async () => {
  const { mock, run, last, warnings } = await bench({ isReady: false });
  run(6, ORIGIN);
  expect([last(), warnings]).toEqual([near([10, -2, -1, 0, 0], 1e-3), [expect.stringMatching(/not confirmed/)]]);
  mock.isReady = true;
  run(9, ORIGIN);
  expect(mock.held).toEqual(OFFERED);
  mock.held = undefined;
  run(22, ORIGIN);
  expect(mock.held).toEqual(OFFERED);
});

test("an origin that is learned or refined in flight waits for the landing, and is then a counted jump", async () => {
  const { mock, run, all, last, warnings } = await bench({ kind: PX4, isArmed: true });
  run(2, undefined);
  run(6, ORIGIN);
  expect([mock.held, all("ODOMETRY", 2).length]).toEqual([undefined, 80]);
  expect(last()).toEqual(near([2, 10, -1, Math.PI / 2, 0], 1e-3));
  expect(warnings).toEqual([expect.stringMatching(/once that is disarmed/)]);
  mock.isArmed = false;
  run(10, ORIGIN);
  expect([mock.held, last()]).toEqual([OFFERED, near([10, -2, -1, 0, 1], 1e-3)]);
  const refined = { ...ORIGIN, altitude: 502 };
  mock.isArmed = true;
  run(14, refined);
  expect(last()).toEqual(near([10, -2, -1, 0, 1], 1e-3));
  mock.isArmed = false;
  run(16, refined);
  expect(last()).toEqual(near([10, -2, -3, 0, 2], 1e-3));
});

test("a flight with an origin and no receiver gives it by EGM96, and each carried pose has its own place", async () => {
  const mock = await mockAutopilot();
  const { keys, samples } = eastUpLeft();
  // A test point of NGA's, where the geoid lies 31.628 m under the ellipsoid.
  const origin = { latitude: 38.628155, longitude: 269.779155, altitude: 100, rotation: Math.PI / 2 };
  const board = await startBoard({ ...keys, origin, body: "flu" }, { mavlink: mock.url, rate: "imu" });
  board.session.tick();
  await board.play(samples, 4.5, { settle: async () => (await mock.timesync(), mock.beat()) });
  await board.session.finish();
  await mock.close();
  expect(mock.all("COMMAND_INT")[0]).toMatchObject({ _param6: -902_208_450, _param7: expect.closeTo(131.628, 1) });
  expect(poseOf(mock.all("ODOMETRY").at(-1)).slice(0, 4)).toEqual(near([0.46, -0.5, -1, 0], 0.08));
  for (const { position, geodetic } of board.estimates.slice(-300)) {
    const { s12, azi1 } = Geodesic.WGS84.Inverse(
      origin.latitude,
      origin.longitude,
      geodetic.latitude,
      geodetic.longitude,
    );
    const left = (-azi1 * Math.PI) / 180;
    expect([s12 * Math.cos(left), s12 * Math.sin(left), geodetic.altitude - 100]).toEqual(near(position, 1e-4));
  }
});
