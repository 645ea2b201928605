// A body that stands still meets the same errors again and again, so whichever hypothesis they happen to suit would win
// in the end. The evidence of a standstill is discounted so that all of it counts as its first second does.
import { ENOUGH_READINGS, heightBand, TUNING } from "../../config/tuning";
import { distance } from "../../geometry/vector";
import type { Window } from "../../graph/window";

export class Standstill {
  /** How long it has stood: in seconds, or from a slow reference in the times that a start's readings take. */
  private standing = 0;
  private readingsThen = 0;

  constructor(private readonly stepSeconds: number) {}

  /** The share of the last step's evidence that counts. */
  get share(): number {
    return 1 / (1 + this.standing) ** 2;
  }

  /** Once a step. The references have given `readings` in all. */
  note(leader: Window, readings: number): void {
    const { travel, turn } = leader.motionTo(leader.last);
    const creep = TUNING.slowErrorSpeed * this.stepSeconds;
    const isSlow = (leader.isStill(leader.last) || travel < creep) && turn * TUNING.slowErrorReach < creep;
    // From positions alone a velocity is vague, and only the whole window shows a slow climb.
    const isStanding = isSlow && distance(leader.position(0), leader.position(leader.last)) < heightBand();
    const news = Math.min(this.stepSeconds, (readings - this.readingsThen) / ENOUGH_READINGS);
    // One jitter does not end a standstill.
    this.standing = isStanding ? this.standing + news : this.standing / 2;
    this.readingsThen = readings;
  }

  /** For hypotheses that have not been compared yet. */
  renew(): void {
    this.standing = 0;
  }
}
