// The velocity of a mount in its own axes: optical flow times height, a radar, a Doppler log.
import { figure, mountSchema } from "../../config/builders";
import { TUNING } from "../../config/tuning";
import { mountPose } from "../../geometry/pose";
import { conjugate, rotate } from "../../geometry/quaternion";
import { add, cross, type Vector3 } from "../../geometry/vector";
import { defineKind, reportNamed, type SettingsOf } from "../contract/kind";
import { isWithin } from "../contract/tally";
import type { Model } from "../model/model";
import { ModelSensor } from "../model/sensor";
import type { VelocitySample } from "./types";

const MAX_SPEED = 1000;

const keys = { mount: mountSchema, sigma: figure(0.1, 1e-4, 100, "Scatter of one reading along each axis, m/s.") };

const axesOf = ({ velocity }: VelocitySample): unknown[] => [velocity?.[0], velocity?.[1], velocity?.[2]];
const isUnmeasured = (speed: unknown): boolean => speed === null || Number.isNaN(speed);

function modelOf({ mount, sigma }: SettingsOf<typeof keys>, name: string): Model<VelocitySample, Vector3, "scale"> {
  const { position: lever, orientation: bodyFromMount } = mountPose(mount);
  return {
    key: `velocity.${name}`,
    noun: `velocities from ${name}`,
    observes: ["motion"],
    blocks: { scale: { value: [1], sigma: TUNING.odometryScaleSigma } },
    noises: ["x", "y", "z"],
    spacing: 0.02,
    fault(sample) {
      const measured = axesOf(sample).filter((speed) => !isUnmeasured(speed));
      return measured.length > 0 && measured.every((speed) => isWithin(speed, MAX_SPEED)) ? undefined : "invalid";
    },
    read: (sample) => ({
      reading: axesOf(sample).map((speed) => (isUnmeasured(speed) ? 0 : speed)) as Vector3,
      sigmas: axesOf(sample).map((speed) => (isUnmeasured(speed) ? Infinity : sigma)),
    }),
    residual({ orientation, velocity, angularRate }, measured, { scale }) {
      const inBody = add(rotate(conjugate(orientation), velocity), cross(angularRate, lever));
      return rotate(conjugate(bodyFromMount), inBody).map((speed, axis) => scale[0] * speed - measured[axis]);
    },
  };
}

export const velocity = defineKind({
  key: "velocity",
  type: "velocity",
  presence: "named",
  keys,
  fields: [
    { name: "source", type: "id" },
    { name: "velocity", type: "vector" },
  ],
  wanted: (name) => `velocities from ${name}`,
  reckons: true,
  create: (settings, context, name) => new ModelSensor(modelOf(settings, name), context),
  report(sensors, strays, leader, names) {
    const statuses = sensors.map((one) => ({
      ...one.report(leader),
      scale: one.reportUnknowns(leader).blocks.scale.value[0],
    }));
    return reportNamed("velocity", names, statuses, strays);
  },
});
