// Turns each step's result into what users see: estimates, the pose between them, the status and their events.
import type { Pose } from "../../geometry/pose";
import { add, subtract, type Vector3 } from "../../geometry/vector";
import type { Window } from "../../graph/window";
import type { Carrier } from "../../sensors/contract/sensor";
import { growCovariance, ORDER, SIDE } from "../covariance";
import { GROUP_EVENTS, noListeners } from "../events";
import { Bound } from "../integrity/bound";
import { validity, widened } from "../integrity/protection";
import type { Effort } from "../pacer";
import type { Rig } from "../rig";
import type { Timeline } from "../timeline";
import type { Tracker } from "../tracker";
import type { Estimate, EstimatorEvents, Status } from "../types";
import { areAlike, assess, type Condition } from "./condition";
import { describeErrors } from "./consider";
import { Continuous } from "./continuous";
import { bodyPose, bodyState, type BodyState } from "./state";
import { reportStatus } from "./status";

const SHEDDING = { explore: "nothing", full: "nothing", leader: "hypotheses", skip: "solves" } as const;
const UNBOUNDED = { horizontal: Infinity, vertical: Infinity, heading: Infinity };

export class Publisher {
  readonly listeners = noListeners();
  private condition: Condition;
  private shedding: Status["shedding"] = "nothing";
  private resets = 0;
  private droppedCount = 0;
  private carrier: Carrier | undefined;
  private stepTime = 0;
  private prediction: Pose | undefined;
  /** Of the last published position from the leader's. */
  private offset: Vector3 = [0, 0, 0];
  /** Listeners are called only once the step is complete. */
  private readonly events: [keyof EstimatorEvents, object][] = [];
  private readonly continuous: Continuous;
  private readonly bound: Bound;
  /** Of the rig's centre at the last step, as the covariance is. */
  private protection = UNBOUNDED;
  private readonly covariance = new Float64Array(SIDE ** 2);
  private readonly carriedCovariance = new Float64Array(SIDE ** 2);

  constructor(
    private readonly rig: Rig,
    private readonly tracker: Tracker,
    private readonly timeline: Timeline,
  ) {
    this.bound = new Bound(rig.problem);
    this.continuous = new Continuous(rig.settings.continuous);
    this.condition = assess(rig, tracker, this.covariance, UNBOUNDED);
  }

  get status(): Status {
    const { rig, tracker, resets, shedding } = this;
    const weakest = tracker.mixture.leader ? this.bound.weakest(this.protection.horizontal, rig) : "";
    return reportStatus(rig, tracker, this.condition, { weakest, resets, shedding });
  }

  get isSideOpen(): boolean {
    return this.condition.side === "undecided";
  }

  get pose(): Estimate | undefined {
    const { carrier } = this;
    if (!carrier) return undefined;
    const { motion, intervals } = this.rig;
    const { now } = this.timeline;
    carrier.carryTo(motion.propagator?.present(now, this.stepTime) ?? now);
    this.carriedCovariance.set(this.covariance);
    growCovariance(
      this.carriedCovariance,
      carrier.time - this.stepTime,
      motion.growth(intervals.at(this.tracker.step), this.tracker.mixture.leader?.window),
    );
    return this.describe(carrier.time, bodyState(this.rig, carrier.state, carrier.rate, this.carriedCovariance));
  }

  notePrediction(window: Window): void {
    const state = window.state(window.last);
    this.prediction = bodyPose(this.rig, { ...state, position: add(state.position, this.offset) });
  }

  /** The sensors' events are gathered only while somebody listens. */
  noteListeners(): void {
    for (const name of GROUP_EVENTS) {
      const keep = (event: { time: number }): void => {
        event.time = this.timeline.stamp(event.time);
        this.events.push([name, event]);
      };
      this.rig.listeners[name] = this.listeners[name].length ? keep : undefined;
    }
  }

  /** After every step, and after a restart. */
  publish(effort: Effort): void {
    const { rig, tracker } = this;
    const { leader } = tracker.mixture;
    const { condition: former, shedding: formerShedding } = this;
    const state = leader && rig.motion.stateOf(leader.window, leader.window.last);
    if (state && tracker.mixture.alive.length > 1) state.position = tracker.mixture.position;
    this.stepTime = tracker.step * rig.stepSeconds;
    if (state) describeErrors(this.covariance, this.bound, state, rig, tracker, this.timeline.doubtAt(this.stepTime));
    this.protection = state ? this.bound.levels : UNBOUNDED;
    rig.headingSigma = state ? Math.sqrt(this.covariance[(ORDER.attitude + 2) * (SIDE + 1)]) : Infinity;
    if (state) state.position = add(state.position, rig.travelSince(leader.window));
    if (state) this.offset = subtract(state.position, leader.window.position(leader.window.last));
    const carrier = state && rig.motion.carrier(state, this.stepTime);
    const body = carrier && bodyState(rig, carrier.state, carrier.rate, this.covariance);
    const protection = body ? widened(this.protection, this.covariance, body.covariance) : UNBOUNDED;
    this.condition = assess(rig, tracker, this.covariance, protection);
    if (effort !== "leader" || this.shedding !== "solves") this.shedding = SHEDDING[effort];

    let estimate: Estimate | undefined;
    if (body) {
      if (this.prediction) this.continuous.correct(this.prediction, body);
      if (tracker.jump) this.resets++;
      this.carrier = carrier;
      if (this.listeners.estimate.length) estimate = this.describe(this.stepTime, body);
    } else {
      // The continuous pose goes on from where it was, even after a fresh start.
      if (this.carrier) this.prediction = bodyPose(rig, this.carrier.state);
      this.carrier = undefined;
    }

    if (this.events.length > 0)
      for (const [name, event] of this.events.splice(0)) this.emit(name, event as EstimatorEvents[typeof name]);
    const reason = leader && tracker.jump;
    if (reason) this.emit("reset", { time: this.timeline.stamp(this.stepTime), reason, resets: this.resets });
    const { droppedCount } = tracker.starter.warmStart;
    const hasDropped = droppedCount > this.droppedCount;
    this.droppedCount = droppedCount;
    const hasChanged = reason || hasDropped || formerShedding !== this.shedding || !areAlike(former, this.condition);
    if (hasChanged && this.listeners.status.length) this.emit("status", this.status);
    if (estimate) this.emit("estimate", estimate);
  }

  private describe(time: number, body: BodyState): Estimate {
    const protection = widened(this.protection, this.covariance, body.covariance);
    const { continuous, worldFromContinuous } = this.continuous.describe(body);
    return {
      time: this.timeline.stamp(time),
      position: body.position,
      orientation: body.orientation,
      velocity: body.velocity,
      gyroBias: body.gyroBias,
      accelBias: body.accelBias,
      covariance: body.covariance,
      protection,
      valid: validity(protection, this.rig.settings.alertLimit),
      ...this.rig.placeOnEarth(body.position),
      continuous,
      worldFromContinuous,
      phase: this.condition.phase,
      resets: this.resets,
    };
  }

  private emit<Name extends keyof EstimatorEvents>(name: Name, event: EstimatorEvents[Name]): void {
    for (const listener of this.listeners[name]) listener(event);
  }
}
