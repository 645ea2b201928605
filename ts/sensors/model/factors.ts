// A model's measurements in the core: one linearised record for each row, rewritten for whichever window is solved.
import { TUNING } from "../../config/tuning";
import type { Quaternion } from "../../geometry/quaternion";
import { addScaled, dot, scale } from "../../geometry/vector";
import type { Block } from "../../graph/blocks";
import type { Interval } from "../../graph/intervals";
import type { Lane } from "../../graph/lane";
import type { Combination } from "../../graph/prior";
import type { Window } from "../../graph/window";
import type { FaultMode } from "../../noise/fault-mode";
import type { Noise } from "../../noise/noise";
import type { Scale } from "../../noise/scale";
import { slowErrorDecay } from "../../noise/slow-error";
import type { SensorContext } from "../contract/sensor";
import { Linearizer, type Model, type Point, pointAt, type Row, velocityShares } from "./model";

/** The last two of a record's block values are its row's slow error and fault. */
export const MAX_VALUES = 10;
/** What a sample's slow error usually is of its white noise, until that is learned. */
const SLOW_SHARE = 0.35;
/** The size of a fault, in its stated sigmas. */
const FAULT_SIGMAS = 5;

interface Linearization {
  point: Point;
  /** Of the two nodes that it was made from. */
  orientations: Quaternion[];
  rows: Row[];
}

export interface Measurement<Reading> {
  time: number;
  fraction: number;
  reading: Reading;
  sigmas: readonly number[];
  /** Of its slow errors and its faults, where those do not go by `sigmas`. */
  units?: readonly number[];
  /** Whether it is in the windows. */
  isUsed: boolean;
  /** Why it is not. */
  reason?: string;
  /** Whether it left the gate in one leap. */
  isJump?: boolean;
  linearization?: Linearization;
}

/** An interval's measurements. Its records are tagged with `id`, by which a lasting copy of them finds it too. */
export interface Group<Reading> {
  id: number;
  measurements: Measurement<Reading>[];
  /** The interval in the ring, and the one whose records are up to date. */
  home: number;
  writtenTo: number;
}

export const sigmaOf = ({ sigmas }: Pick<Measurement<unknown>, "sigmas">, row: number): number =>
  sigmas[Math.min(row, sigmas.length - 1)];

/** What a unit of a row's slow error is, in its sigmas. */
const gainOf = (measurement: Pick<Measurement<unknown>, "sigmas" | "units">, row: number): number =>
  (measurement.units?.[row] ?? sigmaOf(measurement, row)) / sigmaOf(measurement, row);

export class ModelFactors<Reading> {
  readonly linearizer: Linearizer<Reading>;
  readonly blocks: Block[];
  readonly lane: Lane<"linearized">;
  /** For each row, in its sigmas. */
  readonly faults: FaultMode[];
  private readonly noises: Noise[];
  /** For each row, in its sigmas. None where the noise is to be taken as configured. */
  readonly slowErrors: Block[];
  private readonly groups = new Map<number, Group<Reading>>();
  private groupCount = 0;

  constructor(
    model: Omit<Model<never, Reading>, "fault" | "read">,
    private readonly context: SensorContext,
    capacity: number,
  ) {
    const { problem, learner, settings } = context;
    const { noiseSpan, linkSpan } = TUNING;
    const { key } = model;
    this.linearizer = new Linearizer(model, context.centreInBody);
    this.lane = problem.addLane("linearized", capacity);
    this.blocks = Object.entries(model.blocks ?? {}).map(([name, { value, sigma, walk, seconds }]) =>
      problem.blocks.add({
        key: `${key}.${name}`,
        size: value.length,
        sigma,
        process: seconds
          ? { kind: "gauss-markov", decay: () => problem.stepSeconds / seconds }
          : walk
            ? { kind: "random walk", density: walk }
            : { kind: "constant" },
        isLocal: true,
      }),
    );
    const groups = [...new Set(model.noises)].map((name) => {
      const own = model.errors?.[name];
      // A stated sigma that is only a hint may be far off, either way.
      const span = own?.isHint ? noiseSpan ** 2 : noiseSpan;
      const learned = (part: string, usual: number, first: number): Scale =>
        learner.scale({
          key: `${key}.${name}${part}`,
          usual,
          first,
          least: 1 / span,
          most: span,
        });
      const sigma = learned("Factor", own?.white ?? 1, linkSpan);
      const slow = learned("SlowFactor", own?.slow ?? SLOW_SHARE, own?.isHint ? noiseSpan : 1);
      const decay = (window: Window, index: number): number =>
        own ? problem.stepSeconds / own.seconds : slowErrorDecay(window, index, noiseSpan);
      return { name, slow, decay, noise: learner.noise({ rows: 1, sigma, tails: learner.tail() }) };
    });
    const rows = model.noises.flatMap((name) => groups.filter((group) => group.name === name));
    const source = {
      key,
      cause: `the ${model.noun} drift`,
      cure: "Another sensor of the same thing would check them",
      need: `${model.noun} that agree with the estimate`,
      ...model.source,
      // Each row is a mode.
      probability: TUNING.faultProbability / Math.min(3, rows.length),
    };
    this.noises = rows.map(({ noise }) => noise);
    this.slowErrors = (settings.learn.noise ? rows : []).map(({ slow, decay }, row) => {
      const block = problem.blocks.add({
        key: `${key}.slowError.${row}`,
        sigma: (window) => slow.in(window),
        process: { kind: "gauss-markov", decay },
      });
      learner.teachByProcess(slow, () => block);
      return block;
    });
    this.faults = rows.map((_, row) =>
      context.faultMode({ key: `${key}.fault.${row}`, source, sigma: FAULT_SIGMAS, seconds: TUNING.faultSeconds }),
    );
    for (const { block } of this.faults) problem.blocks.add(block);
    problem.linearizers.push((window, first, last) => this.linearize(window, first, last));
  }

  /** Its one record is left out, and only leads to it. */
  open(interval: Interval): Group<Reading> {
    const group = { id: this.groupCount++, measurements: [], home: interval.address, writtenTo: NaN };
    this.groups.set(group.id, group);
    this.lane.setTag(this.lane.append(interval), group.id);
    return group;
  }

  /** Once it has left the window. */
  close({ id }: Group<Reading>): void {
    if (!this.context.keepsHistory) this.groups.delete(id);
  }

  pointOf(window: Window, index: number, { fraction }: Measurement<Reading>): Point {
    const values = this.blocks.flatMap((block) => block.slots.map((_, part) => window.value(block, index, part)));
    return pointAt(window, index, fraction, values);
  }

  /** Its rows at a window's estimate, but for those that are left out. Throws what the model does. */
  rowsOf(window: Window, index: number, measurement: Measurement<Reading>): Row[] {
    const point = this.pointOf(window, index, measurement);
    const rows = this.linearizer
      .rows(point, measurement.reading, window.isStill(index) && !window.problem.isAdrift)
      .filter((row) => sigmaOf(measurement, row.index) < Infinity);
    measurement.linearization = {
      point,
      orientations: [window.orientation(index - 1), window.orientation(index)],
      rows,
    };
    return rows;
  }

  /** The factor on a row's stated sigma that its white noise has been learned to have. */
  noiseIn(window: Window | undefined, row: number): number {
    return this.noiseOf(row).sigmaIn(window);
  }

  /** What its slow error and its fault leave of a row's residual, in its stated sigmas. */
  missOf(window: Window, index: number, row: Row, measurement: Measurement<Reading>): number {
    const [slowError, fault] = [this.slowErrors.at(row.index), this.faults.at(row.index)?.block];
    const slow = window.value(slowError, index) + window.value(fault, index);
    return row.residual / sigmaOf(measurement, row.index) + gainOf(measurement, row.index) * slow;
  }

  /** A row's innovation, and the variance that the estimate gives it, both in the row's stated sigmas. */
  innovation(
    window: Window,
    index: number,
    row: Row,
    measurement: Measurement<Reading>,
  ): { miss: number; variance: number } {
    const sigma = sigmaOf(measurement, row.index);
    const errors = [this.slowErrors.at(row.index), this.faults.at(row.index)?.block];
    const parts = this.blocks.flatMap((block) => block.slots.map((_, part) => [block, part] as const));
    const terms: Combination = [
      ...[0, 1, 2].flatMap((axis): Combination => [
        ["velocity", axis, row.byVelocity[axis]],
        ["attitude", axis, row.byAttitude[axis]],
        ["position", axis, row.byPosition[axis]],
      ]),
      ...parts.map(([block, part], i) => [block, part, row.byValues[i]] as const),
      ...errors.flatMap((error) => (error ? [[error, 0, sigma * gainOf(measurement, row.index)] as const] : [])),
    ];
    return {
      miss: this.missOf(window, index, row, measurement),
      variance: window.covariance.varianceOfSum(terms.filter(([, , gain]) => gain !== 0)) / sigma ** 2,
    };
  }

  private noiseOf(row: number): Noise {
    return this.noises[Math.min(row, this.noises.length - 1)];
  }

  /** Whether any record had to change. */
  private linearize(window: Window, first: number, last: number): boolean {
    const { lane } = this;
    let hasChanged = false;
    for (let index = first; index <= last; index++) {
      const interval = window.interval(index);
      const group = lane.count(interval) > 0 ? this.groups.get(lane.tag(lane.record(interval))) : undefined;
      if (!group) continue;
      for (const measurement of group.measurements) if (this.follow(window, index, measurement)) group.writtenTo = NaN;
      if (group.writtenTo === interval.address) continue;
      // A lasting copy has no room to spare.
      this.write(window, index, group, interval.address === group.home ? lane.capacity : lane.count(interval));
      group.writtenTo = interval.address;
      hasChanged = true;
    }
    return hasChanged;
  }

  private follow(window: Window, index: number, measurement: Measurement<Reading>): boolean {
    if (!measurement.isUsed) return false;
    const point = measurement.linearization?.point;
    if (point && !this.linearizer.hasMoved(point, this.pointOf(window, index, measurement))) return false;
    try {
      return Boolean(this.rowsOf(window, index, measurement));
    } catch {
      // It may fail at a rival's state alone. What it last gave then stands, or that rival would pay nothing.
      return false;
    }
  }

  private write(window: Window, index: number, { id, measurements }: Group<Reading>, room: number): void {
    const { lane } = this;
    const interval = window.interval(index);
    const formerCount = lane.count(interval);
    lane.empty(interval);
    for (const measurement of measurements) {
      const { isUsed, linearization } = measurement;
      if (!isUsed || !linearization) continue;
      for (const row of linearization.rows)
        if (lane.count(interval) < room) this.writeRow(lane.append(interval), measurement, linearization, row);
    }
    while (lane.count(interval) < formerCount) lane.append(interval);
    lane.setTag(lane.record(interval), id);
  }

  private writeRow(record: number, measurement: Measurement<Reading>, about: Linearization, row: Row): void {
    const { lane } = this;
    const { fraction } = measurement;
    const { position, velocity, values } = about.point;
    const weight = 1 / sigmaOf(measurement, row.index);
    const [before, after] = velocityShares(fraction, this.context.problem.stepSeconds);
    const byPosition = scale(row.byPosition, weight);
    let offset = weight * (row.residual - dot(row.byPosition, position) - dot(row.byVelocity, velocity));
    row.byValues.forEach((gain, i) => {
      lane.set(record, "GAINS", weight * gain, i);
      offset -= weight * gain * values[i];
    });
    let part = 0;
    for (const block of this.blocks)
      lane.bind(record, "VALUES", block, (part += block.slots.length) - block.slots.length);
    lane.bind(record, "VALUES", this.slowErrors.at(row.index), MAX_VALUES);
    lane.set(record, "GAINS", gainOf(measurement, row.index), MAX_VALUES);
    lane.bind(record, "VALUES", this.faults.at(row.index)?.block, MAX_VALUES + 1);
    lane.set(record, "GAINS", gainOf(measurement, row.index), MAX_VALUES + 1);
    lane.set(record, "OFFSET", offset);
    lane.setVector(record, "NEXT_POSITION_GAIN", byPosition);
    lane.setVector(
      record,
      "VELOCITY_GAIN",
      addScaled(scale(byPosition, before), row.byVelocity, weight * (1 - fraction)),
    );
    lane.setVector(
      record,
      "NEXT_VELOCITY_GAIN",
      addScaled(scale(byPosition, after), row.byVelocity, weight * fraction),
    );
    lane.setVector(record, "ATTITUDE_GAIN", scale(row.byAttitude, weight * (1 - fraction)));
    lane.setVector(record, "NEXT_ATTITUDE_GAIN", scale(row.byAttitude, weight * fraction));
    lane.setQuaternion(record, "ABOUT", about.orientations[0]);
    lane.setQuaternion(record, "NEXT_ABOUT", about.orientations[1]);
    lane.use(record, this.noiseOf(row.index));
  }
}
