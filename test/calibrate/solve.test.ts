import { withChanges } from "../../ts/calibrate/changes";
import { withoutGauge } from "../../ts/calibrate/solve/layout";
import { parseConfig } from "../../ts/estimator/settings";
import { conjugate, exp, fromYaw, log, multiply, rotate } from "../../ts/geometry/quaternion";
import { add, centroid, distance, subtract } from "../../ts/geometry/vector";
import * as fault from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { createRandom } from "../../ts/simulation/world/random";
import { fly, mean, rms } from "../estimator/fly";
import { kept } from "../simulation/kept";
import { IS_WHOLE } from "../sweep";
import { calibrate, mapValues, roughly } from "./calibrating";

/** Each anchor's error, after the shift and the turn about z that fit best. */
function layoutErrors({ anchors }, truth) {
  const ids = Object.keys(anchors);
  const centred = (points) => points.map((point) => subtract(point, centroid(points)));
  const [found, real] = [centred(ids.map((id) => anchors[id].value)), centred(ids.map((id) => truth[id]))];
  const sum = (term) => found.reduce((total, a, i) => total + term(a, real[i]), 0);
  const yaw = Math.atan2(
    sum((a, b) => a[1] * b[0] - a[0] * b[1]),
    sum((a, b) => a[0] * b[0] + a[1] * b[1]),
  );
  return Object.fromEntries(ids.map((id, i) => [id, subtract(found[i], rotate(fromYaw(yaw), real[i]))]));
}
const worstOf = (errors, axes = 3) =>
  Math.max(...Object.values(errors).map((error) => Math.hypot(...error.slice(0, axes))));

// Each flight gives 23 values.
const FLIGHTS = IS_WHOLE ? 50 : 6;

test(`sweep: over ${FLIGHTS} flights with real radios' errors, 95 % of the values lie within three sigmas`, async () => {
  const [sigmasOff, anchorErrors] = [[], []];
  for (let seed = 1; seed <= FLIGHTS; seed++) {
    const flight = simulate("room", { seed, duration: 15, realRadio: true, ranges: { rate: 40 }, imu: { rate: 100 } });
    const random = createRandom(seed, "tape");
    const { anchors, odometry } = flight.scenario;
    const { mount = {}, timeOffset = 0 } = flight.config.odometry.vio;
    const real = { position: [0, 0, 0], orientation: exp([0, 0, 0]), ...mount };
    const said = {
      position: add(real.position, random.vector(0.08)),
      orientation: multiply(exp(random.vector(0.08)), real.orientation),
    };
    const result = await calibrate(flight, {
      anchors: roughly(anchors, 0.3, random),
      odometry: { vio: { mount: said, timeOffset } },
    });
    const note = (errors, { sigma }) =>
      sigmasOff.push(...errors.map((error, axis) => Math.abs(error) / [sigma].flat()[axis]));
    const errors = layoutErrors(result, anchors);
    for (const id in errors) note(errors[id], result.anchors[id]);
    anchorErrors.push(...Object.values(errors).flat());
    const { orientation, position, scale, timeOffset: offset } = result.odometry.vio;
    note(log(multiply(orientation.value, conjugate(real.orientation))), orientation);
    note(subtract(position.value, real.position), position);
    note([scale.value - odometry.vio.scale], scale);
    note([offset.value - timeOffset], offset);
    note(log(result.imu.orientation.value), result.imu.orientation);
  }
  expect(mean(sigmasOff.map((sigmas) => sigmas < 3))).toBeGreaterThan(0.95);
  // Sigmas that were merely huge would pass that.
  expect(rms(sigmasOff)).toBeGreaterThan(0.4);
  expect(rms(anchorErrors)).toBeLessThan(0.15);
});

describe("in a room", () => {
  const room = kept(simulate("room", { duration: 40, imu: { rate: 50 } }));
  const { anchors, antennas } = room.scenario;
  const taped = roughly(anchors, 0.3, createRandom(1, "tape"));

  test("rough anchors come within 5 cm, and the ranges then fit to their noise", async () => {
    const fractions = [];
    const result = await calibrate(room, { anchors: taped }, [], {
      onProgress: ({ fraction }) => fractions.push(fraction),
    });
    expect(worstOf(layoutErrors(result, anchors))).toBeLessThan(0.05);
    expect(Object.values(result.anchors).every(({ isRevealed }) => isRevealed)).toBe(true);
    const spreadOf = (residuals) => mean(Object.values(residuals).map(({ spread }) => spread));
    expect(spreadOf(result.residuals.after)).toBeCloseTo(room.scenario.ranges.sigma, 2);
    expect(spreadOf(result.residuals.before)).toBeGreaterThan(1.2 * spreadOf(result.residuals.after));
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  });

  test("known anchors fix the frame of a rough one", async () => {
    const result = await calibrate(room, { anchors: { ...anchors, 101: taped[101] } });
    expect(Object.keys(result.anchors)).toEqual(["101"]);
    expect(distance(result.anchors[101].value, anchors[101])).toBeLessThan(0.04);
  });

  test("with no positions, the first anchor stands over the origin and the second along x", async () => {
    const result = await calibrate(room, { anchors: mapValues(anchors, () => "unknown") });
    expect(worstOf(layoutErrors(result, anchors))).toBeLessThan(0.06);
    const [[x, y], [along, across]] = [result.anchors[100].value, result.anchors[101].value];
    expect([x, y, across, along]).toEqual([0, 0, 0, 6].map((metres) => expect.closeTo(metres, 1)));
  });

  test("radios that read long, and an odometry that lags and is too large, are told from the layout", async () => {
    const faults = [fault.uncalibratedRadios(0.4), fault.odometryLag("vio", 0.08), fault.odometryScale("vio", 1.08)];
    const result = await calibrate(room, { anchors: taped }, faults);
    expect(result.ranges.bias.value).toBeCloseTo(0.4, 1);
    expect(result.odometry.vio.timeOffset.value).toBeCloseTo(-0.08, 2);
    expect(result.odometry.vio.scale.value / room.scenario.odometry.vio.scale).toBeCloseTo(1.08, 1);
    expect(worstOf(layoutErrors(result, anchors))).toBeLessThan(0.1);
  });

  test("rough antennas fly as well as measured ones afterwards", async () => {
    const config = { antennas: roughly(antennas, 0.06, createRandom(2, "tape")) };
    const { changes } = await calibrate(room, config);
    const calibrated = withChanges(parseConfig({ ...room.config, ...config }), changes);
    expect((await fly(room, [], { config: calibrated })).rmse()).toBeLessThan(1.3 * (await fly(room)).rmse());
  });

  test("a survey's distances narrow a short flight's doubt", async () => {
    const short = simulate("room", { duration: 12, ranges: { rate: 10 }, imu: { rate: 50 } });
    const ids = Object.keys(anchors);
    const baselines = ids.flatMap((from, i) =>
      ids.slice(i + 1).map((to) => ({ from, to, metres: distance(anchors[from], anchors[to]) })),
    );
    const [alone, surveyed] = [
      await calibrate(short, { anchors: taped }),
      await calibrate(short, { anchors: taped }, [], { baselines }),
    ];
    const doubtOf = (result) => rms(Object.values(result.anchors).flatMap(({ sigma }) => sigma));
    expect(doubtOf(surveyed)).toBeLessThan(0.95 * doubtOf(alone));
  });

  test("a straight path moves no anchor, and says what to do", async () => {
    const still = { amplitude: [0, 0, 0], period: [1, 1, 1] };
    const line = simulate("room", {
      duration: 20,
      imu: { rate: 50 },
      motion: { sway: { amplitude: [2, 0, 0], period: [9, 1, 1] }, wobble: still },
    });
    const result = await calibrate(line, { anchors: taped });
    expect(Object.values(result.anchors).map(({ value, isRevealed }) => [value, isRevealed])).toEqual(
      Object.values(taped).map(({ position }) => [position, false]),
    );
    expect(result.changes.filter(({ path }) => path[0] === "anchors")).toEqual([]);
    expect(result.advice.join(" ")).toContain("too straight");
  });

  test("more anchors than the border holds are refused", async () => {
    const warehouse = simulate("warehouse", { duration: 60, imu: { rate: 20 } });
    await expect(calibrate(warehouse, {})).rejects.toThrow(/anchors were heard, and calibrate takes 16/);
  });
});

test("a ground robot gets a layout to drive on, and is told that a height is open", async () => {
  const rover = simulate("rover", { duration: 60, imu: { rate: 50 } });
  const result = await calibrate(rover, { anchors: roughly(rover.scenario.anchors, 0.4, createRandom(1, "tape")) });
  expect(worstOf(layoutErrors(result, rover.scenario.anchors), 2)).toBeLessThan(0.1);
  expect(result.advice.join(" ")).toMatch(/height of anchors? 100.* is open/);
});

test("independent doubts of n points lose one part in n to a shift, and what lies along a turn", () => {
  const square = [
    [1, 0, 0],
    [0, 1, 0],
    [-1, 0, 0],
    [0, -1, 0],
  ];
  const identity = Array.from({ length: 12 }, (_, i) => Array.from({ length: 12 }, (_, j) => Number(i === j)));
  const variances = withoutGauge(identity, square, true).map((row, i) => row[i]);
  expect(variances.slice(0, 3)).toEqual([0.75, 0.5, 0.75].map((variance) => expect.closeTo(variance, 12)));
});
