/** NaN where there are no finite values. */
export function quantile(values: readonly number[], share: number): number {
  const sorted = new Float64Array(values.filter(Number.isFinite)).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))] ?? NaN;
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);

/** At most `count` of the items, evenly spread. */
export function spread<Item>(items: readonly Item[], count: number): Item[] {
  const length = Math.min(count, items.length);
  return Array.from({ length }, (_, index) => items[Math.floor(((index + 0.5) * items.length) / length)]);
}

/** The last item at or before `time`, or -1. */
export function indexAt(items: readonly { time: number }[], time: number): number {
  let low = -1;
  let high = items.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (items[middle].time <= time) low = middle;
    else high = middle;
  }
  return low;
}
