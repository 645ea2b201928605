import type { Mount } from "../../config/types";
import { compose, mountPose, type Pose } from "../../geometry/pose";
import { IDENTITY, rotate } from "../../geometry/quaternion";
import { coordinatesOf, createField } from "../../simulation/world/field";
import { createMotion } from "../../simulation/world/motion";
import { createRandom } from "../../simulation/world/random";
import type { World } from "../../simulation/world/types";
import type { Simulator } from "../tools/contract";
import { csvRow, stated, ticks } from "../tools/simulated";

export interface RangefinderModel {
  /** Hz. */
  rate: number;
  /** Metres. A reading is clamped to the last two. */
  sigma: number;
  min: number;
  max: number;
  /** The sigma of the ground's height, which changes over a metre. Left out, it is flat. */
  unevenness?: number;
  mount?: Mount;
}

type Reading = { type: "rangefinder"; time: number; distance: number };

/** What it reads from a body at this pose, over a level surface at `surfaceZ`, with `noise` added. */
export function readingOver(
  { mount, min, max }: RangefinderModel,
  body: Pose,
  surfaceZ: number,
  noise: number,
): number {
  const { position, orientation } = compose(body, mountPose(mount));
  const downward = -rotate(orientation, [0, 0, -1])[2];
  return downward > 0 ? Math.max(min, Math.min(max, (position[2] - surfaceZ) / downward + noise)) : max;
}

function* samples(model: RangefinderModel, world: World): Generator<Reading> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, "rangefinder");
  const relief = createField(createRandom(world.seed, "ground"), 1);
  for (const seconds of ticks(model.rate, world.duration, random.uniform())) {
    const body = motion(seconds);
    const spot: Pose = { position: [body.position[0], body.position[1], 0], orientation: IDENTITY };
    const ground = world.ground + (model.unevenness ? model.unevenness * relief(coordinatesOf(spot)) : 0);
    const distance = readingOver(model, body, ground, model.sigma * random.gaussian());
    yield { type: "rangefinder", time: world.startTime + seconds, distance };
  }
}

export const rangefinderSimulator: Simulator<RangefinderModel, Reading> = {
  usual: { rate: 30, sigma: 0.01, min: 0.05, max: 8 },
  samples,
  config: ({ mount, min, max }) => stated({ mount, min, max }),
  table: () => ({ extension: "csv", header: "time,distance\n" }),
  row: ({ time, distance }) => csvRow(time, distance.toFixed(4)),
};
