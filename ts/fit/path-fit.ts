// Fits anchors to an odometry's path, which bends at a knot every few seconds as far as its drift allows.
import type { Settings } from "../estimator/settings";
import { compose, type Pose } from "../geometry/pose";
import { conjugate, exp, IDENTITY, log, multiply, type Quaternion, rotate } from "../geometry/quaternion";
import { indexAt } from "../geometry/statistics";
import {
  add,
  addScaled,
  AXES,
  centroid,
  cross,
  dot,
  norm,
  scale,
  subtract,
  unit,
  type Vector3,
} from "../geometry/vector";
import { positionsOf } from "../sensors/radio/places";
import type { Digest, Range } from "./digest";
import { centresOf, type Fit, isStraight, sidesOf, type Sighting, sightingsOf, typicalMiss } from "./layout";
import { columnsAt, type Emit, hold, minimise, vectorAt } from "./least-squares";
import { pathOf, poseAt } from "./path";
import type { Waypoint } from "./series";

export interface PathFit extends Fit {
  /** Beyond those that are configured: its translations over the ranges', and what to add to its stamps, s. */
  scale: number;
  timeOffset: number;
  /** The vertical in the fit's frame: by gravity or, with no IMU, where `start.up` points on average. */
  up: Vector3;
}

/** Where a replay has put the body, from which a fit with the anchors held takes only a few steps. */
export interface Seed {
  knotSeconds: number;
  poseAt(time: number): Pose;
  anchors: Record<string, Vector3>;
  sigmas: Record<string, number>;
}

const KNOT_SECONDS = 2;
/** A knot's position, then the turn from the path's frame into the world's. */
const KNOT = 6;
/** In a root second: m, m for each metre a second, and rad about each of the world's axes. */
const [DRIFT_METRES, DRIFT_SHARE, DRIFT_RADIANS] = [0.01, 0.02, [0.002, 0.002, 0.008]];
const SIGMAS = { bias: 0.2, rangeScale: 0.03, logScale: 0.015, timeOffset: 0.5, tilt: 0.03, level: 0.02, anchor: 30 };
const SCALES = [1 / 8, 1 / 4, 1 / 2.8, 1 / 2, 1 / 1.4, 1.4, 2, 2.8, 4, 8];
/** Ranges that miss a rigid path by more than this many of their sigmas may be of another scale. */
const ODD_SIGMAS = 2;

interface Leg extends Range {
  knot: number;
  /** From its knot, in the path's frame. */
  travel: Vector3;
  velocity: Vector3;
  orientation: Quaternion;
}

function legsOf(path: Waypoint[], knots: Waypoint[], ranges: Range[], knotSeconds: number): Leg[] {
  return ranges.flatMap((range) => {
    const [before, pose, after] = [-0.1, 0, 0.1].map((seconds) => poseAt(path, range.time + seconds));
    if (!before || !pose || !after) return [];
    const knot = Math.max(0, indexAt(knots, range.time + knotSeconds / 2));
    const [travel, velocity] = [
      subtract(pose.position, knots[knot].position),
      scale(subtract(after.position, before.position), 5),
    ];
    return { ...range, knot, travel, velocity, orientation: pose.orientation };
  });
}

/** The anchors that fit the path best if it is rigid, and multiplied by `factor`. */
function rigidFit(legs: Leg[], knots: Waypoint[], arms: Record<string, Vector3>, factor: number) {
  const all = legs.map(({ anchor, antenna, metres, knot, travel, orientation }) => ({
    anchor,
    metres,
    centre: addScaled(rotate(orientation, arms[antenna]), add(knots[knot].position, travel), factor),
  }));
  const anchors: Record<string, Vector3> = {};
  for (const id of new Set(legs.map(({ anchor }) => anchor))) {
    const own = sightingsOf(all, id);
    const [above, below] = sidesOf(own);
    anchors[id] = typicalMiss(own, { [id]: below }) < 0.9 * typicalMiss(own, { [id]: above }) ? below : above;
  }
  return { anchors, factor, miss: typicalMiss(all, anchors) };
}

/**
 * With every anchor free, in the frame of the path. It leaves out those that were heard only from a straight piece of
 * it, and is undefined if that is all. `armSigma` is how far the antennas may be from where the mount puts them, m.
 */
export function fitPath(
  name: string,
  digest: Digest,
  settings: Settings,
  armSigma: number,
  seed?: Seed,
): PathFit | undefined {
  const poses = digest.odometry.get(name) ?? [];
  if (poses.length < 2) return undefined;
  const path = pathOf(name, poses, digest.imu, settings);
  const knotSeconds = Math.max(KNOT_SECONDS, seed?.knotSeconds ?? 0);
  const knots = [path[0]];
  for (const pose of path) if (pose.time >= knots[knots.length - 1].time + knotSeconds) knots.push(pose);
  const heard = legsOf(path, knots, digest.ranges, knotSeconds);
  const places = heard.map((leg): Sighting => ({ ...leg, centre: add(knots[leg.knot].position, leg.travel) }));
  const ids = Object.keys(settings.anchors).filter((id) => !isStraight(centresOf(sightingsOf(places, id))));
  if (ids.length === 0) return undefined;
  const legs = heard.filter(({ anchor }) => ids.includes(anchor));

  const lever = settings.odometry[name].mount.position;
  const antennas = Object.entries(positionsOf(settings.antennas));
  const arms = Object.fromEntries(antennas.map(([id, offset]) => [id, subtract(offset, lever)]));
  const chain = KNOT * knots.length;
  const [bias, rangeScale, logScale, timeOffset] = [0, 1, 2, 3].map((index) => chain + index);
  const armAt = new Map(antennas.map(([id], index) => [id, chain + 4 + 3 * index]));
  const anchorAt = new Map(ids.map((id, index) => [id, chain + 4 + 3 * (antennas.length + index)]));
  const slots = legs.map(({ knot, antenna, anchor }) => {
    const [arm, target] = [armAt.get(antenna) ?? NaN, anchorAt.get(anchor) ?? NaN];
    const blocks = [KNOT * knot, KNOT * knot + 3, arm, target].flatMap(columnsAt);
    return { arm, target, columns: [...blocks, bias, rangeScale, logScale, timeOffset] };
  });
  const turnsIn = (values: Float64Array): Quaternion[] => knots.map((_, k) => exp(vectorAt(values, KNOT * k + 3)));
  const { sigma } = settings.ranges;

  /** From its knot to a range's antenna, in the path's frame. */
  const reachOf = (values: Float64Array, index: number): Vector3 => {
    const { travel, velocity, orientation } = legs[index];
    const arm = rotate(orientation, vectorAt(values, slots[index].arm));
    return addScaled(arm, addScaled(travel, velocity, -values[timeOffset]), Math.exp(values[logScale]));
  };

  function rangeResiduals(values: Float64Array, turns: Quaternion[], emit: Emit): void {
    const slopes = new Array<number>(16).fill(0);
    const [factor, stretch] = [Math.exp(values[logScale]), 1 + values[rangeScale]];
    legs.forEach(({ knot, travel, velocity, orientation, metres }, index) => {
      const reach = rotate(turns[knot], reachOf(values, index));
      const line = subtract(add(vectorAt(values, KNOT * knot), reach), vectorAt(values, slots[index].target));
      const length = norm(line) + 1e-9;
      const way = scale(line, stretch / length / sigma);
      const inPath = rotate(conjugate(turns[knot]), way);
      const [twist, inBody] = [cross(reach, way), rotate(conjugate(orientation), inPath)];
      for (let axis = 0; axis < 3; axis++) {
        slopes[axis] = way[axis];
        slopes[3 + axis] = twist[axis];
        slopes[6 + axis] = inBody[axis];
        slopes[9 + axis] = -way[axis];
      }
      slopes[12] = 1 / sigma;
      slopes[13] = length / sigma;
      slopes[15] = -factor * dot(inPath, velocity);
      slopes[14] = factor * dot(inPath, travel) + slopes[15] * values[timeOffset];
      emit((stretch * length + values[bias] - metres) / sigma, slots[index].columns, slopes, true);
    });
  }

  function driftResiduals(values: Float64Array, turns: Quaternion[], emit: Emit): void {
    // In the odometry's own unit, or a smaller world would seem to drift less.
    const shrink = Math.exp(-values[logScale]);
    for (let k = 0; k + 1 < knots.length; k++) {
      const [at, next, seconds] = [KNOT * k, KNOT * (k + 1), knots[k + 1].time - knots[k].time];
      const step = rotate(turns[k], subtract(knots[k + 1].position, knots[k].position));
      const turn = log(multiply(turns[k + 1], conjugate(turns[k])));
      const weight = 1 / (Math.sqrt(seconds) * (DRIFT_METRES + (DRIFT_SHARE * norm(step)) / seconds));
      AXES.forEach((way, axis) => {
        const travel = shrink * (values[next + axis] - values[at + axis]);
        const slopes = [shrink, -shrink, ...cross(way, step), -travel].map((slope) => weight * slope);
        emit(weight * (travel - step[axis]), [next + axis, at + axis, ...columnsAt(at + 3), logScale], slopes, true);
        const stiffness = 1 / (Math.sqrt(seconds) * DRIFT_RADIANS[axis]);
        emit(stiffness * turn[axis], [next + 3 + axis, at + 3 + axis], [stiffness, -stiffness], true);
      });
      if (settings.planar) {
        const rise = (values[next + 2] - values[at + 2]) / SIGMAS.level;
        emit(rise, [next + 2, at + 2], [1 / SIGMAS.level, -1 / SIGMAS.level]);
      }
    }
  }

  const upAt = ({ orientation }: Leg): Vector3 =>
    digest.imu.length > 0 ? AXES[2] : rotate(orientation, settings.start.up);

  function solve(start: Float64Array, sigmas: Record<string, number>): PathFit {
    const residuals = (values: Float64Array, emit: Emit): void => {
      const turns = turnsIn(values);
      rangeResiduals(values, turns, emit);
      driftResiduals(values, turns, emit);
      const [x, y, z] = rotate(turns[0], AXES[2]);
      emit(x / SIGMAS.tilt, [4, 5], [z / SIGMAS.tilt, -y / SIGMAS.tilt], true);
      emit(y / SIGMAS.tilt, [3, 5], [-z / SIGMAS.tilt, x / SIGMAS.tilt], true);
      hold(emit, values, bias, 0, SIGMAS.bias);
      hold(emit, values, rangeScale, 0, SIGMAS.rangeScale);
      hold(emit, values, logScale, 0, SIGMAS.logScale, true);
      hold(emit, values, timeOffset, 0, SIGMAS.timeOffset);
      for (let axis = 0; axis < 3; axis++) {
        for (const [id, at] of armAt) hold(emit, values, at + axis, arms[id][axis], armSigma);
        for (const [id, at] of anchorAt) hold(emit, values, at + axis, start[at + axis], sigmas[id] ?? SIGMAS.anchor);
      }
    };
    const { values, cost } = minimise(
      { chain, band: 2 * KNOT, turns: knots.map((_, k) => KNOT * k + 3), residuals },
      start,
    );
    const turns = turnsIn(values);
    const read = (places: Map<string, number>): Record<string, Vector3> =>
      Object.fromEntries([...places].map(([id, at]) => [id, vectorAt(values, at)]));
    const sightings = legs.map(({ anchor, knot, metres }, index) => ({
      anchor,
      centre: add(vectorAt(values, KNOT * knot), rotate(turns[knot], reachOf(values, index))),
      metres: (metres - values[bias]) / (1 + values[rangeScale]),
    }));
    const sensor = { position: vectorAt(values, 0), orientation: multiply(turns[0], path[0].orientation) };
    return {
      anchors: read(anchorAt),
      arms: read(armAt),
      start: compose(sensor, { position: scale(lever, -1), orientation: IDENTITY }),
      sightings,
      miss: typicalMiss(sightings, read(anchorAt)),
      cost,
      scale: Math.exp(-values[logScale]) / (1 + values[rangeScale]),
      timeOffset: values[timeOffset],
      up: unit(centroid(legs.map((leg) => rotate(turns[leg.knot], upAt(leg))))),
      again(anchors, { shift, sigmas: others = sigmas } = {}) {
        const moved = values.slice();
        if (shift) {
          turns.forEach((orientation, k) => {
            const knot = compose(shift, { position: vectorAt(values, KNOT * k), orientation });
            moved.set([...knot.position, ...log(knot.orientation)], KNOT * k);
          });
        }
        for (const [id, at] of anchorAt) moved.set(anchors[id], at);
        return solve(moved, others);
      },
    };
  }

  function startWith(anchors: Record<string, Vector3>, knotAt: (knot: Waypoint) => number[]): Float64Array {
    const start = new Float64Array(chain + 4 + 3 * (antennas.length + ids.length));
    knots.forEach((knot, k) => start.set(knotAt(knot), KNOT * k));
    for (const [id, at] of armAt) start.set(arms[id], at);
    for (const [id, at] of anchorAt) start.set(anchors[id], at);
    return start;
  }

  function solveFrom({ anchors, factor }: ReturnType<typeof rigidFit>): PathFit {
    const start = startWith(anchors, ({ position }) => scale(position, factor));
    start[logScale] = Math.log(factor);
    return solve(start, {});
  }

  if (seed) {
    const start = startWith(seed.anchors, ({ time, orientation }) => {
      const body = seed.poseAt(time);
      const turn = multiply(body.orientation, conjugate(orientation));
      return [...add(body.position, rotate(body.orientation, lever)), ...log(turn)];
    });
    return solve(start, seed.sigmas);
  }

  const fit = solveFrom(rigidFit(legs, knots, arms, 1));
  if (fit.miss < ODD_SIGMAS * sigma) return fit;
  const [rescaled] = SCALES.map((factor) => rigidFit(legs, knots, arms, factor)).sort((a, b) => a.miss - b.miss);
  const other = solveFrom(rescaled);
  return other.cost < fit.cost ? other : fit;
}
