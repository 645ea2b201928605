// The stream of the moving anchors' positions. It makes no factor of its own.
import type { Interval } from "../../../graph/intervals";
import type { Window } from "../../../graph/window";
import type { Sensor, SensorCondition, SensorContext, Span } from "../../contract/sensor";
import { isVectorWithin, isWithin, Tally } from "../../contract/tally";
import type { Health } from "../../contract/types";
import { Radios } from "../radios";
import type { AnchorPositionSample, AnchorPositionsStatus } from "./types";

const MAX_METRES = 1e7;
export const [LEAST_SIGMA, MOST_SIGMA] = [1e-4, 100];

export class AnchorPositions implements Sensor<AnchorPositionSample> {
  readonly tally = new Tally();
  readonly observes = [];
  private readonly radios: Radios;
  private health: Health = "waiting";
  private step = -Infinity;
  private reached = Infinity;

  constructor(
    private readonly sigma: number,
    private readonly context: SensorContext,
  ) {
    this.radios = context.shared(Radios);
  }

  fault({ anchor: id, position, sigma = 0 }: AnchorPositionSample): string | undefined {
    const anchor = this.radios.site.anchor(id);
    if (!anchor?.track) return anchor ? "anchor not moving" : "unknown anchor";
    return isVectorWithin(position, MAX_METRES) && isWithin(sigma, MOST_SIGMA) && sigma >= 0 ? undefined : "invalid";
  }

  add(time: number, sample: AnchorPositionSample, oldestStep: number): void {
    const { site, moving } = this.radios;
    const anchor = site.anchor(sample.anchor);
    // Messages say zero where they do not know.
    const sigma = Math.max(LEAST_SIGMA, sample.sigma || this.sigma);
    const oldest = anchor && moving.add(anchor, time, sample.position, sigma, oldestStep);
    if (oldest === undefined) return this.tally.drop("repeated stamp");
    this.tally.used++;
    this.reached = oldest;
  }

  reach(time: number): number {
    const { reached } = this;
    this.reached = Infinity;
    return Math.min(time, reached);
  }

  cut({ step }: Interval): boolean {
    if (step > this.step) this.radios.moving.moveTo((this.step = step) * this.context.problem.stepSeconds);
    return false;
  }

  admit({ step }: Interval, index: number, windows: readonly Window[], { newest }: Span): void {
    if (step === newest) this.radios.moving.renewShifts(windows, index);
  }

  clear(): void {
    this.radios.moving.clear();
    this.step = -Infinity;
  }

  /** One anchor that is missed is no cause to doubt the estimate. The radios say when too few are left. */
  assess(): SensorCondition {
    const { site, moving } = this.radios;
    const { lacking } = moving;
    const all = site.anchors.filter(({ track }) => track);
    const healths = all.map(({ id, isPlaced }): Health =>
      !isPlaced ? "waiting" : lacking.includes(id) ? "silent" : "ok",
    );
    this.health = healths.includes("ok") ? "ok" : healths.includes("silent") ? "silent" : "waiting";
    return { healths };
  }

  report(): AnchorPositionsStatus {
    return { ...this.tally.report(), health: this.health };
  }
}
