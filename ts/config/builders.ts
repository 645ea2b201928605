// The pieces that schemas are made of. A schema gives validation, defaults and the reference page.
import * as z from "zod/mini";
import { mountOrientation } from "../geometry/pose";

export const about = <Schema extends z.ZodMiniType>(description: string, schema: Schema): Schema =>
  schema.check(z.describe(description));
export const option = <Schema extends z.ZodMiniType>(description: string, schema: Schema): z.ZodMiniOptional<Schema> =>
  about(description, z.optional(schema));
export const within = (low: number, high: number): z.ZodMiniNumber<number> => z.number().check(z.gte(low), z.lte(high));
export const figure = (
  fallback: number,
  low: number,
  high: number,
  description: string,
): z.ZodMiniDefault<z.ZodMiniNumber<number>> => about(description, z._default(within(low, high), fallback));
export const switchedOn = (description: string): z.ZodMiniDefault<z.ZodMiniBoolean<boolean>> =>
  about(description, z._default(z.boolean(), true));
export const triple = <Part extends z.ZodMiniType>(part: Part): z.ZodMiniTuple<[Part, Part, Part], null> =>
  z.tuple([part, part, part]);

export const pointSchema = triple(within(-1e7, 1e7));
export const offsetSchema = triple(within(-100, 100));

export const quaternionSchema = z
  .strictObject({ w: z.number(), x: z.number(), y: z.number(), z: z.number() })
  .check(
    z.refine(
      (q) => Math.abs(Math.hypot(q.w, q.x, q.y, q.z) - 1) < 0.02,
      "must be a unit quaternion, such as { w: 1, x: 0, y: 0, z: 0 }",
    ),
  );

const mountKeys = z
  .strictObject({
    position: about("The sensor's origin in the body frame, m.", z._default(offsetSchema, [0, 0, 0])),
    orientation: option("Turns the sensor's axes into the body's. Left out, they are the same.", quaternionSchema),
    rollPitchYawDeg: option(
      "In place of `orientation`: the angles of Rz(yaw) Ry(pitch) Rx(roll), degrees.",
      triple(within(-360, 360)),
    ),
  })
  .check(
    z.refine(
      ({ orientation, rollPitchYawDeg }) => !(orientation && rollPitchYawDeg),
      "has both orientation and rollPitchYawDeg. Keep one",
    ),
  );

export const mountSchema = z.prefault(
  z.pipe(
    mountKeys,
    z.transform((mount: z.output<typeof mountKeys>) => ({
      position: mount.position,
      orientation: mountOrientation(mount),
    })),
  ),
  {},
);

export function named<Value extends z.ZodMiniType>(
  value: Value,
  most: number,
): z.ZodMiniRecord<z.ZodMiniString<string>, Value> {
  return z
    .record(z.string(), value)
    .check(z.refine((entries) => Object.keys(entries).length <= most, `may have at most ${most} entries`));
}
