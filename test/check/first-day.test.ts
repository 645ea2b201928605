// What a new user is told: one cause, of the sensors that the rig has, weighed by its harm, and in plain words.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { lastingText } from "../../ts/check/events/charge";
import { RESET_WORDS } from "../../ts/check/events/estimate";
import { rangeCharges } from "../../ts/check/events/ranges";
import { watch } from "../../ts/check/evidence";
import { beyondHeadline, headlineOf, withoutCause } from "../../ts/check/headline";
import { accelFindings, gyroFindings, mayBeInDegrees, uprightFindings } from "../../ts/check/imu";
import { layouts } from "../../ts/check/layouts";
import { weighed } from "../../ts/check/placement";
import { lessLikely, trialFindings } from "../../ts/check/trials";
import { summaryText } from "../../ts/cli/summary";
import { feedFlight } from "../../ts/flight/merge";
import { fromRollPitchYawDeg } from "../../ts/geometry/euler";
import { add, scale } from "../../ts/geometry/vector";
import { openFlight } from "../../ts/node/flight";
import { examineFlight } from "../../ts/replay/replay";
import { editing } from "../../ts/simulation/edits";
import { simulate } from "../../ts/simulation/simulate";
import { describeShared, flightOf, SHARED } from "../formats/reading";
import { flightFrom, roomFlight } from "./spoiled";

async function evidenceOf(flight) {
  const { watched, evidence } = watch(flight);
  await feedFlight(watched, () => () => {}, {});
  return evidence;
}

describeShared("on a real hand-held walk", () => {
  let flight, evidence;
  beforeAll(async () => {
    flight = await openFlight(join(SHARED, "more-flights/isas-walk-1"), () => {});
    evidence = await evidenceOf(flight);
  });

  test.each([
    ["z down", -1, /mirrored/],
    ["a mirrored layout", 1, /zDown/],
  ])("its climbs tell %s from the other", async (_, up, other) => {
    const anchors = Object.fromEntries(
      Object.entries(flight.config.anchors).map(([id, [x, y, z]]) => [id, [x, -y, up * z]]),
    );
    const [given, [radio]] = [{ ...flight, config: { ...flight.config, anchors } }, evidence.radios];
    const tied = layouts(given.config, radio.snapshots).filter(({ text }) => /mirrored|zDown/.test(text));
    expect(tied).toHaveLength(2);
    expect(await lessLikely(given, radio, tied)).toMatchObject([{ text: expect.stringMatching(other) }]);
  });

  test("check names z down as the one cause in the bag that it came from", async () => {
    const file = "walk.bag";
    const keys = { anchors: { file }, antennas: { tag: [0, 0, 0] }, imu: { file }, ranges: { file } };
    const given = await flightOf(JSON.stringify(keys), { [file]: readFileSync(join(SHARED, "logs/isas-walk1.bag")) });
    const [radio] = (await evidenceOf(given)).radios;
    expect(await trialFindings(given, radio, "wasm", { mistakes: true })).toMatchObject([
      { message: expect.stringMatching(/m if z points down [^;]*\. Mend the anchors\. Less likely.*mirrored/) },
    ]);
  });

  test("an IMU that is turned and upside down is told, until start.up says that it is meant", () => {
    const { config } = flight;
    const turned = { ...config, imu: { ...config.imu, mount: { orientation: fromRollPitchYawDeg([180, 0, 90]) } } };
    const told = (settings) => uprightFindings(evidence.imu.bins, settings).map(({ message }) => message);
    expect(told(turned)).toEqual([expect.stringMatching(/^imu: .* upside down.* imu.mount/)]);
    expect([told(config), told({ ...turned, start: { up: [0, 0, -1] } })]).toEqual([[], []]);
  });

  test("an IMU that sticks is not in another unit, and one in deg/s still is", () => {
    const { bins } = evidence.imu;
    const held = { gyro: [1.5, -1, 0.3], accel: [12, 3, 14] };
    const sticking = (some) => some.map((bin, index) => (index > 0.4 * bins.length ? { ...bin, ...held } : bin));
    expect([...gyroFindings(sticking(bins), NaN), ...accelFindings(sticking(bins), 9.81)]).toEqual([]);
    expect(mayBeInDegrees(sticking(bins), NaN, true)).toBe(false);
    const inDegrees = bins.map((bin) => ({ ...bin, gyro: scale(bin.gyro, 57.3) }));
    expect(gyroFindings(sticking(inDegrees), NaN)).toMatchObject([{ message: expect.stringContaining("deg/s") }]);
  });
});

test("a misplaced anchor is a fault only if it shifts the path, which on the ground has no height", () => {
  const finding = { level: "fault", message: "anchors: anchor A is misplaced by about 1.7 m. Measure it again" };
  const shifted = (shift) => ({ sightings: [0, 1, 2].map((x) => ({ centre: add([x, 0, 0], shift) })) });
  const judged = (shift, planar) => weighed(finding, shifted([0, 0, 0]), shifted(shift), { planar });
  expect(judged([0.03, 0.04, 1], { height: 0 })).toEqual({
    level: "warning",
    message:
      "anchors: anchor A is misplaced by about 1.7 m, though that shifts this path by only 0.05 m. Measure it again",
  });
  expect([judged([0.03, 0.04, 1]), judged([0.3, 0, 0], { height: 0 })]).toEqual([finding, finding]);
});

test("a robot among close anchors, of which one reads long, is not distrusted", async () => {
  const anchors = { a: [-1.2, -1.2, 0.7], b: [1.2, -1.2, 0.7], c: [1.2, 1.2, 0.7], d: [-1.2, 1.2, 0.7] };
  const motion = { stops: [], sway: { amplitude: [0.9, 0.8, 0], period: [24, 12, 1] } };
  const long = editing(() => (sample) => (sample.anchor === "a" ? { ...sample, range: sample.range + 0.25 } : sample));
  const flight = await flightFrom(simulate("rover", { duration: 30, imu: undefined, motion, anchors }), long);
  const { headline } = await examineFlight(flight, {}, false);
  expect(headline).toMatch(/^It worked.*anchor a .* shifts this path by only 0\.(0[5-9]|1[0-4]) m/);
});

describe("where the ranges to all anchors miss both ways", () => {
  const ids = ["A", "B", "C", "D"];
  // Each is off in turn, long and then short.
  const link = (anchor, turn) =>
    Array.from({ length: 200 }, (_, tick) => {
      const isOff = Math.floor(tick / 50) === turn;
      return { at: tick / 5, antenna: "tag", anchor, residual: isOff ? (tick % 50 < 30 ? 0.6 : -0.6) : 0 };
    });
  const chargesOn = (config, faults = []) =>
    rangeCharges({
      history: {
        ...{ config, faults, flown: { from: 0, to: 40 } },
        residuals: { ranges: new Map(ids.map((id, turn) => [id, link(id, turn)])), tdoa: new Map() },
      },
      status: {
        links: [],
        layout: Object.fromEntries(ids.map((id) => [id, {}])),
        rangeBias: { common: 0, scale: 1, anchors: {} },
      },
    });

  test.each([
    [{}, "Check the anchors' positions"],
    [{ imu: {} }, "Check the IMU there, then"],
    [{ odometry: { vio: {} } }, "Check odometry vio there, then"],
  ])("the advice names only the sensors of %j", (config, cure) => {
    expect(chargesOn(config)).toMatchObject([{ kind: "fit", cure: expect.stringContaining(cure) }]);
  });

  test("the one that the estimator rejected is blamed, with its time", () => {
    expect(chargesOn({}, [{ source: "anchors.C", times: [{ from: 20, to: 26 }] }])).toMatchObject([
      { kind: "blocked", about: { anchors: ["C"] }, what: "Ranges to anchor C were rejected for 6.0 s, from 20.0 s" },
    ]);
  });
});

test("two odd poses in 845 are not worth a word, and a switch of hypothesis is no restart", async () => {
  const odd = editing(() => {
    let count = 0;
    return (sample) =>
      sample.type === "odometry" && [300, 600].includes(++count)
        ? { ...sample, position: add(sample.position, [2, 0, 0]) }
        : sample;
  });
  const flight = await flightFrom(roomFlight(1, [], { duration: 16.9, odometry: { vio: { rate: 50 } } }), odd);
  const result = await examineFlight(flight, {}, false);
  expect([result.findings, result.restarts]).toEqual([[], []]);
  const text = (restarts) =>
    summaryText({ ...result, status: { ...result.status, resets: 6 }, restarts, elapsed: 1 }, flight.streams, "a.tum");
  expect(text([])).not.toContain("Restarts");
  expect(text([3, 7.5])).toContain("Restarts: 2, at 3.0 s and 7.5 s");
});

test("a note says how often, and nothing is said twice", () => {
  const times = [
    { from: 2, to: 3 },
    { from: 8, to: 12 },
  ];
  expect(lastingText(times)).toBe("5.0 s in all, 2 times, first from 2.0 s");
  const message = "Anchor A was off. So was B. Check it.";
  const headlines = ["warning", "fault"].map((level) =>
    headlineOf({ level, message }, [{ from: 0, to: 9, state: "tracking" }]),
  );
  expect(headlines.map((headline) => beyondHeadline(message, headline))).toEqual(["So was B.", "So was B."]);
  expect(headlines.map(withoutCause)).toEqual(["It worked, but mind the warnings above", "Do not trust this result"]);
});

test("a jump of the pose is told in plain words", () => {
  expect(Object.values(RESET_WORDS).join()).not.toMatch(/lock-out|rival|account|hypothesis/);
});
