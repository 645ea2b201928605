// The configuration's keys that belong to no one sensor.
import * as z from "zod/mini";
import { about, figure, option, pointSchema, switchedOn, triple, within } from "./builders";
import { calibrationSchema } from "./calibration";

const isNotZero = (parts: number[]): boolean => Math.hypot(...parts) > 0;

const height = () => within(-1e7, 1e7);

export const generalShape = {
  floor: option(
    "The ground's z: a likely place to start, and a soft bound for the whole flight. `null` means unknown, m.",
    z.nullable(height()),
  ),
  planar: option(
    "For a ground robot, which stays level.",
    z.strictObject({ height: about("The z of the body's origin, m.", height()) }),
  ),
  origin: option(
    "Where the world's origin is. Left out, it is the first good GNSS fix or, beside anchors or fixes, it is learned.",
    z.strictObject({
      latitude: about("Degrees north.", within(-90, 90)),
      longitude: about("Degrees east.", within(-360, 360)),
      altitude: about("Over the WGS 84 ellipsoid, not over sea level, m.", within(-1e4, 1e5)),
      rotation: figure(0, -7, 7, "From east to the world's x, rad."),
    }),
  ),
  start: z.prefault(
    z.strictObject({
      side: about("Of the anchors' plane at the start, where they have one.", z.optional(z.enum(["above", "below"]))),
      position: option("Roughly where the body starts, m.", pointSchema),
      heading: option("Roughly the angle about z from the world's x to the body's at the start, rad.", within(-7, 7)),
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
  alertLimit: z.prefault(
    z.strictObject({
      horizontal: option(
        "The error across that you can bear, m. Left out, 2, or 10 with GNSS and no anchors.",
        within(1e-3, 1e6),
      ),
      vertical: option("The same in height, m.", within(1e-3, 1e6)),
      heading: figure(0.5, 1e-3, 3.14, "The same in heading, rad."),
    }),
    {},
  ),
  gravity: figure(9.81, 0.1, 30, "m/s²."),
  calibration: option("What an earlier flight learned, as `estimator.calibration` gave it.", calibrationSchema),
};

export type CommonSettings = z.output<z.ZodMiniObject<typeof generalShape, z.core.$strict>> & {
  alertLimit: { horizontal: number; vertical: number };
  /** No key of the configuration: `calibrate` sets it, to give the sensors' mounts blocks with these sigmas, by key. */
  mountSigmas?: Record<string, number>;
};
