// Turns the steps into the plots' columns, thinned and rounded to fit in a page.
import type { Timed } from "../../check/events/history";
import type { PerAxis } from "../../estimator/types";
import { conjugate, log, multiply } from "../../geometry/quaternion";
import { distance, norm, subtract, type Vector3, type Vector3Like } from "../../geometry/vector";
import { eulerAngles, type Step } from "./step";
import type { TruthPoint } from "./truth";
import { type Axes, type Banded, type FlightRecord, QUANTITIES, type Quantity } from "./types";

export const DEGREES = 180 / Math.PI;
const TURN = 2 * Math.PI;
/** From SI units to the plots', and the decimals that are kept. */
const SCALES: Record<Quantity, [factor: number, decimals: number]> = {
  position: [1, 4],
  attitude: [DEGREES, 3],
  velocity: [1, 4],
  gyroBias: [DEGREES, 4],
  accelBias: [1, 4],
};
/** A pause of this many steps is a gap in the plots. */
const GAP_STEPS = 3;

type Truths = (TruthPoint | undefined)[];
type Read = (index: number) => Vector3Like | undefined;

export const rounded = (value: number, decimals: number): number => Math.round(value * 10 ** decimals) / 10 ** decimals;
export const orGap = (value: number | undefined, decimals: number): number | null =>
  value !== undefined && Number.isFinite(value) ? rounded(value, decimals) : null;

/** At most `most` of the items: from each run of neighbours, the one with the largest `size`, so that no spike is lost. */
export function thinned<Item>(items: Item[], most: number, size: (item: Item) => number): Item[] {
  const run = Math.ceil(items.length / most);
  const kept: Item[] = [];
  items.forEach((item, index) => {
    if (index % run === 0) kept.push(item);
    else if (size(item) > size(kept[kept.length - 1])) kept[kept.length - 1] = item;
  });
  return kept;
}

/** The steps that are shown. */
export class Rows {
  readonly time: number[] = [];
  /** Undefined for a gap. */
  private readonly indices: (number | undefined)[] = [];

  constructor(steps: Timed<Step>[], truth: Truths, stepSeconds: number, most: number) {
    const badness = (index: number): number => {
      const { position, sigmas } = steps[index];
      return truth[index] ? distance(position, truth[index].position) : norm(sigmas);
    };
    let previous = 0;
    for (const index of thinned([...steps.keys()], most, badness)) {
      if (steps[index].at - steps[previous].at > (index - previous + GAP_STEPS) * stepSeconds) {
        this.add((steps[previous].at + steps[index].at) / 2, undefined);
      }
      this.add(steps[index].at, (previous = index));
    }
  }

  axes(read: Read, decimals: number, factor = 1): Axes {
    const vectors = this.indices.map((index) => (index === undefined ? undefined : read(index)));
    return [0, 1, 2].map((axis) => vectors.map((vector) => orGap(vector && factor * vector[axis], decimals)));
  }

  private add(at: number, index: number | undefined): void {
    this.time.push(rounded(at, 3));
    this.indices.push(index);
  }
}

/** The same angles, each within half a turn of `near`'s. */
const unwrapped = (angles: Vector3, near: Vector3Like): number[] =>
  angles.map((angle, axis) => angle + TURN * Math.round((near[axis] - angle) / TURN));

export function stateColumns(
  rows: Rows,
  steps: Step[],
  truth: Truths,
): Pick<FlightRecord, "states" | "errors" | "correlation"> {
  const angles: number[][] = [];
  for (const { orientation } of steps) angles.push(unwrapped(eulerAngles(orientation), angles.at(-1) ?? [0, 0, 0]));

  const banded = (quantity: Quantity, value: Read, sigma: Read, actual?: Read): Banded => {
    const [factor, decimals] = SCALES[quantity];
    const axes = (read: Read): Axes => rows.axes(read, decimals, factor);
    const isKnown = actual && steps.some((_, index) => actual(index));
    return { value: axes(value), sigma: axes(sigma), ...(isKnown && { truth: axes(actual) }) };
  };
  const sigmas = (quantity: Quantity): Read => {
    const start = 3 * QUANTITIES.indexOf(quantity);
    return (index) => steps[index].sigmas.slice(start, start + 3);
  };
  const vector = (quantity: Exclude<Quantity, "attitude">): Banded =>
    banded(
      quantity,
      (index) => steps[index][quantity],
      sigmas(quantity),
      (index) => truth[index]?.[quantity],
    );
  const states = {
    position: vector("position"),
    attitude: banded(
      "attitude",
      (index) => angles[index],
      (index) => steps[index].angleSigmas,
      (index) => truth[index]?.orientation && unwrapped(eulerAngles(truth[index].orientation), angles[index]),
    ),
    velocity: vector("velocity"),
    gyroBias: vector("gyroBias"),
    accelBias: vector("accelBias"),
  };

  const errors: FlightRecord["errors"] = {};
  for (const quantity of ["position", "velocity"] as const) {
    const miss: Read = (index) => truth[index]?.[quantity] && subtract(steps[index][quantity], truth[index][quantity]);
    if (states[quantity].truth) errors[quantity] = banded(quantity, miss, sigmas(quantity));
  }
  const turn: Read = (index) =>
    truth[index]?.orientation && log(multiply(steps[index].orientation, conjugate(truth[index].orientation)));
  if (states.attitude.truth) errors.attitude = banded("attitude", turn, sigmas("attitude"));
  return { states, errors, correlation: rows.axes((index) => steps[index].correlation, 2) };
}

export function protectionColumns(
  rows: Rows,
  steps: Step[],
  truth: Truths,
  alertLimit: PerAxis<number>,
): Omit<FlightRecord["protection"], "weakest"> {
  const plotted = ({ horizontal, vertical, heading }: PerAxis<number>): Vector3 => [
    horizontal,
    vertical,
    DEGREES * heading,
  ];
  const miss: Read = (index) => {
    const [{ position, orientation }, actual] = [steps[index], truth[index]];
    if (!actual) return undefined;
    const [x, y, z] = subtract(position, actual.position);
    const turn = actual.orientation ? log(multiply(orientation, conjugate(actual.orientation)))[2] : NaN;
    return plotted({
      horizontal: Math.hypot(x, y),
      vertical: actual.isFlat ? NaN : Math.abs(z),
      heading: Math.abs(turn),
    });
  };
  return {
    level: rows.axes((index) => plotted(steps[index].protection), 3),
    ...(truth.some(Boolean) && { error: rows.axes(miss, 3) }),
    limit: plotted(alertLimit),
  };
}
