// What joins one state to the next: the propagating sensor, or smooth and level motion in its place.
import type { Interval } from "../core/intervals";
import type { Lane, Runs } from "../core/lane";
import type { Problem } from "../core/problem";
import type { Window } from "../core/window";
import { addScaled, unit, type Vector3 } from "../geometry/vector";
import type { AnySample } from "../sensing/fields";
import type { Carrier, InertialState, MotionModel, Propagator, Sensor } from "../sensing/sensor";
import { TUNING } from "../sensing/tuning";

/** A tilt beyond this is no sway, and is not pulled back as one, rad. */
const TIPPED_OVER = 1;

class Coaster implements Carrier {
  readonly rate: Vector3 = [0, 0, 0];

  constructor(
    readonly state: InertialState,
    public time: number,
  ) {}

  carryTo(time: number): void {
    if (time <= this.time) return;
    this.state.position = addScaled(this.state.position, this.state.velocity, time - this.time);
    this.time = time;
  }
}

export class Motion implements MotionModel {
  readonly propagator: Propagator | undefined;
  private readonly smooth: Lane<"motion">;
  private readonly level: Lane<"level"> | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly sensor: Sensor<AnySample> | undefined,
    private readonly up: Vector3,
  ) {
    this.propagator = sensor?.propagator;
    this.smooth = problem.addLane("motion", 1);
    this.level = sensor ? undefined : problem.addLane("level", 1);
  }

  isMeasured(interval: Runs): boolean {
    return this.sensor?.reckoner?.covers(interval) ?? false;
  }

  /** After the sensors have made their factors. */
  cut(interval: Interval): void {
    const { smooth, level } = this;
    smooth.empty(interval);
    if (!this.isMeasured(interval))
      smooth.weigh(smooth.append(interval), [
        1 / TUNING.attitudeWalk,
        1 / TUNING.velocityWalk,
        1 / TUNING.velocityWalk,
      ]);
    if (!level || level.count(interval) > 0) return;
    const record = level.append(interval);
    const weight = Math.sqrt(this.problem.stepSeconds) / TUNING.tiltDensity;
    level.setVector(record, "UP", unit(this.up));
    level.weigh(record, weight, weight * TIPPED_OVER);
  }

  growth(interval: Runs): { velocity: number; attitude: number } {
    const noise = this.isMeasured(interval) ? this.propagator?.noise : undefined;
    return {
      velocity: (noise?.accel ?? TUNING.velocityWalk) ** 2,
      attitude: (noise?.gyro ?? TUNING.attitudeWalk) ** 2,
    };
  }

  turnVariance(interval: Runs, { covariance }: Window): number {
    const t = this.problem.stepSeconds;
    const biasVariance =
      this.propagator && this.isMeasured(interval) ? covariance.variance(this.propagator.gyroBias) : 0;
    return (biasVariance * t + this.growth(interval).attitude) * t;
  }

  /** Adds a predicted state. Until the next solve its covariance is a simple bound on the true one. */
  extend(window: Window, interval: Runs): void {
    const { stepSeconds, gravity } = this.problem;
    const { covariance } = window;
    const growth = this.growth(interval);
    window.append(interval);
    if (this.propagator && this.isMeasured(interval)) {
      this.propagator.predict(window, interval);
      const tiltVariance = covariance.varianceOf("attitude", 0) + covariance.varianceOf("attitude", 1);
      growth.velocity += (gravity ** 2 * tiltVariance + covariance.variance(this.propagator.accelBias)) * stepSeconds;
    } else {
      const state = window.state(window.last);
      window.setState(window.last, { ...state, position: addScaled(state.position, state.velocity, stepSeconds) });
    }
    window.coastCovariance(growth);
  }

  stateOf(window: Window, index: number): InertialState {
    const { position, orientation, velocity } = window.state(index);
    const [gyroBias, accelBias] = [this.propagator?.gyroBias, this.propagator?.accelBias];
    return {
      position,
      orientation,
      velocity,
      gyroBias: window.vector(gyroBias, index),
      accelBias: window.vector(accelBias, index),
    };
  }

  carrier(state: InertialState, time: number): Carrier {
    return this.propagator?.carrier(state, time) ?? new Coaster(state, time);
  }
}
