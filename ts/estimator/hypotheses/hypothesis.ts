import * as L from "../../../wasm/layout";
import type { Problem } from "../../core/problem";
import { isUsable, Window } from "../../core/window";
import type { CalibrationBelief } from "../calibration";
import { growCovariance, summedVariance } from "../covariance";
import type { Rig } from "../rig";
import { TUNING } from "../tuning";

const N = L.TANGENT_SIZE;

/** One account of the flight: a window, and how well it explains what was measured. */
export class Hypothesis {
  readonly window: Window;
  /** Of the newest state, in the core's order. */
  readonly covariance = new Float64Array(N * N);
  /** Of the least certain range bias, m². */
  biasVariance = 0;
  /** Minus the log of its probability before the data. */
  handicap = 0;
  /** The same, for the side of the anchors that it is on now. */
  sidePenalty = 0;
  /** What keeps it behind while its free bias is unproven. */
  restraint = 0;
  startedOnGround = false;

  constructor(
    problem: Problem,
    private readonly rig: Rig,
    public belief: CalibrationBelief,
  ) {
    this.window = new Window(problem, rig.longestWindow);
  }

  /** Minus the log of its probability, up to a constant that all share. */
  get score(): number {
    return this.window.cost + this.handicap + this.sidePenalty + this.restraint;
  }

  /** The sum of the three variances at an offset of the tangent space. */
  variance(offset: number): number {
    return summedVariance(this.covariance, offset);
  }

  get headingVariance(): number {
    return this.covariance[(L.ATTITUDE + 2) * (N + 1)];
  }

  positionVarianceAlong(direction: readonly number[]): number {
    let sum = 0;
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++)
        sum += direction[i] * direction[j] * this.covariance[(L.POSITION + i) * N + L.POSITION + j];
    }
    return sum;
  }

  copyFrom(other: Hypothesis): void {
    this.window.copyFrom(other.window);
    this.covariance.set(other.covariance);
    this.biasVariance = other.biasVariance;
    this.handicap = other.handicap;
    this.restraint = other.restraint;
    this.belief = other.belief;
    this.startedOnGround = other.startedOnGround;
  }

  /** Adds a predicted state. Until the next solve its covariance is a simple bound on the true one. */
  extend(interval: number): void {
    this.window.append(interval);
    const { heap } = this.window.core;
    const hasImu = heap[interval + L.HAS_IMU] !== 0;
    const forceVariance = hasImu ? this.rig.gravity ** 2 * this.tiltVariance + this.variance(L.ACCEL_BIAS) : 0;
    growCovariance(this.covariance, this.rig.stepSeconds, {
      velocity: heap[hasImu ? L.ACCEL_NOISE : L.VELOCITY_WALK] ** 2 + forceVariance * this.rig.stepSeconds,
      attitude: heap[hasImu ? L.GYRO_NOISE : L.ATTITUDE_WALK] ** 2,
    });
  }

  /** False if the solve failed. On success the panels hold the covariance of the newest `depth` states. */
  solve(maxIterations: number, depth = 1): boolean {
    const { window } = this;
    if (!isUsable(window.solve(maxIterations, TUNING.costTolerance))) return false;
    window.invert(depth);
    window.readCovariance(window.count - 1, this.covariance);
    this.biasVariance = 0;
    for (const { slot } of this.rig.anchors) {
      if (slot !== L.NO_SLOT) this.biasVariance = Math.max(this.biasVariance, window.calibrationVariance(slot));
    }
    let total = 0;
    for (let i = 0; i < N; i++) total += Math.sqrt(this.covariance[i * (N + 1)]);
    return Number.isFinite(total + window.cost);
  }

  private get tiltVariance(): number {
    return this.variance(L.ATTITUDE) - this.headingVariance;
  }
}
