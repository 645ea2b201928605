// Clocks that come round to zero: a device's counter, and the time of day.
export const DAY_SECONDS = 86_400;
const COUNTER_BITS = [16, 24, 31, 32, 40];
/** A step across the top of a counter is at most this share of its range, and this many seconds. */
const [WRAP_SHARE, WRAP_SECONDS] = [1 / 64, 10];

/** Takes each stamp in turn, s, and gives it on a clock that runs on. */
export type Unwrap = (stamp: number) => number;

/** Each time is put on the day that brings it nearest to the one before. */
export function dayUnwrapper(): Unwrap {
  let last = NaN;
  return (stamp) => (last = stamp + DAY_SECONDS * (Math.round((last - stamp) / DAY_SECONDS) || 0));
}

/** Only a step from the very top of a counter to its bottom is a wrap. Any other is a restart, or a wild stamp. */
export function counterUnwrapper(ticksPerSecond: number): Unwrap {
  const periods = COUNTER_BITS.map((bits) => 2 ** bits / ticksPerSecond);
  let [last, lastStep, added, knownPeriod] = [NaN, 0, 0, NaN];
  const isShort = (step: number, period: number): boolean =>
    Math.abs(step) <= Math.min(WRAP_SHARE * period, WRAP_SECONDS);
  return (stamp) => {
    let step = stamp - last;
    if (step < 0) {
      const period = periods.find((one) => last < one && isShort(step + one, one) && isShort(lastStep, one));
      if (period) [added, step, knownPeriod] = [added + period, step + period, period];
    } else if (isShort(step - knownPeriod, knownPeriod) && isShort(lastStep, knownPeriod)) {
      // A row from just before the wrap, written just after it.
      [added, step] = [added - knownPeriod, step - knownPeriod];
    }
    last = stamp;
    lastStep = step || 0;
    return stamp + added;
  };
}
