// Where a series has nothing to say, so that no old value stands in for a missing one.
import type { Column, FlightRecord } from "../record/types";
import { nearest, type Interval } from "./stage";

/** A sample speaks for this long on either side, s, or for its series' usual spacing if that is longer. */
const LEAST_REACH_SECONDS = 0.25;
/** Radios send in bursts, so the usual spacing is a high quantile and not the median. */
const USUAL_SHARE = 0.9;
const reaches = new WeakMap<number[], number>();

function reachOf(times: number[]): number {
  let reach = reaches.get(times);
  if (reach === undefined) {
    const spacings = Float64Array.from(times.slice(1), (time, row) => time - times[row]).sort();
    reach = Math.max(LEAST_REACH_SECONDS, spacings[Math.floor(USUAL_SHARE * (spacings.length - 1))] ?? 0);
    reaches.set(times, reach);
  }
  return reach;
}

/** The row that holds at this time, if any does. */
export function rowAt(times: number[], time: number): number | undefined {
  const row = nearest(times, time);
  return Math.abs(times[row] - time) <= reachOf(times) ? row : undefined;
}

/** When no estimate was published. */
export const gapsOf = ({ time, states }: FlightRecord): Interval[] =>
  states.position.value[0].flatMap((value, row) => (value === null ? { from: time[row - 1], to: time[row + 1] } : []));

/** The columns with a break at each gap, so that no line is drawn across one. */
export function broken(gaps: Interval[], times: number[], columns: Column[]): [number[], ...Column[]] {
  const breaks = gaps.map(({ from, to }) => ({ time: (from + to) / 2, row: -1 }));
  const rows = [...times.map((time, row) => ({ time, row })), ...breaks].sort((a, b) => a.time - b.time);
  return [rows.map(({ time }) => time), ...columns.map((column) => rows.map(({ row }) => column[row] ?? null))];
}
