// The simulator's world is turned and moved into a map, and the anchors must be found where the map has them.
import { withChanges } from "../../ts/calibrate/changes";
import { ontoFixes } from "../../ts/calibrate/map";
import { kindOfType } from "../../ts/estimator/sample";
import { parseConfig } from "../../ts/estimator/settings";
import { fromYaw, rotate } from "../../ts/geometry/quaternion";
import { add, distance, scale } from "../../ts/geometry/vector";
import { simulate } from "../../ts/simulation/simulate";
import { createRandom } from "../../ts/simulation/world/random";
import { calibrate, mapValues, roughly } from "./calibrating";

const inMap = (point) => add([120, -40, 3], rotate(fromYaw(2), point));
const corners = [-3, 3].flatMap((x) => [-3, 3].flatMap((y) => [0.3, 3].map((z) => [x, y, z])));
const anchors = Object.fromEntries(corners.map((corner, index) => [100 + index, corner]));
const mapped = mapValues(anchors, inMap);
const unknown = mapValues(anchors, () => "unknown");
const tags = { rate: 5, sigma: 0.05, mount: { position: [0.3, 0, 0.1] } };
const room = simulate("room", { duration: 15, anchors, ranges: { rate: 40 }, imu: { rate: 50 }, fixes: { tags } });

const flown = [...room.samples()];
/** `change` gives what becomes of each fix, once it is in the map. */
const samplesWith = (change = (fix) => fix) =>
  flown.flatMap((sample) => (sample.type === "fix" ? change({ ...sample, position: inMap(sample.position) }) : sample));

async function calibrated(given, change, more = {}) {
  const samples = samplesWith(change);
  const config = { anchors: given, start: {}, ...more };
  const result = await calibrate({ config: room.config, samples: () => samples }, config);
  const written = withChanges(parseConfig({ ...room.config, ...config }), result.changes).anchors;
  const misses = Object.entries(written).map(([id, place]) => distance(place.position ?? place, mapped[id]));
  return { ...result, written, worst: Math.max(...misses) };
}
const none = () => [];

test("two exact anchors tie the others to their map", async () => {
  const exact = { 100: mapped[100], 107: mapped[107] };
  const { written, worst, frame } = await calibrated({ ...unknown, ...exact }, none, { fixes: {} });
  expect(written).toMatchObject(exact);
  expect(worst).toBeLessThan(0.2);
  expect(frame).toBe("The given positions of anchors 100, 107 fix the frame.");
});

test("fixes tie unknown anchors to their map, though they are seen in part of the flight and some are wild", async () => {
  let count = 0;
  const patchy = (fix) => (fix.time % 5 > 3 ? [] : ++count % 9 ? fix : { ...fix, position: [100, -30, 3] });
  const { worst, frame, anchorFrame, advice } = await calibrated(unknown, patchy);
  expect(worst).toBeLessThan(0.2);
  expect(frame).toBe("The fixes from tags fix the frame.");
  expect(anchorFrame.turnSigma[2]).toBeGreaterThan(0);
  expect(Math.max(...anchorFrame.shiftSigma)).toBeLessThan(0.1);
  expect(advice.join()).not.toMatch(/fixes/);
});

test("fixes take away a tape's doubt of the frame", async () => {
  const { worst, anchorFrame } = await calibrated(roughly(mapped, 0.3, createRandom(1, "tape")));
  expect(worst).toBeLessThan(0.2);
  expect(Math.max(...anchorFrame.shiftSigma)).toBeLessThan((0.6 * 0.3) / Math.sqrt(8));
});

/** From a guess that has the layout in the simulator's frame. */
function tied(change) {
  const guess = { settings: parseConfig(room.config), isConvention: true, frame: "A convention.", advice: [] };
  const recording = samplesWith(change).map((sample) => ({ kind: kindOfType(sample.type), sample }));
  return ontoFixes(guess, parseConfig({ ...room.config, anchors: unknown }), recording);
}

test.each([
  ["of one spot", (fix) => (fix.time > 10 && fix.time < 10.5 ? fix : []), /fixes from tags give no heading/],
  ["in feet", (fix) => ({ ...fix, position: scale(fix.position, 3.28) }), /fixes from tags miss the path by .* unit/],
])("fixes %s are refused", (_, change, message) => expect(tied(change)).rejects.toThrow(message));

test("fixes in another frame than the given anchors' are refused", () =>
  expect(calibrated(roughly(anchors, 0.3, createRandom(1, "tape")))).rejects.toThrow(/not in the anchors' frame/));

test("a source that was never heard leaves the convention, and the advice says so", async () =>
  expect(await tied(none)).toMatchObject({ isConvention: true, advice: [expect.stringMatching(/No fix was heard/)] }));
