// The ranges' unit, judged by whether they meet in a point.
import { FOOT, INCH } from "../formats/units";
import { median, spread } from "../geometry/statistics";
import type { Finding } from "../sensors/tools/finding";
import { fixesOf, type Site, typicalMiss } from "./fixes";
import type { RadioEvidence } from "./radio";

/** The factors to metres that a wrong unit leaves out or adds, each with its cause and cure. */
const SCALES: [number, string][] = [
  [0.001, "They are likely in mm: set ranges.unit: mm"],
  [0.01, "They are likely in cm: set ranges.unit: cm"],
  [0.1, "They are likely in mm and not cm: set ranges.unit: mm"],
  [10, "They are likely in cm and not mm: set ranges.unit: cm"],
  [100, "Either they are in m (set ranges.unit: m), or the anchors are in cm (give them in metres)"],
  [1000, "Either they are in m (set ranges.unit: m), or the anchors are in mm (give them in metres)"],
  [FOOT, "They are likely in feet: convert them to metres"],
  [INCH, "They are likely in inches: convert them to metres"],
  [1 / FOOT, "The anchors are likely in feet: give them in metres"],
];
/** Three anchors fit many scales, and a metric one is then the likelier. */
const IMPERIAL_ODDNESS = 1;
const FIXES = 9;
/** Radios that work miss a fix by less than the first, and even the worst by less than the second, m. */
const [ODD_MISS, ABSURD_MISS] = [1, 2];
/** No radio reaches this far, m. */
const ABSURD_RANGE = 1000;
/** Any ranges miss by less once they are shrunk, so the gain is judged in the file's own unit. */
const CERTAIN_GAIN = 3;

const isMetric = (factor: number): boolean => Number.isInteger(Math.log10(factor));

/** A fault stops a run, so it takes ranges that cannot be metres, and a unit that explains them. Less is a warning. */
export function rangeUnitFindings({ snapshots, tools }: RadioEvidence, site: Site): Finding[] {
  if (tools.less) return [];
  const fixes = fixesOf(snapshots, site, FIXES);
  const size = median(fixes.map((fix) => fix.spread));
  const typical = median(spread(snapshots, 50).flatMap(({ readings }) => readings.map(({ metres }) => metres)));
  // Ranges among the anchors are about as long as the anchors are far from their centre.
  if (typical > size / 2 && typical < 5 * size) return [];
  const asGiven = typicalMiss(fixes);
  // A body far away, level with the anchors' middle, fits any long ranges that are alike.
  const isFar = typical > 200 * size;
  const isTooShort = asGiven > 2 * typical;
  if (!(isFar || (asGiven > 0.25 * size && (asGiven > ODD_MISS || isTooShort)))) return [];
  const tried = SCALES.map(([factor, cure]) => ({
    factor,
    cure,
    miss: typicalMiss(fixesOf(snapshots, site, FIXES, factor)),
    oddness: Math.abs(Math.log((factor * typical) / size)) + (isMetric(factor) ? 0 : IMPERIAL_ODDNESS),
  })).filter(({ miss }) => miss < 0.25 * size);
  const least = Math.min(...tried.map(({ miss }) => miss));
  const [best] = tried.filter(({ miss }) => miss < least + 0.05 * size).sort((a, b) => a.oddness - b.oddness);
  if (!best) return [];
  const hasSpare = median(fixes.map(({ misses }) => misses.length)) > 3 || site.planar !== undefined;
  const isExplained = (CERTAIN_GAIN * best.miss) / best.factor < asGiven && (hasSpare || isMetric(best.factor));
  const isCertain = (isFar && typical > ABSURD_RANGE) || ((asGiven > ABSURD_MISS || isTooShort) && isExplained);
  const message =
    `ranges: they are typically ${Number(typical.toPrecision(3))} m, which does not fit anchors ` +
    `${Number(size.toPrecision(2))} m from their centre. ${best.cure}`;
  return [{ level: isCertain ? "fault" : "warning", kind: "unit", message }];
}
