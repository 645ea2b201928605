// Gathers the estimator's events for the page, in the solver's thread.
import { ORDER, SIDE } from "../../estimator/covariance";
import type { Estimate, Estimator } from "../../estimator/types";
import { encode, type FeedEvent } from "../../viewer/live/feed";
import type { Sample } from "../types";

/** By the stamps, s. A page can begin only at a status, whose counts also change with no event. */
const [BATCH_SECONDS, STATUS_SECONDS, ODOMETRY_SECONDS] = [0.25, 1, 0.04];
const MOST_EVENTS = 500;

/** The variances, and the blocks of position and of attitude. The rest would be most of the feed. */
function isPlotted(index: number): boolean {
  const [row, column] = [Math.floor(index / SIDE), index % SIDE];
  return row === column || (row < ORDER.velocity && Math.floor(row / 3) === Math.floor(column / 3));
}

export class Tap {
  private readonly events: FeedEvent[] = [];
  private readonly stamps = { batch: NaN, status: NaN };
  private readonly odometryStamps: Map<string, number>;

  constructor(
    odometries: string[],
    private readonly send: (batch: string) => void,
  ) {
    this.odometryStamps = new Map(odometries.map((name) => [name, NaN]));
  }

  attach(estimator: Estimator): void {
    for (const name of ["range", "tdoa", "reset", "status"] as const)
      estimator.on(name, (event) => this.push([name, event] as FeedEvent));
    estimator.on("estimate", (estimate) => this.addEstimate(estimate, estimator));
  }

  hear(sample: Sample): void {
    if (sample.type !== "odometry") return;
    const last = this.odometryStamps.get(sample.source);
    if (last === undefined || Math.abs(sample.time - last) < ODOMETRY_SECONDS) return;
    this.odometryStamps.set(sample.source, sample.time);
    this.push(["odometry", sample]);
  }

  flush(): void {
    if (this.events.length > 0) this.send(encode(this.events.splice(0)));
  }

  private addEstimate(estimate: Estimate, estimator: Estimator): void {
    const isDue = (name: keyof Tap["stamps"], seconds: number): boolean => {
      if (Math.abs(estimate.time - this.stamps[name]) < seconds) return false;
      this.stamps[name] = estimate.time;
      return true;
    };
    if (isDue("status", STATUS_SECONDS)) this.push(["status", estimator.status]);
    const covariance = estimate.covariance.map((entry, index) => (isPlotted(index) ? entry : 0));
    this.push(["estimate", { ...estimate, covariance }]);
    if (isDue("batch", BATCH_SECONDS)) this.flush();
  }

  private push(event: FeedEvent): void {
    if (this.events.push(event) >= MOST_EVENTS) this.flush();
  }
}
