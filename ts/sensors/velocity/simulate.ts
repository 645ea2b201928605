import type { Mount } from "../../config/types";
import { mountPose } from "../../geometry/pose";
import { conjugate, rotate } from "../../geometry/quaternion";
import { add, cross, scale as times, type Vector3 } from "../../geometry/vector";
import { createMotion } from "../../simulation/world/motion";
import { createRandom } from "../../simulation/world/random";
import type { World } from "../../simulation/world/types";
import type { Simulator } from "../tools/contract";
import { csvRow, stated, ticks } from "../tools/simulated";

export interface VelocityModel {
  /** Hz. */
  rate: number;
  /** Along each axis, m/s. */
  sigma: number;
  /** Its speeds over the true ones. */
  scale: number;
  /** Those that it measures. */
  axes: "xy" | "xyz";
  mount?: Mount;
}

type Reading = { type: "velocity"; time: number; source: string; velocity: Vector3 };

function* samples(
  { rate, sigma, scale, axes, mount }: VelocityModel,
  world: World,
  source: string,
): Generator<Reading> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, `velocity ${source}`);
  const { position: lever, orientation: bodyFromMount } = mountPose(mount);
  for (const seconds of ticks(rate, world.duration, random.uniform())) {
    const body = motion(seconds);
    const inBody = add(rotate(conjugate(body.orientation), body.velocity), cross(body.angularRate, lever));
    const velocity = add(times(rotate(conjugate(bodyFromMount), inBody), scale), random.vector(sigma));
    yield { type: "velocity", time: world.startTime + seconds, source, velocity: velocity.fill(NaN, axes.length) };
  }
}

export const velocitySimulator: Simulator<VelocityModel, Reading> = {
  usual: { rate: 20, sigma: 0.05, scale: 1.02, axes: "xy" },
  usualName: "flow",
  samples,
  config: ({ sigma, mount }) => stated({ sigma, mount }),
  table: () => ({ extension: "csv", header: "time,x,y,z\n" }),
  row: ({ time, velocity }) => csvRow(time, ...velocity.map((speed) => (Number.isNaN(speed) ? "" : speed.toFixed(4)))),
};
