// Measurements of one instant each, which wait in the intervals that they fall in.
import type { Interval } from "../../graph/intervals";
import type { FactorName, FieldOf, Lane } from "../../graph/lane";
import type { Window } from "../../graph/window";
import type { SensorContext, Span } from "../contract/sensor";
import type { Tally } from "../contract/tally";

const LEAST_A_STEP = 64;

/** The factor must have the field FRACTION. */
export class Instants<Name extends FactorName> {
  readonly lane: Lane<Name>;

  constructor(
    private readonly context: SensorContext,
    factor: Name,
    mostASecond: number,
    private readonly tally: Tally,
  ) {
    const { problem } = context;
    this.lane = problem.addLane(factor, Math.max(LEAST_A_STEP, Math.ceil(mostASecond * problem.stepSeconds)));
  }

  /** Undefined, and counted, where the interval is full. */
  append(time: number, template?: number): number | undefined {
    const { lane } = this;
    const steps = time / this.context.problem.stepSeconds;
    const interval = this.context.intervals.at(Math.ceil(steps));
    if (lane.count(interval) === lane.capacity) return void this.tally.drop("too many in one step");
    const record = lane.append(interval, template);
    lane.set(record, "FRACTION" as FieldOf<Name>, steps - (interval.step - 1));
    return record;
  }

  timeOf({ step }: Interval, record: number): number {
    return (step - 1 + this.lane.get(record, "FRACTION" as FieldOf<Name>)) * this.context.problem.stepSeconds;
  }

  /** The records that have come since the last call for this stage. */
  take(interval: Interval, stage: "bound" | "admitted" | "reported"): number[] {
    const { lane } = this;
    const records: number[] = [];
    for (const marks = interval[stage]; marks[lane.index] < lane.count(interval);)
      records.push(lane.record(interval, marks[lane.index]++));
    return records;
  }

  all(interval: Interval): number[] {
    return Array.from({ length: this.lane.count(interval) }, (_, i) => this.lane.record(interval, i));
  }

  /** Estimated minus measured, for records that follow each other in the interval that ends at `index`. */
  residuals(window: Window, index: number, records: readonly number[]): number[] {
    const { lane } = this;
    const residuals: number[] = [];
    for (let first = 0; first < records.length; first += lane.batch) {
      const count = Math.min(lane.batch, records.length - first);
      window.measure(lane, index, records[first], count);
      for (let i = 0; i < count; i++) residuals.push(lane.residual(i));
    }
    return residuals;
  }

  /** After a solve: visits each record that is new, with its residual. */
  postFit(
    leader: Window,
    { oldest, newest, touched }: Span,
    visit: (record: number, residual: number, interval: Interval, index: number) => void,
  ): void {
    for (let step = touched; step <= newest; step++) {
      const interval = this.context.intervals.at(step);
      const index = step - oldest + 1;
      const records = this.take(interval, "reported");
      const residuals = this.residuals(leader, index, records);
      for (let i = 0; i < records.length; i++) visit(records[i], residuals[i], interval, index);
    }
  }

  abandon(interval: Interval): void {
    this.tally.drop("before the start", this.take(interval, "reported").length);
  }
}
