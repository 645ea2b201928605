// Positions from the radios alone.
import { type Locus, missOf, multilaterate, multilaterateAll } from "../geometry/multilateration";
import { Plane } from "../geometry/plane";
import { median, spread } from "../geometry/statistics";
import { centroid, type Vector3 } from "../geometry/vector";
import type { PlacedSettings } from "../sensors/radio/places";
import { isUsable, type Reading, type Snapshot } from "./radio";

export type Anchors = Record<string, Vector3>;

export type Site = Pick<PlacedSettings, "anchors" | "antennas" | "planar">;

export interface Fix {
  position: Vector3;
  /** The readings, each with the metres by which it misses. */
  misses: Reading[];
  /** How far the anchors that were heard lie from their centre, m. */
  spread: number;
}

export function fixesOf(snapshots: Snapshot[], { anchors, antennas, planar }: Site, count: number, factor = 1): Fix[] {
  const z = planar && planar.height + centroid(Object.values(antennas))[2];
  const usable = snapshots
    .map(({ readings }) => readings.filter((reading) => isUsable(reading, anchors)))
    .filter(({ length }) => length >= 3);
  return spread(usable, count).map((readings) => {
    const loci = readings.map(({ anchor, less, metres }): Locus => ({
      centre: anchors[anchor],
      less: less === undefined ? undefined : anchors[less],
      metres: factor * metres,
    }));
    // Of those that answer: a large site's other anchors say nothing of this place.
    const plane = new Plane(loci.flatMap(({ centre, less }) => (less ? [centre, less] : [centre])));
    const fixes = [1, -1].map((side): Fix => {
      const position =
        z === undefined
          ? multilaterate(loci, plane, side)
          : (multilaterateAll(loci, plane, z).at(side > 0 ? 0 : -1) as Vector3);
      const misses = readings.map((reading, index) => ({
        ...reading,
        metres: Math.abs(missOf(loci[index], position)),
      }));
      return { position, misses, spread: plane.spread };
    });
    return meanMiss(fixes[0]) <= meanMiss(fixes[1]) ? fixes[0] : fixes[1];
  });
}

const meanMiss = ({ misses }: Fix): number => misses.reduce((sum, { metres }) => sum + metres, 0) / misses.length;

export const typicalMiss = (fixes: Fix[]): number => median(fixes.map(meanMiss));
