// A barometer: an altitude whose offset drifts. One that jumps is set aside, and starts a new offset if it stays there.
import { SUSPECT_FACTOR, TUNING, UNKNOWN_METRES } from "../../config/tuning";
import { median } from "../../geometry/statistics";
import type { Block } from "../../graph/blocks";
import type { Interval } from "../../graph/intervals";
import type { Window } from "../../graph/window";
import type { Noise } from "../../noise/noise";
import type { Scale } from "../../noise/scale";
import { HeldValues } from "../common/held";
import { Instants } from "../common/instants";
import { StreamMonitor } from "../common/monitor";
import { partsOf } from "../contract/fields";
import { type Sensor, type SensorCondition, type SensorContext, SILENT_SECONDS, type Span } from "../contract/sensor";
import { isWithin, Tally } from "../contract/tally";
import type { Health } from "../contract/types";
import type { BarometerSample, BarometerStatus } from "./types";

const MAX_READINGS_A_SECOND = 1000;
const MAX_ALTITUDE = 1e5;
/** From 16 km up to a deep mine, Pa. */
export const PRESSURES = [1e4, 2e5];

/** In the International Standard Atmosphere, m. */
export const altitudeAt = (pressure: number): number => 44330.77 * (1 - (pressure / 101325) ** 0.190263);

function altitudeOf(sample: BarometerSample): unknown {
  const { altitude, pressure } = partsOf(sample);
  if (altitude !== undefined || typeof pressure !== "number") return altitude;
  return pressure > PRESSURES[0] && pressure < PRESSURES[1] ? altitudeAt(pressure) : NaN;
}

export class Barometer implements Sensor<BarometerSample> {
  readonly tally = new Tally();
  readonly observes = [];
  private readonly instants: Instants<"barometer">;
  private readonly noise: Noise;
  private readonly drift: Scale;
  private readonly offset: Block;
  private readonly monitor = new StreamMonitor();
  private readonly held = new HeldValues(1);
  private health: Health = "waiting";
  /** Taken off each altitude, so that the offset starts near zero. */
  private datum = NaN;
  private secondsAside = 0;

  constructor(
    sigma: number,
    private readonly context: SensorContext,
  ) {
    const { problem, learner } = context;
    const { noiseSpan } = TUNING;
    this.instants = new Instants(context, "barometer", MAX_READINGS_A_SECOND, this.tally);
    const scatter = learner.scale({ key: "barometer.scatter", usual: sigma, least: 1 / noiseSpan, most: noiseSpan });
    this.noise = learner.noise({ rows: 1, sigma: scatter, tails: learner.tail() });
    this.drift = learner.scale({ key: "barometer.drift", usual: TUNING.barometerWalk, least: 1, most: noiseSpan ** 3 });
    const process = { kind: "random walk", density: (window: Window) => this.drift.in(window) } as const;
    this.offset = problem.blocks.add({ key: "barometer.offset", sigma: UNKNOWN_METRES, process, isLocal: true });
    learner.teachByProcess(this.drift, () => this.offset);
  }

  fault(sample: BarometerSample): string | undefined {
    return isWithin(altitudeOf(sample), MAX_ALTITUDE) ? undefined : "invalid";
  }

  add(time: number, sample: BarometerSample): void {
    const altitude = Number(altitudeOf(sample));
    if (this.held.isHeldAt(altitude)) return this.tally.drop("frozen");
    if (Number.isNaN(this.datum)) this.datum = altitude - (this.context.height ?? NaN);
    if (Number.isNaN(this.datum)) return this.tally.drop("before the start");
    const record = this.instants.append(time);
    if (record !== undefined) this.instants.lane.set(record, "ALTITUDE", altitude - this.datum);
  }

  cut(interval: Interval): boolean {
    const { lane } = this.instants;
    const records = this.instants.take(interval, "bound");
    for (const record of records) {
      lane.bind(record, "OFFSET", this.offset);
      lane.use(record, this.noise);
    }
    return records.length > 0;
  }

  /** The new readings pass if any hypothesis expects them. */
  admit(interval: Interval, index: number, windows: readonly Window[]): void {
    const { instants, offset } = this;
    const { stepSeconds } = this.context.problem;
    const records = instants.take(interval, "admitted");
    if (records.length === 0) return;
    if (this.context.settings.learn.noise && windows.every((window) => this.outrunsDrift(window)))
      windows.forEach((window) => this.relearnDrift(window));
    const misses = windows.map((window) => median(instants.residuals(window, index, records)));
    const isExpected = windows.some((window, i) => {
      const doubt = window.covariance.varianceOfSum([
        ["position", 2, 1],
        [offset, 0, 1],
      ]);
      const noise = this.noise.sigmaIn(window) ** 2 + this.drift.in(window) ** 2 * stepSeconds;
      return misses[i] ** 2 < TUNING.gate ** 2 * (doubt + noise);
    });
    this.secondsAside = isExpected ? 0 : this.secondsAside + stepSeconds;
    if (isExpected) return;
    if (this.secondsAside < SILENT_SECONDS) return records.forEach((record) => instants.lane.leaveOut(record));
    windows.forEach((window, i) =>
      window.renew(offset, index, { means: [window.value(offset, index) - misses[i]], sigmas: [UNKNOWN_METRES] }),
    );
    this.secondsAside = 0;
  }

  postFit(leader: Window, span: Span): void {
    const { instants, tally } = this;
    instants.postFit(leader, span, (record, residual, interval) => {
      const isUsed = instants.lane.isUsed(record);
      if (isUsed) tally.used++;
      else tally.drop("outside the gate");
      this.monitor.hear(instants.timeOf(interval, record), residual, isUsed);
    });
  }

  abandon(interval: Interval): void {
    this.instants.abandon(interval);
  }

  clear(): void {
    this.monitor.forgetTimes();
  }

  /** With a drift that has been learned to be this large, it no longer moves the estimate. */
  assess({ step }: Interval, leader: Window | undefined): SensorCondition {
    const health = this.monitor.healthAt(step * this.context.problem.stepSeconds);
    const isAside = this.secondsAside > 0 || (leader && this.drift.factorIn(leader) > SUSPECT_FACTOR);
    this.health = health === "ok" && isAside ? "excluded" : health;
    return { healths: [this.health], isMissed: health === "silent" };
  }

  report(leader: Window | undefined): BarometerStatus {
    return {
      ...this.tally.report(),
      health: this.health,
      residualRms: this.monitor.residualRms,
      sigma: this.noise.sigmaIn(leader),
      drift: this.drift.in(leader),
      offset: (this.datum || 0) + (leader?.value(this.offset) ?? 0),
    };
  }

  /** The offset's furthest walk from any node to the newest, squared, in the sigmas of the drift. */
  private walkSquared(window: Window): number {
    const variance = this.drift.in(window) ** 2 * this.context.problem.stepSeconds;
    let most = 0;
    for (let index = 0; index < window.last; index++) {
      const walk = window.value(this.offset) - window.value(this.offset, index);
      most = Math.max(most, walk ** 2 / (variance * (window.last - index)));
    }
    return most;
  }

  private outrunsDrift(window: Window): boolean {
    if (!window.isInPrior(this.offset) || this.walkSquared(window) < TUNING.gate ** 2) return false;
    // The older nodes may only have lagged behind a correction.
    window.catchUp(0);
    return this.walkSquared(window) >= TUNING.gate ** 2;
  }

  /** A ramp passes the gate at each step, and would drag the height along until the next pass of learning. */
  private relearnDrift(window: Window): void {
    const squares = this.walkSquared(window) * this.drift.factorIn(window) ** 2;
    this.drift.forget(window);
    this.drift.learn(window, squares, 1, 1);
    window.editPrior();
    for (let index = 1; index < window.count; index++) window.applyProcess(this.offset, index);
  }
}
