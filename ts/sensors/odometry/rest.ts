// Wheels at rest mean that the body is still, unless the other sensors show that it moves.
import type { Interval } from "../../graph/intervals";
import type { Lane, Runs } from "../../graph/lane";
import type { Window } from "../../graph/window";
import type { SensorContext } from "../contract/sensor";

/** The tag of a displacement that is zero. */
export const AT_REST = 1;
/** Wheels that stand while the radios strain this hard have frozen. */
const REFUTING_STRAIN = 4;

export class Rest {
  /** Of the present run of repeated poses. */
  private verdict: "open" | "believed" | "refuted" = "open";
  /** By how many of its steps the body has moved more often than it has stood, up to a window's worth. */
  private unrest = 0;

  constructor(
    private readonly lane: Lane<"displacement">,
    private readonly context: SensorContext,
  ) {}

  /** Whether to use the displacement of the interval that ends at `index`. The leader comes first. */
  admits(interval: Interval, index: number, windows: readonly Window[], isExpected: boolean): boolean {
    const { lane, context } = this;
    const leader = windows[0];
    if (!this.isRest(interval)) {
      this.verdict = "open";
      this.unrest = 0;
      return isExpected;
    }
    if (this.verdict === "open") {
      // A start has predicted nothing yet. Later, a vague velocity passes for zero now and then, so once is no proof.
      const isStill = isExpected && (leader.isStill(index) || context.learner.isNew(leader));
      this.unrest = Math.min(leader.last, this.unrest + (isStill ? -1 : 1));
      if (this.unrest < 0) this.verdict = "believed";
    }
    if (
      this.verdict === "believed" &&
      (!isExpected || context.references.some(({ consistency }) => consistency.strain > REFUTING_STRAIN))
    ) {
      this.verdict = "refuted";
      for (let at = index - 1; at > 0 && this.isRest(leader.interval(at)); at--) {
        lane.leaveOut(lane.record(leader.interval(at)));
        for (const window of windows) window.invalidate(at);
      }
    }
    return this.verdict === "believed";
  }

  private isRest(interval: Runs): boolean {
    const { lane } = this;
    return lane.count(interval) > 0 && lane.tag(lane.record(interval)) === AT_REST;
  }
}
