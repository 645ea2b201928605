// A distance is linearised as a plane, but one anchor leaves the position on a sphere, and two on a circle. Where it is
// vague along that, the plane turns with each correction, which would pass for parallax and narrow the doubt.
import { cross, norm, subtract, unit } from "../../geometry/vector";
import type { Interval } from "../../graph/intervals";
import type { Window } from "../../graph/window";
import type { SensorContext } from "../contract/sensor";
import type { RadioSettings } from "./settings";
import type { Anchor, Site } from "./site";

export const TOO_VAGUE = "too few anchors for so vague a position";

/** The variance across the line of sight, over the radius of the sphere or the circle, m. */
function bendOf(window: Window, [first, second]: readonly Anchor[]): number {
  const { covariance } = window;
  const sight = subtract(window.position(window.last), first.refined);
  const radius = norm(second ? cross(sight, unit(subtract(second.refined, first.refined))) : sight);
  return (covariance.variance("position") - covariance.varianceAlong("position", unit(sight))) / radius;
}

/** Leaves readings out while they are too far from linear. */
export class CurvatureGate {
  private readonly leftOut = new Set<number>();
  private readonly applies: boolean;
  private shortSince = Infinity;

  constructor(
    private readonly site: Site,
    private readonly context: SensorContext,
  ) {
    // Angles hold the position across the line of sight, and a smoother has later readings that do.
    this.applies = site.anchors.length >= 3 && !(context.settings as RadioSettings).angles && !context.keepsHistory;
  }

  /** For each new record, with each of its anchors. */
  hear(record: number, time: number, anchor: Anchor): void {
    if (this.leftOut.size > 0) this.leftOut.delete(record);
    // Anchors that answer in turn fix the position between them.
    if (time - anchor.answeredAt > this.site.roundSeconds) this.shortSince = Infinity;
    anchor.answeredAt = Math.max(anchor.answeredAt, time);
  }

  /** Zero unless one or two anchors are all that is left of a site that had enough, and nothing else holds the position. */
  bendIn({ step }: Interval, leader: Window | undefined): number {
    const { site, context } = this;
    const time = step * context.problem.stepSeconds;
    const isAdrift = this.applies && !context.references.some((one) => one.locatesAt(time));
    const answering = isAdrift
      ? site.anchors.filter((one) => one.isPlaced && time - one.answeredAt < site.roundSeconds)
      : [];
    const isShort = answering.length === 1 || answering.length === 2;
    this.shortSince = isShort ? Math.min(this.shortSince, time) : Infinity;
    // After an outage, the others are given their turn to answer.
    return leader && time - this.shortSince > site.roundSeconds ? bendOf(leader, answering) : 0;
  }

  leaveOut(record: number): void {
    this.leftOut.add(record);
  }

  /** Once for each record, after the solve. */
  wasLeftOut(record: number): boolean {
    return this.leftOut.size > 0 && this.leftOut.delete(record);
  }
}
