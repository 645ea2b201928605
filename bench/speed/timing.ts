import { figure, percent } from "./report";

export interface Timing {
  median: number;
  /** Half the interquartile range, as a share of the median. */
  spread: number;
}

/** Runs for a short while, and returns microseconds for one piece of work. */
export type Contender = () => number | Promise<number>;

const BATCH_MILLISECONDS = 3;
/** For each contender. V8 optimises in the background, and is slow to on a busy machine. */
const WARM_UP_MILLISECONDS = 300;

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
export const mean = (values: readonly number[]): number => sum(values) / values.length;

export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];
}

export function summarize(values: readonly number[]): Timing {
  const median = quantile(values, 0.5);
  return { median, spread: (quantile(values, 0.75) - quantile(values, 0.25)) / (2 * median) };
}

export const timingText = ({ median, spread }: Timing): string => `${figure(median)} ± ${percent(spread)}`;

/** The median time of `work` over a batch of calls, each after `prepare`, which is not timed. */
export function batch(work: () => unknown, prepare?: () => void): number {
  const times: number[] = [];
  for (const end = performance.now() + BATCH_MILLISECONDS; times.length < 3 || performance.now() < end;) {
    prepare?.();
    const began = performance.now();
    work();
    times.push(1000 * (performance.now() - began));
  }
  return quantile(times, 0.5);
}

/** Contenders take turns, so that a change in the machine's speed falls on all alike. */
export async function interleave(contenders: Contender[], rounds: number): Promise<Timing[]> {
  for (const contender of contenders) {
    for (const end = performance.now() + WARM_UP_MILLISECONDS; performance.now() < end;) await contender();
  }
  const times = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, contender] of contenders.entries()) times[index].push(await contender());
  }
  return times.map(summarize);
}
