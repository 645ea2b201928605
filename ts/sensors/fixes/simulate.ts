import type { Mount } from "../../config/types";
import { compose, mountPose } from "../../geometry/pose";
import { exp, multiply } from "../../geometry/quaternion";
import { add, type Vector3 } from "../../geometry/vector";
import { createMotion } from "../../simulation/world/motion";
import { createRandom } from "../../simulation/world/random";
import type { World } from "../../simulation/world/types";
import type { Simulator } from "../tools/contract";
import { csvRow, fixed, stated, ticks, TUM_HEADER, tumRow } from "../tools/simulated";
import type { FixSample } from "./types";

export interface FixModel {
  /** Hz. */
  rate: number;
  /** Along each axis, m. */
  sigma: number;
  /** About each axis, rad. Left out, the fixes have no attitude. */
  attitudeSigma?: number;
  mount?: Mount;
}

type Reading = FixSample & { type: "fix"; position: Vector3 };

function* samples({ rate, sigma, attitudeSigma, mount }: FixModel, world: World, source: string): Generator<Reading> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, `fixes ${source}`);
  for (const seconds of ticks(rate, world.duration, random.uniform())) {
    const { position, orientation } = compose(motion(seconds), mountPose(mount));
    yield {
      type: "fix",
      time: world.startTime + seconds,
      source,
      position: add(position, random.vector(sigma)),
      ...(attitudeSigma !== undefined && { orientation: multiply(exp(random.vector(attitudeSigma)), orientation) }),
    };
  }
}

export const fixSimulator: Simulator<FixModel, Reading> = {
  usual: { rate: 5, sigma: 0.1 },
  usualName: "tags",
  samples,
  config: ({ sigma, mount }) => stated({ sigma, mount }),
  table: ({ attitudeSigma }) =>
    attitudeSigma === undefined
      ? { extension: "csv", header: "time,x,y,z\n" }
      : { extension: "tum", header: TUM_HEADER },
  row: ({ time, position, orientation }) =>
    orientation ? tumRow(time, { position, orientation }) : csvRow(time, ...fixed(position, 4)),
};
