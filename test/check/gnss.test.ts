import { gyroCourses, isMirrored, odometryCourses } from "../../ts/check/mirrored";
import { examineFlight } from "../../ts/replay/replay";
import { editing } from "../../ts/simulation/edits";
import { simulate } from "../../ts/simulation/simulate";
import { EARTH } from "../../ts/simulation/world/hall";
import { flightFrom, roomFlight } from "./spoiled";

const swap = ({ latitude, longitude }) => ({ latitude: longitude, longitude: latitude });
const onFixes = (edit) =>
  editing(() => (sample, at) => (sample.type === "gnss" ? { ...sample, ...edit(sample, at) } : sample));
const messagesOf = async (simulation, ...faults) =>
  (await examineFlight(await flightFrom(simulation, ...faults), {}, false)).findings.map(({ message }) => message);

test.each([
  ["swapped", swap, /dropped as "latitude and longitude swapped". Exchange them/],
  ["at 0, 0", (_, at) => at > 5 && { latitude: 0, longitude: 0 }, /"position of 0, 0". Have its driver/],
  ["far off", () => ({ latitude: -48.1 }), /"over 200 km from the origin". Check origin/],
  [
    "a kilometre off",
    ({ latitude }) => ({ latitude: latitude + 0.009 }),
    /^origin: by it, the GNSS fixes lie (99|100)\d m/,
  ],
  ["frozen", (_, at) => at > 3 && { latitude: EARTH.latitude, longitude: EARTH.longitude }, /"frozen". Check the ant/],
])("fixes that are %s are named, with the cure", async (_, edit, message) => {
  expect((await messagesOf(roomFlight(1, ["gnss"], { duration: 8 }), onFixes(edit)))[0]).toMatch(message);
});

test("no fix is named where nothing stands in for the receiver, and not among anchors", async () => {
  const unfixed = onFixes((_, at) => at > 4 && { latitude: NaN, longitude: NaN });
  const alone = await messagesOf(roomFlight(1, ["gnss"], { duration: 8, ranges: null }), unfixed);
  expect(alone[0]).toMatch(/"no fix". Check the antenna/);
  expect(await messagesOf(roomFlight(1, ["gnss"], { duration: 8 }), unfixed)).toEqual([]);
});

test("anchors may be silent while there are fixes and the other way round, but not both at once", async () => {
  const silent = (type, from, to) =>
    editing(() => (sample, at) => (sample.type === type && at > from && at < to ? [] : sample));
  const silences = async (...faults) =>
    (await messagesOf(roomFlight(1, ["gnss"], { duration: 22 }), ...faults)).filter((text) =>
      /stopped|no samples|gap|spans/.test(text),
    );
  expect(await silences(silent("range", 4, 12), silent("gnss", 13, 99))).toEqual([]);
  expect(await silences(silent("range", 4, 19), silent("gnss", 4, 19))).toEqual([
    expect.stringMatching(/ranges stopped|receiver gave no samples/),
    expect.stringMatching(/ranges stopped|receiver gave no samples/),
  ]);
});

const DRIVE = { gnss: {}, motion: { sway: { amplitude: [40, 20, 0], period: [48, 24, 1] } }, odometry: {} };
test.each([
  ["yard", {}],
  ["rover", DRIVE],
])("with no origin, a swap shows as a mirrored path: %s", (name, keys) => {
  for (const seed of [1, 2, 3]) {
    const samples = [...simulate(name, { seed, imu: { rate: 20 }, ranges: null, ...keys }).samples()];
    const [fixes, bins, poses] = ["gnss", "imu", "odometry"].map((one) => samples.filter(({ type }) => type === one));
    const witnesses = [gyroCourses(bins), odometryCourses(poses)];
    const swapped = fixes.map((fix) => ({ ...fix, ...swap(fix) }));
    expect([isMirrored(fixes, witnesses), isMirrored(swapped, witnesses)]).toEqual([false, true]);
  }
});
