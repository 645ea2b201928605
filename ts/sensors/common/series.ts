/** A bounded buffer of records in time order. A record is `size` numbers, of which the first is its time. */
export class Series {
  readonly data: Float64Array;
  length = 0;
  /** The usual time between records, s. Infinite until two have come. */
  period = Infinity;

  constructor(
    readonly size: number,
    private readonly capacity: number,
  ) {
    this.data = new Float64Array(size * capacity);
  }

  time(index: number): number {
    return this.data[index * this.size];
  }

  get newestTime(): number {
    return this.length ? this.time(this.length - 1) : -Infinity;
  }

  /** The last record at or before a time, or -1. */
  indexAt(time: number): number {
    let low = -1;
    let high = this.length - 1;
    if (high >= 0 && this.time(high) <= time) return high;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.time(middle) <= time) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** How far a time lies from a record to the next. */
  fractionAt(index: number, time: number): number {
    return (time - this.time(index)) / (this.time(index + 1) - this.time(index));
  }

  /** Makes room for a record, and returns where it starts in `data`: or -1, if one has that time already. */
  insert(time: number): number {
    if (this.length === this.capacity) this.forgetOldest(this.capacity >> 2);
    const index = this.indexAt(time) + 1;
    if (index > 0 && this.time(index - 1) === time) return -1;
    const at = index * this.size;
    if (index < this.length) this.data.copyWithin(at + this.size, at, this.length * this.size);
    if (index > 0) this.learnPeriod(time - this.time(index - 1));
    this.length++;
    this.data[at] = time;
    return at;
  }

  clear(): void {
    this.length = 0;
  }

  /** A gap counts for little, so that it is still seen as one. */
  private learnPeriod(elapsed: number): void {
    if (this.period === Infinity) this.period = elapsed;
    else this.period += 0.1 * (Math.min(elapsed, 4 * this.period) - this.period);
  }

  private forgetOldest(count: number): void {
    this.data.copyWithin(0, count * this.size, this.length * this.size);
    this.length -= count;
  }
}
