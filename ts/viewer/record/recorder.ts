// Listens to an estimator, and keeps what a page will show.
import { sensorsIn } from "../../estimator/settings";
import type { Estimate, Estimator, EstimatorConfig, Reset, Status } from "../../estimator/types";
import type { Pose } from "../../geometry/pose";
import type { Witness } from "../../replay/replay";
import type { RangeResidual } from "../../sensing/types";
import type { OdometrySample, WheelSample } from "../../sensors/odometry/types";
import { DeadReckoning, hasRates, isFromWheels } from "../../sensors/odometry/wheels";
import type { Sample } from "../../simulation/types";
import { statusOf } from "../../tooling/tools";
import { type Step, stepOf } from "./step";

const ODOMETRY_SPACING_SECONDS = 0.04;
const LEARNED_SPACING_SECONDS = 1;
const SAME_STEP_SECONDS = 1e-4;
/** Where the clock goes back, or on by more than the second figure, the plots leave a gap of the first, s. */
const SEAM_SECONDS = 2;
const LONGEST_PAUSE_SECONDS = 600;

/** `at` counts seconds from the first estimate, and never goes back as a stamp may. */
export type Timed<Item> = Item & { at: number };

export interface LinkLog {
  antenna: string;
  anchor: string;
  ranges: Timed<{ residual: number; used: boolean }>[];
}

export const linkKey = ({ antenna, anchor }: { antenna: string; anchor: string }): string =>
  JSON.stringify([antenna, anchor]);

/** Only what the timeline shows: a status is large, and may change at every step. */
const healthOf = (status: Status, config: EstimatorConfig) => ({
  phase: status.phase,
  waitingFor: status.waitingFor,
  sensors: new Map(sensorsIn(config).map((sensor) => [sensor.key, statusOf(status, sensor)?.health])),
  links: new Map(status.links.map((link) => [linkKey(link), link.health])),
});
export type HealthChange = Timed<ReturnType<typeof healthOf>>;

export class Recorder implements Witness {
  readonly steps: Timed<Step>[] = [];
  readonly links = new Map<string, LinkLog>();
  readonly odometry = new Map<string, Timed<Pose & { time: number }>[]>();
  readonly changes: HealthChange[] = [];
  readonly resets: Timed<Pick<Reset, "reason">>[] = [];
  /** For each anchor, m. */
  readonly learned: Timed<{ bias: number[]; scatter: number[] }>[] = [];
  firstStamp = NaN;
  isSmoothed = false;
  private readonly wheels = new Map<string, DeadReckoning>();
  /** The stamp at which `at` is zero, since the clock last jumped. */
  private origin = NaN;
  /** These come before the estimate that tells their time. */
  private pending: ((at: number) => void)[] = [];

  constructor(public config: EstimatorConfig) {
    for (const name of Object.keys(config.odometry ?? {})) this.odometry.set(name, []);
  }

  attach(estimator: Estimator): void {
    estimator.on("range", (range) => this.pending.push(() => this.addRange(range)));
    estimator.on("reset", ({ reason }) => this.pending.push((at) => this.resets.push({ at, reason })));
    estimator.on("status", (status) => {
      const add = (at: number): number => this.changes.push({ at, ...healthOf(status, this.config) });
      if (status.phase !== "waiting") this.pending.push(add);
      else if (this.steps.length > 0) add(this.steps[this.steps.length - 1].at);
    });
    estimator.on("estimate", (estimate) => this.addEstimate(estimate, estimator));
  }

  addOdometry(sample: OdometrySample | WheelSample): void {
    if (isFromWheels(sample) && !hasRates(sample)) return;
    const {
      source,
      time: stamp,
      position: p,
      orientation,
    } = isFromWheels(sample) ? this.wheelsOf(sample.source).follow(sample) : sample;
    const poses = this.odometry.get(source);
    const time = stamp + (this.config.odometry?.[source]?.timeOffset ?? 0);
    if (!poses || !Number.isFinite(time + this.origin + p[0] + p[1] + p[2] + orientation.w)) return;
    if (Math.abs(time - (poses.at(-1)?.time ?? -Infinity)) < ODOMETRY_SPACING_SECONDS) return;
    poses.push({ at: time - this.origin, time, position: [p[0], p[1], p[2]], orientation: { ...orientation } });
  }

  /** Smoothing also gives the steps of each start-up, which were never published. So the walk is from the end. */
  revise(estimates: Estimate[]): void {
    this.isSmoothed = true;
    const heard = this.steps.splice(0);
    let [next, origin] = [heard.length, this.origin];
    for (const estimate of estimates.toReversed()) {
      let index = next - 1;
      while (index >= 0 && Math.abs(heard[index].time - estimate.time) > SAME_STEP_SECONDS) index--;
      // A clock that went back gives the same stamp twice, and a start-up step must not be taken for its twin.
      const isStartUp =
        estimate.time < (this.steps.at(-1)?.time ?? -Infinity) && heard[next - 1]?.time > heard[next]?.time;
      if (index >= 0 && !isStartUp) [next, origin] = [index, heard[index].time - heard[index].at];
      const at = estimate.time - origin;
      if (at < (this.steps.at(-1)?.at ?? Infinity)) this.steps.push({ at, ...stepOf(estimate) });
    }
    this.steps.reverse();
  }

  /** Passes the samples on, keeping the odometry. */
  *overhear(samples: Iterable<Sample>): Generator<Sample> {
    for (const sample of samples) {
      if (sample.type === "odometry") this.addOdometry(sample);
      yield sample;
    }
  }

  /** For a flight with no end. */
  keepLast(seconds: number): void {
    const start = (this.steps.at(-1)?.at ?? 0) - seconds;
    const stale = (items: { at: number }[]): number => items.findLastIndex(({ at }) => at < start) + 1;
    const ranges = [...this.links.values()].map((link) => link.ranges);
    for (const items of [this.steps, this.resets, this.learned, ...this.odometry.values(), ...ranges]) {
      items.splice(0, stale(items));
    }
    // The last change before the start still holds.
    this.changes.splice(0, stale(this.changes) - 1);
  }

  private wheelsOf(source: string): DeadReckoning {
    const wheels = this.wheels.get(source) ?? new DeadReckoning();
    this.wheels.set(source, wheels);
    return wheels;
  }

  private addEstimate(estimate: Estimate, estimator: Estimator): void {
    const last = this.steps.at(-1);
    if (!last) this.firstStamp = this.origin = estimate.time;
    else if (!(estimate.time > last.time && estimate.time < last.time + LONGEST_PAUSE_SECONDS)) {
      this.origin = estimate.time - last.at - SEAM_SECONDS;
    }
    const at = estimate.time - this.origin;
    this.steps.push({ at, ...stepOf(estimate) });
    for (const add of this.pending.splice(0)) add(at);
    if (at >= (this.learned.at(-1)?.at ?? -Infinity) + LEARNED_SPACING_SECONDS) this.addLearned(at, estimator.status);
  }

  private addRange({ time, antenna, anchor, residual, used }: RangeResidual): void {
    const key = linkKey({ antenna, anchor });
    const link = this.links.get(key) ?? { antenna, anchor, ranges: [] };
    this.links.set(key, link);
    const at = time - this.origin;
    if (at >= 0 && Number.isFinite(residual)) link.ranges.push({ at, residual, used });
  }

  private addLearned(at: number, { rangeBias, links }: Status): void {
    const ids = Object.keys(this.config.anchors);
    const scatter = ids.map((id) => {
      const own = links.filter(({ anchor }) => anchor === id);
      return own.reduce((sum, link) => sum + link.scatter, 0) / own.length;
    });
    this.learned.push({ at, bias: ids.map((id) => rangeBias.common + rangeBias.anchors[id]), scatter });
  }
}
