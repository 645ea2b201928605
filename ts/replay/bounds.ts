// How wide a flight's protection levels were, and how often they were within the alert limits.
import { AXES } from "../estimator/integrity/protection";
import type { Estimate, PerAxis } from "../estimator/types";
import type { ReplaySummary } from "./types";

/** Levels are counted in bins 0.1 % wide, so that a flight of any length takes little memory. */
const BINS_AN_E_FOLD = 1000;

const perAxis = <Value>(of: (axis: keyof PerAxis<Value>) => Value): PerAxis<Value> => ({
  horizontal: of("horizontal"),
  vertical: of("vertical"),
  heading: of("heading"),
});

export class BoundTally {
  private count = 0;
  private readonly valid = perAxis(() => 0);
  private readonly bins = perAxis(() => new Map<number, number>());

  add({ protection, valid }: Pick<Estimate, "protection" | "valid">): void {
    this.count++;
    for (const axis of AXES) {
      const bin = Math.round(BINS_AN_E_FOLD * Math.log(protection[axis]));
      this.bins[axis].set(bin, (this.bins[axis].get(bin) ?? 0) + 1);
      if (valid[axis]) this.valid[axis]++;
    }
  }

  get summary(): Pick<ReplaySummary, "medianProtection" | "validShare"> {
    return {
      medianProtection: perAxis((axis) => this.median(this.bins[axis])),
      validShare: perAxis((axis) => this.valid[axis] / Math.max(1, this.count)),
    };
  }

  private median(bins: Map<number, number>): number {
    let below = 0;
    const [bin] = [...bins].sort(([a], [b]) => a - b).find(([, count]) => 2 * (below += count) >= this.count) ?? [];
    return Number(Math.exp((bin ?? Infinity) / BINS_AN_E_FOLD).toPrecision(3));
  }
}
