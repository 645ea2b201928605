// What each anchor's residuals show: its noise, and when its ranges were off.
import { median, quantile } from "../../geometry/statistics";
import type { PathResidual } from "../../sensors/radio/types";
import type { Period } from "../../sensors/tools/finding";
import type { History, Timed } from "./history";
import type { Radio } from "./radios";
import { merged } from "./spans";

/** The median size of the difference between two normal values, in their sigmas. */
const MEDIAN_STEP_SIGMAS = 0.954;
/** The lower quartile of a normal value lies this many sigmas under its mean. */
const QUARTILE_SIGMAS = 0.674;
const LEAST_RANGES = 12;
/** A range is off if it misses by the most of these: m, configured sigmas, and its anchor's own noise. */
const [OFF_METRES, OFF_SIGMAS, OFF_NOISES] = [0.2, 2.5, 3];
/** An anchor is off for a second in which this share of its ranges is. */
const OFF_SHARE = 0.4;

export interface AnchorResiduals {
  id: string;
  ranges: Timed<PathResidual>[];
  /** m. NaN where there are too few ranges. */
  noise: number;
  /** By how much a quarter of its ranges read short, beyond what its noise explains, m. No detour does that. */
  shortfall: number;
  /** Its ranges that are off, and the whole seconds in which it is. */
  strays: Timed<PathResidual>[];
  offSeconds: number[];
}

/** From one range of a link to its next, which leaves out whatever changes slowly. NaN where there are too few. */
export function noiseOf(links: { residual: number }[][]): number {
  const steps = links.flatMap((link) => link.slice(1).map(({ residual }, i) => Math.abs(residual - link[i].residual)));
  return steps.length < LEAST_RANGES ? NaN : median(steps) / MEDIAN_STEP_SIGMAS;
}

export function countsOf<Item, Key>(items: Item[], keyOf: (item: Item) => Key): Map<Key, number> {
  const counts = new Map<Key, number>();
  for (const item of items) counts.set(keyOf(item), (counts.get(keyOf(item)) ?? 0) + 1);
  return counts;
}

export const asPeriods = (seconds: number[]): Period[] => merged(seconds.map((from) => ({ from, to: from + 1 })));

export function anchorResiduals(history: History, radio: Radio): AnchorResiduals[] {
  const sigma = radio.slack * radio.sigma(history.config);
  const links: Timed<PathResidual>[][] = [...history.residuals[radio.key].values()].filter(({ length }) => length > 0);
  return [...new Set(links.map(([{ anchor }]) => anchor))].map((id) => {
    const own = links.filter(([{ anchor }]) => anchor === id);
    const [ranges, noise] = [own.flat(), noiseOf(own)];
    const limit = Math.max(OFF_METRES, OFF_SIGMAS * sigma, OFF_NOISES * noise || 0);
    const strays = ranges.filter(({ residual }) => Math.abs(residual) > limit);
    const [all, off] = [ranges, strays].map((some) => countsOf(some, ({ at }) => Math.floor(at)));
    const offSeconds = [...off].flatMap(([at, count]) =>
      count > 1 && count >= OFF_SHARE * (all.get(at) ?? 0) ? at : [],
    );
    const quartile = quantile(
      ranges.map(({ residual }) => residual),
      0.25,
    );
    return { id, ranges, noise, shortfall: -quartile - QUARTILE_SIGMAS * noise, strays, offSeconds };
  });
}
