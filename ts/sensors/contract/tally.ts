import type { StreamCounts } from "./types";

/** What became of one stream's samples. */
export class Tally {
  received = 0;
  used = 0;
  private readonly dropped: Record<string, number> = {};

  drop(reason: string, count = 1): void {
    if (count > 0) this.dropped[reason] = (this.dropped[reason] ?? 0) + count;
  }

  report(): StreamCounts {
    return { received: this.received, used: this.used, dropped: { ...this.dropped } };
  }
}

/** False for anything that is not a number, too. */
export const isWithin = (value: unknown, limit: number): value is number =>
  typeof value === "number" && Math.abs(value) <= limit;

export function isVectorWithin(vector: unknown, limit: number): boolean {
  if (typeof vector !== "object" || vector === null) return false;
  const parts = vector as ArrayLike<unknown>;
  return isWithin(parts[0], limit) && isWithin(parts[1], limit) && isWithin(parts[2], limit);
}
