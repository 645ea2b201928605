// The guess is held against the simulator's truth, and against surveyed anchors.
import { guessSetup } from "../../ts/calibrate/guess/guess";
import { parseConfig } from "../../ts/estimator/settings";
import { recordFlight } from "../../ts/fit/recording";
import { angleBetween, exp, fromYaw, IDENTITY, rotate } from "../../ts/geometry/quaternion";
import { distance, subtract } from "../../ts/geometry/vector";
import { openFlight } from "../../ts/node/flight";
import { KINDS } from "../../ts/sensors";
import { simulate } from "../../ts/simulation/simulate";
import { describeShared, SHARED } from "../formats/reading";

const OPTICAL = { w: 0.5, x: -0.5, y: 0.5, z: -0.5 };

function flown(scenario, overrides) {
  const simulation = simulate(scenario, overrides);
  const recording = [...simulation.samples()].map((sample) => ({
    kind: KINDS.find(({ type }) => type === sample.type),
    sample,
  }));
  return { settings: parseConfig(simulation.config), recording };
}

function forgetting(settings, ids = Object.keys(settings.anchors)) {
  const anchors = { ...settings.anchors, ...Object.fromEntries(ids.map((id) => [id, "unknown"])) };
  return { ...settings, anchors, start: { up: settings.start.up } };
}

/** The first anchor at the origin, and the second towards +x. */
function onConvention(points) {
  const [x, y] = subtract(points[1], points[0]);
  return points.map((point) => rotate(fromYaw(-Math.atan2(y, x)), subtract(point, points[0])));
}

async function expectLayout({ settings, recording }, metres) {
  const guess = await guessSetup(forgetting(settings), recording);
  const found = Object.values(guess.settings.anchors).map(({ position }) => position);
  expect(Math.hypot(found[0][0], found[0][1], found[1][1])).toBeLessThan(1e-6);
  const truth = onConvention(Object.values(settings.anchors));
  onConvention(found).forEach((point, index) => expect(distance(point, truth[index])).toBeLessThan(metres));
  return guess;
}

const room = flown("room", { duration: 40, imu: { rate: 50 } });

test("an odometry places all the anchors, through a jump, junk and outliers", async () => {
  const recording = room.recording.map(({ kind, sample }, index) => {
    if (sample.type === "range" && index % 10 === 0)
      return { kind, sample: { ...sample, range: index % 20 ? NaN : 9 } };
    if (sample.type !== "odometry" || sample.time < 20) return { kind, sample };
    return { kind, sample: { ...sample, position: subtract(sample.position, [5, 0, 1]) } };
  });
  await expectLayout({ ...room, recording }, 0.5);
});

test("an IMU alone places them, with the right hand", async () => {
  await expectLayout({ ...room, settings: { ...room.settings, odometry: {} } }, 0.7);
});

test("known anchors fix the frame, and stay as they are", async () => {
  const { anchors } = (await guessSetup(forgetting(room.settings, ["102"]), room.recording)).settings;
  expect(distance(anchors[102].position, room.settings.anchors[102])).toBeLessThan(0.3);
  expect(anchors[100]).toEqual(room.settings.anchors[100]);
});

test("a level path puts the anchors above it, and says so", async () => {
  const { settings, recording } = flown("rover", { duration: 60 });
  const guess = await guessSetup(forgetting(settings), recording);
  expect(guess.advice.join()).toMatch(/too level to tell above from below/);
  for (const { position } of Object.values(guess.settings.anchors)) expect(position[2]).toBeGreaterThan(0);
});

test("a straight path places none", async () => {
  const motion = { sway: { amplitude: [2, 0, 0], period: [9, 9, 9] } };
  const { settings, recording } = flown("room", { motion, imu: { rate: 50 } });
  const guess = await guessSetup(forgetting(settings), recording);
  expect(new Set(Object.values(guess.settings.anchors))).toEqual(new Set(["unknown"]));
  expect(guess.advice.join()).toMatch(/too straight/);
});

test("a right set-up is left alone", async () => {
  expect((await guessSetup(room.settings, room.recording)).settings).toEqual(room.settings);
});

test("an odometry's rotation, time offset and scale are found at once", async () => {
  const { vio } = room.settings.odometry;
  const wrong = { ...vio, mount: { ...vio.mount, orientation: OPTICAL }, timeOffset: 0.8, scale: 2.5 };
  const { settings } = await guessSetup({ ...room.settings, odometry: { vio: wrong } }, room.recording);
  expect(angleBetween(settings.odometry.vio.mount.orientation, IDENTITY)).toBeLessThan(0.1);
  expect(Math.abs(settings.odometry.vio.timeOffset)).toBeLessThan(0.1);
  expect(Math.abs(settings.odometry.vio.scale - 1)).toBeLessThan(0.1);
  expect(settings.imu).toEqual(room.settings.imu);
});

test.each([
  ["upside down, beside an odometry", [Math.PI, 0, 0], room.settings.odometry],
  ["turned, alone", [0, 0, Math.PI / 2], {}],
])("an IMU that is %s", async (_, turn, odometry) => {
  const imu = { ...room.settings.imu, mount: { position: [0, 0, 0], orientation: exp(turn) } };
  const { settings } = await guessSetup({ ...room.settings, imu, odometry }, room.recording);
  expect(angleBetween(settings.imu.mount.orientation, IDENTITY)).toBeLessThan(0.1);
  expect(settings.odometry).toEqual(odometry);
});

describeShared("recordings", () => {
  test.each(["iasl-1", "husky-8"])("the anchors of %s come within a metre of the survey's", async (name) => {
    const flight = await openFlight(`${SHARED}/more-flights/${name}`, () => {});
    await expectLayout({ settings: flight.config, recording: await recordFlight(flight) }, 1);
  });
});
