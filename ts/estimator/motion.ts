// What is known of the body's motion without a sensor. It is smooth, which joins one state to the next where no
// propagator does. It is near level. It stays above the floor, and a ground robot's stays on it.
import { TUNING } from "../config/tuning";
import { conjugate, rotate } from "../geometry/quaternion";
import { median } from "../geometry/statistics";
import { add, addScaled, distance, scale, subtract, unit, type Vector3 } from "../geometry/vector";
import type { Block } from "../graph/blocks";
import type { Interval } from "../graph/intervals";
import type { Lane, Runs } from "../graph/lane";
import type { Window } from "../graph/window";
import { groundFaults } from "../noise/ground";
import type { Noise } from "../noise/noise";
import type { Carrier, InertialState, MotionModel, Propagator, SensorContext } from "../sensors/contract/sensor";
import { type Measured, Rest } from "./rest";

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
  /** Whether the position is being measured. A start rests on that. */
  isLocated = true;
  private readonly lanes: {
    smooth: Lane<"smoothness">;
    coast: Lane<"coast">;
    level: Lane<"level">;
    height: Lane<"height">;
  };
  private readonly noises: {
    smooth: Noise[];
    coast: Noise[];
    level: Noise;
    sensed: Noise;
    height: Noise;
  };
  /** The direction in the body that points up: as configured, or as it has been while a propagator sensed it. */
  private up: Vector3;
  private upSeconds = 0;
  private slopeSeconds = 0;
  private readonly ramps: Block[];
  private readonly rest: Rest;
  private isOutdoors = false;

  constructor(
    private readonly context: SensorContext,
    readonly propagator: Propagator | undefined,
  ) {
    const { problem, learner, settings } = context;
    // Manoeuvres come in bursts, so a quiet stretch may not lower these far.
    const learned = (key: string, usual: number, first: number): Noise =>
      learner.noise({
        rows: 1,
        sigma: learner.scale({ key: `motion.${key}`, usual, first, least: 1, most: TUNING.noiseSpan ** 2 }),
      });
    const [tilting, turning] = ["tilting", "turning"].map((key) => learned(key, TUNING.attitudeWalk, 1));
    const [across, upward] = ["across", "upward"].map((key) => learned(key, TUNING.velocityWalk, TUNING.linkSpan));
    const tilt = settings.planar ? TUNING.groundSigma : TUNING.tiltDensity / Math.sqrt(problem.stepSeconds);
    const source = {
      key: "planar",
      cause: "the ground is not level, as `planar` says that it is",
      cure: "A sensor of height would check it",
      need: "level ground",
    };
    this.ramps = settings.planar
      ? groundFaults(source).map((spec) => problem.blocks.add(context.faultMode(spec).block))
      : [];
    this.up = unit(settings.start.up);
    this.rest = new Rest(context, propagator);
    this.lanes = {
      smooth: problem.addLane("smoothness", 1),
      coast: problem.addLane("coast", 1),
      level: problem.addLane("level", 1),
      height: problem.addLane("height", 1),
    };
    this.noises = {
      smooth: [across, across, upward],
      coast: [tilting, tilting, turning, across, across, upward],
      sensed: learner.noise({
        rows: 3,
        sigma: TUNING.tiltDensity / TUNING.noiseSpan / Math.sqrt(problem.stepSeconds),
        tails: learner.tail(),
      }),
      level: learner.noise({ rows: 3, sigma: tilt, tails: learner.tail() }),
      height: learner.noise({ rows: 1, sigma: settings.planar ? TUNING.groundSigma : 2 * TUNING.standingHeight }),
    };
  }

  isMeasured(interval: Runs): boolean {
    return this.propagator?.covers(interval) ?? false;
  }

  /** For a rig that can be, unless only an indoor reference is heard. */
  private isOutdoorsAt(time: number): boolean {
    const { references } = this.context;
    if (!references.some(({ isOutdoors }) => isOutdoors)) return false;
    const heard = references.filter((one) => one.locatesAt(time));
    return heard.length === 0 || heard.some(({ isOutdoors }) => isOutdoors);
  }

  /** After the sensors have made their factors. */
  cut(interval: Interval): void {
    const { lanes, noises } = this;
    const { settings, centreInBody } = this.context;
    const isMeasured = this.isMeasured(interval);
    for (const lane of [lanes.smooth, lanes.coast, lanes.level, lanes.height]) lane.empty(interval);
    // A vehicle under the sky goes far, and speeds up for long. An IMU would put some of that down to its tilt.
    const isOutdoors = (this.isOutdoors = this.isOutdoorsAt(interval.step * this.context.problem.stepSeconds));
    if (!isOutdoors || !isMeasured) {
      const smooth = lanes.smooth.append(interval);
      // That a vehicle soon turns back is a guess. Where no measurement can refute it, it would pass for knowledge.
      const decay = this.isLocated && !isOutdoors ? this.context.problem.stepSeconds / TUNING.velocitySeconds : 0;
      lanes.smooth.set(smooth, "RETENTION", Math.exp(-decay));
      lanes.smooth.use(smooth, noises.smooth);
    }
    this.rest.cut(interval);
    if (!isMeasured) lanes.coast.use(lanes.coast.append(interval), noises.coast);
    if (settings.planar || (!isMeasured && (!this.propagator || this.upSeconds > 0))) {
      const record = lanes.level.append(interval);
      const sensed = this.context.reckoners.map((one) => one.verticalAt?.(interval)).find(Boolean);
      lanes.level.setVector(record, "UP", sensed ?? unit(this.up));
      lanes.level.use(record, sensed ? noises.sensed : noises.level);
    }
    const height = settings.planar?.height ?? settings.floor;
    if (typeof height !== "number") return;
    const record = lanes.height.append(interval);
    lanes.height.setVector(record, "POINT", scale(centreInBody, -1));
    this.ramps.forEach((ramp, i) => lanes.height.bind(record, "FAULT", ramp, i));
    lanes.height.set(record, "HEIGHT", height);
    lanes.height.set(record, "IS_BOUND", Number(!settings.planar));
    lanes.height.use(record, noises.height);
  }

  /** After the leader's solve. */
  postFit(leader: Window, measured: Measured): void {
    const isMeasured = this.isMeasured(leader.interval(leader.last));
    this.rest.postFit(leader, measured, unit(this.up));
    this.isLocated = measured.position;
    const { problem, reckoners } = this.context;
    // Where only accelerations show the heading, corrections of the path and of the tilt would pass for them.
    const isInertial = isMeasured && !measured.heading && !reckoners.some((one) => one.travelOver) && !this.isOutdoors;
    // Adrift or under the sky, corrections of metres would pass for travel that shows it.
    problem.isAdrift =
      !this.isLocated || (isInertial && !this.rest.isOn) || (this.isOutdoors && !leader.isStill(leader.last));
    problem.isTiltLoose = !this.isLocated || isInertial || this.rest.wasStill;
    if (isMeasured) this.learnUp(rotate(conjugate(leader.orientation(leader.last)), [0, 0, 1]));
  }

  /** A ramp must not tilt it, or a ground robot would seem to climb for long after. Only one that outlasts it does. */
  private learnUp(up: Vector3): void {
    const { problem, settings } = this.context;
    const isSloping = settings.planar && distance(up, unit(this.up)) > TUNING.tailSigmas * TUNING.groundSigma;
    this.slopeSeconds = isSloping ? this.slopeSeconds + problem.stepSeconds : 0;
    if (isSloping && this.slopeSeconds < this.upSeconds) return;
    this.upSeconds = Math.min(TUNING.noiseMemory, this.upSeconds + problem.stepSeconds);
    this.up = addScaled(this.up, subtract(up, this.up), problem.stepSeconds / this.upSeconds);
  }

  growth(interval: Runs, window: Window | undefined): { velocity: number; attitude: number } {
    const measured = this.isMeasured(interval) ? this.propagator?.noiseIn(window) : undefined;
    const { 2: attitude, 3: velocity } = this.noises.coast;
    return {
      velocity: (measured?.accel ?? velocity.sigmaIn(window)) ** 2,
      attitude: (measured?.gyro ?? attitude.sigmaIn(window)) ** 2,
    };
  }

  turnVariance(interval: Runs, window: Window): number {
    const t = this.context.problem.stepSeconds;
    const biasVariance =
      this.propagator && this.isMeasured(interval) ? window.covariance.variance(this.propagator.gyroBias) : 0;
    return (biasVariance * t + this.growth(interval, window).attitude) * t;
  }

  /** Adds a predicted node. Until the next solve its covariance is a simple bound on the true one. */
  extend(window: Window, interval: Runs): void {
    const { stepSeconds, gravity } = this.context.problem;
    const { covariance } = window;
    const growth = this.growth(interval, window);
    const speedVariance = covariance.variance("velocity") / 3;
    window.append(interval);
    if (this.propagator && this.isMeasured(interval)) {
      this.propagator.predict(window, interval);
      const tiltVariance = covariance.varianceOf("attitude", 0) + covariance.varianceOf("attitude", 1);
      growth.velocity += (gravity ** 2 * tiltVariance + covariance.variance(this.propagator.accelBias)) * stepSeconds;
    } else {
      const state = window.state(window.last);
      window.setState(window.last, { ...state, position: addScaled(state.position, state.velocity, stepSeconds) });
    }
    window.setStill(window.last, this.rest.looksStill(window, speedVariance));
    window.foresee();
    window.coastCovariance(growth);
  }

  /**
   * Starts the newest node where most of the reckoners put it. A solve from the prediction would side with whichever
   * lies nearest to that, and take the others for outliers.
   */
  followMajority(window: Window): void {
    const { last } = window;
    const interval = window.interval(last);
    if (this.isMeasured(interval)) return;
    const travels = this.context.reckoners.map((one) => one.travelOver?.(interval)).filter((one) => one !== undefined);
    if (travels.length < 3) return;
    const travel = [0, 1, 2].map((axis) => median(travels.map((one) => one[axis]))) as Vector3;
    const position = add(window.position(last - 1), rotate(window.orientation(last - 1), travel));
    window.setState(last, { ...window.state(last), position });
  }

  stateOf(window: Window, index: number): InertialState {
    const { position, orientation, velocity } = window.state(index);
    return {
      position,
      orientation,
      velocity,
      gyroBias: window.vector(this.propagator?.gyroBias, index),
      accelBias: window.vector(this.propagator?.accelBias, index),
    };
  }

  carrier(state: InertialState, time: number): Carrier {
    return this.propagator?.carrier(state, time) ?? new Coaster(state, time);
  }
}
