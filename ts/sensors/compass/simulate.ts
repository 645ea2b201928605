import type { Mount } from "../../config/types";
import { compose, mountPose } from "../../geometry/pose";
import { conjugate, fromYaw, rotate } from "../../geometry/quaternion";
import { add, type Vector3 } from "../../geometry/vector";
import { createMotion } from "../../simulation/world/motion";
import { createRandom } from "../../simulation/world/random";
import type { World } from "../../simulation/world/types";
import type { Simulator } from "../tools/contract";
import { csvRow, fixed, stated, ticks } from "../tools/simulated";

/** The Earth's in the middle latitudes, towards north and up, µT. */
const EARTH_FIELD: Vector3 = [20, 0, -44];

export interface CompassModel {
  /** Hz. */
  rate: number;
  /** Along each axis, and what the vehicle adds, µT. */
  sigma: number;
  hardIron: Vector3;
  /** The heading of magnetic north, rad. */
  north: number;
  mount?: Mount;
}

type Reading = { type: "compass"; time: number; field: Vector3 };

function* samples({ rate, sigma, hardIron, north, mount }: CompassModel, world: World): Generator<Reading> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, "compass");
  const inWorld = rotate(fromYaw(north), EARTH_FIELD);
  for (const seconds of ticks(rate, world.duration, random.uniform())) {
    const { orientation } = compose(motion(seconds), mountPose(mount));
    const field = add(rotate(conjugate(orientation), inWorld), add(hardIron, random.vector(sigma)));
    yield { type: "compass", time: world.startTime + seconds, field };
  }
}

export const compassSimulator: Simulator<CompassModel, Reading> = {
  usual: { rate: 10, sigma: 0.5, hardIron: [8, -5, 3], north: 0.6 },
  samples,
  config: ({ mount }) => stated({ mount }),
  table: () => ({ extension: "csv", header: "time,x,y,z\n" }),
  row: ({ time, field }) => csvRow(time, ...fixed(field, 3)),
};
