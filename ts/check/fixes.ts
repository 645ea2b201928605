// Positions from ranges alone, and what they show of the ranges' unit.
import { FOOT, INCH } from "../formats/units";
import { multilaterate, type Sphere } from "../geometry/multilateration";
import { Plane } from "../geometry/plane";
import { median, spread } from "../geometry/statistics";
import { distance, type Vector3 } from "../geometry/vector";
import type { Finding } from "../tooling/finding";
import type { Snapshot } from "./evidence";

export type Anchors = Record<string, Vector3>;

export interface Fix {
  position: Vector3;
  /** The anchors that were heard, and by how much each one's range misses, m. */
  misses: [anchor: string, metres: number][];
}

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

export function fixesOf(snapshots: Snapshot[], anchors: Anchors, count: number, factor = 1): Fix[] {
  const plane = new Plane(Object.values(anchors));
  const usable = snapshots
    .map(({ ranges }) => ranges.filter(([id]) => Object.hasOwn(anchors, id)))
    .filter(({ length }) => length >= 3);
  return spread(usable, count).map((ranges) => {
    const spheres = ranges.map(([id, range]): Sphere => ({ centre: anchors[id], radius: factor * range }));
    const fixes = [1, -1].map((side): Fix => {
      const position = multilaterate(spheres, plane, side);
      const misses = spheres.map(({ centre, radius }) => Math.abs(distance(position, centre) - radius));
      return { position, misses: ranges.map(([id], index) => [id, misses[index]]) };
    });
    return meanMiss(fixes[0]) <= meanMiss(fixes[1]) ? fixes[0] : fixes[1];
  });
}

const meanMiss = ({ misses }: Fix): number => misses.reduce((sum, [, metres]) => sum + metres, 0) / misses.length;

export const typicalMiss = (fixes: Fix[]): number => median(fixes.map(meanMiss));

const isMetric = (factor: number): boolean => Number.isInteger(Math.log10(factor));

export function rangeUnitFindings(snapshots: Snapshot[], anchors: Anchors): Finding[] {
  const { spread: size } = new Plane(Object.values(anchors));
  const missAt = (factor: number): number => typicalMiss(fixesOf(snapshots, anchors, 9, factor));
  const typical = median(spread(snapshots, 50).flatMap(({ ranges }) => ranges.map(([, range]) => range)));
  // Ranges among the anchors are about as long as the anchors are far from their centre.
  if (typical > size / 2 && typical < 5 * size) return [];
  const asGiven = missAt(1);
  // A body far away, level with the anchors' middle, fits any long ranges that are alike.
  if (!(asGiven > 0.25 * size || typical > 200 * size)) return [];
  const tried = SCALES.map(([factor, cure]) => ({
    cure,
    miss: missAt(factor),
    oddness: Math.abs(Math.log((factor * typical) / size)) + (isMetric(factor) ? 0 : IMPERIAL_ODDNESS),
  })).filter(({ miss }) => miss < 0.25 * size);
  const least = Math.min(...tried.map(({ miss }) => miss));
  const [best] = tried.filter(({ miss }) => miss < least + 0.05 * size).sort((a, b) => a.oddness - b.oddness);
  if (!best) return [];
  const message =
    `ranges: they are typically ${Number(typical.toPrecision(3))} m, which does not fit anchors ` +
    `${Number(size.toPrecision(2))} m from their centre. ${best.cure}`;
  return [{ level: "fault", kind: "unit", message }];
}
