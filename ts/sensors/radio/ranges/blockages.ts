// Which links are in a run of long outliers. Each of those pulls only a little, but a whole run pulls the same way.
import { TUNING } from "../../../config/tuning";

export class Blockages {
  /** For each place in the pool of links, the share of its recent ranges that read far too long. */
  private readonly shares: Float64Array;

  constructor(capacity: number) {
    this.shares = new Float64Array(capacity);
  }

  note(place: number, isLong: boolean): void {
    this.shares[place] += (Number(isLong) - this.shares[place]) / TUNING.burstLength;
  }

  /** From 0 to 1. Where many links read long at once, the estimate may be what is wrong, and none counts as blocked. */
  of(place: number): number {
    const total = this.shares.reduce((sum, share) => sum + share, 0);
    return total > TUNING.lockedOutShare * this.shares.length ? 0 : this.shares[place] ** 2;
  }

  forget(place: number): void {
    this.shares[place] = 0;
  }
}
