// A kind of sensor as a residual and a few declarations, and that residual's linearisation.
import { conjugate, exp, log, multiply, rotate, slerp } from "../../geometry/quaternion";
import { add, addScaled, AXES, cross, distance, scale, subtract, type Vector3 } from "../../geometry/vector";
import type { Nodes } from "../../graph/nodes";
import type { State } from "../../graph/state";
import type { Source } from "../../noise/fault-mode";
import type { Reference, Seeds } from "../contract/reference";
import type { Observable } from "../contract/sensor";
import type { BlockDefinition, BodyState, JacobianRow } from "./types";

export type Blocks<Name extends string = string> = Record<Name, number[]>;

/** The usual white and slow errors, in stated sigmas, and the slow one's time constant, s. */
export interface ErrorModel {
  white: number;
  slow: number;
  seconds: number;
  /** Whether the stated sigma may be far off, either way. */
  isHint?: boolean;
}

export interface Model<Sample, Reading = Sample, Block extends string = string> {
  /** As the configuration names it: "fixes.tags". */
  key: string;
  /** Its samples, in a sentence: "fixes from tags". */
  noun: string;
  /** Left out, it is found from the first sample's Jacobian. */
  observes?: readonly Observable[];
  /** For one whose samples may add that. */
  hasHeading?(reading: Reading): boolean;
  /** One with `seconds` is a Gauss-Markov process with that time constant. */
  blocks?: Record<Block, BlockDefinition & { seconds?: number }>;
  /** For each row, the name of the noise that it learns. Rows past the last share that one's. */
  noises: readonly string[];
  /** By a noise's name, where most of its error is slow, and passes with time rather than with travel. */
  errors?: Record<string, ErrorModel>;
  /** In place of the words that follow from its noun. */
  source?: Pick<Source, "cause" | "cure" | "need">;
  isOutdoors?: boolean;
  /** A sample that follows the last more closely adds little, and is left out, s. */
  spacing?: number;
  /** Why a sample cannot be used. */
  fault(sample: Sample): string | undefined;
  /** What is kept of a sample, and the sigma of each row. A row whose sigma is infinite is left out.
   * Slow errors are in those sigmas, or in `units`. */
  read(
    sample: Sample,
    time: number,
  ): { reading: Reading; sigmas: readonly number[]; units?: readonly number[] } | string;
  residual(state: BodyState, reading: Reading, blocks: Blocks<Block>): ArrayLike<number>;
  jacobian?(state: BodyState, reading: Reading, blocks: Blocks<Block>): readonly JacobianRow<Block>[];
  /** Where the search for a start begins. */
  near?(reading: Reading): Vector3;
  /** How the body may be moving at a start, from the samples so far. */
  motion?(seen: readonly { time: number; reading: Reading }[]): Seeds["motion"];
  /** The reference whose landmarks it measures against. It can give no frame that they do not have. */
  against?: Pick<Reference, "givesFrame" | "canSeed">;
}

/** The rig's centre at a sample's time, and the blocks' parts less their first guesses. */
export interface Point extends State {
  angularRate: Vector3;
  values: number[];
}

export interface Row {
  index: number;
  residual: number;
  byVelocity: Vector3;
  byAttitude: Vector3;
  byPosition: Vector3;
  byValues: number[];
}

export const MAX_ROWS = 12;
export const STATE_PARTS = ["position", "attitude", "velocity"];
/** Of the central differences: m, rad and m/s, or a block's sigmas. */
const DIFFERENCE = 1e-4;
/** A residual is linearised anew once its point has moved this far, in the same units. */
const STALE = 0.01;

export class NotFinite extends Error {}

/** The shares of the two nodes' velocities in the position, a fraction into an interval, as wasm/pose.ts has them. */
export const velocityShares = (fraction: number, seconds: number): [number, number] => [
  -0.5 * seconds * (1 - fraction) ** 2,
  -0.5 * seconds * (1 - fraction ** 2),
];

export function pointAt(nodes: Nodes, index: number, fraction: number, values: number[]): Point {
  const [from, to] = [nodes.state(index - 1), nodes.state(index)];
  const { stepSeconds } = nodes.problem;
  const [before, after] = velocityShares(fraction, stepSeconds);
  return {
    position: addScaled(addScaled(to.position, from.velocity, before), to.velocity, after),
    orientation: slerp(from.orientation, to.orientation, fraction),
    velocity: addScaled(from.velocity, subtract(to.velocity, from.velocity), fraction),
    angularRate: scale(log(multiply(conjugate(from.orientation), to.orientation)), 1 / stepSeconds),
    values,
  };
}

export class Linearizer<Reading> {
  private readonly blocks: [name: string, definition: BlockDefinition][];
  /** For each of the blocks' parts, what counts as a unit of it. */
  private readonly units: number[];

  constructor(
    private readonly model: Pick<Model<unknown, Reading>, "blocks" | "residual" | "jacobian">,
    private readonly centreInBody: Vector3,
  ) {
    this.blocks = Object.entries(model.blocks ?? {});
    this.units = this.blocks.flatMap(([, { value, sigma }]) => value.map(() => Math.min(1, sigma)));
  }

  /** At rest, upright, and with each block at its first guess. */
  nominal(position: Vector3, orientation = exp([0, 0, 0])): Point {
    return { position, orientation, velocity: [0, 0, 0], angularRate: [0, 0, 0], values: this.units.map(() => 0) };
  }

  hasMoved(from: Point, to: Point): boolean {
    const { x, y, z } = multiply(to.orientation, conjugate(from.orientation));
    return (
      distance(from.position, to.position) > STALE ||
      distance(from.velocity, to.velocity) > STALE ||
      4 * (x * x + y * y + z * z) > STALE ** 2 ||
      this.units.some((unit, i) => Math.abs(to.values[i] - from.values[i]) > STALE * unit)
    );
  }

  /** Throws what the model does, or NotFinite. */
  residual(point: Point, reading: Reading): number[] {
    const rows = Array.from(this.model.residual(this.bodyAt(point), reading, this.blocksAt(point)));
    if (rows.length === 0 || rows.length > MAX_ROWS)
      throw new Error(`the residual must return an array of 1 to ${MAX_ROWS} numbers`);
    if (!rows.every(Number.isFinite)) throw new NotFinite();
    return rows;
  }

  /** For a body that `isStill` the Jacobian is taken at rest: a velocity that is all noise would show a heading. */
  rows(point: Point, reading: Reading, isStill: boolean): Row[] {
    const residuals = this.residual(point, reading);
    const about: Point = isStill ? { ...point, velocity: [0, 0, 0], angularRate: [0, 0, 0] } : point;
    const columns = this.model.jacobian
      ? this.givenColumns(about, reading, residuals.length)
      : this.numericColumns(about, reading);
    return residuals.map((residual, index) => {
      const row = columns.map((column) => column[index]);
      if (!row.every(Number.isFinite)) throw new NotFinite();
      const three = (first: number): Vector3 => [row[first], row[first + 1], row[first + 2]];
      const byValues = row.slice(9);
      return { index, residual, byVelocity: three(0), byAttitude: three(3), byPosition: three(6), byValues };
    });
  }

  /** By the centre's velocity, attitude and position, and then by each value. */
  private numericColumns(point: Point, reading: Reading): number[][] {
    const column = (step: number, moved: (by: number) => Partial<Point>): number[] => {
      const [ahead, behind] = [step, -step].map((by) => this.residual({ ...point, ...moved(by) }, reading));
      return ahead.map((value, row) => (value - behind[row]) / (2 * step));
    };
    const { velocity, orientation, position, values } = point;
    return [
      ...AXES.map((axis) => column(DIFFERENCE, (by) => ({ velocity: addScaled(velocity, axis, by) }))),
      ...AXES.map((axis) => column(DIFFERENCE, (by) => ({ orientation: multiply(exp(scale(axis, by)), orientation) }))),
      ...AXES.map((axis) => column(DIFFERENCE, (by) => ({ position: addScaled(position, axis, by) }))),
      ...this.units.map((unit, i) => column(DIFFERENCE * unit, (by) => ({ values: values.with(i, values[i] + by) }))),
    ];
  }

  /** The same from the model's own, which are by the state of the body's origin. */
  private givenColumns(point: Point, reading: Reading, count: number): number[][] {
    const arm = rotate(point.orientation, this.centreInBody);
    const swing = rotate(point.orientation, cross(point.angularRate, this.centreInBody));
    const none = [0, 0, 0];
    const given = this.model.jacobian?.(this.bodyAt(point), reading, this.blocksAt(point));
    if (given?.length !== count) throw new Error(`the jacobian must return one object for each row, ${count} in all`);
    const rows = given.map((row) => {
      this.checkRow(row);
      const { velocity = none, attitude = none, position = none } = row;
      return [
        ...Array.from(velocity),
        ...subtract(attitude, add(cross(arm, position), cross(swing, velocity))),
        ...Array.from(position),
        ...this.blocks.flatMap(([name, { value }]) => value.map((_, part) => row[name]?.[part] ?? 0)),
      ];
    });
    return Array.from({ length: 9 + this.units.length }, (_, column) => rows.map((row) => row[column]));
  }

  /** A part that is misnamed would pass for zero. */
  private checkRow(row: JacobianRow): void {
    for (const [name, part] of Object.entries(row)) {
      const size = STATE_PARTS.includes(name) ? 3 : this.model.blocks?.[name]?.value.length;
      if (size === undefined) {
        const known = [...STATE_PARTS, ...this.blocks.map(([block]) => block)].join(", ");
        throw new Error(`a row of the jacobian has "${name}", which is none of: ${known}`);
      }
      if (part !== undefined && part.length !== size)
        throw new Error(`the jacobian's ${name} must be an array of length ${size}`);
    }
  }

  /** Copies, which the model may change. */
  private bodyAt({ position, orientation, velocity, angularRate }: Point): BodyState {
    return {
      position: subtract(position, rotate(orientation, this.centreInBody)),
      orientation: { ...orientation },
      velocity: subtract(velocity, rotate(orientation, cross(angularRate, this.centreInBody))),
      angularRate: [...angularRate],
    };
  }

  blocksAt({ values }: Pick<Point, "values">): Blocks {
    const blocks: Blocks = {};
    let at = 0;
    for (const [name, { value }] of this.blocks) blocks[name] = value.map((guess) => guess + values[at++]);
    return blocks;
  }
}
