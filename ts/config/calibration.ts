// What one flight hands to the next. Files keep it, so everything goes by name, and names that are not known are ignored.
import * as z from "zod/mini";
import { distance, type Vector3 } from "../geometry/vector";
import { pointSchema, quaternionSchema, triple, within } from "./builders";

export const CALIBRATION_VERSION = 1;
const MAX_ENTRIES = 4096;

const byName = <Value extends z.ZodMiniType>(value: Value) =>
  z._default(
    z
      .record(z.string(), value)
      .check(z.refine((all) => Object.keys(all).length <= MAX_ENTRIES, `may have at most ${MAX_ENTRIES} entries`)),
    {},
  );
const parts = (part: z.ZodMiniNumber<number>) => z.union([part, z.array(part).check(z.maxLength(16))]);

const fittingSchema = z.object({
  position: z.optional(pointSchema),
  orientation: z.optional(quaternionSchema),
  timeOffset: z.optional(z.number()),
  scale: z.optional(z.number()),
});

export const calibrationSchema = z.object({
  version: z
    .number()
    .check(
      z.refine(
        (version) => version === CALIBRATION_VERSION,
        `must be ${CALIBRATION_VERSION}, the only one that this release reads`,
      ),
    ),
  anchors: byName(pointSchema),
  antennas: byName(pointSchema),
  sensors: byName(fittingSchema),
  values: byName(z.object({ value: parts(within(-1e7, 1e7)), sigma: parts(within(0, 1e7)) })),
  noise: byName(within(0, 1e7)),
  pose: z.optional(
    z.object({
      time: z.number(),
      position: pointSchema,
      orientation: quaternionSchema,
      velocity: triple(within(-1e3, 1e3)),
      positionSigmas: triple(within(0, 1e7)),
      velocitySigmas: z._default(triple(within(0, 1e7)), [1, 1, 1]),
      headingSigma: within(0, 1e7),
      heights: z.optional(z.object({ mean: within(-1e7, 1e7), sigma: within(0, 1e7), seconds: within(0, 1e7) })),
      learning: z.optional(byName(z.array(within(0, 1e9)))),
    }),
  ),
});

export type CalibrationSettings = z.output<typeof calibrationSchema>;
export type Fitting = z.output<typeof fittingSchema>;

/** As a calibration keeps a value. */
export const roundedToMillionths = (value: number): number => Math.round(value * 1e6) / 1e6 + 0;

/** A smaller change of a configured figure is one of rounding: m, rad, s or 1. */
export const SAME_FIGURE = 0.005;

export const isSamePlace = (a: Vector3 = [0, 0, 0], b: Vector3 = [0, 0, 0]): boolean => distance(a, b) < SAME_FIGURE;

/** The ids of those that are gone, or are no longer the same. */
export function changedAmong<Item>(
  then: Record<string, Item>,
  now: Record<string, Item>,
  isSame: (a: Item, b: Item) => boolean,
): string[] {
  return Object.keys(then).filter((id) => !Object.hasOwn(now, id) || !isSame(then[id], now[id]));
}
