import { add, addScaled, scale, type Vector3 } from "../../../geometry/vector";
import { anchorAt, circlingIn } from "../../../simulation/world/anchors";
import { createRandom } from "../../../simulation/world/random";
import type { Circling, World } from "../../../simulation/world/types";
import type { Simulator } from "../../tools/contract";
import { csvRow, fixed, stated, ticks } from "../../tools/simulated";

export interface AnchorPositionModel extends Circling {
  /** Of each anchor's positions, Hz. */
  rate: number;
  /** Of their slow error along each axis, m, and its time constant, s. */
  sigma: number;
  errorSeconds: number;
}

type Reading = { type: "anchorPosition"; time: number; anchor: string; position: Vector3 };

function* samples({ rate, sigma, errorSeconds }: AnchorPositionModel, world: World): Generator<Reading> {
  const random = createRandom(world.seed, "anchorPositions");
  const ids = circlingIn(world);
  const errors = ids.map(() => random.vector(sigma));
  const kept = Math.exp(-1 / (rate * errorSeconds));
  for (const seconds of ticks(rate, world.duration, random.uniform())) {
    for (const [index, anchor] of ids.entries()) {
      errors[index] = addScaled(scale(errors[index], kept), random.vector(sigma), Math.sqrt(1 - kept ** 2));
      const position = add(anchorAt(world, anchor, seconds), errors[index]);
      yield { type: "anchorPosition", time: world.startTime + seconds, anchor, position };
    }
  }
}

export const anchorPositionSimulator: Simulator<AnchorPositionModel, Reading> = {
  usual: { count: 4, radius: 1, period: 9, rate: 10, sigma: 0.02, errorSeconds: 15 },
  samples,
  config: ({ sigma }) => stated({ sigma }),
  table: () => ({ extension: "csv", header: "time,anchor,x,y,z\n" }),
  row: ({ time, anchor, position }) => csvRow(time, anchor, ...fixed(position, 4)),
};
