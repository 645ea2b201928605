// Fits anchors and a path to the ranges and to the IMU's acceleration, which gives the vertical and the handedness.
import type { Settings } from "../estimator/settings";
import { multilaterate } from "../geometry/multilateration";
import { Plane } from "../geometry/plane";
import { fromYaw, multiply, normalize, rotate } from "../geometry/quaternion";
import { indexAt, median, spread } from "../geometry/statistics";
import {
  add,
  addScaled,
  AXES,
  centroid,
  cross,
  dot,
  norm,
  scale,
  solveNormal,
  subtract,
  unit,
  type Vector3,
} from "../geometry/vector";
import { positionsOf } from "../sensors/radio/places";
import { type Attitude, attitudesOf } from "./attitude";
import type { Digest, Range } from "./digest";
import { centresOf, type Fit, isStraight, typicalMiss } from "./layout";
import { columnsAt, type Emit, hold, minimise, vectorAt } from "./least-squares";

const KNOT_SECONDS = 0.5;
/** A knot's position, the error of the acceleration, and the turn about z from the IMU's level frame to the world's. */
const [KNOT, ERROR, YAW] = [7, 3, 6];
const SIGMAS = { acceleration: 0.04, error: 0.2, errorStep: 0.02, yawStep: 0.01, bias: 0.1, anchor: 30 };
/** A start takes its bearings from this many knots, over which the heading holds. Each bend spans `BEND` of them. */
const [WINDOW, BEND, STARTS] = [60, 3, 3];
/** Under this RMS the acceleration shows no bearing, m/s². */
const LEAST_ACCELERATION = 0.05;
const LEAST_RANGES = 20;
const NEAR_SECONDS = 1.5;

/** What a second difference of the position at `time`, over `seconds` to each side, should be, in m/s². */
function meanAcceleration(attitudes: Attitude[], time: number, seconds: number): Vector3 {
  const near = attitudes.slice(indexAt(attitudes, time - seconds) + 1, indexAt(attitudes, time + seconds) + 1);
  const weights = near.map((one) => 1 - Math.abs(one.time - time) / seconds);
  const sum = near.reduce<Vector3>(
    (total, one, index) => addScaled(total, one.acceleration, weights[index]),
    [0, 0, 0],
  );
  return scale(sum, 1 / weights.reduce((total, weight) => total + weight, 1e-9));
}

/** NaN where it was not heard. */
function rangeAt(ranges: Range[], time: number): number {
  const index = indexAt(ranges, time);
  const [a, b] = [ranges[index], ranges[index + 1]];
  return a && b && b.time - a.time < NEAR_SECONDS
    ? a.metres + ((b.metres - a.metres) * (time - a.time)) / (b.time - a.time)
    : NaN;
}

/** A range bends against the acceleration towards its anchor. That puts the anchor about the middle of the path. */
function placeByBearing(series: number[], accelerations: Vector3[], from: number): Vector3 {
  const bends = accelerations.slice(from, from + WINDOW).flatMap((acceleration, index) => {
    const k = from + index;
    const bend = (series[k - BEND] - 2 * series[k] + series[k + BEND]) / (BEND * KNOT_SECONDS) ** 2;
    return Number.isFinite(bend) ? { acceleration, bend } : [];
  });
  const limit = 4 * median(bends.map(({ bend }) => Math.abs(bend)));
  const ridge = 0.03 * bends.reduce((sum, { acceleration }) => sum + dot(acceleration, acceleration), 1e-6);
  const rows = AXES.map((axis, index) =>
    bends.reduce((row, { acceleration }) => addScaled(row, acceleration, acceleration[index]), scale(axis, ridge)),
  );
  const pull = bends.reduce<Vector3>(
    (sum, { acceleration, bend }) => addScaled(sum, acceleration, -Math.max(-limit, Math.min(limit, bend))),
    [0, 0, 1e-9],
  );
  return scale(unit(solveNormal(rows, pull)), median(series.slice(from, from + WINDOW)) || median(series));
}

/** With every anchor free. Undefined where under three are heard, or the motion is too gentle or too straight. */
export function fitInertial(digest: Digest, settings: Settings, armSigma: number): Fit | undefined {
  if (!settings.imu) return undefined;
  const attitudes = attitudesOf(digest.imu, normalize(settings.imu.mount.orientation));
  const isCovered = ({ time }: Range): boolean => time - attitudes[indexAt(attitudes, time)]?.time < KNOT_SECONDS;
  const heard = digest.ranges.filter(isCovered);
  const rangesOf = (id: string): Range[] => heard.filter(({ anchor }) => anchor === id);
  const ids = Object.keys(settings.anchors).filter((id) => rangesOf(id).length >= LEAST_RANGES);
  const all = heard.filter(({ anchor }) => ids.includes(anchor));
  if (ids.length < 3) return undefined;
  // A wild stamp must not stretch the chain.
  const [middle, reach] = [all[all.length >> 1].time, attitudes.length * KNOT_SECONDS];
  const ranges = all.filter(({ time }) => Math.abs(time - middle) < reach);
  const began = ranges[0].time;
  const count = Math.floor((ranges[ranges.length - 1].time - began) / KNOT_SECONDS) + 2;
  const times = Array.from({ length: count }, (_, k) => began + k * KNOT_SECONDS);
  const accelerations = times.map((time) => meanAcceleration(attitudes, time, KNOT_SECONDS));
  const smooth = times.map((time) => meanAcceleration(attitudes, time, BEND * KNOT_SECONDS));
  if (!(Math.sqrt(smooth.reduce((sum, one) => sum + dot(one, one), 0) / count) > LEAST_ACCELERATION)) return undefined;

  const antennas = Object.entries(positionsOf(settings.antennas));
  const offsets = antennas.map(([, offset]) => subtract(offset, settings.imu?.mount.position ?? [0, 0, 0]));
  const chain = KNOT * count;
  const [bias, arms, anchors] = [chain, chain + 1, chain + 1 + 3 * antennas.length];
  const legs = ranges.map(({ time, anchor, antenna, metres }) => {
    const knot = Math.floor((time - began) / KNOT_SECONDS);
    const [at, share] = [KNOT * knot, (time - times[knot]) / KNOT_SECONDS];
    const [arm, target] = [arms + 3 * antennas.findIndex(([id]) => id === antenna), anchors + 3 * ids.indexOf(anchor)];
    const sag = scale(centroid(accelerations.slice(knot, knot + 2)), (-share * (1 - share) * KNOT_SECONDS ** 2) / 2);
    const columns = [...[at, at + KNOT, arm, target].flatMap(columnsAt), at + YAW, bias];
    return { anchor, metres, at, share, arm, target, sag, columns, ...attitudes[indexAt(attitudes, time)] };
  });
  const antennaOf = (values: Float64Array, { at, share, arm, sag, orientation }: (typeof legs)[number]) => {
    const turn = fromYaw(values[at + YAW]);
    const lever = rotate(turn, add(sag, rotate(orientation, vectorAt(values, arm))));
    const centre = addScaled(addScaled(lever, vectorAt(values, at), 1 - share), vectorAt(values, at + KNOT), share);
    return { centre, lever, back: multiply({ ...orientation, w: -orientation.w }, fromYaw(-values[at + YAW])) };
  };
  const { sigma } = settings.ranges;

  function rangeResiduals(values: Float64Array, emit: Emit): void {
    const slopes = new Array<number>(14).fill(1 / sigma);
    for (const leg of legs) {
      const { centre, lever, back } = antennaOf(values, leg);
      const line = subtract(centre, vectorAt(values, leg.target));
      const way = scale(line, 1 / (norm(line) + 1e-9) / sigma);
      const inBody = rotate(back, way);
      for (let axis = 0; axis < 3; axis++) {
        slopes[axis] = (1 - leg.share) * way[axis];
        slopes[3 + axis] = leg.share * way[axis];
        slopes[6 + axis] = inBody[axis];
        slopes[9 + axis] = -way[axis];
      }
      slopes[12] = cross(lever, way)[2];
      emit((norm(line) + values[bias] - leg.metres) / sigma, leg.columns, slopes, true);
    }
  }

  function motionResiduals(values: Float64Array, emit: Emit): void {
    const bend = KNOT_SECONDS ** -2;
    const walk = (at: number, step: number): void =>
      emit((values[at] - values[at - KNOT]) / step, [at, at - KNOT], [1 / step, -1 / step], true);
    for (let k = 1; k < count; k++) {
      const at = KNOT * k;
      walk(at + YAW, SIGMAS.yawStep);
      const felt = rotate(fromYaw(values[at + YAW]), accelerations[k]);
      const swing = cross(AXES[2], felt);
      const weight = 1 / (SIGMAS.acceleration + 0.03 * norm(felt));
      for (let axis = 0; axis < 3; axis++) {
        const [here, error] = [at + axis, at + ERROR + axis];
        walk(error, SIGMAS.errorStep);
        hold(emit, values, error, 0, SIGMAS.error);
        if (k + 1 === count) continue;
        const seen = bend * (values[here - KNOT] - 2 * values[here] + values[here + KNOT]);
        const slopes = [bend, -2 * bend, bend, 1, -swing[axis]].map((slope) => weight * slope);
        emit(
          weight * (seen + values[error] - felt[axis]),
          [here - KNOT, here, here + KNOT, error, at + YAW],
          slopes,
          true,
        );
      }
    }
  }

  function solve(start: Float64Array, sigmas: Record<string, number>): Fit {
    const residuals = (values: Float64Array, emit: Emit): void => {
      rangeResiduals(values, emit);
      motionResiduals(values, emit);
      hold(emit, values, bias, 0, SIGMAS.bias);
      offsets.flat().forEach((offset, index) => hold(emit, values, arms + index, offset, armSigma));
      for (let at = anchors; at < values.length; at++)
        hold(emit, values, at, start[at], sigmas[ids[Math.floor((at - anchors) / 3)]] ?? SIGMAS.anchor);
    };
    const { values, cost } = minimise({ chain, band: 2 * KNOT, turns: [], residuals }, start);
    const found = Object.fromEntries(ids.map((id, index) => [id, vectorAt(values, anchors + 3 * index)]));
    const sightings = legs.map((leg) => ({
      anchor: leg.anchor,
      centre: antennaOf(values, leg).centre,
      metres: leg.metres - values[bias],
    }));
    return {
      anchors: found,
      arms: Object.fromEntries(antennas.map(([id], index) => [id, vectorAt(values, arms + 3 * index)])),
      start: { position: vectorAt(values, 0), orientation: multiply(fromYaw(values[YAW]), legs[0].orientation) },
      sightings,
      miss: typicalMiss(sightings, found),
      cost,
      again(places, { shift, sigmas: others = sigmas } = {}) {
        const moved = values.slice();
        for (let at = 0; shift && at < chain; at += KNOT) {
          const [x, y] = rotate(shift.orientation, AXES[0]);
          moved.set(add(shift.position, rotate(shift.orientation, vectorAt(values, at))), at);
          moved[at + YAW] += Math.atan2(y, x);
        }
        ids.forEach((id, index) => moved.set(places[id], anchors + 3 * index));
        return solve(moved, others);
      },
    };
  }

  const series = ids.map(rangesOf).map((own) => times.map((time) => rangeAt(own, time)));
  function solveFrom(from: number): Fit {
    const places = series.map((one) => placeByBearing(one, smooth, from));
    const plane = new Plane(places);
    const start = new Float64Array(anchors + 3 * ids.length);
    let position: Vector3 = [0, 0, 0];
    times.forEach((_, k) => {
      const loci = places
        .map((centre, index) => ({ centre, metres: series[index][k] }))
        .filter(({ metres }) => metres > 0);
      // The first layout is too rough to give heights.
      if (loci.length >= 3) position = multilaterate(loci, plane, -1);
      start.set([position[0], position[1], 0], KNOT * k);
    });
    start.set([...offsets.flat(), ...places.flat()], arms);
    const rough = solve(start, {});
    return rough.again(rough.anchors);
  }

  const windows = times.map((_, k) => k).slice(0, Math.max(1, count - WINDOW));
  const [best] = spread(windows, STARTS)
    .map(solveFrom)
    .sort((a, b) => a.cost - b.cost);
  return isStraight(centresOf(best.sightings)) ? undefined : best;
}
