// Turns each step's result into what users see: estimates, the pose between them, the status and their events.
import * as L from "../../../wasm/layout";
import type { Window } from "../../core/window";
import type { Pose } from "../../geometry/pose";
import { growCovariance } from "../covariance";
import type { Timeline } from "../input/timeline";
import type { Measurements } from "../measurements";
import type { Effort } from "../pacer";
import type { Tracker } from "../tracker";
import type { Estimate, EstimatorEvents, RangeResidual, Status } from "../types";
import { Carrier } from "./carrier";
import { areAlike, assess, type Condition } from "./condition";
import { Continuous } from "./continuous";
import { positionSigma, publishedCovariance } from "./doubt";
import { bodyPose, bodyState, readState } from "./state";
import { reportStatus } from "./status";

type Listeners = { [Name in keyof EstimatorEvents]: ((event: EstimatorEvents[Name]) => void)[] };
const SHEDDING = { explore: "nothing", full: "nothing", leader: "hypotheses", skip: "solves" } as const;

export class Publisher {
  readonly listeners: Listeners = { estimate: [], status: [], reset: [], range: [] };
  private condition: Condition;
  private shedding: Status["shedding"] = "nothing";
  private resets = 0;
  private carrier: Carrier | undefined;
  private stepTime = 0;
  private prediction: Pose | undefined;
  /** Listeners are called only once the step is complete. */
  private readonly ranges: RangeResidual[] = [];
  private readonly continuous: Continuous;
  private readonly covariance = new Float64Array(L.TANGENT_SIZE ** 2);
  private readonly carriedCovariance = new Float64Array(L.TANGENT_SIZE ** 2);

  constructor(
    private readonly measurements: Measurements,
    private readonly tracker: Tracker,
    private readonly timeline: Timeline,
  ) {
    this.continuous = new Continuous(measurements.rig.settings.continuous);
    this.condition = assess(measurements, tracker, [], Infinity);
    measurements.rangeGate.onStudied = (step, range) => this.noteRange(step, range);
  }

  get status(): Status {
    const { resets, shedding } = this;
    return reportStatus(this.measurements, this.tracker, this.condition, { resets, shedding });
  }

  get pose(): Estimate | undefined {
    const { carrier, measurements } = this;
    if (!carrier) return undefined;
    const { series, longestGap } = measurements.imu;
    const { now } = this.timeline;
    // A stamp that runs ahead is not yet believed, and with no fresh IMU sample the other streams tell the time.
    const imuTime = series.time(series.indexAt(now));
    carrier.carryTo(imuTime >= this.stepTime || now - imuTime <= longestGap ? imuTime : now);
    const { heap } = measurements.core;
    const hasImu = this.condition.imu === "ok";
    this.carriedCovariance.set(this.covariance);
    growCovariance(this.carriedCovariance, carrier.time - this.stepTime, {
      velocity: heap[hasImu ? L.ACCEL_NOISE : L.VELOCITY_WALK] ** 2,
      attitude: heap[hasImu ? L.GYRO_NOISE : L.ATTITUDE_WALK] ** 2,
    });
    return this.describe(carrier, this.carriedCovariance);
  }

  notePrediction(window: Window): void {
    this.prediction = bodyPose(this.measurements.rig, readState(window.core.heap, window.newest));
  }

  private noteRange(step: number, at: number): void {
    if (!this.listeners.range.length) return;
    const { rig, core } = this.measurements;
    const { antennaIndex, anchorIndex } = rig.links[core.heap[at + L.RANGE_LINK]];
    this.ranges.push({
      time: this.timeline.stamp((step - 1 + core.heap[at + L.RANGE_FRACTION]) * rig.stepSeconds),
      antenna: rig.antennas[antennaIndex].id,
      anchor: rig.anchors[anchorIndex].id,
      range: core.heap[at + L.RANGE_METRES],
      residual: core.heap[at + L.RANGE_EXCESS],
      used: core.heap[at + L.RANGE_WEIGHT] !== 0,
    });
  }

  /** After every step, and after a restart. */
  publish(effort: Effort): void {
    const { measurements, tracker } = this;
    const { leader, contenders } = tracker.bank;
    const [former, formerShedding] = [this.condition, this.shedding];
    const state = leader && readState(measurements.core.heap, leader.window.newest);
    if (state) publishedCovariance(this.covariance, state, measurements, tracker, contenders);
    this.condition = assess(measurements, tracker, contenders, positionSigma(this.covariance));
    if (effort !== "leader" || this.shedding !== "solves") this.shedding = SHEDDING[effort];
    this.stepTime = tracker.step * measurements.rig.stepSeconds;

    let estimate: Estimate | undefined;
    if (state) {
      if (this.prediction) this.continuous.correct(this.prediction, bodyPose(measurements.rig, state));
      if (tracker.jump) this.resets++;
      this.carrier = new Carrier(measurements.imu, measurements.rig.gravity, state, this.stepTime);
      if (this.listeners.estimate.length) estimate = this.describe(this.carrier, this.covariance);
    } else {
      // The continuous pose goes on from where it was, even after a fresh start.
      if (this.carrier) this.prediction = bodyPose(measurements.rig, this.carrier.state);
      this.carrier = undefined;
    }

    for (const range of this.ranges.splice(0)) this.emit("range", range);
    const reason = leader && tracker.jump;
    if (reason) this.emit("reset", { time: this.timeline.stamp(this.stepTime), reason, resets: this.resets });
    const hasChanged = reason || formerShedding !== this.shedding || !areAlike(former, this.condition);
    if (hasChanged && this.listeners.status.length) this.emit("status", this.status);
    if (estimate) this.emit("estimate", estimate);
  }

  private describe(carrier: Carrier, covariance: Float64Array): Estimate {
    const body = bodyState(this.measurements.rig, carrier.state, carrier.rate, covariance);
    const { continuous, worldFromContinuous } = this.continuous.describe(body);
    return {
      time: this.timeline.stamp(carrier.time),
      position: body.position,
      orientation: body.orientation,
      velocity: body.velocity,
      gyroBias: body.gyroBias,
      accelBias: body.accelBias,
      covariance: body.covariance,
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
