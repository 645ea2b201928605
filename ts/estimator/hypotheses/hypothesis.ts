import { isUsable, Window } from "../../core/window";
import { TUNING } from "../../sensing/tuning";
import type { CalibrationBelief } from "../calibration";
import type { Rig } from "../rig";

/** One account of the flight: a window, and how well it explains what was measured. */
export class Hypothesis {
  readonly window: Window;
  /** Minus the log of its probability before the data. */
  handicap = 0;
  /** The same, for the side of the anchors that it is on now. */
  sidePenalty = 0;
  /** What keeps it behind while its free bias is unproven. */
  restraint = 0;
  startedOnGround = false;

  constructor(
    rig: Rig,
    public belief: CalibrationBelief,
  ) {
    this.window = new Window(rig.problem, rig.longestWindow);
  }

  /** Minus the log of its probability, up to a constant that all share. */
  get score(): number {
    return this.window.cost + this.handicap + this.sidePenalty + this.restraint;
  }

  get headingVariance(): number {
    return this.window.covariance.varianceOf("attitude", 2);
  }

  positionVarianceAlong(direction: readonly number[]): number {
    return this.window.covariance.varianceAlong("position", direction);
  }

  copyFrom(other: Hypothesis): void {
    this.window.copyFrom(other.window);
    this.handicap = other.handicap;
    this.restraint = other.restraint;
    this.belief = other.belief;
    this.startedOnGround = other.startedOnGround;
  }

  /** False if the solve failed. */
  solve(maxIterations: number): boolean {
    return isUsable(this.window.solve(maxIterations, TUNING.costTolerance)) && this.window.invert();
  }
}
