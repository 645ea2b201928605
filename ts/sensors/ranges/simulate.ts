import { rotate } from "../../geometry/quaternion";
import { add, distance } from "../../geometry/vector";
import type { SurveyReading } from "../../survey/types";
import { csvRow, stated, ticks } from "../../tooling/simulated";
import type { Simulator } from "../../tooling/tools";
import { createMotion } from "../../world/motion";
import { createRandom, type Random } from "../../world/random";
import type { World } from "../../world/types";

const ANTENNAS_PER_RADIO = 2;
const MEAN_REFLECTION_METRES = 3;
const SURVEY_READINGS_EACH_WAY = 100;

export interface RangeModel {
  /** Ranges a second, over all links. */
  rate: number;
  /** Metres. */
  sigma: number;
  /** The share of ranges that come by a reflection, and read metres long. */
  outliers: number;
}

export type RangeRecord = { type: "range"; time: number; antenna: string; anchor: string; range: number };

function rangeError({ sigma, outliers }: RangeModel, random: Random): number {
  const [noise, chance, length] = [random.gaussian(), random.uniform(), -Math.log(1 - random.uniform())];
  return sigma * noise + (chance < outliers ? MEAN_REFLECTION_METRES * length : 0);
}

/** The paper's cycle: radios range at once, each to a different anchor, and each takes its antennas in turn. */
function* samples(model: RangeModel, world: World): Generator<RangeRecord> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, "ranges");
  const [anchors, antennas] = [Object.entries(world.anchors), Object.entries(world.antennas)];
  const radios = Array.from({ length: Math.ceil(antennas.length / ANTENNAS_PER_RADIO) }, (_, radio) =>
    antennas.slice(radio * ANTENNAS_PER_RADIO, (radio + 1) * ANTENNAS_PER_RADIO),
  );
  let step = 0;
  for (const seconds of ticks(model.rate / radios.length, world.duration, random.uniform())) {
    const { position, orientation } = motion(seconds);
    for (const [radio, own] of radios.entries()) {
      const [antenna, offset] = own[step % own.length];
      const turn = Math.floor(step / own.length) + Math.floor((radio * anchors.length) / radios.length);
      const [anchor, place] = anchors[turn % anchors.length];
      const range = distance(add(position, rotate(orientation, offset)), place) + rangeError(model, random);
      yield { type: "range", time: world.startTime + seconds, antenna, anchor, range };
    }
    step++;
  }
}

export function surveyReadings(model: RangeModel, { seed, anchors }: World): SurveyReading[] {
  const random = createRandom(seed, "survey");
  const ids = Object.keys(anchors);
  const pairs = ids.flatMap((from) => ids.filter((to) => to !== from).map((to) => ({ from, to })));
  return Array.from({ length: SURVEY_READINGS_EACH_WAY }, () => pairs)
    .flat()
    .map(({ from, to }) => ({ from, to, range: distance(anchors[from], anchors[to]) + rangeError(model, random) }));
}

export const rangeSimulator: Simulator<RangeModel, RangeRecord> = {
  usual: { rate: 80, sigma: 0.05, outliers: 0 },
  samples,
  config: ({ sigma }) => stated({ sigma }),
  table: () => ({ extension: "csv", header: "time,antenna,anchor,range\n" }),
  row: ({ time, antenna, anchor, range }) => csvRow(time, antenna, anchor, range.toFixed(4)),
};
