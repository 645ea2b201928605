// Mistakes in the anchors, each with how to undo it. Ranges alone cannot show a mirrored layout: only their
// disagreement with the IMU, the odometries and the antennas' offsets does.
import { median } from "../geometry/statistics";
import { type Anchors, fixesOf, type Site, typicalMiss } from "./fixes";
import { anchorsOf, type Snapshot } from "./radio";
import type { Cause } from "./types";

interface Layout {
  text: string;
  anchors: Anchors;
}

export const LEVEL_METRES = 0.1;
const MAX_SUSPECTS = 8;
const MAX_SWAPS = 6;

function reflections(anchors: Anchors): Layout[] {
  const flipped = (ySign: number, zSign: number): Anchors =>
    Object.fromEntries(Object.entries(anchors).map(([id, [x, y, z]]) => [id, [x, ySign * y, zSign * z]]));
  const heights = Object.values(anchors).map(([, , z]) => z);
  // Level anchors turned upside down are the same anchors, lower.
  const isLevel = Math.max(...heights) - Math.min(...heights) < LEVEL_METRES;
  const causes = [
    { text: "the layout is mirrored (negate every y, or swap x and y)", anchors: flipped(-1, 1) },
    {
      text: "z points down (negate every y and z, or for a file or a topic set anchors.zDown: true)",
      anchors: flipped(-1, -1),
    },
    { text: "z points down, in a left-handed frame (negate every z)", anchors: flipped(1, -1) },
  ];
  return isLevel ? causes.slice(0, 2) : causes;
}

/** The anchors that fit the others least. */
function suspectsOf(site: Site, snapshots: Snapshot[]): string[] {
  const misses = fixesOf(snapshots, site, 60).flatMap((fix) => fix.misses);
  const missOf = (id: string): number =>
    median(misses.filter((miss) => anchorsOf(miss).includes(id)).map(({ metres }) => metres));
  const heard = [...new Set(misses.flatMap(anchorsOf))].map((id) => ({ id, miss: missOf(id) }));
  return heard
    .sort((a, b) => b.miss - a.miss)
    .slice(0, MAX_SUSPECTS)
    .map(({ id }) => id)
    .sort();
}

/** Those that the ranges alone find most likely. */
function swaps(site: Site, snapshots: Snapshot[]): Layout[] {
  const { anchors } = site;
  const suspects = suspectsOf(site, snapshots);
  return suspects
    .flatMap((a, index) => suspects.slice(index + 1).map((b) => [a, b]))
    .map(([a, b]) => ({
      text: `the ids ${a} and ${b} are swapped`,
      anchors: { ...anchors, [a]: anchors[b], [b]: anchors[a] },
    }))
    .map((cause) => ({ ...cause, miss: typicalMiss(fixesOf(snapshots, { ...site, anchors: cause.anchors }, 12)) }))
    .sort((a, b) => a.miss - b.miss)
    .slice(0, MAX_SWAPS);
}

export const layouts = (site: Site, snapshots: Snapshot[]): Cause[] =>
  [...swaps(site, snapshots), ...reflections(site.anchors)].map(({ text, anchors }) => ({
    kind: "anchors",
    text,
    config: { anchors },
  }));

/** Each leaves one anchor out. */
export function anchorOmissions(site: Site, snapshots: Snapshot[]): Cause[] {
  return suspectsOf(site, snapshots).map((id) => ({
    kind: "anchors",
    text: `anchor ${id} is left out (it is likely misplaced, or out of sight)`,
    about: { anchors: [id] },
    config: { anchors: Object.fromEntries(Object.entries(site.anchors).filter(([other]) => other !== id)) },
  }));
}
