import fc from "fast-check";
import { evaluate } from "../../ts/evaluation/evaluate";
import { compose } from "../../ts/geometry/pose";
import { exp, fromYaw, IDENTITY } from "../../ts/geometry/quaternion";
import { add } from "../../ts/geometry/vector";
import { driftingAt, sampled, truthAt } from "./trajectories";

const truth = sampled(truthAt);
const drifting = sampled(driftingAt);
const positionsOf = (points) => points.map(({ time, position }) => ({ time, position }));
const movedBy = (frame, points = truth) => points.map((point) => ({ ...point, ...compose(frame, point) }));
const line = (speed) => sampled((t) => ({ position: [speed * t, 0, 0], orientation: IDENTITY }));

// From evo 1.34.3 on these two trajectories as TUM files: `evo_ape tum` plain, with --align_origin and with -a, and
// `evo_rpe tum -d 10 -u f --all_pairs`, each with -r trans_part and -r angle_deg.
test.each([
  ["none", 2.963555, 4.688476, 37.990297],
  ["first", 0.29582, 0.679069, 4.109291],
  ["se3", 0.124418, 0.268127, 3.294417],
])("with alignment %s the figures are evo's", (align, positionRmse, positionMax, rotationRmseDeg) => {
  const near = (value) => expect.closeTo(value, 6);
  expect(evaluate(drifting, truth, { align })).toMatchObject({
    positionRmse: near(positionRmse),
    positionMax: near(positionMax),
    rotationRmseDeg: near(rotationRmseDeg),
    relative: { delta: 1, positionRmse: near(0.038935), rotationRmseDeg: near(0.834034) },
  });
});

test("each alignment undoes any transform of its kind, half turns and flat paths included", () => {
  const angle = fc.oneof(fc.constantFrom(0, Math.PI), fc.double({ min: -4, max: 4, noNaN: true }));
  const flat = sampled((t) => ({ ...truthAt(t), position: truthAt(t).position.with(2, 0) }), 10, 10);
  fc.assert(
    fc.property(fc.tuple(angle, angle, angle), fc.constantFrom(truth, flat), (turn, points) => {
      for (const [align, orientation] of Object.entries({ first: exp(turn), se3: exp(turn), yaw: fromYaw(turn[2]) })) {
        const result = evaluate(movedBy({ position: [5, -7, 2], orientation }, points), points, { align });
        expect(result.positionMax + result.rotationRmseDeg + result.velocityRmse).toBeLessThan(1e-7);
      }
    }),
    { seed: 1, numRuns: 25 },
  );
});

test("yaw alignment leaves a tilt, and se3 a mirror image", () => {
  const tilted = movedBy({ position: [0, 0, 0], orientation: exp([0.1, 0, 0]) });
  expect(evaluate(tilted, truth, { align: "yaw" }).rotationRmseDeg).toBeGreaterThan(5.7);
  const mirrored = truth.map(({ time, position: [x, y, z] }) => ({ time, position: [x, y, -z] }));
  expect(evaluate(mirrored, truth, { align: "se3" }).positionRmse).toBeGreaterThan(0.3);
});

test.each([1, 0])("se3 invents no rotation on a straight path at %d m/s", (speed) => {
  expect(evaluate(line(speed), line(speed), { align: "se3" })).toMatchObject({ positionRmse: 0, rotationRmseDeg: 0 });
});

test("velocity is the trajectory's own where it has one, and otherwise from its positions", () => {
  expect(evaluate(line(1.2), line(1)).velocityRmse).toBeCloseTo(0.2, 9);
  const stated = line(1).map((point) => ({ ...point, velocity: [1, 0.5, 0] }));
  expect(evaluate(stated, line(1)).velocityRmse).toBeCloseTo(0.5, 9);
});

test("a point on the body is compared with a truth of positions only", () => {
  const point = [0.3, 0, -0.4];
  const prism = positionsOf(
    truth.map((body) => ({ ...body, ...compose(body, { position: point, orientation: IDENTITY }) })),
  );
  expect(evaluate(truth, prism).positionRmse).toBeCloseTo(0.5, 9);
  const result = evaluate(truth, prism, { point });
  expect(result.positionRmse + result.relative.positionRmse).toBeLessThan(1e-9);
  expect(result.velocityRmse).toBeLessThan(1e-3);
  expect(result.rotationRmseDeg).toBeUndefined();
});

test("gaps are not scored, and the estimate's lower the coverage", () => {
  const without = (from, to) => truth.filter(({ time }) => time < from - 0.01 || time > to - 0.01);
  expect(evaluate(without(105, 111), without(120, 130.05))).toMatchObject({ instants: 140, coverage: 0.7 });
  expect(evaluate(without(105, 111), truth, { maxGap: 7 }).coverage).toBe(1);
  expect(evaluate(truth, [...truth, { ...truth[0], time: 1e300 }]).instants).toBe(301);
});

test("a late start lowers the coverage, unless the span is chosen", () => {
  const late = truth.slice(-31);
  expect(evaluate(late, truth)).toMatchObject({ instants: 31, coverage: 31 / 301 });
  expect(evaluate(late, truth, { skip: [[99, 109.95]] }).coverage).toBe(31 / 201);
  expect(evaluate(late, truth, { from: late[0].time }).coverage).toBe(1);
  expect(evaluate(truth, late).coverage).toBe(1);
});

test("only the chosen span is scored", () => {
  const spoilt = truth.map((p) =>
    p.time > 109.95 && p.time < 112 ? { ...p, position: add(p.position, [0, 3, 4]) } : p,
  );
  expect(evaluate(spoilt, truth, { from: 110, to: 111 })).toMatchObject({
    positionRmse: expect.closeTo(5),
    instants: 11,
  });
  expect(evaluate(spoilt, truth, { skip: [[109.9, 112]] }).positionMax).toBe(0);
});

test.each([
  [
    "clocks apart",
    truth.map((p) => ({ ...p, time: p.time + 900 })),
    {},
    /1000.00 to 1030.00 s and the truth 100.00 to 130.00/,
  ],
  ["a span outside both", truth, { to: 20 }, /--from and --to/],
  ["sparse poses", sampled(truthAt, 1), { from: 100.05 }, /--max-gap/],
  ["a first pose with no orientation", positionsOf(truth), { align: "first" }, /Align by yaw or se3/],
  ["a point with no orientation", positionsOf(truth), { point: [1, 0, 0] }, /--point needs/],
])("%s is refused", (_, estimate, options, message) => {
  expect(() => evaluate(estimate, truth, options)).toThrow(message);
});
