// The continuous pose lags the world pose by an offset, which takes up each correction and then shrinks at a set rate.
import type { CommonSettings } from "../../config/schema";
import { compose, invert, type Pose } from "../../geometry/pose";
import { conjugate, exp, log, multiply } from "../../geometry/quaternion";
import { add, norm, scale, subtract, type Vector3 } from "../../geometry/vector";
import type { Estimate } from "../types";

const shrink = (offset: Vector3, most: number): Vector3 =>
  norm(offset) > most ? scale(offset, 1 - most / norm(offset)) : [0, 0, 0];

export class Continuous {
  private shift: Vector3 = [0, 0, 0];
  private turn: Vector3 = [0, 0, 0];

  constructor(private readonly limits: CommonSettings["continuous"]) {}

  /** The world pose was expected at `predicted`, and has been put at `corrected`. */
  correct(predicted: Pose, corrected: Pose): void {
    const { position, orientation } = this.follow(predicted);
    this.shift = shrink(subtract(position, corrected.position), this.limits.maxShift);
    this.turn = shrink(log(multiply(orientation, conjugate(corrected.orientation))), this.limits.maxTurn);
  }

  describe(world: Pose): Pick<Estimate, "continuous" | "worldFromContinuous"> {
    const continuous = this.follow(world);
    return { continuous, worldFromContinuous: compose(world, invert(continuous)) };
  }

  private follow(world: Pose): Pose {
    return { position: add(world.position, this.shift), orientation: multiply(exp(this.turn), world.orientation) };
  }
}
