// One schema gives the configuration's validation, its defaults and the reference page.
import * as z from "zod/mini";

export const MAX_ANCHORS = 256;
export const MAX_ANTENNAS = 16;
export const MAX_SOURCES = 8;

const about = <Schema extends z.ZodMiniType>(description: string, schema: Schema): Schema =>
  schema.check(z.describe(description));
const within = (low: number, high: number) => z.number().check(z.gte(low), z.lte(high));
const figure = (fallback: number, low: number, high: number, description: string) =>
  about(description, z._default(within(low, high), fallback));
const switchedOn = (description: string) => about(description, z._default(z.boolean(), true));
const triple = (part: z.ZodMiniNumber) => z.tuple([part, part, part]);
const isNotZero = (parts: number[]): boolean => Math.hypot(...parts) > 0;

export const pointSchema = triple(within(-1e7, 1e7));
const offsetSchema = triple(within(-100, 100));
const sigmaSchema = z.union([within(1e-6, 1e6), triple(within(1e-6, 1e6))]);

export const quaternionSchema = z
  .strictObject({ w: z.number(), x: z.number(), y: z.number(), z: z.number() })
  .check(
    z.refine(
      (q) => Math.abs(Math.hypot(q.w, q.x, q.y, q.z) - 1) < 0.02,
      "must be a unit quaternion, such as { w: 1, x: 0, y: 0, z: 0 }",
    ),
  );

const mountSchema = z.prefault(
  z.strictObject({
    position: about("The sensor's origin in the body frame, m.", z._default(offsetSchema, [0, 0, 0])),
    orientation: about(
      "Turns the sensor's axes into the body's.",
      z._default(quaternionSchema, { w: 1, x: 0, y: 0, z: 0 }),
    ),
  }),
  {},
);

function named<Value extends z.ZodMiniType>(value: Value, least: number, most: number) {
  return z.record(z.string(), value).check(
    z.refine((entries) => Object.keys(entries).length >= least, `must have at least ${least} (id: [x, y, z])`),
    z.refine((entries) => Object.keys(entries).length <= most, `may have at most ${most} entries`),
  );
}

export const imuShape = {
  gyroNoiseDensity: figure(3e-4, 1e-8, 1, "White noise, rad/s/√Hz."),
  gyroRandomWalk: figure(4e-5, 1e-10, 1, "Drift of the bias, rad/s²/√Hz."),
  accelNoiseDensity: figure(3e-3, 1e-7, 10, "White noise, m/s²/√Hz."),
  accelRandomWalk: figure(2e-3, 1e-9, 10, "Drift of the bias, m/s³/√Hz."),
  mount: mountSchema,
};

export const rangesShape = {
  sigma: figure(0.1, 1e-4, 100, "Scatter of one range, m."),
  minSnr: figure(6, -200, 200, "A range with a lower signal-to-noise ratio is dropped, dB."),
  minLeadingEdge: figure(0.3, 0, 1, "A range with a poorer leading edge is dropped, from 0 to 1."),
  maxRate: figure(40, 0.01, 1e6, "A range that changes faster than this on its link is dropped, m/s."),
};

export const odometryShape = {
  mount: mountSchema,
  timeOffset: figure(0, -1e10, 1e10, "Added to each stamp to give the true time, s."),
  sigmas: z.prefault(
    z.strictObject({
      position: about("Drift, m/√s: one figure, or one for each body axis.", z.optional(sigmaSchema)),
      rotation: about("Drift, rad/√s: one figure, or one about each body axis.", z.optional(sigmaSchema)),
    }),
    {},
  ),
};

export const namedSources = <Source extends z.ZodMiniType>(source: Source): ReturnType<typeof named<Source>> =>
  named(source, 0, MAX_SOURCES);

export const configShape = {
  anchors: about("Id to [x, y, z] in the world frame, m, z up.", named(pointSchema, 3, MAX_ANCHORS)),
  antennas: about("Id to [x, y, z] in the body frame, m.", named(offsetSchema, 1, MAX_ANTENNAS)),
  imu: about("Left out on a rig with no IMU.", z.optional(z.strictObject(imuShape))),
  ranges: z.prefault(z.strictObject(rangesShape), {}),
  odometry: z._default(namedSources(z.strictObject(odometryShape)), {}),
  start: z.prefault(
    z.strictObject({
      side: about("Of the anchors' plane at the start, where they have one.", z.optional(z.enum(["above", "below"]))),
      up: about(
        "The up direction in the body frame at the start, for a rig with no IMU.",
        z._default(triple(z.number()).check(z.refine(isNotZero, "must be a direction, such as [0, 0, 1]")), [0, 0, 1]),
      ),
    }),
    {},
  ),
  window: z.prefault(
    z.strictObject({
      step: figure(0.1, 0.005, 2, "Time between states, s."),
      states: about("States in the window.", z._default(z.int().check(z.gte(2), z.lte(1000)), 20)),
      marginalize: about("Keep what the oldest state knew as it leaves.", z._default(z.boolean(), true)),
    }),
    {},
  ),
  learn: z.prefault(
    z.strictObject({
      noise: switchedOn("Learn each sensor's noise. Off, the configured figures are used as they are."),
      rangeBias: switchedOn("Estimate the ranges' bias: common, for each anchor and for each antenna."),
      odometryCalibration: switchedOn("Estimate each odometry's time offset and scale."),
    }),
    {},
  ),
  hypotheses: switchedOn("Follow the mirror image and other headings until the evidence rules them out."),
  continuous: z.prefault(
    z.strictObject({
      maxShift: figure(0.02, 0, 1e3, "The largest correction of the continuous pose in one step, m."),
      maxTurn: figure(0.005, 0, 4, "The largest correction of its attitude in one step, rad."),
    }),
    {},
  ),
  gravity: figure(9.81, 0.1, 30, "m/s²."),
};

export const configSchema = z.strictObject(configShape);

/** A valid configuration with every default filled in. */
export type Settings = z.output<typeof configSchema>;
