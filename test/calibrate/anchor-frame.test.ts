import { withChanges } from "../../ts/calibrate/changes";
import { parseConfig } from "../../ts/estimator/settings";
import { createSmoother } from "../../ts/estimator/smoothing/create";
import { conjugate, log, multiply } from "../../ts/geometry/quaternion";
import { add, centroid, cross, dot, scale, subtract } from "../../ts/geometry/vector";
import { feed, simulate } from "../../ts/simulation/simulate";
import { createRandom } from "../../ts/simulation/world/random";
import { fly, rms } from "../estimator/fly";
import { kept } from "../simulation/kept";
import { IS_WHOLE } from "../sweep";
import { calibrate, mapValues, roughly } from "./calibrating";

const corners = [-3, 3].flatMap((x) => [-3, 3].flatMap((y) => [0.3, 3].map((z) => [x, y, z])));
const anchors = Object.fromEntries(corners.map((corner, index) => [100 + index, corner]));
const room = kept(simulate("room", { duration: 12, anchors, ranges: { rate: 40 }, imu: { rate: 50 } }));
const short = simulate("room", { duration: 4, anchors, imu: { rate: 50 } });

async function calibrated(config) {
  const { changes } = await calibrate(room, config);
  return withChanges(parseConfig({ ...room.config, ...config }), changes);
}

const taping = (seed) => roughly(anchors, 0.3, createRandom(seed, "tape"));

/**
 * A taping whose shift along each axis and whose turn about z are exactly one sigma, with these signs. No flight shows
 * those, so they make the error, and a few such tapings have the mean square that many random ones have.
 */
function typicalTaping(seed, shiftSign, turnSign) {
  const taped = taping(seed);
  const errors = Object.keys(anchors).map((id) => subtract(taped[id].position, anchors[id]));
  const swing = (corner) => cross([0, 0, 1], corner);
  const turn = errors.reduce((sum, error, i) => sum + dot(error, swing(corners[i])), 0) / (8 * 18);
  const moreShift = subtract(Array(3).fill((shiftSign * 0.3) / Math.sqrt(8)), centroid(errors));
  const moreTurn = (turnSign * 0.3) / Math.sqrt(8 * 18) - turn;
  return mapValues(taped, ({ position, sigma }, id) => ({
    position: add(add(position, moreShift), scale(swing(anchors[id]), moreTurn)),
    sigma,
  }));
}

const TAPINGS = IS_WHOLE
  ? Array.from({ length: 16 }, (_, index) => taping(index + 1))
  : [typicalTaping(1, 1, 1), typicalTaping(2, 1, -1), typicalTaping(3, -1, 1)];

test(`sweep: over ${TAPINGS.length} tapings, the covariance has the error in the user's frame`, async () => {
  const [positions, headings] = [[], []];
  for (const taped of TAPINGS) {
    const config = await calibrated({ anchors: taped });
    const { time, position, orientation, covariance, phase } = (await fly(room, [], { config })).estimates.at(-1);
    const truth = room.truth(time);
    positions.push(...subtract(position, truth.position).map((error, i) => error / Math.sqrt(covariance[16 * i])));
    headings.push(log(multiply(orientation, conjugate(truth.orientation)))[2] / Math.sqrt(covariance[16 * 5]));
    expect(phase).toBe("tracking");
  }
  for (const sigmasOff of [positions, headings]) {
    expect(rms(sigmasOff)).toBeGreaterThan(0.55);
    expect(rms(sigmasOff)).toBeLessThan(1.4);
  }
});

test("the doubt is the tape's over the root of the count, and outlives a second calibration", async () => {
  const first = await calibrated({ anchors: taping(1) });
  // The shape's own doubt adds a little.
  for (const sigma of first.anchorFrame.shiftSigma) {
    expect(sigma).toBeGreaterThan(0.3 / Math.sqrt(8));
    expect(sigma).toBeLessThan(0.13);
  }
  expect(first.anchorFrame.turnSigma).toEqual([0, 0, expect.closeTo(0.3 / Math.sqrt(8 * 18), 2.5)]);
  expect((await calibrated(first)).anchorFrame).toEqual(first.anchorFrame);
  const anew = await calibrated({ ...first, anchors: mapValues(anchors, () => "unknown") });
  expect(anew.anchorFrame.turnSigma).toEqual([0, 0, 0]);
});

test("one exact anchor leaves a turn about it", async () => {
  const taped = taping(1);
  const { anchorFrame } = await calibrate(room, { anchors: { ...taped, 100: anchors[100] } });
  expect(anchorFrame.centre).toEqual(anchors[100].map((part) => expect.closeTo(part, 4)));
  expect(Math.max(...anchorFrame.shiftSigma)).toBeLessThan(0.04);
  expect(anchorFrame.turnSigma[2]).toBeCloseTo(0.3 / Math.sqrt(4 * 36 + 2 * 72), 2.5);
});

test.each([
  ["live", async (config) => (await fly(short, [], { config })).estimates.at(-1)],
  ["carried", async (config) => (await fly(short, [], { config })).estimator.pose],
  [
    "smoothed",
    async (config) => {
      const smoother = await createSmoother({ ...short.config, ...config });
      feed(smoother, short.samples());
      return smoother.finish().at(-1);
    },
  ],
])("a %s pose has the shift, and the turn with its lever arm", async (_, poseWith) => {
  const anchorFrame = { centre: [-20, 0, 0], shiftSigma: [0.1, 0.2, 0.3], turnSigma: [0, 0, 0.02] };
  const [plain, widened] = [await poseWith({}), await poseWith({ anchorFrame })];
  expect(widened.position).toEqual(plain.position);
  const added = (i, j) => widened.covariance[15 * i + j] - plain.covariance[15 * i + j];
  const [x, y] = subtract(plain.position, anchorFrame.centre);
  const expected = [0.01 + (0.02 * y) ** 2, 0.04 + (0.02 * x) ** 2, 0.09, 0.02 ** 2, x * 0.02 ** 2];
  expect([added(0, 0), added(1, 1), added(2, 2), added(5, 5), added(1, 5)]).toEqual(
    expected.map((value) => expect.closeTo(value, 5)),
  );
});
