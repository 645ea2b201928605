import { conjugate, rotate } from "../../../geometry/quaternion";
import { distance, subtract } from "../../../geometry/vector";
import { anchorAt } from "../../../simulation/world/anchors";
import { createMotion } from "../../../simulation/world/motion";
import { createRandom } from "../../../simulation/world/random";
import { isInSight } from "../../../simulation/world/sight";
import type { World } from "../../../simulation/world/types";
import type { Simulator } from "../../tools/contract";
import { csvRow, fixed, stated, ticks } from "../../tools/simulated";

/** On a large site, only the nearest are heard. */
export const HEARD_ANCHORS = 6;

export interface AngleModel {
  /** Of all anchors together, Hz. */
  rate: number;
  /** Of each angle, rad. */
  sigma: number;
}

type Reading = { type: "angle"; time: number; antenna: string; anchor: string; azimuth: number; elevation: number };

/** The first antenna sees the anchors in turn. */
function* samples({ rate, sigma }: AngleModel, world: World): Generator<Reading> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, "angles");
  const [[antenna, lever]] = Object.entries(world.antennas);
  const anchors = Object.entries(world.anchors);
  let turn = 0;
  for (const seconds of ticks(rate, world.duration, random.uniform())) {
    const { position, orientation } = motion(seconds);
    const place = turn++ % Math.min(anchors.length, HEARD_ANCHORS);
    if (place === 0) anchors.sort(([, a], [, b]) => distance(a, position) - distance(b, position));
    const [anchor] = anchors[place];
    const at = anchorAt(world, anchor, seconds);
    if (!isInSight(world, at, position)) continue;
    const [x, y, z] = subtract(rotate(conjugate(orientation), subtract(at, position)), lever);
    const azimuth = Math.atan2(y, x) + sigma * random.gaussian();
    const elevation = Math.atan2(z, Math.hypot(x, y)) + sigma * random.gaussian();
    yield { type: "angle", time: world.startTime + seconds, antenna, anchor, azimuth, elevation };
  }
}

export const angleSimulator: Simulator<AngleModel, Reading> = {
  usual: { rate: 20, sigma: 0.09 },
  samples,
  config: ({ sigma }) => stated({ sigma }),
  table: () => ({ extension: "csv", header: "time,antenna,anchor,azimuth,elevation\n" }),
  row: ({ time, antenna, anchor, azimuth, elevation }) =>
    csvRow(time, antenna, anchor, ...fixed([azimuth, elevation], 5)),
};
