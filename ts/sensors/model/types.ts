import type { Pose } from "../../geometry/pose";
import type { Vector3, Vector3Like } from "../../geometry/vector";
import type { Health, StreamCounts } from "../contract/types";

/** The body's origin in the world frame, at a sample's time. */
export interface BodyState extends Pose {
  velocity: Vector3;
  /** In the body's axes, rad/s. It is held as it is while the residual is differentiated. */
  angularRate: Vector3;
}

/** An unknown of a sensor's own. */
export interface BlockDefinition {
  /** A first guess of each part, and how far off each may be. */
  value: readonly number[];
  sigma: number;
  /** The sigma of its change in one second. Left out, it is a constant. */
  walk?: number;
}

/** One row's derivatives. What is left out is zero. `attitude` is a rotation vector in the world frame. */
export type JacobianRow<Block extends string = string> = Partial<
  Record<"position" | "attitude" | "velocity" | Block, Vector3Like>
>;

export interface SensorDefinition<Sample extends object = object, Block extends string = string> {
  /** For `add`, `enable` and the status, and the `type` of its JSON lines. */
  name: string;
  blocks?: Record<Block, BlockDefinition>;
  /** A first guess of the noise: one for all rows, or one for each. */
  sigma: number | readonly number[];
  /** Estimated minus measured. */
  residual(state: BodyState, sample: Sample, blocks: Record<Block, number[]>): ArrayLike<number>;
  /** By default, central differences. */
  jacobian?(state: BodyState, sample: Sample, blocks: Record<Block, number[]>): readonly JacobianRow<Block>[];
}

export interface ModelStatus extends StreamCounts {
  health: Health;
  /** Of the rows of the samples that were used, after the solve. */
  residualRms: number;
  /** As learned: the noise of each row of the last sample. */
  sigmas: number[];
}

export interface UserSensorStatus extends ModelStatus {
  blocks: Record<string, { value: number[]; sigma: number[] }>;
  /** What its residual last threw. */
  error?: string;
}
