import { distance } from "../../../geometry/vector";
import { createMotion } from "../../../simulation/world/motion";
import { CLEAR_RADIO, type RadioModel, RadioPaths, REAL_RADIO, whiteError } from "../../../simulation/world/radio";
import { createRandom } from "../../../simulation/world/random";
import type { World } from "../../../simulation/world/types";
import type { SurveyReading } from "../../../survey/types";
import type { Simulator } from "../../tools/contract";
import { csvRow, stated, ticks } from "../../tools/simulated";

const ANTENNAS_PER_RADIO = 2;
const SURVEY_READINGS_EACH_WAY = 100;

export type RangeModel = RadioModel;

export type RangeRecord = { type: "range"; time: number; antenna: string; anchor: string; range: number };

/** The paper's cycle: radios range at once, each to a different anchor, and each takes its antennas in turn. */
function* samples(model: RangeModel, world: World): Generator<RangeRecord> {
  const motion = createMotion(world.motion);
  const random = createRandom(world.seed, "ranges");
  const paths = new RadioPaths(model, world, random);
  const antennas = Object.keys(world.antennas);
  const radios = Array.from({ length: Math.ceil(antennas.length / ANTENNAS_PER_RADIO) }, (_, radio) =>
    antennas.slice(radio * ANTENNAS_PER_RADIO, (radio + 1) * ANTENNAS_PER_RADIO),
  );
  let step = 0;
  for (const seconds of ticks(model.rate / radios.length, world.duration, random.uniform())) {
    const anchors = paths.moveTo(seconds, motion(seconds));
    if (anchors.length === 0) continue;
    for (const [radio, own] of radios.entries()) {
      const antenna = own[step % own.length];
      const turn = Math.floor(step / own.length) + Math.floor((radio * anchors.length) / radios.length);
      const anchor = anchors[turn % anchors.length];
      const range = paths.measure(antenna, anchor);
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
    .map(({ from, to }) => ({ from, to, range: distance(anchors[from], anchors[to]) + whiteError(model, random) }));
}

export const rangeSimulator: Simulator<RangeModel, RangeRecord> = {
  usual: { ...CLEAR_RADIO, rate: 80, sigma: 0.05 },
  realRadio: REAL_RADIO,
  samples,
  config: ({ sigma }) => stated({ sigma }),
  table: () => ({ extension: "csv", header: "time,antenna,anchor,range\n" }),
  row: ({ time, antenna, anchor, range }) => csvRow(time, antenna, anchor, range.toFixed(4)),
};
