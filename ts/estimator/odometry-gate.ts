// Weighs one odometry: learns its drift, sets it aside while it disagrees, and takes it back once it agrees again.
import * as L from "../../wasm/layout";
import type { Core } from "../core/core";
import { readVector, writeVector } from "../core/memory";
import { displacementOf } from "../core/problem";
import type { Window } from "../core/window";
import { conjugate, rotate } from "../geometry/quaternion";
import { norm, subtract } from "../geometry/vector";
import type { Hypothesis } from "./hypotheses/hypothesis";
import type { Interval } from "./input/intervals";
import { NoiseLevel } from "./noise/level";
import type { Rig } from "./rig";
import { TUNING } from "./tuning";

/** A source that has failed the gate must then agree for this long, s. */
const PROBATION_SECONDS = 0.3;
/** How many steps back a trend is taken from, with no IMU. */
const TREND_LAG = 3;
/** A jump is not allowed to excuse itself by its own size: m and rad in a root second. */
const MOST_MOTION_DRIFT = 0.2;
/**
 * The learned drift stays between these multiples of the configured one. It never falls below it: residuals show a
 * source's jitter, and one that is smooth from step to step may still drift.
 */
const LEAST_DRIFT = 1;
const MOST_DRIFT = 100;

const perAxis = (sigma: number | number[]): number[] => (typeof sigma === "number" ? [sigma, sigma, sigma] : sigma);

export class OdometryGate {
  readonly translation = new NoiseLevel(LEAST_DRIFT, MOST_DRIFT);
  readonly rotation = new NoiseLevel(LEAST_DRIFT, MOST_DRIFT);
  usedAt = -Infinity;
  excludedAt = -Infinity;
  intervalsUsed = 0;
  intervalsExcluded = 0;
  residualSquares = 0;
  /** For each of the six axes, in a root second. */
  private readonly drifts: number[];
  private probation = 0;

  constructor(
    private readonly core: Core,
    private readonly rig: Rig,
    private readonly index: number,
  ) {
    const { position = TUNING.translationDrift, rotation = TUNING.rotationDrift } = rig.sources[index].settings.sigmas;
    this.drifts = [...perAxis(position), ...perAxis(rotation)];
  }

  /** Of the best axis: m and rad in a root second. */
  get drift(): { position: number; rotation: number } {
    return {
      position: Math.min(...this.drifts.slice(0, 3)) * this.translation.factor,
      rotation: Math.min(...this.drifts.slice(3)) * this.rotation.factor,
    };
  }

  isUsed(interval: Interval): boolean {
    return this.core.heap[displacementOf(interval.address, this.index) + L.DISPLACEMENT_USED] !== 0;
  }

  /** Uses the displacement unjudged, for a start that has no prediction. */
  open(interval: Interval): void {
    const { heap } = this.core;
    const at = displacementOf(interval.address, this.index);
    const t = this.rig.stepSeconds;
    const { sigmas } = this.rig.sources[this.index].settings;
    // Errors of scale and alignment grow with the motion. Sigmas that the user gave are taken as they are.
    const speed = sigmas.position ? 0 : norm(readVector(heap, at + L.DISPLACEMENT_TRANSLATION)) / t;
    const turnRate = sigmas.rotation ? 0 : (2 * norm(readVector(heap, at + L.DISPLACEMENT_ROTATION + 1))) / t;
    for (let axis = 0; axis < 6; axis++) {
      const { factor } = axis < 3 ? this.translation : this.rotation;
      const byMotion = Math.min(MOST_MOTION_DRIFT, TUNING.driftShare * (axis < 3 ? speed : turnRate));
      heap[at + L.DISPLACEMENT_WEIGHTS + axis] = 1 / (factor * Math.sqrt(t * (this.drifts[axis] ** 2 + byMotion ** 2)));
    }
    heap[at + L.DISPLACEMENT_USED] = 1;
  }

  /** A displacement passes if any hypothesis expects it. `index` is the state at which the interval ends. */
  admit(interval: Interval, index: number, hypotheses: readonly Hypothesis[]): void {
    const { heap } = this.core;
    const at = displacementOf(interval.address, this.index);
    const time = interval.step * this.rig.stepSeconds;
    this.open(interval);
    const { window } = hypotheses[0];
    // With no IMU the prediction rests on this source's last poses, and shares their jitter. An older one does not.
    const end = heap[interval.address + L.HAS_IMU] ? index : Math.max(1, index - TREND_LAG);
    const travel = subtract(window.position(end), window.position(end - 1));
    writeVector(heap, at + L.DISPLACEMENT_TREND, rotate(conjugate(window.orientation(index - 1)), travel));
    interval.judged |= 1 << this.index;
    const agrees = hypotheses.some((hypothesis) => this.isExpected(interval, index, hypothesis));
    this.probation = agrees ? this.probation - this.rig.stepSeconds : PROBATION_SECONDS;
    if (this.probation > 1e-9) {
      heap[at + L.DISPLACEMENT_USED] = 0;
      this.excludedAt = Math.max(this.excludedAt, time);
      this.intervalsExcluded++;
      // A source that is merely worse than was thought must not stay out for ever.
      if (!agrees && this.rig.settings.learn.noise) this.widen(at);
    } else {
      this.usedAt = Math.max(this.usedAt, time);
      this.intervalsUsed++;
      for (let axis = 0; axis < 3; axis++) this.residualSquares += heap[at + L.DISPLACEMENT_RESIDUAL + axis] ** 2;
    }
  }

  /** The window's covariance must reach back past `index`. */
  study(window: Window, index: number, seconds: number): void {
    if (!this.core.heap[displacementOf(window.interval(index), this.index) + L.DISPLACEMENT_USED]) return;
    window.measureDisplacement(index, this.index, true);
    this.translation.study(window.squaredResiduals(0, 3), window.redundancy(index, 0, 3), seconds);
    this.rotation.study(window.squaredResiduals(3, 3), window.redundancy(index, 3, 3), seconds);
  }

  forgetTimes(): void {
    this.usedAt = this.excludedAt = -Infinity;
    this.probation = 0;
  }

  private widen(at: number): void {
    const squared = (first: number): number => this.squaredSigmas(at, first, 0);
    this.translation.study(Math.min(squared(0), 9), 3, this.rig.stepSeconds);
    this.rotation.study(Math.min(squared(3), 9), 3, this.rig.stepSeconds);
  }

  private isExpected(interval: Interval, index: number, hypothesis: Hypothesis): boolean {
    const { heap } = this.core;
    const t = this.rig.stepSeconds;
    const at = displacementOf(interval.address, this.index);
    hypothesis.window.measureDisplacement(index, this.index);
    let travelSquare = 0;
    for (let axis = 0; axis < 3; axis++)
      travelSquare += heap[hypothesis.window.state(index) + L.VELOCITY + axis] ** 2 * t * t;
    const translationDoubt = hypothesis.variance(L.VELOCITY) * t * t + hypothesis.variance(L.ATTITUDE) * travelSquare;
    const rotationDoubt = heap[interval.address + L.HAS_IMU]
      ? hypothesis.variance(L.GYRO_BIAS) * t * t + heap[L.GYRO_NOISE] ** 2 * t
      : heap[L.ATTITUDE_WALK] ** 2 * t;
    const limit = 3 * TUNING.gate ** 2;
    return this.squaredSigmas(at, 0, translationDoubt) <= limit && this.squaredSigmas(at, 3, rotationDoubt) <= limit;
  }

  private squaredSigmas(displacement: number, firstAxis: number, doubt: number): number {
    const { heap } = this.core;
    let sum = 0;
    for (let axis = firstAxis; axis < firstAxis + 3; axis++) {
      const weight = heap[displacement + L.DISPLACEMENT_WEIGHTS + axis];
      const residual = heap[displacement + L.DISPLACEMENT_RESIDUAL + axis];
      sum += (residual * residual) / (1 / (weight * weight) + doubt);
    }
    return sum;
  }
}
