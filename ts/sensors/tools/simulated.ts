// What simulated sensors share.
import type { Pose } from "../../geometry/pose";

/** Seconds since the start. `phase` is in periods: real sensors do not tick together. */
export function* ticks(rate: number, duration: number, phase = 0): Generator<number> {
  for (let tick = phase, count = 1; tick / rate <= duration; tick = phase + count++) yield tick / rate;
}

/** Leaves out what is absent or zero: a perfect sensor's noise is not a valid setting. */
export const stated = <Figures extends object>(figures: Figures): Partial<Figures> =>
  Object.fromEntries(Object.entries(figures).filter(([, value]) => value)) as Partial<Figures>;

export const fixed = (values: number[], digits: number): string[] => values.map((value) => value.toFixed(digits));

const asCell = (text: string): string => (/[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

export const csvRow = (time: number, ...cells: string[]): string =>
  `${[time.toFixed(6), ...cells.map(asCell)].join(",")}\n`;

export const TUM_HEADER = "# time x y z qx qy qz qw\n";

export const tumRow = (time: number, { position, orientation: { w, x, y, z } }: Pose): string =>
  `${[...fixed([time, ...position], 6), ...fixed([x, y, z, w], 8)].join(" ")}\n`;
