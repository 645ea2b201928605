// What any model gets for free: buffering, an innovation gate, and health.
import { TUNING } from "../../config/tuning";
import { norm } from "../../geometry/vector";
import type { Interval } from "../../graph/intervals";
import type { Window } from "../../graph/window";
import type { AnySample } from "../contract/fields";
import type { Observable, Sensor, SensorCondition, SensorContext, Span } from "../contract/sensor";
import { Tally } from "../contract/tally";
import type { Health } from "../contract/types";
import { Acceptance } from "./acceptance";
import { type Group, type Measurement, ModelFactors, sigmaOf } from "./factors";
import { type Model, NotFinite, type Row } from "./model";
import { ModelReference } from "./reference";
import { Scatter } from "./scatter";
import type { ModelStatus, UserSensorStatus } from "./types";

const MAX_ROWS_A_SECOND = 2400;
const OUTSIDE = "outside the gate";
/** Blocks that have kept it outside the gate for this long are learned anew, s. */
const RELEARN_SECONDS = 30;
/** A smaller derivative, in a row's sigmas, is rounding. */
const NEGLIGIBLE = 1e-5;

interface Pending<Reading> {
  measurements: Measurement<Reading>[];
  group?: Group<Reading>;
  /** How many of them have been gated, and counted. */
  admitted: number;
  counted: number;
}

export class ModelSensor<Sample extends AnySample, Reading = Sample> implements Sensor<Sample> {
  readonly tally = new Tally();
  readonly reference: ModelReference<Reading> | undefined;
  observes: readonly Observable[] | undefined;
  protected readonly factors: ModelFactors<Reading>;
  private readonly acceptance = new Acceptance();
  private readonly steps = new Map<number, Pending<Reading>>();
  private readonly scatters: Scatter[] = [];
  private readonly residuals = { squares: 0, count: 0 };
  private lastSigmas: readonly number[] = [];
  private lastSlot = NaN;
  private health: Health = "waiting";
  private error: string | undefined;

  constructor(
    private readonly model: Model<Sample, Reading>,
    protected readonly context: SensorContext,
  ) {
    const { stepSeconds } = context.problem;
    const { spacing, noises } = model;
    const rowsASecond = spacing ? noises.length / spacing : MAX_ROWS_A_SECOND;
    this.factors = new ModelFactors(model, context, Math.ceil(rowsASecond * stepSeconds) + 2 * noises.length);
    this.observes = model.observes;
    const mayLocate = model.observes?.includes("position") ?? true;
    const measurementsIn = (step: number) => this.steps.get(step)?.measurements ?? [];
    const source = { model, measurementsIn, acceptance: this.acceptance, observes: () => this.observes };
    this.reference = mayLocate ? new ModelReference(source, this.factors.linearizer, context) : undefined;
  }

  fault(sample: Sample): string | undefined {
    return this.model.fault(sample);
  }

  add(time: number, sample: Sample): void {
    const { spacing, noises } = this.model;
    const slot = spacing ? Math.floor(time / spacing) : NaN;
    if (slot === this.lastSlot) return this.tally.drop("thinned");
    const read = this.model.read(sample, time);
    if (typeof read === "string") return this.tally.drop(read);
    const steps = time / this.context.problem.stepSeconds;
    const step = Math.ceil(steps);
    const pending = this.steps.get(step) ?? { measurements: [], admitted: 0, counted: 0 };
    if ((pending.measurements.length + 1) * noises.length > this.factors.lane.capacity)
      return this.tally.drop("too many in one step");
    const measurement = { time, fraction: steps - (step - 1), ...read, isUsed: true };
    pending.measurements.push(measurement);
    this.steps.set(step, pending);
    this.lastSlot = slot;
    this.acceptance.hear(time);
    this.observes ??= this.observedBy(measurement);
    if (this.observes && !this.observes.includes("heading") && this.model.hasHeading?.(measurement.reading))
      this.observes = [...this.observes, "heading"];
  }

  cut(interval: Interval): boolean {
    const { step } = interval;
    for (const [old, { group }] of this.steps) {
      if (old >= step - this.context.longestWindow) break;
      if (group) this.factors.close(group);
      this.steps.delete(old);
    }
    const pending = this.steps.get(step);
    if (!pending || pending.measurements.length === pending.group?.measurements.length) return false;
    pending.group ??= this.factors.open(interval);
    pending.group.measurements = [...pending.measurements];
    pending.group.writtenTo = NaN;
    return true;
  }

  /** A sample passes if any hypothesis expects it. */
  admit({ step }: Interval, index: number, windows: readonly Window[]): void {
    const pending = this.steps.get(step);
    const group = pending?.group;
    if (!group || pending.admitted === group.measurements.length) return;
    for (const measurement of group.measurements.slice(pending.admitted)) {
      measurement.reason = this.gate(measurement, index, windows);
      measurement.isUsed = measurement.reason === undefined;
    }
    pending.admitted = group.measurements.length;
    group.writtenTo = NaN;
    for (const window of windows) window.invalidate(index);
    const { blocks } = this.factors;
    if (blocks.length === 0 || this.acceptance.rejectedSeconds < RELEARN_SECONDS) return;
    for (const window of windows) for (const block of blocks) window.renew(block, index);
    this.acceptance.restart();
  }

  postFit(leader: Window, { oldest, newest, touched }: Span): void {
    for (let step = touched; step <= newest; step++) {
      const pending = this.steps.get(step);
      if (!pending?.group || pending.counted === pending.admitted) continue;
      while (pending.counted < pending.admitted)
        this.judge(leader, step - oldest + 1, pending.measurements[pending.counted++]);
      pending.group.writtenTo = NaN;
    }
  }

  abandon({ step }: Interval): void {
    const pending = this.steps.get(step);
    if (!pending) return;
    this.tally.drop("before the start", pending.measurements.length - pending.counted);
    pending.admitted = pending.counted = pending.measurements.length;
  }

  clear(): void {
    for (const { group } of this.steps.values()) if (group) this.factors.close(group);
    this.steps.clear();
    this.acceptance.clear();
    this.lastSlot = NaN;
  }

  assess({ step }: Interval, leader: Window | undefined): SensorCondition {
    const time = step * this.context.problem.stepSeconds;
    if (!leader) this.acceptance.restart();
    // One that has gone before any start could use it is waited for no longer than one that never spoke.
    if (!leader && !this.model.observes && this.acceptance.hasGoneUnused(time)) this.observes = undefined;
    const gated = this.acceptance.healthAt(time);
    const drifts = gated === "ok" && this.factors.faults.some(({ isActive }) => isActive);
    const health = (this.health = drifts ? "suspect" : gated);
    const need = health === "excluded" ? `${this.model.noun} that agree with the estimate` : undefined;
    const mayGiveFrame = !this.observes && !this.context.references.some(({ givesFrame }) => givesFrame);
    return { healths: [health], isMissed: health === "silent" || mayGiveFrame, need };
  }

  report(leader: Window | undefined): ModelStatus {
    const { squares, count } = this.residuals;
    return {
      ...this.tally.report(),
      health: this.health,
      residualRms: Math.sqrt(squares / Math.max(1, count)),
      sigmas: this.lastSigmas.flatMap((sigma, row) =>
        sigma < Infinity ? sigma * this.factors.noiseIn(leader, row) : [],
      ),
    };
  }

  /** Each block as it is now believed to be, and what the model last threw. */
  reportUnknowns(leader: Window | undefined): Pick<UserSensorStatus, "blocks" | "error"> {
    const blocks = Object.entries(this.model.blocks ?? {}).map(([name, { value, sigma }], i) => {
      const block = this.factors.blocks[i];
      return [
        name,
        {
          value: value.map((guess, part) => guess + (leader?.value(block, leader.last, part) ?? 0)),
          sigma: value.map((_, part) => (leader ? Math.sqrt(leader.covariance.varianceOf(block, part)) : sigma)),
        },
      ];
    });
    return { blocks: Object.fromEntries(blocks), ...(this.error !== undefined && { error: this.error }) };
  }

  /** That the gate allows for, in stated sigmas. Readings that have been smooth are still good to no more than was said. */
  private get leastNoise(): number {
    return this.model.errors ? 0.5 : 0;
  }

  /** Why it is left out, if it is. */
  private gate(measurement: Measurement<Reading>, index: number, windows: readonly Window[]): string | undefined {
    const { factors } = this;
    let reason: string | undefined;
    for (const window of windows) {
      const rows = this.attempt(() => factors.rowsOf(window, index, measurement));
      if (typeof rows === "string") {
        reason ??= rows;
        continue;
      }
      if (reason !== OUTSIDE) this.inflate(measurement, window, index, rows);
      const innovations = rows.map((row) => {
        const { miss, variance } = factors.innovation(window, index, row, measurement);
        const sigma = Math.sqrt(variance + Math.max(this.leastNoise, factors.noiseIn(window, row.index)) ** 2);
        const { change, inflation } = (this.scatters[row.index] ??= new Scatter());
        return { ratio: Math.abs(miss) / sigma, isJump: Math.abs(change / inflation) > (TUNING.gate / 2) * sigma };
      });
      if (innovations.every(({ ratio }) => ratio < TUNING.gate)) return undefined;
      measurement.isJump ??= innovations.some(({ isJump }) => isJump);
      reason = OUTSIDE;
    }
    return reason;
  }

  private inflate(measurement: Measurement<Reading>, window: Window, index: number, rows: readonly Row[]): void {
    const sigmas = Array.from(
      { length: Math.max(...rows.map((row) => row.index + 1), measurement.sigmas.length) },
      (_, row) => sigmaOf(measurement, row),
    );
    for (const row of rows) {
      const scatter = (this.scatters[row.index] ??= new Scatter());
      const stated = sigmas[row.index];
      scatter.add(row.residual / stated, this.factors.innovation(window, index, row, measurement).variance);
      sigmas[row.index] *= scatter.inflation;
    }
    this.lastSigmas = measurement.sigmas = sigmas;
  }

  /** One that has passed the gate may still be left as an outlier by the solve. */
  private judge(leader: Window, index: number, measurement: Measurement<Reading>): void {
    const { factors, residuals, tally } = this;
    const { reason, time, isJump = false } = measurement;
    const rows = reason && reason !== OUTSIDE ? reason : this.attempt(() => factors.rowsOf(leader, index, measurement));
    if (typeof rows === "string") return tally.drop(rows);
    // A noise that has been learned from a wrong estimate must not excuse it.
    const fits = (row: Row): boolean =>
      Math.abs(factors.missOf(leader, index, row, measurement)) <
      TUNING.gate * Math.max(this.leastNoise, Math.min(factors.noiseIn(leader, row.index), TUNING.linkSpan));
    const isAccepted = !reason && rows.every(fits);
    this.acceptance.judge(time, isAccepted, missInMetres(rows), isJump);
    if (!isAccepted) return tally.drop(OUTSIDE);
    tally.used++;
    residuals.count += rows.length;
    for (const { residual } of rows) residuals.squares += residual ** 2;
    this.reference?.noteRows(time, rows);
  }

  /** A user's code may do anything, and an `add` call never throws. */
  private attempt<Result>(work: () => Result): Result | string {
    try {
      return work();
    } catch (error) {
      if (error instanceof NotFinite) return "residual not finite";
      this.error = error instanceof Error ? error.message : String(error);
      return "residual threw";
    }
  }

  /** Away from any point that is likely to be singular. */
  private observedBy(measurement: Measurement<Reading>): Observable[] | undefined {
    const { linearizer } = this.factors;
    const [x, y, z] = this.context.settings.start.position ?? [0, 0, 0];
    const rows = this.attempt(() =>
      linearizer.rows(linearizer.nominal([x + 0.3, y + 0.2, z + 0.1]), measurement.reading, true),
    );
    if (typeof rows === "string") return undefined;
    const reads = (gain: (row: Row) => number): boolean =>
      rows.some((row) => Math.abs(gain(row)) > NEGLIGIBLE * sigmaOf(measurement, row.index));
    const found: [Observable, boolean][] = [
      ["position", reads(({ byPosition }) => Math.hypot(byPosition[0], byPosition[1]))],
      ["height", reads(({ byPosition }) => byPosition[2])],
      ["heading", reads(({ byAttitude }) => byAttitude[2])],
      ["motion", reads(({ byVelocity }) => norm(byVelocity))],
    ];
    return found.flatMap(([what, isRead]) => (isRead ? what : []));
  }
}

/** How far the body would have to move for the worst row to fit. */
const missInMetres = (rows: readonly Row[]): number =>
  Math.max(
    0,
    ...rows.map(({ residual, byPosition }) => (norm(byPosition) > 1e-6 ? Math.abs(residual) / norm(byPosition) : 0)),
  );
