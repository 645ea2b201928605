import * as z from "zod/mini";
import { figure, mountSchema, option, triple, within } from "../../config/builders";
import { defineKind, type SettingsOf } from "../contract/kind";
import { Odometry } from "./sensor";
import type { OdometryKind } from "./types";

const sigmas = () => z.union([within(1e-6, 1e6), triple(within(1e-6, 1e6))]);

const keys = {
  mount: mountSchema,
  timeOffset: figure(0, -1e10, 1e10, "Added to each stamp to give the true time, s."),
  scale: figure(1, 1e-3, 1e3, "The length of its translations over the true length."),
  sigmas: z.prefault(
    z.strictObject({
      position: option("Drift, m/√s: one figure, or one for each body axis.", sigmas()),
      rotation: option("Drift, rad/√s: one figure, or one about each body axis.", sigmas()),
    }),
    {},
  ),
};
export type OdometrySettings = SettingsOf<typeof keys>;

export const odometry = defineKind({
  key: "odometry",
  type: "odometry",
  presence: "named",
  keys,
  fields: [
    { name: "source", type: "id" },
    { name: "position", type: "vector", form: "pose" },
    { name: "orientation", type: "quaternion", form: "pose" },
    { name: "speed", type: "number", form: "wheels" },
    { name: "turnRate", type: "number", form: "wheels" },
  ],
  wanted: (name) => `poses from the odometry ${name}`,
  reckons: true,
  create: (settings, context, name) => new Odometry(settings, context, name),
  report: (sensors, strays, leader): OdometryKind["status"] => ({
    odometry: Object.fromEntries(sensors.map((sensor) => [sensor.name, sensor.report(leader)])),
    unknownOdometry: strays.received,
  }),
});
