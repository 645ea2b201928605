// The first guesses: position from the ranges, tilt from gravity, and a sweep of headings on each side of the anchors.
import * as L from "../../../wasm/layout";
import { readQuaternion, readVector, writeQuaternion, writeVector } from "../../core/memory";
import { believe, resetPrior } from "../../core/prior";
import { displacementOf } from "../../core/problem";
import { fromYaw, IDENTITY, multiply, rotate, turning, type Quaternion } from "../../geometry/quaternion";
import { add, centroid, distance, norm, scale, subtract, unit, type Vector3 } from "../../geometry/vector";
import type { Interval } from "../input/intervals";
import type { Measurements } from "../measurements";
import { STARTUP_SECONDS } from "../rig";
import { TUNING } from "../tuning";
import type { Hypothesis } from "./hypothesis";
import { multilaterate, type Sphere } from "./multilateration";
import { Plane } from "./plane";

/** It starts on this many ranges, as the paper does; or, from slow radios, on fewer after STARTUP_SECONDS. */
const WANTED_RANGES = 100;
const LEAST_RANGES_AN_ANCHOR = 2;
const LEAST_SECONDS = 0.5;

/** An IMU is at rest, its motors perhaps idling, if its means over a step scatter by less: m/s² and rad/s. */
const STILL_FORCE = 0.15;
const STILL_RATE = 0.005;
const LEAST_STILL_STEPS = 4;
/** What rest cannot show of the bias in flight, m/s². */
const STILL_BIAS_SIGMA = 0.02;

const thrice = (sigma: number): number[] => [sigma, sigma, sigma];

/** Sigmas of a state that nothing is known of but roughly where up is, in the core's order. */
export function vaguePrior(): number[] {
  const [tilt, heading, speed, position] = [0.3, Math.PI, 3, 100];
  const biases = [...thrice(TUNING.gyroBiasSigma), ...thrice(TUNING.accelBiasSigma)];
  return [...biases, ...thrice(speed), tilt, tilt, heading, ...thrice(position)];
}

/** The newest intervals that hold enough to start on. */
export interface Opening {
  intervals: Interval[];
  spheres: Sphere[];
  plane: Plane;
  /** The mean of the antennas that ranged, in the centre's frame. */
  pivot: Vector3;
}

/** The opening, or what is still missing. */
export function findOpening(measurements: Measurements, oldest: number, newest: number): Opening | string[] {
  const { rig, core } = measurements;
  const intervals: Interval[] = [];
  const heard = new Map<number, number[]>();
  const antennas: Vector3[] = [];
  let firstWithRanges = newest;
  const isEnough = (): boolean =>
    antennas.length >= WANTED_RANGES && intervals.length * rig.stepSeconds >= LEAST_SECONDS;
  for (let step = newest; step >= oldest && !isEnough(); step--) {
    const interval = measurements.intervals.at(step);
    intervals.unshift(interval);
    for (let i = 0, count = measurements.intervals.rangeCount(interval); i < count; i++) {
      const at = interval.ranges + i * L.RANGE_SIZE;
      const { anchorIndex, antennaIndex } = rig.links[core.heap[at + L.RANGE_LINK]];
      if (!heard.has(anchorIndex)) heard.set(anchorIndex, []);
      heard.get(anchorIndex)?.push(core.heap[at + L.RANGE_METRES]);
      antennas.push(rig.antennas[antennaIndex].position);
      firstWithRanges = step;
    }
  }
  // A lone range may be a wild one, but slow radios give no more.
  const least = antennas.length < 2 * LEAST_RANGES_AN_ANCHOR * heard.size ? 1 : LEAST_RANGES_AN_ANCHOR;
  const spheres = [...heard]
    .filter(([, ranges]) => ranges.length >= least)
    .map(([anchor, ranges]) => ({
      centre: rig.anchors[anchor].position,
      radius: ranges.sort((a, b) => a - b)[(ranges.length - 1) >> 1],
    }));

  const missing: string[] = [];
  const hasImu = intervals.some(({ address }) => core.heap[address + L.HAS_IMU]);
  if (rig.settings.imu && !hasImu) missing.push("IMU samples");
  const plane = spheres.length >= 3 ? new Plane(spheres.map(({ centre }) => centre)) : undefined;
  const span = newest - firstWithRanges + 1;
  const hasWaited = span * rig.stepSeconds >= STARTUP_SECONDS;
  if (!plane)
    missing.push(`ranges to at least 3 anchors (${describeHeard([...heard.keys()].map((i) => rig.anchors[i].id))})`);
  else if (plane.isLine) missing.push("ranges to anchors that do not lie on one line");
  else if (!isEnough() && !hasWaited) missing.push("more ranges");
  if (!plane || missing.length) return missing;
  return { intervals: intervals.slice(-span), spheres, plane, pivot: centroid(antennas) };
}

export function lacksOdometry({ rig }: Measurements, { intervals }: Opening): boolean {
  return !rig.settings.imu && rig.sources.length > 0 && intervals[0].sampled === 0;
}

const describeHeard = (ids: string[]): string => (ids.length ? `heard: ${ids.sort().join(", ")}` : "none heard");

/** Fills a hypothesis with a body that stays in one place, and turns as the gyro or an odometry says. */
export function seed(
  hypothesis: Hypothesis,
  measurements: Measurements,
  opening: Opening,
  guess: { side: number; yaw: number; up: Vector3 },
): void {
  const { window } = hypothesis;
  const { heap } = window.core;
  const turns = [IDENTITY];
  let force: Vector3 = [0, 0, 0];
  for (const interval of opening.intervals) {
    const before = turns[turns.length - 1];
    force = add(force, rotate(before, readVector(heap, interval.address + L.DELTA_VELOCITY)));
    turns.push(multiply(before, turnOver(interval, measurements)));
  }
  const level = multiply(fromYaw(guess.yaw), turning(norm(force) > 0 ? force : guess.up, [0, 0, 1]));
  const antenna = multilaterate(opening.spheres, opening.plane, guess.side);
  window.clear();
  window.count = turns.length;
  turns.forEach((turn, index) => {
    const state = window.state(index);
    const orientation = multiply(level, turn);
    heap.fill(0, state, state + L.STATE_SIZE);
    writeQuaternion(heap, state + L.ORIENTATION, orientation);
    writeVector(heap, state + L.POSITION, subtract(antenna, rotate(orientation, opening.pivot)));
    if (index > 0) heap[state + L.INTERVAL] = opening.intervals[index - 1].address;
  });
  resetPrior(window, vaguePrior());
  hypothesis.belief.impose(window);
  const still = stillForce(opening, measurements);
  if (still)
    believe(window, L.ACCEL_BIAS, unit(still.force), norm(still.force) - measurements.rig.gravity, still.sigma);
  hypothesis.handicap = hypothesis.sidePenalty = hypothesis.restraint = 0;
  hypothesis.startedOnGround = false;
}

/** The force that an IMU at rest feels. Its length less gravity is the bias, which ranges would take seconds to find. */
function stillForce(
  { intervals }: Opening,
  { core: { heap }, rig }: Measurements,
): { force: Vector3; sigma: number } | undefined {
  const felt = intervals.filter(({ address }) => heap[address + L.HAS_IMU]);
  if (felt.length < LEAST_STILL_STEPS) return undefined;
  const perSecond = (part: number, factor: number): Vector3[] =>
    felt.map(({ address }) => scale(readVector(heap, address + part), factor / rig.stepSeconds));
  const scatter = (vectors: Vector3[], mean = centroid(vectors)): number =>
    Math.sqrt(vectors.reduce((sum, vector) => sum + distance(vector, mean) ** 2, 0) / (vectors.length - 1));
  const forces = perSecond(L.DELTA_VELOCITY, 1);
  const isStill = scatter(forces) < STILL_FORCE && scatter(perSecond(L.DELTA_ROTATION + 1, 2)) < STILL_RATE;
  const force = centroid(forces);
  const sigma = Math.hypot(STILL_BIAS_SIGMA, scatter(forces) / Math.sqrt(forces.length));
  return isStill && Math.abs(norm(force) - rig.gravity) < TUNING.accelBiasSigma ? { force, sigma } : undefined;
}

function turnOver(interval: Interval, { core: { heap }, odometryGates }: Measurements): Quaternion {
  if (heap[interval.address + L.HAS_IMU]) return readQuaternion(heap, interval.address + L.DELTA_ROTATION);
  const source = odometryGates.findIndex((gate) => gate.isUsed(interval));
  return source < 0
    ? IDENTITY
    : readQuaternion(heap, displacementOf(interval.address, source) + L.DISPLACEMENT_ROTATION);
}
