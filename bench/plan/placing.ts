// What `--place 8` is held against in a hall.
import { plan } from "../../ts/plan/job";
import type { PlanSummary } from "../../ts/plan/types";
import type { SiteConfig } from "../../ts/simulation/published";
import { createRandom } from "../../ts/simulation/world/random";
import { numbered, ring, TAG } from "./layouts";

const [WIDTH, DEPTH, LOW, HIGH, COUNT] = [40, 20, 0.5, 6, 8];
export const HALL = [0, 0, WIDTH, DEPTH];

export const inHall = (anchors: SiteConfig["anchors"]): PlanSummary =>
  plan({ ...TAG, anchors }, { area: HALL }).summary;

export const placed = (): PlanSummary =>
  plan(TAG, { area: HALL, place: { count: COUNT, heights: [LOW, HIGH] } }).summary;

export const CEILING = ring(WIDTH, DEPTH, COUNT, [HIGH]);

/** Anywhere on the edge, at any allowed height. */
export function randomLayout(seed: number): SiteConfig["anchors"] {
  const random = createRandom(seed, "layout");
  return numbered(
    Array.from({ length: COUNT }, () => {
      const [along, isFar] = [random.uniform() * (WIDTH + DEPTH), Number(random.uniform() < 0.5)];
      const z = LOW + random.uniform() * (HIGH - LOW);
      return along < WIDTH ? [along, isFar * DEPTH, z] : [isFar * WIDTH, along - WIDTH, z];
    }),
  );
}

/** Of the position as a whole, m. */
export const errorOf = ({ horizontal, vertical }: PlanSummary, figure: "median" | "worst"): number =>
  Math.hypot(horizontal[figure], vertical[figure]);
