// What steady readings of the propagator show: that the velocity and the rate of turn stay the same. Held at zero, either
// would keep a vehicle that crawls or spins slowly where it was for good, so each is held only where nothing can refute it.
import { TUNING } from "../config/tuning";
import { add, distance, dot, norm, type Vector3 } from "../geometry/vector";
import type { Interval } from "../graph/intervals";
import type { Lane } from "../graph/lane";
import type { Window } from "../graph/window";
import type { Noise } from "../noise/noise";
import type { Propagator, Reckoner, SensorContext } from "../sensors/contract/sensor";

/** The 99th percentile of χ² with three degrees of freedom. */
const STILL_LIMIT = 11.34;
/** The readings must have been steady for this long before the body counts as standing, s. */
const REST_SECONDS = 1;
/** A velocity with a greater sigma along each axis is too vague to show that it stands, m/s. */
const REST_SPEED_SIGMA = 0.1;
/** A slower crawl, with its doubt, is taken for standing, m/s. */
const PARKED_SPEED = 0.015;

export interface Measured {
  position: boolean;
  heading: boolean;
}

/** A place with its sigma, m, and how long the readings had then been steady. */
interface Mark {
  position: Vector3;
  sigma: number;
  seconds: number;
}

const hasStood = (from: Mark, to: Mark): boolean =>
  distance(to.position, from.position) + to.sigma < PARKED_SPEED * (to.seconds - from.seconds);

/** Over the interval before the newest, whose samples may still be on their way. */
const lastTravel = (reckoner: Reckoner, window: Window): Vector3 | undefined =>
  reckoner.travelOver?.(window.interval(Math.max(1, window.last - 1)));

export class Rest {
  private readonly lane: Lane<"rest">;
  private readonly noises: Noise[];
  /** Whether its velocity was measured, and could not be told from zero. */
  wasStill = false;
  private steadyFrom: Mark | undefined;
  private isCreeping = false;
  private isParked = false;
  private isTurning = false;
  private mayBeSpinning = false;

  constructor(
    private readonly context: SensorContext,
    private readonly propagator: Propagator | undefined,
  ) {
    const { problem, learner } = context;
    this.lane = problem.addLane("rest", 1);
    this.noises = [0, 1].map(() => learner.noise({ rows: 3, sigma: TUNING.restSigma, tails: learner.tail() }));
  }

  /** Steady readings could also be those of a steady cruise, which the estimate would show. */
  get isOn(): boolean {
    return this.wasStill && (this.propagator?.steadySeconds ?? 0) > REST_SECONDS;
  }

  cut(interval: Interval): void {
    const { lane } = this;
    lane.empty(interval);
    if (!this.isOn || this.isTurning || !this.propagator?.covers(interval)) return;
    const record = lane.append(interval);
    lane.set(record, "RETENTION", Number(!this.isParked));
    lane.set(record, "YAW_GAIN", Number(!this.mayBeSpinning));
    lane.use(record, this.noises);
  }

  /** Whether the velocity of a predicted node cannot be told from zero, given its variance along each axis. */
  looksStill(window: Window, speedVariance: number): boolean {
    const velocity = window.velocity(window.last);
    // An unknown heading makes the velocity vague, but an odometry still shows that it is not zero.
    const travels = this.context.reckoners.some((one) => {
      const travel = lastTravel(one, window);
      return travel && dot(travel, travel) > STILL_LIMIT * (REST_SPEED_SIGMA * this.context.problem.stepSeconds) ** 2;
    });
    return !travels && !this.isCreeping && dot(velocity, velocity) < STILL_LIMIT * speedVariance;
  }

  /** After the leader's solve. `up` is in the body's axes. */
  postFit(leader: Window, measured: Measured, up: Vector3): void {
    const { propagator, context } = this;
    const { last } = leader;
    this.isCreeping = this.showsCreep(leader);
    if (!propagator) return;
    const isSpeedKnown =
      leader.covariance.variance("velocity") < 3 * REST_SPEED_SIGMA ** 2 &&
      (measured.position || context.reckoners.some((one) => lastTravel(one, leader)));
    // Growing doubt is no rest: it must be measured to begin, and then lasts while the readings are steady.
    this.wasStill = leader.isStill(last) && (isSpeedKnown || this.isOn);
    const sigma = Math.sqrt(leader.covariance.variance("position"));
    const now = { position: leader.position(last), sigma, seconds: propagator.steadySeconds };
    // A start's first places are too rough to measure a crawl from.
    if (
      !this.steadyFrom ||
      now.seconds <= REST_SECONDS ||
      context.learner.isNew(leader) ||
      2 * sigma < this.steadyFrom.sigma
    )
      this.steadyFrom = now;
    this.isParked = !measured.position && this.isOn && (this.isParked || hasStood(this.steadyFrom, now));
    this.isTurning =
      this.isOn &&
      leader.motionTo(last).turn ** 2 > STILL_LIMIT * context.motion.turnVariance(leader.interval(last), leader);
    // Where the heading is measured, it tells a spin from a gyro's bias. A slower one stays inside its bound.
    this.mayBeSpinning = measured.heading && Math.abs(dot(propagator.steadyRate, up)) > TUNING.turnBiasSigma;
  }

  /** One step of a slow vehicle is lost in an odometry's noise, but a second's is not. One of several may be drifting. */
  private showsCreep(leader: Window): boolean {
    const steps = Math.min(leader.last - 1, Math.round(REST_SECONDS / this.context.problem.stepSeconds));
    let isShown = false;
    for (const reckoner of this.context.reckoners) {
      const newest = lastTravel(reckoner, leader);
      if (!newest) continue;
      let sum = newest;
      for (let back = 2; back <= steps; back++)
        sum = add(sum, reckoner.travelOver?.(leader.interval(leader.last - back)) ?? newest);
      const isStopping = 2 * steps * norm(newest) < norm(sum);
      if (isStopping || dot(sum, sum) < STILL_LIMIT * TUNING.translationDrift ** 2 * REST_SECONDS) return false;
      isShown = true;
    }
    return isShown;
  }
}
