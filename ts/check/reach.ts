// How near an anchor must be for its silence to be its own fault.
import { median } from "../geometry/statistics";

/** Radios that ask only their nearest anchors ask up to about this many. */
const FEW_ANCHORS = 8;
/** A site is large if under this share of its anchors answers at once. */
const ANSWERING_SHARE = 0.8;
/** On a small one, an anchor that is this many times further than any that answered is out of reach. */
const MARGIN = 1.5;

/** `visits` has, for each of some moments, the distances to the anchors that answered then, m. */
export function reachMetres(visits: number[][], anchorCount: number): number {
  const heard = visits.filter(({ length }) => length > 0);
  if (heard.length === 0) return anchorCount > FEW_ANCHORS ? 0 : Infinity;
  const isLarge =
    anchorCount > FEW_ANCHORS && median(heard.map(({ length }) => length)) < ANSWERING_SHARE * anchorCount;
  return isLarge ? median(heard.flat()) : MARGIN * Math.max(...heard.map((distances) => Math.max(...distances)));
}
