import { createMotion } from "../../simulation/world/motion";
import { createRandom } from "../../simulation/world/random";
import type { World } from "../../simulation/world/types";
import type { Simulator } from "../tools/contract";
import { csvRow, ticks } from "../tools/simulated";

export interface BarometerModel {
  /** Hz. */
  rate: number;
  /** Metres, and m/√s. */
  sigma: number;
  walk: number;
  /** Its altitude at z = 0, m. */
  offset: number;
}

type Reading = { type: "barometer"; time: number; altitude: number };

function* samples({ rate, sigma, walk, offset }: BarometerModel, world: World): Generator<Reading> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, "barometer");
  for (const seconds of ticks(rate, world.duration, random.uniform())) {
    offset += (walk / Math.sqrt(rate)) * random.gaussian();
    const altitude = motion(seconds).position[2] + offset + sigma * random.gaussian();
    yield { type: "barometer", time: world.startTime + seconds, altitude };
  }
}

export const barometerSimulator: Simulator<BarometerModel, Reading> = {
  usual: { rate: 50, sigma: 0.1, walk: 0.03, offset: 190 },
  samples,
  config: () => ({}),
  table: () => ({ extension: "csv", header: "time,altitude\n" }),
  row: ({ time, altitude }) => csvRow(time, altitude.toFixed(4)),
};
