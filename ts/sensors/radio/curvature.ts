// A distance is linearised as a plane, but lies on a sphere. Where a lone anchor leaves the position vague across the line
// of sight, that plane turns with each correction, which would pass for parallax and narrow the doubt.
import { norm, subtract, unit } from "../../geometry/vector";
import type { Interval } from "../../graph/intervals";
import type { Window } from "../../graph/window";
import type { SensorContext } from "../contract/sensor";
import type { Anchor, Site } from "./site";

export const TOO_VAGUE = "too few anchors for so vague a position";

/** Twice the mean of the second-order term of the distance to an anchor, m. */
function bendOf(window: Window, anchor: Anchor): number {
  const { covariance } = window;
  const sight = subtract(window.position(window.last), anchor.refined);
  return (covariance.variance("position") - covariance.varianceAlong("position", unit(sight))) / norm(sight);
}

/** Leaves readings out while they are too far from linear. */
export class CurvatureGate {
  private readonly leftOut = new Set<number>();

  constructor(
    private readonly site: Site,
    private readonly context: SensorContext,
    private readonly anchorsInReading: number,
  ) {}

  /** For each new record, with each of its anchors. */
  hear(record: number, time: number, anchor: Anchor): void {
    if (this.leftOut.size > 0) this.leftOut.delete(record);
    anchor.answeredAt = Math.max(anchor.answeredAt, time);
  }

  /** Whether one anchor, or one pair, is all that is left of a site that had enough, and nothing else holds the position. */
  isAlone({ step }: Interval): boolean {
    const { site, context } = this;
    const time = step * context.problem.stepSeconds;
    if (site.anchors.length < 3 || site.anchorsHeardAt(time, "answeredAt") > this.anchorsInReading) return false;
    return !context.references.some((one) => one.locatesAt(time));
  }

  /** While it `isAlone`. `sigma` is the reading's. */
  leavesOut(record: number, leader: Window, sigma: number, anchors: readonly Anchor[]): boolean {
    const isCurved = anchors.some((anchor) => bendOf(leader, anchor) > sigma);
    if (isCurved) this.leftOut.add(record);
    return isCurved;
  }

  /** Once for each record, after the solve. */
  wasLeftOut(record: number): boolean {
    return this.leftOut.size > 0 && this.leftOut.delete(record);
  }
}
