// From a configuration to its plan, with new anchors if any are asked for.
import { InputError } from "../errors";
import type { Vector3 } from "../geometry/vector";
import { MAX_ANCHORS } from "../sensors/radio/settings";
import type { AreaFlight, SiteConfig } from "../simulation/published";
import { siteOf } from "../simulation/site/site";
import { checkHeights, ordered, volumeOf } from "../simulation/site/volume";
import { placeAnchors } from "./place";
import { anchorsOf, planSite } from "./plan";
import { RigModel } from "./rig";
import type { PlanRecord } from "./types";

export interface PlanOptions extends Pick<AreaFlight, "area" | "fly"> {
  place?: { count: number; heights: readonly number[] };
}

/** Whole numbers, on from the greatest that names an anchor. */
function newIds({ anchors = {}, antennas = {} }: SiteConfig, count: number): string[] {
  const ids: string[] = [];
  const numbers = Object.keys(anchors).filter((id) => /^\d{1,9}$/.test(id));
  for (let id = Math.max(0, ...numbers.map(Number)) + 1; ids.length < count; id++)
    if (!Object.hasOwn(antennas, id) && !Object.hasOwn(anchors, id)) ids.push(String(id));
  return ids;
}

export function plan(config: SiteConfig, { place, ...space }: PlanOptions): Omit<PlanRecord, "name"> {
  const ids = newIds(config, place?.count ?? 0);
  const siteWith = (places: Vector3[]) =>
    siteOf({ ...config, anchors: { ...config.anchors, ...Object.fromEntries(ids.map((id, i) => [id, places[i]])) } });
  if (Object.keys(config.anchors ?? {}).length + ids.length > MAX_ANCHORS)
    throw new InputError(`--place ${ids.length}: would make over ${MAX_ANCHORS} anchors in all. Place fewer`);
  // The new anchors stand anywhere until they are placed, so that the rig's keys are checked first.
  let site = siteWith(ids.map(() => [0, 0, 0]));
  const volume = volumeOf(space, site.settings, "--");
  if (place) {
    checkHeights("--heights", place.heights);
    const given = anchorsOf(site).filter((_, i) => !ids.includes(Object.keys(site.settings.anchors)[i]));
    site = siteWith(placeAnchors(new RigModel(site), volume, given, place.count, place.heights));
  }
  const obstacles = Object.entries(config.obstacles ?? {}).map(([name, box]) => [name, ordered(box)]);
  return { ...planSite(site, volume, ids), obstacles: Object.fromEntries(obstacles) };
}
