import { createMotion } from "../../../simulation/world/motion";
import { CLEAR_RADIO, type RadioModel, RadioPaths, REAL_RADIO } from "../../../simulation/world/radio";
import { createRandom } from "../../../simulation/world/random";
import type { World } from "../../../simulation/world/types";
import type { Simulator } from "../../tools/contract";
import { csvRow, stated, ticks } from "../../tools/simulated";

const SIGMA_METRES = 0.08;

/** `rate` counts differences, and `sigma` is that of one. The other errors are each path's. */
export type TdoaModel = RadioModel;

type Reading = { type: "tdoa"; time: number; antenna: string; anchorA: string; anchorB: string; difference: number };

/** The anchors speak in turn, and each is compared with the one before. The antennas take a round each. */
function* samples(model: TdoaModel, world: World): Generator<Reading> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, "tdoa");
  const paths = new RadioPaths({ ...model, sigma: model.sigma * Math.SQRT1_2 }, world, random);
  const antennas = Object.keys(world.antennas);
  let turn = 0;
  for (const seconds of ticks(model.rate, world.duration, random.uniform())) {
    const anchors = paths.moveTo(seconds, motion(seconds));
    if (anchors.length < 2) continue;
    const antenna = antennas[Math.floor(turn / anchors.length) % antennas.length];
    const [anchorA, anchorB] = [anchors[turn % anchors.length], anchors[++turn % anchors.length]];
    const difference = paths.measure(antenna, anchorB) - paths.measure(antenna, anchorA);
    yield { type: "tdoa", time: world.startTime + seconds, antenna, anchorA, anchorB, difference };
  }
}

export const tdoaSimulator: Simulator<TdoaModel, Reading> = {
  usual: { ...CLEAR_RADIO, rate: 200, sigma: SIGMA_METRES },
  realRadio: { ...REAL_RADIO, sigma: SIGMA_METRES },
  samples,
  config: ({ sigma }) => stated({ sigma }),
  table: () => ({ extension: "csv", header: "time,antenna,anchor_a,anchor_b,difference\n" }),
  row: ({ time, antenna, anchorA, anchorB, difference }) =>
    csvRow(time, antenna, anchorA, anchorB, difference.toFixed(4)),
};
