import fc from "fast-check";
import { existsSync } from "node:fs";
import { LAYOUTS, measure, ring, TAG } from "../../bench/plan/layouts";
import { CEILING, errorOf, inHall, placed, randomLayout } from "../../bench/plan/placing";
import { measureRecorded } from "../../bench/plan/recorded";
import { openSite } from "../../ts/node/site";
import { plan } from "../../ts/plan/job";
import { addOuter, diagonal, eigen } from "../../ts/plan/matrix";
import { settledVariance } from "../../ts/plan/tracking";

const AXES = ["horizontal", "vertical"];
const ROOM = { ...TAG, anchors: ring(8, 6, 4, [0.3, 2.8]) };
const inRoom = (config, fly = [1, 1]) => plan(config, { area: [0, 0, 8, 6], fly }).summary;

function expectWithin(factor, summary, { rmse }) {
  for (const axis of AXES) expect(Math.abs(Math.log(summary[axis].median / rmse[axis]))).toBeLessThan(Math.log(factor));
}

test("the eigenvectors rebuild their matrix", () => {
  const vector = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 3, maxLength: 3 });
  const rebuilds = (rows) => {
    const matrix = rows.reduce((all, row) => addOuter(all, row), diagonal([0, 0, 0]));
    const { values, vectors } = eigen(matrix);
    const again = vectors.reduce((all, axis, i) => addOuter(all, axis, values[i]), diagonal([0, 0, 0]));
    expect(again.flat()).toEqual(matrix.flat().map((value) => expect.closeTo(value, 3)));
  };
  fc.assert(fc.property(fc.array(vector, { maxLength: 5 }), rebuilds), { seed: 1, numRuns: 50 });
});

test("the recursion settles at the Kalman-Bucy filter's variances", () => {
  const white = { density: 0.02, slowVariance: 0, slowSeconds: 1 };
  const ofWalk = settledVariance({ velocityWalk: 1e3, accelWalk: 0, drift: 1e-3 }, white, 2);
  expect(ofWalk / Math.sqrt(1e-3 * 0.01)).toBeCloseTo(1, 1);
  const ofVelocity = settledVariance({ velocityWalk: 1e-3, accelWalk: 0, drift: Infinity }, white, 2);
  expect(ofVelocity / (Math.SQRT2 * 1e-3 ** 0.25 * 0.01 ** 0.75)).toBeCloseTo(1, 1);
});

test("a room's figures are within 1.5 times what a simulated flight measures", async () => {
  const [room] = Object.values(LAYOUTS);
  expectWithin(1.5, plan(room.config, room).summary, await measure(room));
});

const RECORDED = "../shared/more-flights/isas-walk-1";
(existsSync(RECORDED) ? test : test.skip)(`and within 2.5 times a recorded one's (it needs ${RECORDED})`, async () => {
  const measured = await measureRecorded(RECORDED);
  expectWithin(2.5, plan((await openSite(RECORDED, () => {})).config, measured).summary, measured);
});

test("eight placed anchors beat the ceiling's and a random layout", () => {
  const chosen = placed();
  for (const other of [CEILING, randomLayout(0)].map(inHall))
    for (const figure of ["median", "worst"]) expect(errorOf(chosen, figure)).toBeLessThan(errorOf(other, figure));
  for (const [x, y, z] of Object.values(chosen.anchors)) {
    expect(Math.min(x, 40 - x, y, 20 - y)).toBe(0);
    expect(z >= 0.5 && z <= 6).toBe(true);
  }
});

test("flat anchors have a mirror image, which costs a rig with nothing else its height", () => {
  const flat = { antennas: TAG.antennas, anchors: ring(8, 6, 4, [3]) };
  const open = inRoom(flat);
  // Midway between the body, at 1 m, and its image at 5 m.
  expect(open).toMatchObject({ ambiguous: 1, valid: 0, vertical: { median: expect.closeTo(2, 1) } });
  expect(open.protection.vertical.median).toBeGreaterThan(4);
  const told = inRoom({ ...flat, start: { side: "below" } });
  expect(told.ambiguous).toBe(0);
  expect(told.vertical.median).toBeLessThan(0.3);
  expect(inRoom({ ...flat, anchors: ring(8, 6, 4, [0.1]), floor: 0 }).ambiguous).toBe(0);
});

test("anchors on a line give no valid pose, and are told to leave it", () => {
  const { valid, advice } = inRoom({ antennas: TAG.antennas, anchors: { a: [0, 0, 2], b: [4, 0, 2], c: [8, 0, 2] } });
  expect(valid).toBeLessThan(0.2);
  expect(advice).toContainEqual(expect.stringMatching(/Hang an anchor off their line$/));
});

test("in the anchors' own plane the height is poor, but bounded by the curvature", () => {
  const { vertical } = inRoom({ ...TAG, anchors: ring(8, 6, 4, [1]) });
  // A distance of 5 m changes by 5 cm over 0.7 m of height.
  expect(vertical.median).toBeGreaterThan(0.35);
  expect(vertical.median).toBeLessThan(1.4);
});

test("a wall hides the anchors behind it, and the only spare is missed most", () => {
  const wall = { wall: { from: [6, -1, 0], to: [6, 7, 9] } };
  const anchors = { ...ring(5, 6, 4, [0.3, 2.8]), far: [8, 3, 2] };
  const { covered, horizontal, without } = inRoom({ ...TAG, anchors, obstacles: wall });
  expect(covered).toBeCloseTo(0.75, 1);
  expect(horizontal.worst).toBe(Infinity);
  expect(without.at(-1)).toMatchObject({ anchor: "far", covered, horizontal });
  expect(inRoom({ ...TAG, anchors: ring(8, 6, 3, [3]) }).without.map(({ covered }) => covered)).toEqual([0, 0, 0]);
});

test("a calibration, the rig's other sensors and rough anchors each move the figures their way", () => {
  const usual = inRoom(ROOM);
  const calibration = { version: 1, noise: { "ranges.scatter": 0.1, "ranges.slowError": 0.15 } };
  const noisy = inRoom({ ...ROOM, calibration });
  expect([usual.noise, noisy.noise]).toEqual(["real radios", "calibration"]);
  expect(noisy.horizontal.median).toBeGreaterThan(1.8 * usual.horizontal.median);
  expect(inRoom({ ...ROOM, odometry: { vio: {} } }).horizontal.median).toBeLessThan(0.9 * usual.horizontal.median);
  expect(inRoom({ ...ROOM, rangefinder: {}, floor: 0 }).vertical.median).toBeLessThan(0.035);
  const anchors = Object.fromEntries(
    Object.entries(ROOM.anchors).map(([id, position]) => [id, { position, sigma: 0.4 }]),
  );
  // No reading shows the mean of the four errors, which is 0.2 m along each axis.
  expect(inRoom({ ...ROOM, anchors }).horizontal.median).toBeGreaterThan(0.2 * Math.SQRT2);
});
