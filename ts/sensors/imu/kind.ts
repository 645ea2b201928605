import { figure, mountSchema } from "../../config/builders";
import { defineKind, type SettingsOf } from "../contract/kind";
import { Imu } from "./sensor";
import type { ImuKind } from "./types";

const keys = {
  gyroNoiseDensity: figure(3e-4, 1e-8, 1, "White noise, rad/s/√Hz."),
  gyroRandomWalk: figure(4e-5, 1e-10, 1, "Drift of the bias, rad/s²/√Hz."),
  accelNoiseDensity: figure(3e-3, 1e-7, 10, "White noise, m/s²/√Hz."),
  accelRandomWalk: figure(2e-3, 1e-9, 10, "Drift of the bias, m/s³/√Hz."),
  mount: mountSchema,
};
export type ImuSettings = SettingsOf<typeof keys>;

export const imu = defineKind({
  key: "imu",
  type: "imu",
  presence: "optional",
  about: "Left out on a rig with no IMU.",
  keys,
  fields: [
    { name: "gyro", type: "vector" },
    { name: "accel", type: "vector" },
    { name: "device", type: "number", isOptional: true },
  ],
  wanted: () => "IMU samples",
  // With the states at its origin, it needs no lever arm.
  centre: ({ mount }) => mount.position,
  create: (settings, context) => new Imu(settings, context),
  report: ([sensor], strays, leader): ImuKind["status"] => ({
    imu: {
      ...(sensor?.tally ?? strays).report(),
      health: sensor?.health ?? "waiting",
      gyroNoiseDensity: sensor?.noiseIn(leader).gyro ?? 0,
      accelNoiseDensity: sensor?.noiseIn(leader).accel ?? 0,
    },
  }),
});
