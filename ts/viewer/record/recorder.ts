// Listens to an estimator, and keeps what a page will show.
import { History, type Speaker, type Timed } from "../../check/events/history";
import { type Link, linkKey, type Radio, type RadioKey, RADIOS } from "../../check/events/radios";
import { noiseOf } from "../../check/events/residuals";
import { Timeline } from "../../check/events/spans";
import type { Estimate, EstimatorConfig, Status } from "../../estimator/types";
import type { Pose } from "../../geometry/pose";
import type { Witness } from "../../replay/replay";
import type { OdometrySample, WheelSample } from "../../sensors/odometry/types";
import { DeadReckoning, hasRates, isFromWheels } from "../../sensors/odometry/wheels";
import type { PathResidual } from "../../sensors/radio/types";
import type { Sample } from "../../simulation/types";
import { type Step, stepOf } from "./step";

const ODOMETRY_SPACING_SECONDS = 0.04;
const LEARNED_SPACING_SECONDS = 1;
const SAME_STEP_SECONDS = 1e-4;
/** An anchor's noise is that of this many of each link's last ranges. */
const NOISE_RANGES = 60;

export interface LinkLog extends Link {
  ranges: Timed<{ residual: number; used: boolean }>[];
}

/** The one whose biases and noise are plotted: the ranges, once there are any. */
export const plottedRadio = ({ links }: Status): Radio => (links.length > 0 ? RADIOS.ranges : RADIOS.tdoa);

export class Recorder extends History implements Witness {
  readonly steps: Timed<Step>[] = [];
  readonly links = new Map<string, LinkLog>();
  readonly odometry = new Map<string, Timed<Pose & { time: number }>[]>();
  /** For each anchor, m. */
  readonly learned: Timed<{ radio: RadioKey; bias: number[]; scatter: number[] }>[] = [];
  /** What set the horizontal bound, in words. */
  readonly weakest = new Timeline<{ state: string }>();
  isSmoothed = false;
  private readonly wheels = new Map<string, DeadReckoning>();

  constructor(config: EstimatorConfig) {
    super(config);
    for (const name of Object.keys(config.odometry ?? {})) this.odometry.set(name, []);
  }

  override addOdometry(sample: OdometrySample | WheelSample): void {
    super.addOdometry(sample);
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
    for (const items of [this.steps, this.learned, ...this.odometry.values(), ...ranges]) {
      items.splice(0, stale(items));
    }
    this.weakest.forgetBefore(start);
    this.forgetBefore(this.steps[0]?.at ?? start);
  }

  private wheelsOf(source: string): DeadReckoning {
    const wheels = this.wheels.get(source) ?? new DeadReckoning();
    this.wheels.set(source, wheels);
    return wheels;
  }

  protected override addEstimate(estimate: Estimate, estimator: Speaker): void {
    super.addEstimate(estimate, estimator);
    const at = this.flown.to;
    this.steps.push({ at, ...stepOf(estimate) });
    if (at >= (this.learned.at(-1)?.at ?? -Infinity) + LEARNED_SPACING_SECONDS) this.addLearned(at, estimator.status);
  }

  protected override addResidual(radio: RadioKey, path: Timed<PathResidual>): void {
    super.addResidual(radio, path);
    const { at, antenna, anchor, residual, used } = path;
    const key = linkKey({ radio, antenna, anchor });
    const link = this.links.get(key) ?? { radio, antenna, anchor, ranges: [] };
    this.links.set(key, link);
    if (at >= 0 && Number.isFinite(residual)) link.ranges.push({ at, residual, used });
  }

  private addLearned(at: number, status: Status): void {
    this.weakest.note(at, { state: status.weakest });
    const { key: radio, biases } = plottedRadio(status);
    const [bias, common] = [biases(status), radio === "ranges" ? status.rangeBias.common : 0];
    const ids = Object.keys(this.config.anchors ?? {});
    const links = [...this.links.values()].filter((link) => link.radio === radio);
    const scatter = ids.map((id) =>
      noiseOf(links.filter(({ anchor }) => anchor === id).map(({ ranges }) => ranges.slice(-NOISE_RANGES))),
    );
    this.learned.push({ at, radio, bias: ids.map((id) => common + bias[id]), scatter });
  }
}
