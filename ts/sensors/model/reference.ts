// A model that observes the position, as a reference: its seeds come from its own residual.
import { fromYaw, type Quaternion } from "../../geometry/quaternion";
import { add, addScaled, AXES, cross, dot, norm, scale, solveNormal, type Vector3 } from "../../geometry/vector";
import { bareSeeds, type Reference, type SeedOptions, type Seeds, USUAL_SPREAD } from "../contract/reference";
import { LEVELLING_SECONDS, type Observable, type SensorContext } from "../contract/sensor";
import { type Acceptance, CONVINCING_COUNT } from "./acceptance";
import { type Measurement, sigmaOf } from "./factors";
import type { Linearizer, Model, Row } from "./model";

const ITERATIONS = 12;
/** The samples of this long count as one view, s. Over longer, the body's own motion would pass for a second landmark. */
const VIEW_SECONDS = 0.3;
/** The determinant of the lines of sight's scatter, over that of an even one, from which they fix a point. */
const LEAST_BREADTH = 0.05;
const QUARTER_TURNS = [0, 1, 2, 3].map((quarters) => fromYaw((quarters * Math.PI) / 2));

interface Source<Reading> {
  model: Pick<Model<never, Reading>, "noun" | "near" | "motion" | "against" | "isOutdoors">;
  acceptance: Acceptance;
  measurementsIn(step: number): readonly Measurement<Reading>[];
  observes(): readonly Observable[] | undefined;
}

const scatterOf = (directions: readonly Vector3[], least: Vector3): Vector3[] =>
  AXES.map((axis, i) => directions.reduce((sum, one) => addScaled(sum, one, one[i]), scale(axis, least[i])));

const directionsOf = (rows: readonly Row[]): Vector3[] =>
  rows.flatMap(({ byPosition }) => (norm(byPosition) > 1e-6 ? [scale(byPosition, 1 / norm(byPosition))] : []));

function readsHeight(rows: readonly Row[]): boolean {
  const directions = directionsOf(rows);
  return directions.reduce((sum, [, , z]) => sum + z * z, 0) > (LEAST_BREADTH * directions.length) / 3;
}

/** Whether rows fix the position: across, and in height unless that is given or is not read. */
function spansPosition(rows: readonly Row[], isHeightGiven: boolean, isHeightRead = readsHeight(rows)): boolean {
  const directions = directionsOf(rows);
  const third = directions.length / 3;
  const [a, b, c] = scatterOf(directions, [0, 0, isHeightRead && !isHeightGiven ? 0 : third]);
  return dot(a, cross(b, c)) > LEAST_BREADTH * third ** 3;
}

export class ModelReference<Reading> implements Reference {
  readonly isGated = true;
  readonly spread = USUAL_SPREAD;
  readonly consistency: Acceptance;
  readonly isOutdoors: boolean | undefined;
  height: number | undefined;
  private readonly noun: string;
  private view: { time: number; rows: readonly Row[] }[] = [];
  private locatedAt = -Infinity;

  constructor(
    private readonly source: Source<Reading>,
    private readonly linearizer: Linearizer<Reading>,
    private readonly context: SensorContext,
  ) {
    [this.noun, this.consistency, this.isOutdoors] = [source.model.noun, source.acceptance, source.model.isOutdoors];
  }

  get givesFrame(): boolean | undefined {
    return this.source.model.against?.givesFrame ?? this.readsPosition;
  }

  get canSeed(): boolean {
    return this.source.model.against?.canSeed ?? this.readsPosition === true;
  }

  private get readsPosition(): boolean | undefined {
    return this.source.observes()?.includes("position");
  }

  get silentSeconds(): number {
    return this.consistency.silentSeconds;
  }

  /** Those of a sample that has passed the gate. */
  noteRows(time: number, rows: readonly Row[]): void {
    if (!this.readsPosition) return;
    this.view = [...this.view.filter((other) => Math.abs(time - other.time) < VIEW_SECONDS), { time, rows }];
    const seen = this.view.flatMap((one) => one.rows);
    if (spansPosition(seen, Boolean(this.context.settings.planar))) this.locatedAt = Math.max(this.locatedAt, time);
  }

  findSeeds(oldest: number, newest: number, { near, isUrgent }: SeedOptions): Seeds | string {
    const { intervals, problem, settings } = this.context;
    const steps = (seconds: number): number => Math.ceil(seconds / problem.stepSeconds);
    let last = newest;
    while (last >= oldest && this.source.measurementsIn(last).length === 0) last--;
    const first = Math.min(last, newest - steps(LEVELLING_SECONDS) + 1);
    // Its residual is linearised anew at each iteration, so a solve needs no help from a seed.
    if (first < oldest || isUrgent) return this.noun;
    const span = (from: number, to: number): number[] => Array.from({ length: to - from + 1 }, (_, i) => from + i);
    const view = span(Math.max(first, last - steps(VIEW_SECONDS) + 1), last).flatMap((step) =>
      this.source.measurementsIn(step),
    );
    const guess = near ?? this.source.model.near?.(view[0].reading) ?? [0.3, 0.2, 0.1];
    const placeAt = (orientation: Quaternion, z?: number): Vector3 | undefined => {
      const found = this.solve(view, z === undefined ? guess : [guess[0], guess[1], z], orientation, z);
      // At a wrong heading the fit may run off to where all lines of sight are one.
      return found && spansPosition(found.rows, Boolean(settings.planar), found.readsHeight)
        ? found.position
        : undefined;
    };
    const place = QUARTER_TURNS.reduce<Vector3 | undefined>((found, turn) => found ?? placeAt(turn), undefined);
    if (!place && !near) return `${this.noun} that fix a position, or a rough start.position`;
    // What an earlier estimate made of them no longer counts.
    for (const step of span(first, newest))
      for (const one of this.source.measurementsIn(step)) one.isUsed ||= view.includes(one);
    this.height ??= (place ?? guess)[2];
    const motion = this.source.model.motion?.(span(oldest, last).flatMap((step) => this.source.measurementsIn(step)));
    const elapsed = (view[0].time + view[view.length - 1].time) / 2 - (first - 1) * problem.stepSeconds;
    return {
      ...bareSeeds(span(first, newest).map((step) => intervals.at(step))),
      motion,
      places: (orientation, z) => {
        const position = place && placeAt(orientation, z);
        return position ? [addScaled(position, motion?.velocity ?? [0, 0, 0], -elapsed)] : [];
      },
    };
  }

  locatesAt(time: number): boolean {
    return this.consistency.isRecent(this.locatedAt, time);
  }

  needsAt(): string[] {
    const { accepted, readings } = this.consistency;
    if (!this.givesFrame || accepted >= CONVINCING_COUNT) return [];
    return [readings === 0 ? this.noun : `more ${this.noun}`];
  }

  startAt(time: number): void {
    this.consistency.usedAt = time;
    this.consistency.restart();
    this.consistency.accepted = 1;
  }

  clear(): void {
    this.view = [];
    this.locatedAt = -Infinity;
  }

  /** Gauss-Newton on the position alone, with each step halved until it gains. Undefined where the model fails. */
  private solve(view: readonly Measurement<Reading>[], from: Vector3, orientation: Quaternion, z?: number) {
    const evaluate = (position: Vector3) => {
      const rows = view.flatMap((measurement) =>
        this.linearizer.rows(this.linearizer.nominal(position, orientation), measurement.reading, true).map((row) => {
          const weight = 1 / sigmaOf(measurement, row.index);
          return { ...row, residual: weight * row.residual, byPosition: scale(row.byPosition, weight) };
        }),
      );
      return { position, rows, cost: rows.reduce((sum, { residual }) => sum + residual ** 2, 0) };
    };
    try {
      const first = evaluate(from);
      let best = first;
      for (let iteration = 0, share = 1; iteration < ITERATIONS; iteration++) {
        const gains = best.rows.map(({ byPosition }) => byPosition);
        const gradient = best.rows.reduce<Vector3>(
          (sum, row) => addScaled(sum, row.byPosition, row.residual),
          [0, 0, 0],
        );
        const damping = 1e-9 * gains.reduce((sum, gain) => sum + dot(gain, gain), 0);
        const step = solveNormal(
          scatterOf(gains, [damping, damping, z === undefined ? damping : 1e21 * damping]),
          gradient,
        );
        if (!(norm(step) > 1e-3)) break;
        const next = evaluate(add(best.position, scale(step, -share)));
        [best, share] = next.cost < best.cost ? [next, 1] : [best, share / 2];
      }
      return { ...best, readsHeight: readsHeight(first.rows) };
    } catch {
      return undefined;
    }
  }
}
